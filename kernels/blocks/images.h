/* Copies the records of a block of cells to their images across rotational periodic pairs, turning their vectors. */
#pragma once

#include "kernels/physics/real.h"

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define DEFINE_TURN(name, Number)                                                                                  \
    POINTWISE void name(const Turn *turn, Number *x, ptrdiff_t stride)                                             \
    {                                                                                                              \
        const double v[] = {x[0], x[stride], x[2 * stride]};                                                       \
        for (int i = 0; i < 3; i++)                                                                                \
            x[i * stride] = (Number)(turn->rows[i][0] * v[0] + turn->rows[i][1] * v[1] + turn->rows[i][2] * v[2]); \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
DEFINE_TURN(turn_vector, scalar)
DEFINE_TURN(turn_singles, float)

/* The first three rows hold the velocity's gradient, with the density's as a fourth column. */
POINTWISE void turn_gradients(const Turn *turn, Transport transport, scalar *record)
{
    for (int row = 0; row < (transport == TRANSPORTED_EDDIES ? 5 : 4); row++)
        turn_vector(turn, record + (ptrdiff_t)4 * row, 1);
    for (int column = 0; column < 4; column++)
        turn_vector(turn, record + column, 4);
}

POINTWISE void copy_image(const Fields *fields, Transport transport, Records records, int32_t index)
{
    const Image image = fields->lists.images[index];
    const Turn *turn = &fields->lists.turns[image.turn];
    const int64_t slot = fields->lists.first_image + index;
    if (records == SOLUTIONS || records == ODD_SOLUTIONS) {
        float *array = records == SOLUTIONS ? fields->system.solutions[0] : fields->system.solutions[1];
        const int64_t width = fields->system.unknowns;
        for (int i = 0; i < width; i++)
            array[slot * width + i] = array[image.source * width + i];
        turn_singles(turn, array + slot * width + 1, 1);
        return;
    }
    scalar *array = records == GRADIENTS ? fields->gradient
                    : records == MARKS   ? fields->marks
                    : records == GUARDS  ? fields->guard
                                         : primitive_at(fields, records - PRIMITIVES);
    const int64_t width = records == GRADIENTS ? gradient_width(transport)
                          : records == MARKS   ? (int)MARK_WIDTH
                          : records == GUARDS  ? 1
                                               : (int)PRIMITIVE_WIDTH;
    for (int i = 0; i < width; i++)
        array[slot * width + i] = array[image.source * width + i];
    if (records == GRADIENTS)
        turn_gradients(turn, transport, array + slot * width);
    else if (records <= ODD_PRIMITIVES)
        turn_vector(turn, array + slot * width + AT_U, 1);
}

POINTWISE void copy_images(const Fields *fields, Transport transport, Records records, int32_t block)
{
    const int left = fields->lists.image_count - block * TILE_CELLS;
    FOR_EACH (i, left < TILE_CELLS ? left : TILE_CELLS)
        copy_image(fields, transport, records, block * TILE_CELLS + i);
}
