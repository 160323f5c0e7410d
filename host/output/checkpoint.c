/* Checkpoints: the conserved variables in the mesh's cell order, and all else that the next step depends on. */
#include "host/base/files.h"
#include "host/base/text.h"
#include "host/output/output.h"

#include <fcntl.h>
#include <unistd.h>

#define CHECKPOINT_FORMAT "Ponente checkpoint"
enum { CHECKPOINT_VERSION = 1 };
#define CONSERVED_TABLE ((Table){"conserved", H5T_NATIVE_DOUBLE, 5})

/* HDF5's own checksums cover these; `checksum` covers the cells. */
typedef struct {
    uint64_t mesh_identity, checksum;
    int64_t cells;
    double gamma, base_pressure;
    Clock clock;
    Record record;
} Header;

static bool header_transfer(hid_t file, Header *h, bool writing)
{
    const Attribute attributes[] = {
        {"mesh_identity", H5T_NATIVE_UINT64, 1, &h->mesh_identity},
        {"state_checksum", H5T_NATIVE_UINT64, 1, &h->checksum},
        {"cell_count", H5T_NATIVE_INT64, 1, &h->cells},
        {"gamma", H5T_NATIVE_DOUBLE, 1, &h->gamma},
        {"base_pressure", H5T_NATIVE_DOUBLE, 1, &h->base_pressure},
        {"step", H5T_NATIVE_INT64, 1, &h->clock.step},
        {"time", H5T_NATIVE_DOUBLE, 1, &h->clock.time},
        {"last_dt", H5T_NATIVE_DOUBLE, 1, &h->clock.last_dt},
        {"rate", H5T_NATIVE_DOUBLE, 1, &h->clock.rate},
        {"lowest_rate", H5T_NATIVE_DOUBLE, 1, &h->clock.lowest_rate},
        {"guarded_cells", H5T_NATIVE_INT64, 1, &h->record.guarded_cells},
        {"history_step", H5T_NATIVE_INT64, 1, &h->record.history_step},
        {"reversed", H5T_NATIVE_INT32, 1, &h->record.reversed},
        {"residual", H5T_NATIVE_DOUBLE, 1, &h->record.residual},
    };
    return h5_attributes(file, "/", attributes, COUNT_OF(attributes), writing);
}

static bool is_same_gas(const Header *header, const Model *model)
{
    return header->gamma == model->gas.gamma && header->base_pressure == model->base_pressure;
}

/* If the case's gamma or free-stream pressure has changed, the cells keep their pressure. */
static void rebase(const Header *header, const Model *model, Conserved *cell)
{
    Vec velocity = vec_scale(1 / cell->density, cell->momentum);
    double pressure =
        header->base_pressure + (header->gamma - 1) * (cell->energy - 0.5 * vec_dot(velocity, cell->momentum));
    *cell = conserved_from_state(model, (State){cell->density, velocity, pressure});
}

static bool read_share(Run *run, const char *path, bool load, Header *header, uint64_t *checksum)
{
    SCOPED_POOL pool = {0};
    SCOPED_ID file = H5I_INVALID_HID;
    Simulation *sim = &run->sim;
    TRY(h5_open(path, &file) && h5_check_format(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION) &&
        header_transfer(file, header, false));
    if (header->mesh_identity != sim->mesh.facts.identity)
        return FAIL(
            STATUS_INPUT,
            "it is of another mesh (%lld cells; %s has %lld). Go back to that mesh, or start a new run from this one's "
            "result with [initial] from = %s",
            (long long)header->cells, sim->setup.mesh.source, (long long)sim->mesh.facts.cells, run->folder);
    Conserved *cells = NULL;
    ALLOCATE(&pool, cells, MAX_BATCH_CELLS);
    FOR_BATCHES (batch, &sim->share) {
        TRY(h5_table_read(file, CONSERVED_TABLE, batch->first_cell, batch->cells, cells));
        *checksum += checksum_cells(batch->first_cell, batch->cells, cells);
        for (int64_t i = 0; i < batch->cells && !is_same_gas(header, &sim->setup.model); i++)
            rebase(header, &sim->setup.model, &cells[i]);
        TRY(!load || solver_put_cells(sim->solver, batch->first, batch->count, cells));
    }
    return true;
}

/* Damage is STATUS_SYSTEM. A sound file that does not suit this run is STATUS_INPUT. */
static bool read_checkpoint(Run *run, const char *path, bool load, Header *header)
{
    uint64_t checksum = 0;
    return ranks_agree(read_share(run, path, load, header, &checksum)) && ranks_sum((int64_t *)&checksum, 1) &&
           ranks_agree(checksum == header->checksum || FAIL(STATUS_SYSTEM, "its cells do not match their checksum"));
}

static bool lay_out(Run *run, hid_t file, void *header)
{
    return h5_put_format(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION) && header_transfer(file, header, true) &&
           h5_table_create(file, CONSERVED_TABLE, run->sim.mesh.facts.cells);
}

static bool fill(Run *run, hid_t file, void *header)
{
    (void)header;
    SCOPED_POOL pool = {0};
    Conserved *cells = NULL;
    ALLOCATE(&pool, cells, MAX_BATCH_CELLS);
    FOR_BATCHES (batch, &run->sim.share)
        TRY(solver_get_cells(run->sim.solver, batch->first, batch->count, cells) &&
            h5_table_write(file, CONSERVED_TABLE, batch->first_cell, batch->cells, cells));
    return true;
}

/* So that reading back tests the disk, and not this node's cache. */
static void forget_cached_pages(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    if (fdatasync(descriptor) == 0)
        posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
    close(descriptor);
}

static bool keep_as_previous(const Run *run)
{
    SCOPED_POOL pool = {0};
    const char *newest = output_path(&pool, run, CHECKPOINT_FILE),
               *previous = output_path(&pool, run, PREVIOUS_CHECKPOINT_FILE);
    return newest && previous && (!path_exists(newest) || file_publish(newest, previous));
}

static bool accept(Run *run, const char *written, void *header)
{
    Header read = *(Header *)header;
    if (world.node_rank == 0)
        forget_cached_pages(written);
    TRY(read_checkpoint(run, written, false, &read) ||
        FAIL_WITHIN("%s did not read back as written, so the file system may be faulty", written));
    return ON_ROOT(keep_as_previous(run));
}

bool checkpoint_write(Run *run)
{
    const Simulation *sim = &run->sim;
    if (run->checkpoint_step == clock_of(run)->step)
        return true;
    double began = wall_seconds();
    TRY(run_measure(run) && history_flush_to_disk(run));
    Header header = {sim->mesh.facts.identity,
                     0,
                     sim->mesh.facts.cells,
                     sim->setup.model.gas.gamma,
                     sim->setup.model.base_pressure,
                     *clock_of(run),
                     run->record};
    TRY(simulation_checksum(&run->sim, &header.checksum));
    if (!shared_file_write(run, CHECKPOINT_FILE, (SharedFile){lay_out, fill, accept, &header}))
        return FAIL_WITHIN("no checkpoint at step %lld (earlier ones are untouched, and --restart continues from them)",
                           (long long)header.clock.step);
    run->checkpoint_step = header.clock.step;
    run->checkpoint_at = wall_seconds();
    run->checkpoint_seconds = run->checkpoint_at - began;
    return true;
}

static bool resume(Run *run, const char *path, Header header)
{
    say("continuing from %s: step %lld, t = %.6g", path, (long long)header.clock.step, header.clock.time);
    if (!is_same_gas(&header, &run->sim.setup.model))
        header.clock.rate = 0;
    run->record = header.record;
    run->restarted = true;
    run->first_step = run->checkpoint_step = header.clock.step;
    return solver_start(run->sim.solver, &header.clock);
}

bool checkpoint_restore(Run *run, bool *found)
{
    SCOPED_POOL pool = {0};
    const char *paths[] = {output_path(&pool, run, CHECKPOINT_FILE), output_path(&pool, run, PREVIOUS_CHECKPOINT_FILE)};
    const char *set_aside = output_path(&pool, run, CHECKPOINT_FILE ".damaged"), *damage = "";
    TRY(paths[0] && paths[1] && set_aside);
    bool exists[] = {path_exists(paths[0]), path_exists(paths[1])};
    TRY(ranks_broadcast(exists, sizeof exists));
    *found = exists[0] || exists[1];
    for (int i = 0; i < COUNT_OF(paths); i++) {
        if (!exists[i])
            continue;
        Header header = {.clock = simulation_first_clock(&run->sim)};
        if (read_checkpoint(run, paths[i], true, &header)) {
            /* Left in place, the damaged one would become "previous", over the good one. */
            if (damage[0]) {
                warn("%sIt is kept as %s, and the one before it is used", damage, set_aside);
                TRY(ON_ROOT(file_publish(paths[0], set_aside)));
            }
            return resume(run, paths[i], header);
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
