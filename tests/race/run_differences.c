/* Central differences of order 8 and Taylor steps, for constant coefficients and a solution that is
 * 0 near both ends. with_differences.py loads this file. */
#include "tests/race/clock.h"

#include <stdlib.h>
#include <string.h>

enum { REACH = 4 };

/* Takes `steps` steps of u[points] in place, with u_t = courant times the first difference plus
 * fourier times the second. Returns the seconds, or -1 without memory. */
double race_differences(double *u, size_t points, size_t steps, int order, double courant,
                        double fourier);

/* to = start + share times the stencil on `from`, which has REACH zeros on either side. */
static void add_term(double *restrict to, const double *restrict start, const double *restrict from,
                     size_t points, const double *stencil, double share)
{
    double weights[2 * REACH + 1];
    for (int k = 0; k <= 2 * REACH; k++)
        weights[k] = share * stencil[k];
    for (size_t i = 0; i < points; i++) {
        double sum = start[i];
        for (size_t k = 0; k <= (size_t)2 * REACH; k++)
            sum += weights[k] * (from - REACH)[i + k];
        to[i] = sum;
    }
}

double race_differences(double *u, size_t points, size_t steps, int order, double courant,
                        double fourier)
{
    static const double first[] = {0, 4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280};
    static const double second[] = {-205.0 / 72, 8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560};
    const double start = seconds_now();
    double stencil[2 * REACH + 1];
    for (int k = 0; k <= REACH; k++) {
        stencil[REACH + k] = fourier * second[k] - courant * first[k];
        stencil[REACH - k] = fourier * second[k] + courant * first[k];
    }
    const size_t pitch = points + REACH;
    double *room = calloc(3 * pitch + REACH, sizeof *room);
    if (!room)
        return -1;
    double *now = memcpy(room + REACH, u, points * sizeof *u);
    double *spare[2] = {now + pitch, now + 2 * pitch};
    for (size_t step = 0; step < steps; step++) {
        for (int k = order; k > 0; k--) /* Horner's rule */
            add_term(spare[k % 2], now, k == order ? now : spare[(k + 1) % 2], points, stencil,
                     1.0 / k);
        double *old = now;
        now = spare[1];
        spare[1] = old;
    }
    memcpy(u, now, points * sizeof *u);
    free(room);
    return seconds_now() - start;
}
