/* The second of a stage's two kernels: all face fluxes, the Runge-Kutta update and the new primitive variables. */
#pragma once

#include "kernels/cuda/tile.cuh"

/* A cell's record in shared memory is its primitive variables, its gradients, and the sums of its faces. */
EVERYWHERE int sums_place(Variant variant)
{
    return PRIMITIVE_WIDTH + (needs_gradients(variant) ? gradient_width(variant.transport) : 0);
}

EVERYWHERE int sum_chunks(Transport transport)
{
    return (CONSERVED_PLANES + is_transported(transport) + (transport == TWO_EQUATIONS)) / CHUNK_WIDTH + 1;
}

EVERYWHERE int flux_stride(Variant variant)
{
    return shared_stride(sums_place(variant) + sum_chunks(variant.transport) * CHUNK_WIDTH);
}

static size_t flux_shared_bytes(Variant variant)
{
    return TILE_CELLS * flux_stride(variant) * sizeof(scalar);
}

POINTWISE void add_flux(Transport transport, scalar *sums, scalar sign, Flux flux)
{
    const Amounts out = flux.out.flow;
    const scalar terms[8] = {sign * out.mass,
                             sign * out.momentum.x,
                             sign * out.momentum.y,
                             sign * out.momentum.z,
                             sign * out.energy,
                             flux.passage,
                             sign * flux.out.turbulence - (transport == TWO_EQUATIONS ? 0 : flux.spreading),
                             transport == TWO_EQUATIONS ? sign * flux.out.dissipation : 0};
    for (int k = 0; k < 8 / CHUNK_WIDTH; k++) {
        if (k >= sum_chunks(transport))
            continue;
        Chunk chunk = ((Chunk *)sums)[k];
        for (int i = 0; i < CHUNK_WIDTH; i++)
            chunk.of[i] += terms[k * CHUNK_WIDTH + i];
        ((Chunk *)sums)[k] = chunk;
    }
}

POINTWISE Flux summed_flux(Transport transport, const scalar *sums)
{
    Quad low = load_quad(sums, 0);
    return Flux{{{low.a, {low.b, low.c, low.d}, sums[4]},
                 is_transported(transport) ? sums[6] : 0,
                 transport == TWO_EQUATIONS ? sums[7] : 0},
                sums[5],
                0};
}

/* A ColouredFace in one pair of registers, where the compiler would give each byte its own. */
POINTWISE ColouredFace unpacked(uint64_t bits)
{
    return ColouredFace{(int32_t)bits, (uint8_t)(bits >> 32), (uint8_t)(bits >> 40), (uint8_t)(bits >> 48),
                        (uint8_t)(bits >> 56)};
}

/* Threads beyond the last face get a copy of it, for the colours of their pass. */
POINTWISE uint64_t face_of_pass(const Fields *fields, int64_t first_face, int first, int count)
{
    int face = first + (int)threadIdx.x;
    return count ? ((const uint64_t *)fields->coloured_faces)[first_face + (face < count ? face : count - 1)] : 0;
}

POINTWISE FaceTraits traits_of(const Fields *fields, const Physics *physics, Variant variant, int64_t face,
                               int64_t owner, int64_t neighbour)
{
    return FaceTraits{is_blended(physics, variant) ? mean(fields->marks[owner * MARK_WIDTH + AT_BLEND],
                                                          fields->marks[neighbour * MARK_WIDTH + AT_BLEND])
                                                   : physics->floor,
                      is_turning(physics, variant.diffusion) ? fields->face_sweep[face] : 0,
                      variant.guarded ? fields->guard[owner] + fields->guard[neighbour] : 0};
}

/* Waits for the tile's records. Where registers allow, each pass's indices are fetched during the pass before. */
POINTWISE void sum_interior_fluxes(const Fields *fields, const Physics *physics, Variant variant, const Tile *tile,
                                   const scalar *primitive, scalar *records)
{
    const int stride = flux_stride(variant), count = tile->header->faces;
    int64_t first_face = tile->header->first_face;
    const bool ahead = variant.diffusion < DIFFUSE_ALL || !has_eddies(variant.transport);
    uint64_t next = face_of_pass(fields, first_face, 0, count);
    await_copies();
    for (int first = 0; first < count; first += TILE_CELLS) {
        first_face = ahead ? first_face : tile->header->first_face;
        const ColouredFace face = unpacked(ahead ? next : face_of_pass(fields, first_face, first, count));
        const bool active = first + (int)threadIdx.x < count;
        next = face_of_pass(fields, first_face, first + TILE_CELLS, count);
        const uint32_t index = (uint32_t)(face.neighbour - tile->first_slot);
        scalar *owner = records + face.owner * stride, *neighbour = records + (index % TILE_CELLS) * stride;
        Flux flux = {};
        if (active) {
            uint64_t at = face_plane_index(first_face + first + threadIdx.x);
            CellRows far = {primitive + (int64_t)face.neighbour * PRIMITIVE_WIDTH,
                            fields->gradient + (int64_t)face.neighbour * gradient_width(variant.transport)};
            flux =
                interior_flux(physics, variant, CellRows{owner, owner + PRIMITIVE_WIDTH},
                              index < TILE_CELLS ? CellRows{neighbour, neighbour + PRIMITIVE_WIDTH} : far,
                              load_planes3(fields->face_area + at, FACE_BLOCK),
                              needs_gradients(variant) ? load_planes3(fields->face_offset + at, FACE_BLOCK) : zero3(),
                              traits_of(fields, physics, variant, first_face + first + threadIdx.x,
                                        tile->first_slot + face.owner, face.neighbour));
        }
        add_by_colour(face.first_colour, face.last_colour, active ? face.colour : (int)NO_COLOUR, [&] {
            add_flux(variant.transport, owner + sums_place(variant), 1, flux);
            if (index < TILE_CELLS)
                add_flux(variant.transport, neighbour + sums_place(variant), -1, flux);
        });
    }
}

POINTWISE void flux_block(const Fields *fields, const Physics *physics, Variant variant, Sweep sweep)
{
    if (is_idle(fields->clock, sweep))
        return;
    const Transport transport = variant.transport;
    const int wide = gradient_width(transport), stride = flux_stride(variant);
    Tile tile = block_tile(fields, sweep);
    const scalar *primitive = primitive_at(fields, sweep.stage);
    scalar *records = (scalar *)shared_memory;
    copy_in(records, stride, primitive + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH);
    if (needs_gradients(variant))
        copy_in(records + PRIMITIVE_WIDTH, stride, fields->gradient + tile.first_slot * wide, wide);
    for (int k = 0; k < sum_chunks(transport); k++)
        ((Chunk *)(records + threadIdx.x * stride + sums_place(variant)))[k] = Chunk{};

    sum_interior_fluxes(fields, physics, variant, &tile, primitive, records);
    tile = block_tile(fields, sweep); /* read again after each loop, to leave it its registers */
    for_boundary_faces<Flux>(
        fields, physics, transport, &tile, records, stride,
        [&](Boundary boundary, int at, Rows) {
            return boundary_flux(physics, variant, boundary, records + at * stride + PRIMITIVE_WIDTH);
        },
        [&](int at, Flux flux) { add_flux(transport, records + at * stride + sums_place(variant), 1, flux); });

    tile = block_tile(fields, sweep);
    const int cell = thread_anew();
    scalar *own = records + cell * stride;
    Update update =
        update_cell(physics, transport, stage_planes(fields, physics, transport, sweep, tile.index), cell,
                    CellRows{own, own + PRIMITIVE_WIDTH}, summed_flux(transport, own + sums_place(variant)));
    if (!is_physical(update.primitive) && !(physics->implicit && sweep.stepping))
        record_failure(fields, sweep.stage, tile.first_slot + cell, update.primitive.density, update.primitive.sound);
    store_primitive(transport, own, stride, update.primitive);
    __syncthreads();
    copy_out(primitive_at(fields, sweep.stage + 1) + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH, records,
             stride);
    if (!sweep.last)
        return;
    reduce_into(&fields->tile_rate[tile.index], update.rate, Greatest());
    reduce_into(&fields->tile_sums[tile.index].of[SUM_RESIDUAL], update.residual, Total());
    if (physics->momentum_unit > 0) {
        double *momentum = &fields->tile_momentum[tile.index];
        reduce_into(momentum, update.momentum, Total());
        if (threadIdx.x == 0)
            *momentum = rint(*momentum / physics->momentum_unit);
    }
}

/* In double precision, SST with all the diffusion needs more registers than two blocks would leave it. */
constexpr int resident_blocks(Diffusion diffusion, Transport transport)
{
    return sizeof(scalar) == sizeof(double) && transport == TWO_EQUATIONS && diffusion >= DIFFUSE_ALL ? 1 : 2;
}

template <Diffusion DIFFUSION, Transport TRANSPORT>
static __global__ void __launch_bounds__(TILE_CELLS, resident_blocks(DIFFUSION, TRANSPORT))
    flux_kernel(const Fields fields, const __grid_constant__ Physics physics, const Sweep sweep)
{
    flux_block(&fields, &physics, Variant{DIFFUSION, TRANSPORT, false}, sweep);
}

/* Rare, so one kernel serves every variant. */
static __global__ void __launch_bounds__(TILE_CELLS, 1)
    guarded_flux_kernel(const Fields fields, const __grid_constant__ Physics physics, const Sweep sweep,
                        const Variant variant)
{
    flux_block(&fields, &physics, Variant{variant.diffusion, variant.transport, true}, sweep);
}
