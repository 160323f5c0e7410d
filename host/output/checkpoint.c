#include "host/output/checkpoint.h"

#include "host/base/appender.h"
#include "host/base/files.h"
#include "host/output/shared_file.h"

#include <string.h>

#define CHECKPOINT_FORMAT "Ponente checkpoint"
enum { CHECKPOINT_VERSION = 2 };

typedef enum { PART_STATE, PART_CELL_MEANS, PART_FACE_MEANS, PART_INCREMENTS, PART_COUNT } Part;

/* HDF5's own checksums cover these; `checksums` cover the tables. */
typedef struct {
    uint64_t mesh_identity, checksums[PART_COUNT];
    int64_t cells;
    int32_t state_width, turbulence, driven, steady, along_lines;
    double gamma, base_pressure;
    Clock clock;
    Record record;
} Header;

static bool header_transfer(hid_t file, Header *h, bool writing)
{
    const Attribute attributes[] = {
        {"mesh_identity", H5T_NATIVE_UINT64, 1, &h->mesh_identity},
        {"checksums", H5T_NATIVE_UINT64, PART_INCREMENTS, h->checksums},
        {"state_width", H5T_NATIVE_INT32, 1, &h->state_width},
        {"turbulence_model", H5T_NATIVE_INT32, 1, &h->turbulence},
        {"driven", H5T_NATIVE_INT32, 1, &h->driven},
        {"cell_count", H5T_NATIVE_INT64, 1, &h->cells},
        {"gamma", H5T_NATIVE_DOUBLE, 1, &h->gamma},
        {"base_pressure", H5T_NATIVE_DOUBLE, 1, &h->base_pressure},
        {"step", H5T_NATIVE_INT64, 1, &h->clock.step},
        {"time", H5T_NATIVE_DOUBLE, 1, &h->clock.time},
        {"last_dt", H5T_NATIVE_DOUBLE, 1, &h->clock.last_dt},
        {"rate", H5T_NATIVE_DOUBLE, 1, &h->clock.rate},
        {"lowest_rate", H5T_NATIVE_DOUBLE, 1, &h->clock.lowest_rate},
        {"drive_momentum", H5T_NATIVE_DOUBLE, 1, &h->clock.drive.momentum},
        {"drive_drag", H5T_NATIVE_DOUBLE, 1, &h->clock.drive.drag},
        {"means_start", H5T_NATIVE_DOUBLE, 1, &h->clock.sampling.from_time},
        {"means_start_step", H5T_NATIVE_INT64, 1, &h->clock.sampling.from_step},
        {"means_duration", H5T_NATIVE_DOUBLE, 1, &h->clock.sampling.total},
        {"peak_residual", H5T_NATIVE_DOUBLE, 1, &h->record.settling.peak_residual},
        {"window_lowest", H5T_NATIVE_DOUBLE, 2, h->record.settling.lowest},
        {"window_highest", H5T_NATIVE_DOUBLE, 2, h->record.settling.highest},
        {"window_range", H5T_NATIVE_DOUBLE, 1, &h->record.settling.last_range},
        {"window_step", H5T_NATIVE_INT64, 1, &h->record.settling.window_step},
        {"guarded_cells", H5T_NATIVE_INT64, 1, &h->record.guarded_cells},
        {"history_step", H5T_NATIVE_INT64, 1, &h->record.history_step},
        {"reversed", H5T_NATIVE_INT32, 1, &h->record.reversed},
        {"residual", H5T_NATIVE_DOUBLE, 1, &h->record.residual},
    };
    Implicit *implicit = &h->clock.implicit;
    const Attribute since_version_2[] = {
        {"increments_checksum", H5T_NATIVE_UINT64, 1, &h->checksums[PART_INCREMENTS]},
        {"tiles_along_lines", H5T_NATIVE_INT32, 1, &h->along_lines},
        {"throttled_step", H5T_NATIVE_INT64, 1, &h->record.throttled_step},
        {"rescued", H5T_NATIVE_INT32, 1, &h->record.rescued},
        {"steady", H5T_NATIVE_INT32, 1, &h->steady},
        {"implicit", H5T_NATIVE_INT32, 1, &implicit->on},
        {"pseudo_cfl", H5T_NATIVE_DOUBLE, 1, &implicit->cfl},
        {"best_residual", H5T_NATIVE_DOUBLE, 1, &implicit->best},
        {"stalled_steps", H5T_NATIVE_INT32, 1, &implicit->stalled},
        {"known_steps", H5T_NATIVE_INT32, 1, &implicit->known_steps},
        {"earlier_dt", H5T_NATIVE_DOUBLE, 1, &implicit->earlier_dt},
        {"drive_gained", H5T_NATIVE_DOUBLE, 2, implicit->gained},
        {"inner_iterations", H5T_NATIVE_INT32, 1, &implicit->iterations},
        {"inner_drop", H5T_NATIVE_DOUBLE, 1, &implicit->drop},
        {"all_inner_iterations", H5T_NATIVE_INT64, 1, &implicit->all_iterations},
        {"unconverged_steps", H5T_NATIVE_INT64, 1, &implicit->unconverged},
    };
    int version = 0;
    TRY(h5_get(file, "/", "version", H5T_NATIVE_INT, 1, &version));
    if (version < 2)
        implicit->on = false;
    return h5_attributes(file, "/", attributes, COUNT_OF(attributes), writing) &&
           (version < 2 || h5_attributes(file, "/", since_version_2, COUNT_OF(since_version_2), writing));
}

static bool is_same_gas(const Header *header, const Model *model)
{
    return header->gamma == model->gas.gamma && header->base_pressure == model->base_pressure;
}

static bool is_same_family(const Header *header, const Model *model)
{
    const Model saved = {.turbulence = header->turbulence};
    return has_nu_tilde(&saved) == has_nu_tilde(model) && has_omega(&saved) == has_omega(model);
}

/* Means go on only from the same start. */
static bool keeps_means(const Header *header, const Simulation *sim)
{
    Sampling wanted = simulation_first_clock(sim).sampling;
    return header->clock.sampling.from_time == wanted.from_time &&
           header->clock.sampling.from_step == wanted.from_step && is_same_gas(header, &sim->setup.model);
}

/* The first part from `part` on that this checkpoint has. */
static int next_part(const Header *header, int part)
{
    if (part > PART_STATE && part < PART_INCREMENTS && header->clock.sampling.total <= 0)
        part = PART_INCREMENTS;
    return part == PART_INCREMENTS && (!header->clock.implicit.on || header->steady) ? PART_COUNT : part;
}

static Table table_of(const Header *header, Part part)
{
    const Table tables[] = {
        {"state", H5T_NATIVE_DOUBLE, header->state_width},
        {"cell_means", H5T_NATIVE_DOUBLE, CELL_MEANS},
        {"face_means", H5T_NATIVE_DOUBLE, FACE_MEANS},
        {"increments", H5T_NATIVE_DOUBLE,
         KEPT_INCREMENTS * increment_width(transport_of(&(Model){.turbulence = header->turbulence}))}};
    return tables[part];
}

/* One batch's rows of one table. */
typedef struct {
    Table table;
    int64_t first, count;
    double *values;
} Slab;

static bool slab_of(Pool *pool, const Simulation *sim, const Header *header, Part part, const Batch *batch, Slab *slab)
{
    List list = part == PART_FACE_MEANS ? LIST_BOUNDARY : LIST_CELLS;
    int64_t first = sim->mesh.start[batch->mesh_first].of[list];
    *slab =
        (Slab){table_of(header, part), first, sim->mesh.start[batch->mesh_first + batch->count].of[list] - first, NULL};
    ALLOCATE(pool, slab->values, slab->count * slab->table.width);
    return true;
}

static uint64_t checksum_of(const Slab *slab)
{
    return checksum_rows(slab->first, slab->count, slab->table.width, slab->values);
}

static bool get_slab(Pool *pool, const Simulation *sim, const Header *header, Part part, const Batch *batch, Slab *slab)
{
    TRY(slab_of(pool, sim, header, part, batch, slab));
    if (part == PART_STATE)
        return simulation_get_state(sim, batch, slab->values);
    if (part == PART_INCREMENTS)
        return solver_get_increments(sim->solver, batch->first, batch->count, slab->values);
    return (part == PART_CELL_MEANS ? solver_get_cell_means : solver_get_face_means)(sim->solver, batch->first,
                                                                                     batch->count, slab->values);
}

/* If the case's gas has changed, cells keep their pressure. If they lack the model's variables, they get the free
 * stream's. */
static Conserved adapt(const Header *header, const Case *setup, Conserved cell)
{
    if (!is_same_family(header, &setup->model)) {
        State far = setup->freestream;
        far.density = cell.density;
        cell.turbulence = conserved_from_state(&setup->model, far).turbulence;
        cell.dissipation = conserved_from_state(&setup->model, far).dissipation;
    }
    if (is_same_gas(header, &setup->model))
        return cell;
    Vec velocity = vec_scale(1 / cell.density, cell.momentum);
    double pressure =
        header->base_pressure + (header->gamma - 1) * (cell.energy - 0.5 * vec_dot(velocity, cell.momentum));
    return conserved_from_state(&setup->model,
                                (State){cell.density, velocity, pressure, cell.turbulence / cell.density,
                                        cell.turbulence / cell.density, cell.dissipation / cell.density});
}

static bool put_slab(Pool *pool, const Simulation *sim, const Header *header, Part part, const Batch *batch,
                     const Slab *slab)
{
    if (part == PART_INCREMENTS)
        return !is_same_family(header, &sim->setup.model) ||
               solver_put_increments(sim->solver, batch->first, batch->count, slab->values);
    if (part != PART_STATE)
        return !keeps_means(header, sim) || (part == PART_CELL_MEANS ? solver_put_cell_means : solver_put_face_means)(
                                                sim->solver, batch->first, batch->count, slab->values);
    Conserved *cells = NULL;
    ALLOCATE(pool, cells, slab->count);
    for (int64_t i = 0; i < slab->count; i++) {
        memcpy(&cells[i], slab->values + i * slab->table.width, (size_t)slab->table.width * sizeof(double));
        cells[i] = adapt(header, &sim->setup, cells[i]);
    }
    return solver_put_cells(sim->solver, batch->first, batch->count, cells);
}

static Table throttle_table(void)
{
    return (Table){"throttles", H5T_NATIVE_DOUBLE, sizeof(Throttle) / sizeof(double)};
}

static bool read_throttles(hid_t file, const Simulation *sim)
{
    for (int32_t p = 0; p < sim->mesh.patch_count; p++)
        if (is_throttled(sim->patch_setting[p]) && H5Lexists(file, throttle_table().name, H5P_DEFAULT) > 0)
            TRY(h5_table_read(file, throttle_table(), p, 1, &sim->throttles[p]));
    return true;
}

static bool read_share(const Results *results, const char *path, bool load, Header *header, uint64_t *checksums)
{
    SCOPED_ID file = H5I_INVALID_HID;
    const Simulation *sim = results->sim;
    TRY(h5_open(path, &file) && h5_check_format(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION) &&
        header_transfer(file, header, false));
    if (header->state_width < 5 || header->state_width > 8)
        return FAIL(STATUS_SYSTEM, "its state has %d columns", header->state_width);
    if (header->mesh_identity != sim->mesh.facts.identity)
        return FAIL(
            STATUS_INPUT,
            "it is of another mesh (%lld cells; %s has %lld). Go back to that mesh, or start a new run from this one's "
            "result with [initial] from = %s",
            (long long)header->cells, sim->setup.mesh.source, (long long)sim->mesh.facts.cells, results->folder);
    FOR_BATCHES (batch, &sim->share) {
        for (int part = 0; part < PART_COUNT; part = next_part(header, part + 1)) {
            SCOPED_POOL pool = {0};
            Slab slab;
            TRY(slab_of(&pool, sim, header, part, batch, &slab) &&
                h5_table_read(file, slab.table, slab.first, slab.count, slab.values));
            checksums[part] += checksum_of(&slab);
            TRY(!load || put_slab(&pool, sim, header, part, batch, &slab));
        }
    }
    return !load || read_throttles(file, sim);
}

/* Damage is STATUS_SYSTEM. A sound file that does not suit this run is STATUS_INPUT. */
static bool read_checkpoint(const Results *results, const char *path, bool load, Header *header)
{
    uint64_t checksums[PART_COUNT] = {0};
    return ranks_agree(read_share(results, path, load, header, checksums)) &&
           ranks_sum((int64_t *)checksums, PART_COUNT) &&
           ranks_agree(memcmp(checksums, header->checksums, sizeof checksums) == 0 ||
                       FAIL(STATUS_SYSTEM, "its cells do not match their checksum"));
}

typedef struct {
    const Results *results;
    Header header;
    int64_t **sound_totals;
    Checkpointing *checkpointing;
} Saving;

static Table sound_table(Pool *pool, const Sound *sound)
{
    return (Table){pool_print(pool, "sound_%016llx", (unsigned long long)sound->identity), H5T_NATIVE_INT64, 1};
}

/* The small tables carry HDF5's checksums. A sound's begins with its first sample and its count. */
static bool describe(const Results *results, hid_t file, void *context)
{
    Saving *s = context;
    const Simulation *sim = results->sim;
    TRY(h5_put_format(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION) && header_transfer(file, &s->header, true));
    for (int i = -1; i < sim->setup.acoustics_count; i++) {
        SCOPED_APPENDER out = {.file = file};
        const Sound *sound = i < 0 ? NULL : &s->header.record.sounds[i];
        const Table table = sound ? sound_table(&out.pool, sound) : throttle_table();
        const int64_t rows = sound ? integral_length(&sound->integral, sound->integral.samples) : sim->mesh.patch_count;
        TRY(table.name && appender_begin(&out, table, rows) &&
            (!sound || appender_add(&out, table, 2, (int64_t[]){sound->first_sample, sound->integral.samples})) &&
            appender_add(&out, table, rows, sound ? (void *)s->sound_totals[i] : sim->throttles) &&
            appender_finish(&out));
    }
    return true;
}

static bool put_batch(SharedFile *file, const Batch *batch, void *context)
{
    Saving *s = context;
    for (int part = 0, table = 0; part < PART_COUNT; part = next_part(&s->header, part + 1)) {
        SCOPED_POOL pool = {0};
        Slab slab;
        TRY(get_slab(&pool, s->results->sim, &s->header, part, batch, &slab) &&
            shared_put(file, table++, slab.first, slab.count, slab.values));
        s->header.checksums[part] += checksum_of(&slab);
    }
    return true;
}

static bool accept(const Results *results, const char *written, void *context)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    Saving *s = context;
    const char *newest = output_path(&pool, results, CHECKPOINT_FILE),
               *previous = output_path(&pool, results, PREVIOUS_CHECKPOINT_FILE);
    TRY((h5_open(written, &file) && header_transfer(file, &s->header, false)) ||
        FAIL_WITHIN("%s did not read back as written, so the file system may be faulty", written));
    return newest && previous && s->checkpointing->before(s->checkpointing->context) &&
           (!path_exists(newest) || file_publish(newest, previous));
}

static bool announce(const Results *results, void *context)
{
    (void)results;
    const Checkpointing *checkpointing = ((Saving *)context)->checkpointing;
    return checkpointing->after(checkpointing->context);
}

static Header header_of(const Simulation *sim, Clock clock)
{
    const Model *model = &sim->setup.model;
    return (Header){.mesh_identity = sim->mesh.facts.identity,
                    .cells = sim->mesh.facts.cells,
                    .state_width = state_width(model),
                    .turbulence = (int32_t)model->turbulence,
                    .driven = sim->setup.forcing.on,
                    .steady = model->stepping != STEPPING_GLOBAL,
                    .along_lines = sim->setup.mesh.along_lines,
                    .gamma = model->gas.gamma,
                    .base_pressure = model->base_pressure,
                    .clock = clock};
}

static int64_t rows_of(const Simulation *sim, Part part)
{
    return sim->mesh.start[sim->mesh.facts.tiles].of[part == PART_FACE_MEANS ? LIST_BOUNDARY : LIST_CELLS];
}

int64_t checkpoint_bytes(const Simulation *sim)
{
    Header header = header_of(sim, simulation_first_clock(sim));
    int64_t bytes = 0;
    header.clock.sampling.total = sim->setup.model.has_means;
    for (int part = 0; part < PART_COUNT; part = next_part(&header, part + 1))
        bytes += rows_of(sim, part) * table_of(&header, part).width * (int64_t)sizeof(double);
    return bytes;
}

static bool collect(SharedFile *file, Saving *s)
{
    const Simulation *sim = s->results->sim;
    TRY(s->sound_totals = pool_allocate(shared_pool(file), sim->setup.acoustics_count, sizeof(int64_t *)));
    for (int i = 0; i < sim->setup.acoustics_count; i++)
        TRY(sound_totals(shared_pool(file), &s->header.record.sounds[i], &s->sound_totals[i]));
    for (int part = 0; part < PART_COUNT; part = next_part(&s->header, part + 1))
        TRY(shared_add_table(file, table_of(&s->header, part), rows_of(sim, part), true));
    TRY(shared_collect(file, put_batch, s) && ranks_sum((int64_t *)s->header.checksums, PART_COUNT));
    s->checkpointing->checksum = s->header.checksums[PART_STATE];
    return true;
}

bool checkpoint_write(const Results *results, const Record *record, Checkpointing *checkpointing)
{
    SharedFile *file = NULL;
    TRY(shared_begin(results, CHECKPOINT_FILE, &file));
    Saving *s = pool_allocate(shared_pool(file), 1, sizeof *s);
    const char *failure = pool_print(
        shared_pool(file), "no checkpoint at step %lld (earlier ones are untouched, and --restart continues from them)",
        (long long)clock_of(results)->step);
    if (s) {
        *s = (Saving){results, header_of(results->sim, *clock_of(results)), NULL, checkpointing};
        s->header.record = *record;
    }
    return shared_finish(file, s && failure && collect(file, s),
                         (SharedSteps){describe, NULL, accept, announce, s, true, failure, &checkpointing->seconds});
}

/* The sums so far go to the root alone. */
static bool restore_sound(hid_t file, const Acoustics *a, Sound *sound, double time)
{
    SCOPED_POOL pool = {0};
    const Table table = sound_table(&pool, sound);
    int64_t counts[2] = {0, 0}, rows = 0;
    TRY(table.name);
    if (H5Lexists(file, table.name, H5P_DEFAULT) <= 0) {
        if (a->start < time)
            warn("%s: this surface is new or has changed, so its sound begins only now", a->place);
        return true;
    }
    TRY(h5_table_rows(file, table, &rows) && h5_table_read(file, table, 0, COUNT_OF(counts), counts));
    if (counts[1] < 0 || counts[1] > rows || integral_length(&sound->integral, counts[1]) != rows - COUNT_OF(counts))
        return FAIL(STATUS_INPUT, "its sound has an impossible length");
    sound->first_sample = counts[0];
    return integral_reserve(&sound->integral, sound->integral.samples = counts[1]) &&
           (!is_root() || h5_table_read(file, table, COUNT_OF(counts), rows - COUNT_OF(counts), sound->integral.sums));
}

static bool restore_sounds(const Results *results, Sound *sounds)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    const Case *setup = &results->sim->setup;
    const char *path = output_path(&pool, results, CHECKPOINT_FILE);
    TRY(path && (path_exists(path) || (path = output_path(&pool, results, PREVIOUS_CHECKPOINT_FILE))) &&
        h5_open(path, &file));
    for (int i = 0; i < setup->acoustics_count; i++)
        TRY(restore_sound(file, &setup->acoustics[i], &sounds[i], clock_of(results)->time) ||
            FAIL_WITHIN("cannot continue from %s", path));
    return true;
}

bool checkpoint_restore_sounds(const Results *results, Sound *sounds)
{
    return !results->sim->setup.acoustics_count || ranks_agree(restore_sounds(results, sounds));
}

static bool resume(const Results *results, const char *path, Header header)
{
    say("continuing from %s: step %lld, t = %.6g", path, (long long)header.clock.step, header.clock.time);
    const Case *setup = &results->sim->setup;
    if (!is_same_gas(&header, &setup->model) || header.state_width != state_width(&setup->model) ||
        header.turbulence != (int32_t)setup->model.turbulence || header.driven != setup->forcing.on ||
        header.clock.implicit.on != setup->model.implicit ||
        (setup->model.implicit && header.steady != (setup->model.stepping != STEPPING_GLOBAL))) {
        header.clock.rate = header.clock.drive.drag = header.clock.drive.momentum = 0; /* to be measured anew */
        header.clock.implicit = simulation_first_clock(results->sim).implicit;
    }
    if (!keeps_means(&header, results->sim)) {
        if (header.clock.sampling.total > 0)
            warn("[means] or the gas has changed, so the means so far are not continued");
        header.clock.sampling = simulation_first_clock(results->sim).sampling;
    }
    TRY(!header.record.rescued || !simulation_can_be_rescued(results->sim) ||
        solver_smooth_diffusion(results->sim->solver));
    return solver_start(results->sim->solver, &header.clock);
}

bool checkpoint_adopt_tiles(const Results *results, MeshSettings *settings)
{
    static const char *const names[] = {CHECKPOINT_FILE, PREVIOUS_CHECKPOINT_FILE};
    SCOPED_POOL pool = {0};
    bool found = false;
    for (int i = 0; i < COUNT_OF(names) && is_root() && !found; i++) {
        SCOPED_ID file = H5I_INVALID_HID;
        Header header = {0};
        const char *path = output_path(&pool, results, names[i]);
        found = path && path_exists(path) && h5_open(path, &file) && header_transfer(file, &header, false);
        if (found && settings->along_lines && !header.along_lines)
            say("the checkpoint keeps its compact tiles. On thin cells, a new run with initial.from would converge "
                "faster");
        settings->along_lines = found ? header.along_lines : settings->along_lines;
    }
    return ranks_broadcast(&settings->along_lines, sizeof settings->along_lines);
}

bool checkpoint_restore(const Results *results, Record *record, bool *found)
{
    SCOPED_POOL pool = {0};
    const char *paths[] = {output_path(&pool, results, CHECKPOINT_FILE),
                           output_path(&pool, results, PREVIOUS_CHECKPOINT_FILE)};
    const char *set_aside = output_path(&pool, results, CHECKPOINT_FILE ".damaged"), *damage = "";
    TRY(paths[0] && paths[1] && set_aside);
    bool exists[] = {path_exists(paths[0]), path_exists(paths[1])};
    TRY(ranks_broadcast(exists, sizeof exists));
    *found = exists[0] || exists[1];
    for (int i = 0; i < COUNT_OF(paths); i++) {
        if (!exists[i])
            continue;
        Header header = {.clock = simulation_first_clock(results->sim)};
        /* Checked first, so that nothing of a damaged one stays in the solver. */
        if (read_checkpoint(results, paths[i], false, &header) && read_checkpoint(results, paths[i], true, &header)) {
            /* Left in place, the damaged one would become "previous", over the good one. */
            if (damage[0]) {
                warn("%sIt is kept as %s, and the one before it is used", damage, set_aside);
                TRY(ON_ROOT(file_publish(paths[0], set_aside)));
            }
            header.record.sounds = NULL;
            *record = header.record;
            return resume(results, paths[i], header);
        }
        if (last_error()->status == STATUS_INPUT)
            return FAIL_WITHIN("cannot continue from %s", paths[i]);
        TRY(damage = pool_print(&pool, "%s%s is damaged: %s. ", damage, paths[i], last_error()->message));
    }
    return !*found ||
           ranks_agree(FAIL(
               STATUS_INPUT,
               "%sNothing was changed. Restore a checkpoint from a backup, or start again with --overwrite", damage));
}
