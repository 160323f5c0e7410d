/* The solver's arrays. */
#pragma once

#include "kernels/blocks/lists.h"
#include "kernels/implicit/system.h"

typedef struct {
    TileHeader *tiles;
    int32_t *tile_order;   /* those that touch another rank first */
    FaceCells *face_cells; /* these two or the next, by the back end */
    FaceSlots *face_slots;
    ColouredFace *coloured_faces;
    Side *sides;
    uint16_t *side_end;
    scalar *face_area, *face_offset;
    scalar *face_sweep; /* in a turning frame: the volume that a face sweeps in unit time */
    int32_t *halo_slot;
    BoundaryFace *boundary_faces;
    scalar *boundary, *given; /* the second holds a primitive record for each boundary face */
    scalar *cell_size, *gradient_matrix;
    scalar *cell_lengths, *cell_shape, *sponge_rate; /* NULL unless the model needs them */
    float *cell_span;                                /* likewise; the longest distance to a neighbour */

    scalar *conserved_even, *conserved_odd; /* by the step's number; the other survives a failed step */
    scalar *primitive_even, *primitive_odd; /* by the stage's number */
    scalar *gradient;
    scalar *guard; /* non-zero in cells whose faces take the first-order flux */
    scalar *marks; /* NULL unless has_marks() */
    uint8_t *failed;

    Clock *clock;
    double *tile_rate, *tile_momentum;
    double *cell_means, *face_means;
    scalar *les_share;

    /* Side by side, so that one copy brings a measurement to the host. */
    TileSums *tile_sums;
    scalar *surface, *probed_primitive, *probed_gradient;

    int32_t *probed_slots;
    int32_t *sent_slots;
    scalar *outgoing;
    float *incoming; /* of a narrowed halo */

    BlockLists lists;
    System system; /* all NULL unless the steps are implicit */
} Fields;

EVERYWHERE scalar *conserved_at(const Fields *fields, int64_t step)
{
    return step & 1 ? fields->conserved_odd : fields->conserved_even;
}

EVERYWHERE scalar *primitive_at(const Fields *fields, int stage)
{
    return stage & 1 ? fields->primitive_odd : fields->primitive_even;
}

EVERYWHERE bool is_idle(const Clock *clock, Sweep sweep)
{
    return sweep.kernel == KERNEL_MEANS ? clock->sampling.weight == 0 : sweep.stepping && clock->halt;
}
