/* A solver's life: its memory, its clock, its queue of batches, and the positivity guard. */
#include "host/base/pool.h"
#include "kernels/backend.h"

#include <stdlib.h>

static size_t scalar_size_of(const SolverSetup *setup)
{
    return setup->single_precision ? sizeof(float) : sizeof(double);
}

/* Returns the totals, as the start of one more tile. */
static TileHeader lay_out_tiles(const SolverSetup *setup, TileHeader *headers)
{
    TileHeader next = {0};
    for (int32_t t = 0; t < setup->tile_count; t++) {
        next.cells = (int32_t)tile_rows(setup->tile_start, t, LIST_CELLS);
        next.faces = (int32_t)tile_rows(setup->tile_start, t, LIST_FACES);
        next.halo = (int32_t)tile_rows(setup->tile_start, t, LIST_HALO);
        next.boundary = (int32_t)tile_rows(setup->tile_start, t, LIST_BOUNDARY);
        if (headers)
            headers[t] = next;
        next.first_face += round_up(next.faces, FACE_BLOCK);
        next.first_halo += next.halo;
        next.first_boundary += next.boundary;
    }
    return next;
}

typedef struct {
    char *base;
    size_t used;
} Carver;

static void *carve(Carver *carver, int64_t count, size_t size)
{
    /* Aligned for coalescing. The gap keeps arrays of a power-of-two size from sharing their cache sets. */
    enum { ALIGNMENT = 256, GAP = 5 * ALIGNMENT };
    void *array = carver->base ? carver->base + carver->used : NULL;
    carver->used += (size_t)round_up(count * (int64_t)size, ALIGNMENT) + GAP;
    return array;
}

/* Places every array in the block at `base`, and returns the block's size. */
static size_t carve_fields(const SolverSetup *setup, void *base, Fields *f)
{
    Carver c = {base, 0};
    TileHeader total = lay_out_tiles(setup, NULL);
    size_t number = scalar_size_of(setup);
    int64_t tiles = setup->tile_count, own = tiles * TILE_CELLS, slots = own + setup->ghost_count;
    bool offsets = needs_gradients(diffusion_of(&setup->model), is_viscous(&setup->model));
    f->tiles = carve(&c, tiles, sizeof *f->tiles);
    f->tile_order = carve(&c, tiles, sizeof *f->tile_order);
    f->face_cells = carve(&c, total.first_face, sizeof *f->face_cells);
    f->face_colour = setup->backend->adds_in_sequence ? NULL : carve(&c, total.first_face, sizeof *f->face_colour);
    f->face_area = carve(&c, 3 * total.first_face, number);
    f->face_offset = offsets ? carve(&c, 3 * total.first_face, number) : NULL;
    f->halo_slot = carve(&c, total.first_halo, sizeof *f->halo_slot);
    f->boundary_faces = carve(&c, total.first_boundary, sizeof *f->boundary_faces);
    f->boundary = carve(&c, BOUNDARY_WIDTH * total.first_boundary, number);
    f->cell_size = carve(&c, SIZE_PLANES * own, number);
    f->gradient_matrix = carve(&c, MATRIX_PLANES * own, number);
    f->conserved_even = carve(&c, CONSERVED_PLANES * own, number);
    f->conserved_odd = carve(&c, CONSERVED_PLANES * own, number);
    f->primitive_even = carve(&c, PRIMITIVE_WIDTH * slots, number);
    f->primitive_odd = carve(&c, PRIMITIVE_WIDTH * slots, number);
    f->gradient = carve(&c, GRADIENT_WIDTH * slots, number);
    f->guard = carve(&c, slots, number);
    f->failed = carve(&c, own, sizeof *f->failed);
    f->clock = carve(&c, 1, sizeof *f->clock);
    f->tile_rate = carve(&c, tiles + 1, sizeof *f->tile_rate); /* the extra zero serves a rank without tiles */
    f->tile_sums = carve(&c, tiles, sizeof *f->tile_sums);
    f->surface = carve(&c, SURFACE_WIDTH * total.first_boundary, number);
    f->sent_slots = carve(&c, setup->sent_count, sizeof *f->sent_slots);
    f->outgoing = carve(&c, (int64_t)GRADIENT_WIDTH * setup->sent_count, number);
    return c.used;
}

int64_t solver_memory_needed(const SolverSetup *setup)
{
    Fields fields;
    return (int64_t)carve_fields(setup, NULL, &fields);
}

static bool upload_order(Solver *solver, const bool *touches_other_rank)
{
    SCOPED_POOL pool = {0};
    int32_t *order = NULL, placed = 0;
    ALLOCATE(&pool, order, solver->tile_count);
    for (int32_t t = 0; t < solver->tile_count; t++)
        if (touches_other_rank[t])
            order[placed++] = t;
    solver->border_count = placed;
    for (int32_t t = 0; t < solver->tile_count; t++)
        if (!touches_other_rank[t])
            order[placed++] = t;
    return solver->backend->upload(solver, solver->fields.tile_order, order, (size_t)placed * sizeof *order);
}

bool solver_create(const SolverSetup *setup, Solver **created)
{
    size_t tiles = (size_t)setup->tile_count;
    Solver *solver = *created = calloc(1, sizeof *solver + (tiles + 1) * sizeof *solver->headers);
    if (!solver)
        return FAIL(STATUS_SYSTEM, "out of memory. Ask for more memory, or use more ranks");
    *solver = (Solver){.backend = setup->backend,
                       .model = setup->model,
                       .scalar_size = scalar_size_of(setup),
                       .graphs = setup->graphs,
                       .overlap = setup->overlap,
                       .exchange = setup->exchange,
                       .tile_count = setup->tile_count,
                       .ghost_count = setup->ghost_count,
                       .sent_count = setup->sent_count,
                       .headers = (TileHeader *)(solver + 1)};
    solver->headers[tiles] = lay_out_tiles(setup, solver->headers);

    TRY(solver->backend->open(solver, (size_t)solver_memory_needed(setup),
                              MAX_QUEUED * (sizeof(Mailbox) + tiles * sizeof(TileSums))));
    carve_fields(setup, solver->memory, &solver->fields);
    for (size_t i = 0; i < MAX_QUEUED; i++)
        solver->mailboxes[i] = (Mailbox){.tile_sums = (TileSums *)(solver->mailboxes + MAX_QUEUED) + i * tiles};
    return upload_order(solver, setup->touches_other_rank) &&
           solver->backend->upload(solver, solver->fields.sent_slots, setup->sent_slots,
                                   (size_t)setup->sent_count * sizeof *setup->sent_slots);
}

void solver_destroy(Solver *solver)
{
    if (solver)
        solver->backend->close(solver);
    free(solver);
}

const Clock *solver_clock(const Solver *solver)
{
    return &solver->clock;
}

static bool upload_clock(Solver *solver)
{
    return solver->backend->upload(solver, solver->fields.clock, &solver->clock, sizeof solver->clock);
}

static bool download_clock(Solver *solver)
{
    return solver->backend->download(solver, &solver->clock, solver->fields.clock, sizeof solver->clock);
}

bool solver_start(Solver *solver, const Clock *clock)
{
    solver->clock = *clock;
    solver->clock.halt = HALT_NONE;
    solver->clock.dt = 0;
    TRY(upload_clock(solver) && step_queue_primitives(solver));
    if (solver->clock.rate == 0)
        TRY(step_queue_dry_run(solver));
    return download_clock(solver);
}

bool solver_set_stop(Solver *solver, int64_t step, double time)
{
    solver->clock.stop_step = step;
    solver->clock.stop_time = time;
    clock_plan(&solver->clock);
    return upload_clock(solver);
}

int solver_queue_depth(const Solver *solver)
{
    return solver->backend->queue_depth;
}

int solver_batch_steps(const Solver *solver)
{
    return solver->backend->batch_steps;
}

bool solver_queue(Solver *solver, int steps, bool measure)
{
    for (int step = 0; step < steps; step++)
        TRY(solver->backend->healthy_step(solver));
    if (measure)
        TRY(step_queue_measurement(solver));
    int mailbox = (solver->oldest + solver->queued++) % MAX_QUEUED;
    solver->mailboxes[mailbox].measured = measure;
    return solver->backend->post(solver, mailbox);
}

bool solver_collect(Solver *solver, Report *report)
{
    TRY(solver->backend->await_post(solver, solver->oldest));
    const Mailbox *mailbox = &solver->mailboxes[solver->oldest];
    solver->oldest = (solver->oldest + 1) % MAX_QUEUED;
    solver->queued--;
    solver->clock = mailbox->clock;
    report->measured = mailbox->measured;
    for (int sum = 0; sum < SUM_COUNT && report->measured; sum++) {
        report->sums[sum] = (ExactSum){0};
        for (int32_t t = 0; t < solver->tile_count; t++)
            exact_add(&report->sums[sum], mailbox->tile_sums[t].of[sum]);
    }
    return true;
}

/* Only the first stage that failed on any rank counts: later failures may just be its consequences. */
bool solver_guard_mark(Solver *solver, Failure *failure)
{
    SCOPED_POOL pool = {0};
    const Backend *backend = solver->backend;
    int64_t slots = own_slots(solver);
    size_t guard_bytes = (size_t)slots * solver->scalar_size;
    uint8_t *failed = NULL, *guard = NULL;
    ALLOCATE(&pool, failed, slots);
    ALLOCATE(&pool, guard, (int64_t)guard_bytes);
    TRY(backend->download(solver, failed, solver->fields.failed, (size_t)slots) &&
        backend->download(solver, guard, solver->fields.guard, guard_bytes));
    *failure = (Failure){.first_slot = -1};
    for (int32_t slot = 0; slot < slots; slot++) {
        if (failed[slot] % FAILED_DENSITY != solver->clock.failed_stage + 1)
            continue;
        if (failure->first_slot < 0)
            *failure = (Failure){0, slot, failed[slot] > FAILED_DENSITY};
        failure->newly_marked += scalar_get(solver, guard, slot) == 0;
        scalar_set(solver, guard, slot, 1);
    }
    return backend->upload(solver, solver->fields.guard, guard, guard_bytes) &&
           backend->clear(solver, solver->fields.failed, (size_t)slots);
}

bool solver_guard_retry(Solver *solver)
{
    clock_plan(&solver->clock);
    TRY(upload_clock(solver));
    if (solver->exchange)
        TRY(solver->backend->send_halo(solver, solver->fields.guard, 1));
    return step_queue_primitives(solver) && step_queue(solver, true) && download_clock(solver);
}

bool solver_guard_clear(Solver *solver)
{
    return solver->backend->clear(solver, solver->fields.guard, (size_t)own_slots(solver) * solver->scalar_size);
}

bool solver_fastest_tile(Solver *solver, int32_t *tile, double *rate)
{
    SCOPED_POOL pool = {0};
    double *rates = NULL;
    ALLOCATE(&pool, rates, solver->tile_count + 1);
    TRY(solver->backend->download(solver, rates, solver->fields.tile_rate, (size_t)solver->tile_count * sizeof *rates));
    *tile = 0;
    for (int32_t t = 1; t < solver->tile_count; t++)
        if (rates[t] > rates[*tile])
            *tile = t;
    *rate = rates[*tile];
    return true;
}
