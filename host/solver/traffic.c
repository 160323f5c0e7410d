/* How many bytes the kernels must move, and how fast a device can move any. */
#include "host/base/pool.h"
#include "host/base/text.h"
#include "host/solver/internal.h"

Traffic solver_traffic(const Solver *solver, Kernel kernel)
{
    const Model *model = &solver->engine.model;
    const Fields *fields = &solver->engine.fields;
    const TileHeader *total = &solver->headers[solver->engine.tile_count];
    Variant variant = variant_of(model, false);
    double number = (double)solver->engine.scalar_size, cells = (double)own_slots(solver),
           halo = (double)total->first_halo;
    double faces = (double)total->first_face, boundary = (double)total->first_boundary;
    double gradient = needs_gradients(variant) ? solver_gradient_width(solver) : 0,
           eddies = has_eddies(variant.transport);
    double walls = boundary * (sizeof(BoundaryFace) + (BOUNDARY_WIDTH + PRIMITIVE_WIDTH) * number);
    double lists = walls + halo * sizeof(int32_t) + faces * (sizeof(FaceCells) + sizeof(FaceSlots));
    if (fields->coloured_faces && kernel == KERNEL_GRADIENTS)
        lists = walls + halo * sizeof(int32_t) + (2 * faces - halo) * sizeof(Side) + cells * sizeof *fields->side_end;
    else if (fields->coloured_faces)
        lists = walls + faces * sizeof(ColouredFace);

    if (kernel == KERNEL_GRADIENTS && gradient > 0)
        return (Traffic){lists + number * (3 * faces + cells * (PRIMITIVE_WIDTH + MATRIX_PLANES + eddies + gradient)),
                         number * halo * PRIMITIVE_WIDTH};
    if (kernel == KERNEL_MEANS && model->has_means)
        return (Traffic){(cells * (2 * CELL_MEANS * sizeof(double) + number * (PRIMITIVE_WIDTH + 4 * eddies)) + walls +
                          boundary * 2 * FACE_MEANS * sizeof(double)) /
                             STAGES,
                         0};
    if (kernel != KERNEL_FLUXES)
        return (Traffic){0, 0};
    /* Only the last stage stores the state, and reads more of the sizes than the volume. */
    double state = state_width(model), in_last_stage = state + 1 + (variant.transport != INVISCID);
    double planes = state + 1 + in_last_stage / STAGES +
                    (needs_wall_distance(model) ? (is_iddes(model) ? PLANE_WIDEST : PLANE_NEAR_WALL) : 0) +
                    (fields->cell_shape ? SHAPE_PLANES : 0) + (fields->sponge_rate ? 1 : 0);
    return (Traffic){lists +
                         number * (faces * (gradient > 0 ? 6 : 3) + cells * (2 * PRIMITIVE_WIDTH + gradient + planes)),
                     number * halo * (PRIMITIVE_WIDTH + gradient)};
}

static bool time_triads(Solver *solver, size_t bytes, double *rate)
{
    enum { TRIALS = 6, REPEATS = 2 };
    const Backend *backend = solver->engine.backend;
    int64_t length = (int64_t)(bytes / (3 * sizeof(double)));
    double first = 0;
    TRY(backend->open(&solver->engine, bytes, sizeof(Mailbox)) &&
        backend->clear(&solver->engine, solver->engine.memory, bytes));
    *rate = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double began = wall_seconds();
        for (int i = 0; i < REPEATS; i++)
            TRY(backend->triad(&solver->engine, solver->engine.memory, length));
        TRY(download(solver, &first, solver->engine.memory, sizeof first)); /* to wait for them */
        *rate = fmax(*rate, REPEATS * (double)bytes / (wall_seconds() - began));
    }
    return true;
}

bool backend_stream_rate(const Backend *backend, size_t bytes, double *rate)
{
    Solver solver = {.engine = {.backend = backend, .scalar_size = sizeof(double)}};
    bool timed = time_triads(&solver, bytes, rate);
    backend->close(&solver.engine);
    return timed;
}
