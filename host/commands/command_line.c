#include "host/commands/commands.h"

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
    "  ponente init MESH         print a case file that lists this mesh's boundaries\n"
    "      --for rans|des|les       with the settings that we recommend for that on this mesh\n"
    "      --zone N                 for an SU2 file of several zones\n"
    "  ponente check CASE.ini    validate a case; print mesh quality, the first time step and the memory needed\n"
    "      --ranks N                 also show how N ranks would share the mesh, and each file's size\n"
    "      --precision double|single\n"
    "  ponente mesh CASE.ini     only prepare the mesh\n"
    "      --output FILE.h5          write it there, and not to the cache\n"
    "      --ranks N                 as for check, but without loading the case\n"
    "  ponente report DIR        pictures and plots of a run, as one HTML file\n"
    "      --output FILE.html        default: DIR/report.html\n"
    "      --reference FILE.csv      lay these data over the plots with the same column names; may be repeated\n"
    "      --field NAME              the field to picture\n"
    "  ponente bench             time the solver on a mesh of its own\n"
    "      --cells N                 for each rank (default 1e6); with --scaling strong, for all together\n"
    "      --scaling weak|strong, --shape hex|prism|tet, --modes A,B,C,DDES,implicit,IDDES, --steps N, --json\n"
    "      --backend, --precision, --no-graphs, --no-overlap\n"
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
enum {
    SET,
    OUTPUT,
    BACKEND,
    PRECISION,
    MAX_TIME,
    RANKS,
    CELLS,
    STEPS,
    SHAPE,
    SCALING,
    MODES,
    REFERENCE,
    FIELD,
    FOR,
    ZONE,
    RESTART,
    OVERWRITE,
    NO_GRAPHS,
    NO_OVERLAP,
    JSON,
    FLAG_COUNT
};
static const char *const FLAGS[FLAG_COUNT] = {"--set",     "--output",    "--backend",   "--precision",  "--max-time",
                                              "--ranks",   "--cells",     "--steps",     "--shape",      "--scaling",
                                              "--modes",   "--reference", "--field",     "--for",        "--zone",
                                              "--restart", "--overwrite", "--no-graphs", "--no-overlap", "--json"};

enum { SOLVER_FLAGS = 1U << BACKEND | 1U << PRECISION | 1U << NO_GRAPHS | 1U << NO_OVERLAP };

static const struct {
    const char *name;
    bool (*run)(const Options *options);
    const char *operand, *example;
    unsigned flags;
} COMMANDS[] = {
    {"run", command_run, "a case file", "wing.ini",
     SOLVER_FLAGS | 1U << SET | 1U << OUTPUT | 1U << MAX_TIME | 1U << RESTART | 1U << OVERWRITE},
    {"init", command_init, "a mesh", "wing.msh > wing.ini", 1U << FOR | 1U << ZONE},
    {"check", command_check, "a case file", "wing.ini", 1U << SET | 1U << PRECISION | 1U << RANKS},
    {"mesh", command_mesh, "a case file", "wing.ini", 1U << SET | 1U << OUTPUT | 1U << RANKS},
    {"report", command_report, "a run's folder", "wing.out", 1U << OUTPUT | 1U << REFERENCE | 1U << FIELD},
    {"bench", command_bench, NULL, NULL,
     SOLVER_FLAGS | 1U << CELLS | 1U << STEPS | 1U << SHAPE | 1U << SCALING | 1U << MODES | 1U << JSON},
    {"selftest", command_selftest, NULL, NULL, 1U << BACKEND},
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

static bool parse_count(const char *flag, const char *text, double most, int64_t *count)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (*end || !(value >= 1 && value <= most) || value != floor(value))
        return FAIL(STATUS_INPUT, "%s cannot be \"%s\". Give a whole number from 1 to %g", flag, text, most);
    *count = (int64_t)value;
    return true;
}

static bool apply_value(Options *options, int flag, const char *value)
{
    int choice = 0;
    switch (flag) {
    case SET:
        options->overrides[options->override_count++] = value;
        return true;
    case REFERENCE:
        options->references[options->reference_count++] = value;
        return true;
    case OUTPUT:
    case MODES:
    case FIELD:
        *(flag == OUTPUT ? &options->output : flag == MODES ? &options->modes : &options->field) = value;
        return true;
    case BACKEND:
        TRY(parse_word(FLAGS[flag], value, (const char *const[]){"auto", "cuda", "cpu"}, 3, &choice));
        options->backend = choice;
        return true;
    case PRECISION:
        TRY(parse_word(FLAGS[flag], value, (const char *const[]){"double", "single"}, 2, &choice));
        options->single_precision = choice;
        return true;
    case FOR:
        TRY(parse_word(FLAGS[flag], value, (const char *const[]){"rans", "des", "les"}, 3, &choice));
        options->purpose = 1 + choice;
        return true;
    case SHAPE:
        return parse_word(FLAGS[flag], value, (const char *const[]){"hex", "prism", "tet"}, 3, &options->shape);
    case SCALING:
        return parse_word(FLAGS[flag], value, (const char *const[]){"weak", "strong"}, 2, &options->strong_scaling);
    case MAX_TIME:
        return parse_duration(value, &options->max_seconds);
    case ZONE:
        return parse_count(FLAGS[flag], value, 1e6, &options->zone);
    case CELLS:
        return parse_count(FLAGS[flag], value, 1e12, &options->cells);
    default:
        return parse_count(FLAGS[flag], value, 1e6, flag == STEPS ? &options->steps : &options->ranks);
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
        bool *const switches[] = {&options->restart, &options->overwrite, &options->no_graphs, &options->no_overlap,
                                  &options->json};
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
    const char *operand = COMMANDS[command].operand;
    ALLOCATE(pool, options->references, argc);
    ALLOCATE(pool, options->overrides, argc);
    for (int at = 2; at < argc; at++) {
        if (argv[at][0] == '-')
            TRY(parse_flag(options, COMMANDS[command].flags, argc, argv, &at));
        else if (operand && !options->path)
            options->path = argv[at];
        else
            return FAIL(STATUS_INPUT, "`%s` does not expect \"%s\". See ponente --help", argv[1], argv[at]);
    }
    if (operand && !options->path)
        return FAIL(STATUS_INPUT, "`%s` needs %s, as in: ponente %s %s", argv[1], operand, argv[1],
                    COMMANDS[command].example);
    return !(options->restart && options->overwrite) ||
           FAIL(STATUS_INPUT, "--restart keeps results and --overwrite removes them. Give only one");
}
