#include "online/solver/legendre/bubbles.h"

#include "online/solver/legendre/bessel.h"

static double layer_rate(const struct padded_mesh *mesh, const struct equation *equation,
                         bool dense, size_t element)
{
    const struct point_field *field = equation->coefficient;
    const double flow = element_mean(mesh, field[SVMS_VELOCITY], element) * mesh->width[element];
    const double diffusion = element_mean(mesh, field[SVMS_DIFFUSION], element);
    if (fabs(flow) <= (double)(mesh->basis->moments + 1) * diffusion)
        return 0;
    if (diffusion == 0)
        return copysign(INFINITY, flow);
    /* The dense element does not get the moments of a thin layer right. */
    return dense ? 0 : flow / diffusion;
}

bool svms_element_is_still(const struct padded_mesh *mesh, const struct equation *equation,
                           size_t element)
{
    for (size_t q = 0; q < mesh->basis->moments; q++)
        if (point_value(equation->coefficient[SVMS_VELOCITY], q, element) != 0 ||
            point_value(equation->coefficient[SVMS_DIFFUSION], q, element) != 0)
            return false;
    return true;
}

/* P_n at xi = 0 */
static double parity(size_t n)
{
    return n % 2 ? -1 : 1;
}

/* exp(-|rate| y), at the distance y from the side that the flow leaves by, has the coefficients
 * (2 k + 1) exp(-z) i_k(z), where z = |rate| / 2. */
static void make_layer(size_t n, struct bubbles *bubbles, double at_end[2])
{
    const double size = fabs(bubbles->rate), far = vec_exp_negative(size), inverse = 2 / size;
    const int side = bubbles->rate > 0 ? SVMS_RIGHT : SVMS_LEFT;
    double bessel[MAX_MOMENTS + 1]; /* i_k / i_(n-1), by the recurrence in its stable direction */
    bessel[n] = bessel_ratio(n, size / 2, inverse, far);
    bessel[n - 1] = 1;
    for (size_t k = n - 1; k > 0; k--)
        bessel[k - 1] = bessel[k + 1] + (double)(2 * k + 1) * inverse * bessel[k];
    at_end[side] = 1;
    at_end[!side] = far;
    const double scale = (1 - far) / (size * bessel[0]);
    for (size_t k = 0; k < n; k++) {
        bubbles->series[k] =
            (double)(2 * k + 1) * scale * bessel[k] * (side == SVMS_LEFT ? parity(k) : 1);
        at_end[SVMS_LEFT] -= parity(k) * bubbles->series[k];
        at_end[SVMS_RIGHT] -= bubbles->series[k];
    }
}

static void make_bubbles(size_t n, double rate, struct bubbles *bubbles)
{
    *bubbles = (struct bubbles){.rate = rate};
    const double first[2] = {parity(n), 1}; /* the two bubbles at the two ends */
    double second[2] = {parity(n + 1), 1};
    if (bubbles->rate != 0)
        make_layer(n, bubbles, second);
    const double scale = 1 / (first[0] * second[1] - first[1] * second[0]);
    for (int side = 0; side < 2; side++) {
        const double sign = side == SVMS_LEFT ? scale : -scale;
        bubbles->amount[0][side] = sign * second[!side];
        bubbles->amount[1][side] = -sign * first[!side];
    }
}

void svms_bubbles_make_smooth(size_t moments, struct bubbles *bubbles)
{
    make_bubbles(moments, 0, bubbles);
}

void svms_bubbles_make(const struct padded_mesh *mesh, const struct equation *equation, bool dense,
                       size_t element, struct bubbles *bubbles)
{
    if (svms_element_is_still(mesh, equation, element))
        *bubbles = (struct bubbles){0};
    else
        make_bubbles(mesh->basis->moments, layer_rate(mesh, equation, dense, element), bubbles);
}

void svms_bubbles_fit(const struct basis *basis, const struct bubbles *bubbles,
                      const double *values, struct element_function *function)
{
    const size_t n = basis->moments;
    double gap[2] = {values[n], values[n + 1]};
    for (size_t k = 0; k < n; k++)
        for (int side = 0; side < 2; side++)
            gap[side] -= basis->at_end[side][k] * values[k];
    const double second = bubble_amount(bubbles, 1, gap);
    function->terms = n + 2;
    function->rate = bubbles->rate;
    function->height = bubbles->rate != 0 ? second : 0;
    for (size_t k = 0; k < n; k++)
        function->series[k] =
            basis->at_end[SVMS_RIGHT][k] * values[k] - second * bubbles->series[k];
    function->series[n] = bubble_amount(bubbles, 0, gap);
    function->series[n + 1] = second - function->height;
    for (size_t side = 0; side < 2; side++)
        function->nodal[side] = values[n + side];
}
