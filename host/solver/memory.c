/* A solver's memory: one block, and the place of every array in it. */
#include "host/base/pool.h"
#include "host/solver/internal.h"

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

static void *carve_if(bool needed, Carver *carver, int64_t count, size_t size)
{
    return needed ? carve(carver, count, size) : NULL;
}

static void carve_system(const SolverSetup *setup, const TileHeader *total, Carver *c, System *s)
{
    int64_t tiles = setup->tile_count, own = tiles * TILE_CELLS, links = first_link_of(total);
    const int64_t n = s->unknowns = unknowns_of(transport_of(&setup->model));
    s->rows = carve(c, own, sizeof *s->rows);
    s->links = carve(c, links, sizeof *s->links);
    s->row_of_cell = carve(c, own, sizeof *s->row_of_cell);
    s->couplings = carve(c, links, sizeof(Block));
    s->inverse = carve(c, own, sizeof(Block));
    s->excess = carve(c, own, sizeof(Block));
    s->scaled = carve(c, n * own, sizeof(float));
    s->carried = carve(c, n * own, sizeof(float));
    for (int i = 0; i < COUNT_OF(s->solutions); i++)
        s->solutions[i] = carve(c, n * (own + setup->ghost_count + setup->image_count), sizeof(float));
    s->residuals = carve(c, own * MEMORY * n, sizeof(float));
    s->moves = carve(c, own * MEMORY * n, sizeof(float));
    s->tile_products = carve(c, PRODUCTS * tiles, sizeof(double));
    s->iteration = carve(c, 1, sizeof(Iteration));
    s->increments = carve_if(setup->model.stepping == STEPPING_GLOBAL, c, increments_width(&setup->model) * own,
                             scalar_size_of(setup));
}

/* Places every array in the block at `base`, and returns the block's size. */
static size_t carve_fields(const SolverSetup *setup, void *base, Fields *f, size_t *reported_bytes)
{
    Carver c = {base, 0};
    TileHeader total = lay_out_tiles(setup, NULL);
    size_t number = scalar_size_of(setup);
    int64_t tiles = setup->tile_count, own = tiles * TILE_CELLS, slots = own + setup->ghost_count + setup->image_count;
    const Model *model = &setup->model;
    Variant variant = variant_of(model, false);
    int64_t wide = gradient_width(variant.transport), boundary = total.first_boundary;

    f->tiles = carve(&c, tiles, sizeof *f->tiles);
    f->tile_order = carve(&c, tiles, sizeof *f->tile_order);
    f->face_cells = carve_if(setup->backend->adds_in_sequence, &c, total.first_face, sizeof *f->face_cells);
    f->coloured_faces = carve_if(!setup->backend->adds_in_sequence, &c, total.first_face, sizeof *f->coloured_faces);
    f->sides =
        carve_if(!setup->backend->adds_in_sequence || model->shear_layer, &c, 2 * total.first_face, sizeof *f->sides);
    f->side_end = carve_if(!setup->backend->adds_in_sequence || model->shear_layer, &c, own, sizeof *f->side_end);
    f->face_slots = carve_if(setup->backend->adds_in_sequence, &c, total.first_face, sizeof *f->face_slots);
    f->face_area = carve(&c, 3 * total.first_face, number);
    f->face_offset = carve_if(needs_gradients(variant) || model->implicit, &c, 3 * total.first_face, number);
    f->face_sweep = carve_if(model->rotating, &c, total.first_face, number);
    f->halo_slot = carve(&c, total.first_halo, sizeof *f->halo_slot);
    f->boundary_faces = carve(&c, boundary, sizeof *f->boundary_faces);
    f->boundary = carve(&c, boundary_width(model) * boundary, number);
    f->given = carve(&c, PRIMITIVE_WIDTH * boundary, number);
    f->cell_size = carve(&c, SIZE_PLANES * own, number);
    f->gradient_matrix = carve(&c, MATRIX_PLANES * own, number);
    f->cell_lengths = carve_if(has_eddies(variant.transport), &c, length_planes(model) * own, number);
    f->cell_shape = carve_if(model->stepping == STEPPING_PRECONDITIONED, &c, SHAPE_PLANES * own, number);
    f->cell_span =
        carve_if(model->implicit || model->smooth_diffusion || model->blends || model->stepping != STEPPING_GLOBAL, &c,
                 own, sizeof *f->cell_span);
    f->sponge_rate = carve_if(model->has_sponge, &c, own, number);

    f->conserved_even = carve(&c, state_width(model) * own, number);
    f->conserved_odd = carve(&c, state_width(model) * own, number);
    f->primitive_even = carve(&c, PRIMITIVE_WIDTH * slots, number);
    f->primitive_odd = carve(&c, PRIMITIVE_WIDTH * slots, number);
    f->gradient = carve(&c, wide * slots, number);
    f->guard = carve(&c, slots, number);
    f->marks = carve_if(has_marks(model), &c, MARK_WIDTH * slots, number);
    f->failed = carve(&c, own, sizeof *f->failed);

    f->clock = carve(&c, 1, sizeof *f->clock);
    /* The extra zeros serve a rank without tiles. */
    f->tile_rate = carve(&c, tiles + 1, sizeof *f->tile_rate);
    f->tile_momentum = carve(&c, tiles + 1, sizeof *f->tile_momentum);
    f->cell_means = carve_if(model->has_means, &c, CELL_MEANS * own, sizeof(double));
    f->face_means = carve_if(model->has_means, &c, FACE_MEANS * boundary, sizeof(double));
    f->les_share = carve_if(is_detached_eddy(model), &c, own, number);

    size_t before_report = c.used;
    f->tile_sums = carve(&c, tiles, sizeof *f->tile_sums);
    f->surface = carve(&c, SURFACE_WIDTH * boundary, number);
    f->probed_primitive = carve(&c, (int64_t)PRIMITIVE_WIDTH * setup->probe_count, number);
    f->probed_gradient = carve(&c, wide * setup->probe_count, number);
    *reported_bytes = c.used - before_report;

    f->probed_slots = carve(&c, setup->probe_count, sizeof *f->probed_slots);
    f->sent_slots = carve(&c, setup->sent_count, sizeof *f->sent_slots);
    f->outgoing = carve(&c, wide * setup->sent_count, number);
    f->incoming = carve_if(model->rounds_gradients, &c, wide * setup->ghost_count, sizeof *f->incoming);
    f->lists = (BlockLists){.sample_count = setup->sample_count,
                            .image_count = setup->image_count,
                            .first_image = (int32_t)own + setup->ghost_count};
    f->lists.samples = carve(&c, setup->sample_count, sizeof(WallSample));
    f->lists.inflow = carve(&c, setup->inflow_blocks, sizeof(InflowBlock));
    f->lists.images = carve(&c, setup->image_count, sizeof(Image));
    f->lists.turns = carve(&c, setup->turn_count, sizeof(Turn));
    if (model->implicit)
        carve_system(setup, &total, &c, &f->system);
    return c.used;
}

int64_t solver_memory_needed(const SolverSetup *setup)
{
    Fields fields = {0};
    size_t reported_bytes = 0;
    return (int64_t)carve_fields(setup, NULL, &fields, &reported_bytes);
}

static bool upload_order(Solver *solver, const bool *touches_other_rank)
{
    SCOPED_POOL pool = {0};
    int32_t *order = NULL, placed = 0;
    ALLOCATE(&pool, order, solver->engine.tile_count);
    for (int32_t t = 0; t < solver->engine.tile_count; t++)
        if (touches_other_rank[t])
            order[placed++] = t;
    solver->border_count = placed;
    for (int32_t t = 0; t < solver->engine.tile_count; t++)
        if (!touches_other_rank[t])
            order[placed++] = t;
    return upload(solver, solver->engine.fields.tile_order, order, (size_t)placed * sizeof *order);
}

bool solver_create(const SolverSetup *setup, Solver **created)
{
    size_t tiles = (size_t)setup->tile_count;
    if (setup->backend->adds_in_sequence && tiles * TILE_CELLS + (size_t)setup->ghost_count > UINT32_MAX / SLOT_SCALE)
        return FAIL(STATUS_INPUT, "one CPU rank can hold at most %u cells. Use more ranks", UINT32_MAX / SLOT_SCALE);
    Solver *solver = *created = calloc(1, sizeof *solver + (tiles + 1) * sizeof *solver->headers);
    if (!solver)
        return FAIL(STATUS_SYSTEM, "out of memory. Ask for more memory, or use more ranks");
    *solver = (Solver){.engine = {.backend = setup->backend,
                                  .model = setup->model,
                                  .scalar_size = scalar_size_of(setup),
                                  .graphs = setup->graphs,
                                  .exchange = setup->exchange,
                                  .tile_count = setup->tile_count,
                                  .sent_count = setup->sent_count,
                                  .ghost_count = setup->ghost_count},
                       .overlap = setup->overlap,
                       .probe_count = setup->probe_count,
                       .inflow_blocks = setup->inflow_blocks,
                       .stale_images = NO_RECORDS,
                       .headers = (TileHeader *)(solver + 1)};
    solver->headers[tiles] = lay_out_tiles(setup, solver->headers);

    size_t bytes = carve_fields(setup, NULL, &solver->engine.fields, &solver->engine.reported_bytes);
    TRY(solver->engine.backend->open(&solver->engine, bytes,
                                     MAX_QUEUED * (sizeof(Mailbox) + solver->engine.reported_bytes)));
    carve_fields(setup, solver->engine.memory, &solver->engine.fields, &solver->engine.reported_bytes);
    for (size_t i = 0; i < MAX_QUEUED; i++)
        solver->engine.mailboxes[i] =
            (Mailbox){.block = (char *)(solver->engine.mailboxes + MAX_QUEUED) + i * solver->engine.reported_bytes};
    const BlockLists *lists = &solver->engine.fields.lists;
    return upload_order(solver, setup->touches_other_rank) &&
           upload(solver, lists->samples, setup->samples, (size_t)setup->sample_count * sizeof(WallSample)) &&
           upload(solver, lists->images, setup->images, (size_t)setup->image_count * sizeof(Image)) &&
           upload(solver, lists->turns, setup->turns, (size_t)setup->turn_count * sizeof(Turn)) &&
           upload(solver, solver->engine.fields.probed_slots, setup->probed_slots,
                  (size_t)setup->probe_count * sizeof *setup->probed_slots) &&
           upload(solver, solver->engine.fields.sent_slots, setup->sent_slots,
                  (size_t)setup->sent_count * sizeof *setup->sent_slots);
}

void solver_destroy(Solver *solver)
{
    if (solver)
        solver->engine.backend->close(&solver->engine);
    free(solver);
}
