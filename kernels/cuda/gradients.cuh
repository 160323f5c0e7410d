/* The first of a stage's two kernels: gradients, the sensor and the eddy viscosity. Each thread gathers its cell's
 * faces in registers, in colour order. */
#pragma once

#include "kernels/cuda/tile.cuh"

/* Enough for compact tiles of hexahedra. What a tile has beyond these is read where it lies. */
enum { STAGED_FACES = 1024, STAGED_SIDES = 1536, STAGED_HALO = 2 * TILE_CELLS };
enum { GATHER_STRIDE = shared_stride(PRIMITIVE_WIDTH) };

typedef struct {
    scalar primitive[TILE_CELLS * GATHER_STRIDE], area[3 * STAGED_FACES];
    Side sides[STAGED_SIDES];
    int32_t halo_slot[STAGED_HALO];
} StagedTile;

/* The gradients leave through the same memory. */
static size_t gradient_shared_bytes(Transport transport)
{
    size_t leaving = TILE_CELLS * shared_stride(gradient_width(transport)) * sizeof(scalar);
    return leaving > sizeof(StagedTile) ? leaving : sizeof(StagedTile);
}

POINTWISE void copy_list(void *shared, int room, const void *list, int bytes)
{
    for (int first = 0; first < room; first += TILE_CELLS * sizeof(Chunk)) {
        int at = first + (int)(threadIdx.x * sizeof(Chunk));
        if (at < room && at < bytes)
            start_copy((char *)shared + at, (const char *)list + at);
    }
}

POINTWISE void stage_tile(const Fields *fields, const Tile *tile, const scalar *primitive, StagedTile *staged)
{
    const TileHeader header = *tile->header;
    const int faces = (header.faces + FACE_BLOCK - 1) / FACE_BLOCK * FACE_BLOCK;
    copy_in(staged->primitive, GATHER_STRIDE, primitive + tile->first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH);
    copy_list(staged->sides, sizeof staged->sides, fields->sides + 2 * header.first_face,
              (2 * header.faces - header.halo) * (int)sizeof(Side));
    copy_list(staged->area, sizeof staged->area, fields->face_area + 3 * header.first_face,
              3 * faces * (int)sizeof(scalar));
    for (int first = 0; first < STAGED_HALO; first += TILE_CELLS) {
        int i = first + (int)threadIdx.x;
        if (i < header.halo)
            __pipeline_memcpy_async(&staged->halo_slot[i], &fields->halo_slot[header.first_halo + i], sizeof(int32_t));
    }
}

/* The sums of each part of S times the change across the face. */
typedef struct {
    Change x, y, z;
} Moments;

typedef struct {
    Vec3 area;
    Change change;
} Term;

POINTWISE Moments add_moments(Moments sum, Vec3 area, Change change)
{
    return Moments{add_change(sum.x, area.x, change), add_change(sum.y, area.y, change),
                   add_change(sum.z, area.z, change)};
}

/* With `whole`, all the tile's lists are staged, and the compiler knows where each lies. */
POINTWISE Moments gather_sides(const Fields *fields, const Tile *tile, const scalar *primitive,
                               const StagedTile *staged, bool whole, int first, int end)
{
    enum { TOGETHER = 3 }; /* loads in flight */
    const int cell = threadIdx.x;
    const Side *sides = whole ? staged->sides : fields->sides + 2 * tile->header->first_face;
    const scalar *areas = whole ? staged->area : fields->face_area + 3 * tile->header->first_face;
    const int32_t *halo = whole ? staged->halo_slot : fields->halo_slot + tile->header->first_halo;
    const Primitive own = load_primitive(staged->primitive + cell * GATHER_STRIDE);
    Moments sum = {};
    for (; first < end; first += TOGETHER) {
        Side side[TOGETHER];
        Primitive other[TOGETHER];
        for (int k = 0; k < TOGETHER; k++) {
            side[k] = first + k < end ? sides[first + k] : Side{0, (uint16_t)cell};
            other[k] = load_primitive(side[k].other < TILE_CELLS
                                          ? staged->primitive + side[k].other * GATHER_STRIDE
                                          : primitive + (int64_t)halo[side[k].other - TILE_CELLS] * PRIMITIVE_WIDTH);
        }
        for (int k = 0; k < TOGETHER; k++) {
            Vec3 area = load_planes3(areas + (uint32_t)face_plane_index(side[k].face), FACE_BLOCK);
            sum = add_moments(sum, times(is_inward(side[k], cell) ? -1 : 1, area), change_between(own, other[k]));
        }
    }
    return sum;
}

template <Transport TRANSPORT>
static __global__ void __launch_bounds__(TILE_CELLS, 2)
    gradient_kernel(const __grid_constant__ Fields fields, const __grid_constant__ Physics physics, const Sweep sweep)
{
    if (is_idle(fields.clock, sweep))
        return;
    const Tile tile = block_tile(&fields, sweep);
    const int wide = gradient_width(TRANSPORT), stride = shared_stride(wide), cell = threadIdx.x;
    const scalar *primitive = primitive_at(&fields, sweep.stage);
    StagedTile *staged = (StagedTile *)shared_memory;
    stage_tile(&fields, &tile, primitive, staged);
    const uint16_t *side_end = fields.side_end + tile.first_slot;
    const int first = cell ? side_end[cell - 1] : 0, end = side_end[cell];
    const bool whole = tile.header->faces <= STAGED_FACES && tile.header->halo <= STAGED_HALO &&
                       side_end[TILE_CELLS - 1] <= STAGED_SIDES;
    const bool bounded = tile.header->boundary > 0;
    const scalar *matrix_planes = fields.gradient_matrix + cell_plane_index(tile.index, MATRIX_PLANES, cell);
    Matrix3 matrix = has_eddies(TRANSPORT) ? Matrix3{} : load_matrix(matrix_planes);
    await_copies();

    Moments sum = whole ? gather_sides(&fields, &tile, primitive, staged, true, first, end)
                        : gather_sides(&fields, &tile, primitive, staged, false, first, end);
    if (TRANSPORT != TWO_EQUATIONS)
        sum.x.omega = sum.y.omega = sum.z.omega = 0; /* so that they are never worked out */
    Primitive own = load_primitive(staged->primitive + cell * GATHER_STRIDE);
    __syncthreads(); /* the staged tile is no longer needed */
    if (bounded) {
        static_assert(TILE_CELLS * sizeof(Moments) <= sizeof(StagedTile), "the sums must fit");
        Moments *sums = (Moments *)shared_memory;
        sums[cell] = sum;
        __syncthreads();
        for_boundary_faces<Term>(
            &fields, &physics, TRANSPORT, &tile, primitive + tile.first_slot * PRIMITIVE_WIDTH, PRIMITIVE_WIDTH,
            [&](Boundary boundary, int, Rows) { return Term{boundary.area, boundary_change(&physics, boundary)}; },
            [&](int at, Term term) { sums[at] = add_moments(sums[at], term.area, term.change); });
        sum = sums[cell];
        own = load_primitive(primitive + (tile.first_slot + cell) * PRIMITIVE_WIDTH); /* again, to spare registers */
        __syncthreads();
    }
    if (bounded || has_eddies(TRANSPORT)) /* where no registers could be spared for it before */
        matrix = load_matrix(matrix_planes);
    Gradients g =
        completed(&fields, &physics, TRANSPORT, gradients_of(matrix, sum.x, sum.y, sum.z), own, tile.index, cell);
    store_gradients(&physics, TRANSPORT, (scalar *)shared_memory + cell * stride, g);
    __syncthreads();
    copy_out(fields.gradient + tile.first_slot * wide, wide, (const scalar *)shared_memory, stride);
}
