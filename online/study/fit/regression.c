/* The columns are scaled to length 1, and RIDGE times the identity is put below them. A diagonal
 * entry of the inverse is then the factor by which the other columns inflate a variance, and at
 * most 1 / RIDGE^2. */
#include "online/study/fit/regression.h"

#include "common/memory.h"

#include <cminpack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Ten times the relative error of a differenced column. */
static const double RIDGE = 1e-5;
/* Below this, the ridge changes a variance by 0.1% at most. */
static const double MOST_INFLATION = 1e7;

svms_status regression_create(struct regression *regression, size_t m, size_t n)
{
    double *all = svms_allocate(n * (n + 2) + n * (m + n + 3), sizeof *all);
    if (!all)
        return SVMS_ERROR_MEMORY;
    *regression =
        (struct regression){m, n, NULL, all, all + n * n, all + n * (n + 1), all + n * (n + 2)};
    return SVMS_OK;
}

void regression_destroy(struct regression *regression)
{
    free(regression->inverse);
}

double dot_product(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

double greatest_distance(const double *a, const double *b, size_t count)
{
    double most = 0;
    for (size_t i = 0; i < count; i++)
        most = fmax(most, fabs(a[i] - b[i]));
    return most;
}

/* Solves R'R X = I for the upper triangle R, whose diagonal is apart, one column at a time. */
static void invert(const double *r, size_t rows, const double *diagonal, size_t n, double *inverse)
{
    for (size_t column = 0; column < n; column++) {
        double *x = inverse + column * n;
        for (size_t i = 0; i < n; i++)
            x[i] = ((i == column) - dot_product(r + i * rows, x, i)) / diagonal[i];
        for (size_t i = n; i-- > 0;) {
            x[i] /= diagonal[i];
            for (size_t k = 0; k < i; k++)
                x[k] -= r[i * rows + k] * x[i];
        }
    }
}

void regression_factor(struct regression *regression, const double *jacobian, const bool *held)
{
    const size_t m = regression->m, n = regression->n, rows = m + n;
    double *a = regression->work, *diagonal = a + n * rows, *lengths = regression->lengths;
    regression->jacobian = jacobian;
    memset(a, 0, n * rows * sizeof *a);
    for (size_t j = 0; j < n; j++) {
        lengths[j] = held && held[j] ? 0 : enorm((int)m, jacobian + j * m);
        lengths[j] = lengths[j] > 1e-140 ? lengths[j] : 0; /* its square must not underflow */
        for (size_t i = 0; i < m && lengths[j] > 0; i++)
            a[j * rows + i] = jacobian[j * m + i] / lengths[j];
        a[j * rows + m + j] = RIDGE;
    }
    qrfac((int)rows, (int)n, a, (int)rows, false, &(int){0}, 1, diagonal, diagonal + n,
          diagonal + 2 * n);
    invert(a, rows, diagonal, n, regression->inverse);
    for (size_t j = 0; j < n; j++)
        for (size_t k = 0; k < n; k++) {
            double *entry = &regression->inverse[j * n + k];
            *entry = lengths[j] > 0 && lengths[k] > 0 ? *entry / lengths[j] / lengths[k] : 0;
        }
}

double regression_solve(struct regression *regression, const double *residuals)
{
    const size_t m = regression->m, n = regression->n;
    double *gradient = regression->work;
    for (size_t j = 0; j < n; j++)
        gradient[j] = dot_product(regression->jacobian + j * m, residuals, m);
    for (size_t j = 0; j < n; j++)
        regression->step[j] = -dot_product(regression->inverse + j * n, gradient, n);
    return -dot_product(regression->step, gradient, n);
}

bool regression_is_singular(const struct regression *regression, size_t j)
{
    const double length = regression->lengths[j];
    return length == 0 ||
           regression->inverse[j * regression->n + j] * length * length > MOST_INFLATION;
}

/* With v degrees of freedom and t = sqrt(v) tan(a), the mass between -t and t is I(v - 1, a) over
 * I(v - 1, pi / 2), where I(k, a) is the integral of cos^k from 0 to a. By parts,
 * I(k, a) = (cos^(k - 1)(a) sin(a) + (k - 1) I(k - 2, a)) / k. */
static double central_mass(size_t v, double a)
{
    const double sine = sin(a), cosine = cos(a);
    double part = v % 2 ? a : sine, whole = v % 2 ? M_PI / 2 : 1;
    double power = v % 2 ? cosine : cosine * cosine;
    for (size_t k = 3 - v % 2; k < v; k += 2) {
        part = (power * sine + (double)(k - 1) * part) / (double)k;
        whole *= (double)(k - 1) / (double)k;
        power *= cosine * cosine;
    }
    return part / whole;
}

/* From 200 degrees on, the series about the normal quantile z is right to 2e-9. */
double student_95(size_t degrees_of_freedom)
{
    const double v = (double)degrees_of_freedom, z = 1.959963984540054, y = z * z;
    if (degrees_of_freedom >= 200)
        return z * (1 + (y + 1) / (4 * v) + ((5 * y + 16) * y + 3) / (96 * v * v) +
                    (((3 * y + 19) * y + 17) * y - 15) / (384 * v * v * v));
    double low = 0, high = M_PI / 2;
    for (int i = 0; i < 45; i++) {
        const double middle = (low + high) / 2;
        *(central_mass(degrees_of_freedom, middle) < 0.95 ? &low : &high) = middle;
    }
    return sqrt(v) * tan(low);
}
