/* Errors are divided by the largest before they are squared, so any units serve. */
#include "online/study/norms.h"

#include <math.h>

static double error_at(const double *values, const double *reference, size_t node)
{
    return reference ? values[node] - reference[node] : values[node];
}

void norms_add(struct norms *norms, struct list nodes, double step, const double *values,
               const double *reference)
{
    double scale = 0;
    for (size_t i = 0; i < nodes.count; i++) {
        const double size = fabs(error_at(values, reference, i));
        scale = size > scale ? size : scale;
    }
    if (!isnormal(scale))
        return;
    const double inverse = 1 / scale;
    double left = error_at(values, reference, 0) * inverse, width = 0, slopes = 0;
    double squares = (nodes.values[1] - nodes.values[0]) * left * left / 2;
    for (size_t i = 1; i < nodes.count; i++) {
        const double right = error_at(values, reference, i) * inverse;
        width = nodes.values[i] - nodes.values[i - 1];
        squares += width * (left * left + right * right) / 2;
        slopes += (right - left) * (right - left) / width;
        left = right;
    }
    squares += width * left * left / 2;
    norms->linf_l2 = fmax(norms->linf_l2, scale * sqrt(squares));
    norms->l2_h1 = hypot(norms->l2_h1, scale * sqrt(step * slopes));
}
