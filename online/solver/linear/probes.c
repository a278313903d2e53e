/* The solution between nodes: the line through an element's nodal values, plus bubbles fitted to
 * its two sub-grid moments. One is a parabola; the other is the boundary layer exp(2 P xi), which
 * becomes a cubic as P falls. That is exact for steady solutions with a linear source, and of third
 * order or better for smooth ones.
 *
 * Where advection dominates, the moments' difference is less accurate than their sum, and a layer
 * forms only ahead of an end or a jump. Away from those, the parabola alone is the better fit. */
#include "online/solver/linear/linear.h"

#include <math.h>

/* A bubble's value at the probe, and its moments against 1 - xi and xi. */
struct bubble {
    double value, moment[2];
};

/* The sum over k >= 3 of rate^(k-3) (xi^k - xi) / k!, cut where terms are below 2^22 / 25!. */
static struct bubble gentle_layer(double rate, double xi)
{
    struct bubble sum = {0};
    double factor = 1, power = xi * xi;
    for (int k = 3; k < 25; k++) {
        power *= xi;
        sum.value += factor * (power - xi);
        sum.moment[0] += factor * (1.0 / ((k + 1) * (k + 2)) - 1.0 / 6);
        sum.moment[1] += factor * (1.0 / (k + 2) - 1.0 / 3);
        factor *= rate / (k + 1);
    }
    return sum;
}

/* exp(rate (xi - 1)) minus the line through its end values; the rate may be infinite. */
static struct bubble steep_layer(double rate, double xi)
{
    const double foot = exp(-rate), mean = (1 - foot) / rate, upstream = (mean - foot) / rate;
    return (struct bubble){(xi < 1 ? exp(rate * (xi - 1)) : 1) - (foot * (1 - xi) + xi),
                           {upstream - (2 * foot + 1) / 6, mean - upstream - (foot + 2) / 6}};
}

static void fit_both_bubbles(struct linear_probe *probe, double rate)
{
    const bool mirrored = rate < 0;
    const double xi = mirrored ? 1 - probe->xi : probe->xi, size = fabs(rate);
    const struct bubble layer = size < 2 ? gentle_layer(size, xi) : steep_layer(size, xi);
    /* The parabola xi (1 - xi) has both moments 1/12, so the layer alone makes their difference. */
    const double parabola = 12 * xi * (1 - xi);
    const double odd =
        (layer.value - parabola * layer.moment[0]) / (layer.moment[1] - layer.moment[0]);
    probe->weight[mirrored] = parabola - odd;
    probe->weight[!mirrored] = odd;
}

/* Whether the mesh ends, or a field jumps by a tenth, before a layer would have died down to 1e-7.
 */
static bool may_hold_layer(const svms_solver *solver, size_t element, double rate)
{
    const struct engine *engine = solver->engine;
    if (fabs(rate) < 2)
        return true;
    for (int ahead = 0; ahead <= (int)(16 / fabs(rate)); ahead++) {
        const size_t next = rate > 0 ? element + 1 : element - 1;
        if (next >= engine->layout.elements)
            return true;
        for (int which = 0; which < FIELD_WIDTH; which++) {
            if (!engine->field[which].varies)
                continue;
            const double here = svms_field_at(engine, which, solver->member, element);
            if (fabs(svms_field_at(engine, which, solver->member, next) - here) > 0.1 * fabs(here))
                return true;
        }
        element = next;
    }
    return false;
}

static double rate_at(const svms_solver *solver, size_t element)
{
    const struct engine *engine = solver->engine;
    const double flow = svms_field_at(engine, SVMS_VELOCITY, solver->member, element) *
                        svms_field_at(engine, FIELD_WIDTH, solver->member, element);
    return flow == 0 ? 0
                     : flow / fabs(svms_field_at(engine, SVMS_DIFFUSION, solver->member, element));
}

void svms_linear_fit_probe(const svms_solver *solver, struct linear_probe *probe)
{
    const double rate = rate_at(solver, probe->element);
    if (!may_hold_layer(solver, probe->element, rate)) {
        probe->weight[0] = probe->weight[1] = 6 * probe->xi * (1 - probe->xi);
        probe->rate = NAN;
    } else if (rate != probe->rate) {
        fit_both_bubbles(probe, rate);
        probe->rate = rate;
    }
}

void svms_linear_place_probe(const svms_solver *solver, size_t element, double position,
                             void *probe)
{
    const struct lane_layout *layout = &solver->engine->layout;
    const double *ends = solver->engine->setting->nodes + element;
    *(struct linear_probe *)probe = (struct linear_probe){
        .element = element,
        .left = svms_layout_index(layout, solver->member, element, STATE_WIDTH),
        .right = element + 1 < layout->elements
                     ? svms_layout_index(layout, solver->member, element + 1, STATE_WIDTH)
                     : svms_last_node(solver),
        .xi = (position - ends[0]) / (ends[1] - ends[0]),
        .rate = NAN};
}

static double read_probe(const svms_solver *solver, struct linear_probe *probe)
{
    const double *state = solver->engine->state[0].data, *row = state + probe->left;
    const size_t column = solver->engine->layout.lanes;
    svms_linear_fit_probe(solver, probe);
    return probe_value(probe, (const double[]){row[0], state[probe->right]},
                       (const double[]){row[column], row[2 * column]});
}

void svms_linear_probes(svms_solver *solver, double *values)
{
    struct linear_probe *probes = solver->probes;
    for (size_t i = 0; i < solver->probe_count; i++)
        values[i] = read_probe(solver, &probes[i]);
}

void svms_linear_evaluate(const svms_solver *solver, size_t element, const double *positions,
                          size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        struct linear_probe probe;
        svms_linear_place_probe(solver, element, positions[i], &probe);
        values[i] = read_probe(solver, &probe);
    }
}
