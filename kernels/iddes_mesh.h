/* The parts of IDDES (Shur, Spalart, Strelets and Travin 2008) that depend on the mesh alone. */
#pragma once

#include <math.h>

typedef struct {
    double filter_width;
    double near_wall, boost; /* f_B, and what f_e1 has above 1 */
} IddesCell;

/* `widest` is the cell's largest size, and `height` its size along the wall's normal. */
static inline IddesCell iddes_cell(double wall_distance, double widest, double height)
{
    double alpha = 0.25 - wall_distance / widest;
    IddesCell cell = {fmin(fmax(0.15 * fmax(wall_distance, widest), height), widest),
                      fmin(2 * exp(-9 * alpha * alpha), 1),
                      fmax(2 * exp((alpha >= 0 ? -11.09 : -9) * alpha * alpha) - 1, 0)};
    return cell;
}
