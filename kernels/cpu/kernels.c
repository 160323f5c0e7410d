#include "kernels/cpu/kernels.h"

#include "kernels/cpu/fluxes.h"
#include "kernels/cpu/gradients.h"
#include "kernels/cpu/measures.h"

static void primitives_tile(const Fields *fields, const Physics *physics, Variant variant, int32_t tile)
{
    const scalar *state = conserved_at(fields, fields->clock->step) + cell_plane_index(tile, physics->state_planes, 0);
    for (int cell = 0; cell < TILE_CELLS; cell += LANES)
        store_primitive(variant.transport,
                        fields->primitive_even + ((int64_t)tile * TILE_CELLS + cell) * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
                        primitive_of(physics, variant.transport, load_unknowns(variant.transport, state + cell)));
}

typedef void TileKernel(const Fields *, const Physics *, Variant, Sweep, int32_t tile, int32_t next);

#define TILE_KERNEL(name, body, ...)                                                                           \
    static void name(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep, int32_t tile, \
                     int32_t next)                                                                             \
    {                                                                                                          \
        (void)variant;                                                                                         \
        body(fields, physics, __VA_ARGS__, sweep, tile, next);                                                 \
    }

#define KERNELS_FOR(name, transport)                                                \
    TILE_KERNEL(name##_a, flux_tile, (Variant){DIFFUSE_NOTHING, transport, false})  \
    TILE_KERNEL(name##_b, flux_tile, (Variant){DIFFUSE_PRESSURE, transport, false}) \
    TILE_KERNEL(name##_c, flux_tile, (Variant){DIFFUSE_ALL, transport, false})      \
    TILE_KERNEL(name##_s, flux_tile, (Variant){DIFFUSE_SMOOTHLY, transport, false})

KERNELS_FOR(inviscid, INVISCID)
KERNELS_FOR(laminar, LAMINAR)
KERNELS_FOR(algebraic, ALGEBRAIC_EDDIES)
KERNELS_FOR(transported, TRANSPORTED_EDDIES)
TILE_KERNEL(sst_c, flux_tile, (Variant){DIFFUSE_ALL, TWO_EQUATIONS, false})
TILE_KERNEL(sst_s, flux_tile, (Variant){DIFFUSE_SMOOTHLY, TWO_EQUATIONS, false})
TILE_KERNEL(guarded, flux_tile, variant) /* rare, so one serves all */
TILE_KERNEL(plain_gradients, gradient_tile, LAMINAR)
TILE_KERNEL(algebraic_gradients, gradient_tile, ALGEBRAIC_EDDIES)
TILE_KERNEL(transported_gradients, gradient_tile, TRANSPORTED_EDDIES)
TILE_KERNEL(sst_gradients, gradient_tile, TWO_EQUATIONS)

void PASTE(PASTE(cpu_kernels, INSTRUCTIONS), SCALAR_BITS)(const void *untyped_fields, const Model *model, Sweep sweep,
                                                          int32_t first, int32_t end)
{
    static TileKernel *const flux_kernels[][4] = {{inviscid_a, inviscid_b, inviscid_c, inviscid_s},
                                                  {laminar_a, laminar_b, laminar_c, laminar_s},
                                                  {algebraic_a, algebraic_b, algebraic_c, algebraic_s},
                                                  {transported_a, transported_b, transported_c, transported_s},
                                                  {NULL, NULL, sst_c, sst_s}};
    static TileKernel *const gradient_kernels[] = {plain_gradients, plain_gradients, algebraic_gradients,
                                                   transported_gradients, sst_gradients};
    Fields fields;
    memcpy(&fields, untyped_fields, sizeof fields);
    Physics physics = physics_of(model);
    Variant variant = variant_of(model, sweep.guarded);
    TileKernel *flux_kernel = sweep.guarded ? guarded : flux_kernels[variant.transport][variant.diffusion];
    for (int32_t position = first; position < end; position++) {
        int32_t tile = fields.tile_order[position], next = position + 1 < end ? fields.tile_order[position + 1] : tile;
        switch (sweep.kernel) {
        case KERNEL_PRIMITIVES:
            primitives_tile(&fields, &physics, variant, tile);
            break;
        case KERNEL_GRADIENTS:
            gradient_kernels[variant.transport](&fields, &physics, variant, sweep, tile, next);
            break;
        case KERNEL_FLUXES:
            flux_kernel(&fields, &physics, variant, sweep, tile, next);
            break;
        case KERNEL_MEANS:
            means_tile(&fields, &physics, variant, sweep.stage, tile);
            break;
        default:
            measure_tile(&fields, &physics, variant, tile);
            break;
        }
    }
}
