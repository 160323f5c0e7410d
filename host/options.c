#include "host/options.h"

#include "host/base/text.h"
#include "host/ranks/ranks.h"
#include "host/version.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "Ponente solves compressible flow on unstructured meshes, on GPUs or CPUs.\n"
    "\n"
    "  ponente run CASE.ini      run a case, preparing its mesh if need be\n"
    "      --output DIR              where results go (default: CASE.out)\n"
    "      --restart                 continue from the newest good checkpoint in DIR, or start if there is none\n"
    "      --overwrite               replace the results in DIR\n"
    "      --max-time HH:MM:SS       checkpoint and stop before this much wall time has passed\n"
    "      --backend auto|cuda|cpu   default: CUDA if there is a GPU\n"
    "      --precision double|single\n"
    "      --no-graphs, --no-overlap for debugging: launch kernels one by one; send halos after all tiles\n"
    "  ponente check CASE.ini    validate a case; print mesh quality, the first time step and the memory needed\n"
    "      --ranks N                 also show how N ranks would share the mesh\n"
    "      --precision double|single\n"
    "  ponente mesh CASE.ini     only prepare the mesh\n"
    "      --output FILE.h5          write it there, and not to the cache\n"
    "  ponente selftest          check this installation's GPUs and halos against the CPU back end\n"
    "      --backend auto|cuda|cpu\n"
    "  ponente --help | --version\n"
    "\n"
    "run, check and mesh take --set SECTION.KEY=VALUE, any number of times, to change the case.\n"
    "Ranks come from mpirun or srun, one for each GPU; CPU threads come from OMP_NUM_THREADS.\n"
    "Exit status: 0 finished, 1 machine or I/O failure, 2 bad input, 3 diverged, 75 stopped early with a checkpoint.";

static bool command_help(const Options *options)
{
    (void)options;
    say("%s", USAGE);
    return true;
}

static bool command_version(const Options *options)
{
    (void)options;
    say("ponente " PONENTE_VERSION);
    return true;
}

/* Those before RESTART take a value. */
enum { SET, OUTPUT, BACKEND, PRECISION, MAX_TIME, RANKS, RESTART, OVERWRITE, NO_GRAPHS, NO_OVERLAP, FLAG_COUNT };
static const char *const FLAGS[FLAG_COUNT] = {"--set",   "--output",  "--backend",   "--precision", "--max-time",
                                              "--ranks", "--restart", "--overwrite", "--no-graphs", "--no-overlap"};

static const struct {
    const char *name;
    bool (*run)(const Options *options);
    unsigned flags;
} COMMANDS[] = {
    {"run", command_run, ~(1U << RANKS)},
    {"check", command_check, 1U << SET | 1U << PRECISION | 1U << RANKS},
    {"mesh", command_mesh, 1U << SET | 1U << OUTPUT},
    {"selftest", command_selftest, 1U << BACKEND},
};

static bool parse_word(const char *flag, const char *value, const char *const *words, int count, int *choice)
{
    *choice = text_find(value, words, count);
    return *choice >= 0 || FAIL(STATUS_INPUT, "%s cannot be \"%s\"; %s", flag, value,
                                text_suggest(value, words, count, "it takes").text);
}

/* [D-]HH:MM:SS or MM:SS, as in Slurm. A bare number is refused: Slurm would read minutes, and most people seconds. */
static bool parse_duration(const char *text, double *seconds)
{
    double days = 0;
    int fields = 0;
    char *end = NULL;
    *seconds = 0;
    for (const char *at = text; isdigit((unsigned char)*at); at = end + 1) {
        double number = strtod(at, &end);
        if (*end == '-' && at == text) {
            days = number;
            continue;
        }
        *seconds = 60 * *seconds + number;
        fields++;
        if (*end != ':')
            break;
    }
    *seconds += 86400 * days;
    return (end && !*end && (fields == 3 || (fields == 2 && !strchr(text, '-'))) && *seconds > 0) ||
           FAIL(STATUS_INPUT, "--max-time cannot be \"%s\". Write HH:MM:SS, such as 11:30:00", text);
}

static bool apply_value(Options *options, int flag, const char *value)
{
    int choice = 0;
    char *end = NULL;
    switch (flag) {
    case SET:
        options->overrides[options->override_count++] = value;
        return true;
    case OUTPUT:
        options->output = value;
        return true;
    case BACKEND:
        TRY(parse_word(FLAGS[flag], value, (const char *const[]){"auto", "cuda", "cpu"}, 3, &choice));
        options->backend = choice;
        return true;
    case PRECISION:
        TRY(parse_word(FLAGS[flag], value, (const char *const[]){"double", "single"}, 2, &choice));
        options->single_precision = choice;
        return true;
    case MAX_TIME:
        return parse_duration(value, &options->max_seconds);
    default:
        options->ranks = (int)smaller(larger(strtol(value, &end, 10), 0), 1 << 20);
        return (!*end && options->ranks > 0 && options->ranks < 1 << 20) ||
               FAIL(STATUS_INPUT, "--ranks cannot be \"%s\". Give a count, such as 64", value);
    }
}

/* Takes the flag at argv[*at], and its value if it has one. */
static bool parse_flag(Options *options, unsigned allowed, int argc, char **argv, int *at)
{
    const char *valid[FLAG_COUNT], *value = strchr(argv[*at], '=');
    char name[100];
    int valid_count = 0;
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argv[*at], "="), argv[*at]);
    for (int flag = 0; flag < FLAG_COUNT; flag++)
        if (allowed & 1U << flag)
            valid[valid_count++] = FLAGS[flag];
    if (text_find(name, valid, valid_count) < 0)
        return FAIL(STATUS_INPUT, "`%s` has no option %s; %s", argv[1], name,
                    text_suggest(name, valid, valid_count, "it takes").text);
    int flag = text_find(name, FLAGS, FLAG_COUNT);
    if (flag >= RESTART) {
        bool *const switches[] = {&options->restart, &options->overwrite, &options->no_graphs, &options->no_overlap};
        *switches[flag - RESTART] = true;
        return !value || FAIL(STATUS_INPUT, "%s takes no value", name);
    }
    value = value ? value + 1 : *at + 1 < argc && strncmp(argv[*at + 1], "--", 2) != 0 ? argv[++*at] : "";
    return value[0] ? apply_value(options, flag, value)
                    : FAIL(STATUS_INPUT, "%s needs a value. See ponente --help", name);
}

static bool find_command(const char *word, int *command)
{
    const char *names[COUNT_OF(COMMANDS)];
    for (int i = 0; i < COUNT_OF(COMMANDS); i++)
        names[i] = COMMANDS[i].name;
    return parse_word("the command", word, names, COUNT_OF(names), command);
}

bool options_parse(Pool *pool, int argc, char **argv, Options *options)
{
    *options = (Options){.max_seconds = INFINITY};
    for (int at = 1; at < argc; at++) {
        if (strcmp(argv[at], "--help") == 0 || strcmp(argv[at], "-h") == 0 ||
            (at == 1 && strcmp(argv[at], "help") == 0))
            options->command = command_help;
        else if (strcmp(argv[at], "--version") == 0)
            options->command = command_version;
    }
    if (options->command)
        return true;
    if (argc < 2)
        return FAIL(STATUS_INPUT, "give a command.\n\n%s", USAGE);

    int command = 0;
    TRY(find_command(argv[1], &command));
    options->command = COMMANDS[command].run;
    bool takes_case = COMMANDS[command].flags & 1U << SET;
    ALLOCATE(pool, options->overrides, argc);
    for (int at = 2; at < argc; at++) {
        if (argv[at][0] == '-')
            TRY(parse_flag(options, COMMANDS[command].flags, argc, argv, &at));
        else if (takes_case && !options->case_path)
            options->case_path = argv[at];
        else
            return FAIL(STATUS_INPUT, "`%s` does not expect \"%s\". See ponente --help", argv[1], argv[at]);
    }
    if (takes_case && !options->case_path)
        return FAIL(STATUS_INPUT, "`%s` needs a case file, as in: ponente %s wing.ini", argv[1], argv[1]);
    return !(options->restart && options->overwrite) ||
           FAIL(STATUS_INPUT, "--restart keeps results and --overwrite removes them. Give only one");
}
