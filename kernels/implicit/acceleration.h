/* Anderson's acceleration, in the form that minimises the true residual. On a linear problem it is flexible GMRES.
 * It needs no derivative of the residual, and so works in single precision and across a limiter's kinks.
 *
 * Iterate k has the residual F(k), and the move s(k) leads to the next. Of the last few iterates, the mixture with the
 * least residual is found, and the next iterate is that mixture plus the preconditioner's answer to its residual. */
#pragma once

#include "kernels/clock.h"

#include <math.h>

enum { MEMORY = 8, NOISE = MEMORY, PRODUCTS, DIGITS = 12 };

/* It lives on the device. The host sets the first part for each step. Residuals here are sums of squares. */
typedef struct {
    double weights[3];          /* of this step's increment and the two before, in the time derivative */
    double inverse_cfl;         /* of the pseudo-time step, which damps the matrix and leaves the residual alone */
    double drop;                /* of the residual, which ends the iteration */
    double precision, rounding; /* relative errors: the square of the residual's, and that of the products */
    int32_t least, most;        /* iterations */

    int32_t count; /* residuals so far */
    int32_t ended;
    double first, latest, floor;
    double of_residual[MEMORY], of_move[MEMORY]; /* the mixture, by iteration modulo MEMORY */
    double products[MEMORY][MEMORY], work[MEMORY][MEMORY];
    double digits[PRODUCTS][DIGITS]; /* of the newest residual's products with the others, and of the noise */
} Iteration;

EVERYWHERE int oldest_kept(int count)
{
    return count > MEMORY ? count - MEMORY : 0;
}

/* Products are summed digit by digit. Those sums are exact, and so the same however ranks share the tiles. */
EVERYWHERE double digit_unit(int place)
{
    return ldexp(1.0, 26 * (place - 8));
}

/* Of one product, over every `stride`th tile from `first` on. */
EVERYWHERE double digit_total(const double *tile_products, int place, int64_t first, int stride, int64_t tiles)
{
    double total = 0, to_units = 1 / digit_unit(place);
    for (int64_t tile = first; tile < tiles; tile += stride) {
        double whole = trunc(tile_products[tile * PRODUCTS] * to_units);
        total += place == DIGITS - 1 ? whole : whole - 0x1p26 * trunc(whole * 0x1p-26);
    }
    return total;
}

/* Solves the normal equations for the shares of the older iterates, newest first, by elimination. */
EVERYWHERE void find_mixture(Iteration *it)
{
    const int newest = (it->count - 1) % MEMORY, older = it->count - 1 - oldest_kept(it->count);
    const double *with_newest = it->products[newest];
    for (int i = 0; i < older; i++) {
        int a = (it->count - 2 - i) % MEMORY;
        for (int j = 0; j < older; j++) {
            int b = (it->count - 2 - j) % MEMORY;
            it->work[i][j] = it->products[a][b] - with_newest[a] - with_newest[b] + it->latest;
        }
        it->work[i][i] += it->rounding * (it->products[a][a] + it->latest) + 1e-300;
        it->work[i][older] = it->latest - with_newest[a];
    }
    for (int i = 0; i < older; i++)
        for (int j = 0; j < older; j++)
            for (int k = older; k > i && j != i; k--)
                it->work[j][k] -= it->work[j][i] / it->work[i][i] * it->work[i][k];
    double total = 0;
    for (int i = older - 1; i >= 0; i--) {
        int a = (it->count - 2 - i) % MEMORY;
        it->of_residual[a] = it->work[i][older] / it->work[i][i];
        it->of_move[a] = total += it->of_residual[a];
    }
    it->of_residual[newest] = 1 - total;
}

EVERYWHERE bool is_converged(const Iteration *it)
{
    return it->latest <= it->drop * it->first || it->latest <= it->floor;
}

EVERYWHERE bool has_exploded(const Iteration *it)
{
    return !(it->latest <= 1e6 * it->first + it->floor);
}

/* Takes the digits of all ranks. Ending halts the clock, so that iterations already queued do nothing. */
EVERYWHERE void close_iteration(Iteration *it, Clock *clock)
{
    if (clock->halt)
        return;
    const int newest = it->count++ % MEMORY;
    for (int other = 0; other < PRODUCTS; other++) {
        double product = 0;
        for (int place = 0; place < DIGITS; place++)
            product += it->digits[other][place] * digit_unit(place);
        if (other == NOISE)
            it->floor = it->precision * product;
        else
            it->products[newest][other] = it->products[other][newest] = product;
    }
    it->latest = it->products[newest][newest];
    if (it->count == 1)
        it->first = it->latest;
    it->ended = it->count > it->least && (is_converged(it) || has_exploded(it) || it->count > it->most);
    if (it->ended)
        clock->halt = HALT_ARRIVED;
    else
        find_mixture(it);
}
