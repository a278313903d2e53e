/* A stage in three passes: each element is condensed onto its nodes, the nodal system is solved,
 * and each element takes up its nodal values. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_STAGE_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_STAGE_H

#include "online/solver/legendre/kernel/dense.h"
#include "online/solver/legendre/kernel/exact.h"

/* Stores of vectors may alias anything but local copies, which so stay in registers. */
PER_DEGREE void condense_all(const struct stage_system *shared, const double *from,
                             const double *source, double *to, size_t n, bool dense)
{
    const struct padded_mesh mesh = *shared->mesh;
    const struct stage_system system = {
        .mesh = &mesh,
        .step = shared->step,
        .factors = shared->factors,
        .nodal.load = {shared->nodal.load[0], shared->nodal.load[1]}};
    for (size_t i = 0; i < mesh.elements; i += SVMS_LANES) {
        if (dense)
            condense_dense(&system, from, source, to, i, n);
        else
            condense_exact(&system, from, source, to, i, n);
    }
}

/* The mass that enters through an end whose value is u. */
static double end_flow(const struct stage_system *system, int side, double value, double u)
{
    const struct nodal_system *nodal = &system->nodal;
    const struct end_condition *end = &nodal->end[side];
    const size_t i = side == SVMS_LEFT ? 0 : system->mesh->elements;
    if (!end->fixed)
        return system->step * (end->beta * value + (end->inflow - end->alpha) * u);
    const double carried = nodal->conservative ? 0 : system->step * end->inflow;
    return (nodal->conductance[!side][i] + carried) * u - nodal->swept[!side][i];
}

/* Periodic ends share the value for which as much enters the one as leaves the other. */
static double joint_value(const struct nodal_system *nodal, size_t elements)
{
    sweep_loads(nodal, elements, (const double[]){0, 0});
    return (nodal->swept[SVMS_RIGHT][0] + nodal->swept[SVMS_LEFT][elements]) /
           nodal->joint_conductance;
}

static void solve_nodes(const struct stage_system *system, const double end_value[2], double *to,
                        double *flows)
{
    const struct nodal_system *nodal = &system->nodal;
    const size_t elements = system->mesh->elements;
    double *u = to + function_size(system->mesh), value[2] = {end_value[0], end_value[1]};
    if (nodal->periodic)
        value[0] = value[1] = joint_value(nodal, elements);
    sweep_loads(nodal, elements, value);
    vec gain = splat(0);
    for (size_t i = 0; i <= elements; i += SVMS_LANES) {
        AT(u, i) = (AT(nodal->swept[0], i) + AT(nodal->swept[1], i)) * AT(nodal->inverse_pivot, i);
        gain += AT(nodal->velocity_jump, i) * AT(u, i);
    }
    double entered[2], gained = sum_of_lanes(gain);
    for (int side = 0; side < 2; side++) {
        double *at_end = side == SVMS_LEFT ? u : u + elements;
        if (nodal->end[side].fixed)
            *at_end = value[side];
        entered[side] = end_flow(system, side, value[side], *at_end);
    }
    if (nodal->periodic) {
        entered[SVMS_RIGHT] = -entered[SVMS_LEFT];
        gained += (nodal->end[0].inflow + nodal->end[1].inflow) * u[0];
    }
    flows[FLOW_LEFT] += entered[SVMS_LEFT];
    flows[FLOW_RIGHT] += entered[SVMS_RIGHT];
    if (!nodal->conservative)
        flows[FLOW_GAIN] += system->step * gained;
}

PER_DEGREE void respond_all(const struct stage_system *shared, double *to, double *flows, size_t n,
                            bool dense)
{
    const struct stage_system system = {.factors = shared->factors};
    const size_t pitch = shared->mesh->pitch, elements = shared->mesh->elements;
    const double *u = to + n * pitch;
    vec lost = splat(0), gained = splat(0);
    for (size_t i = 0; i < elements; i += SVMS_LANES) {
        const struct factors factors = factors_at(&system, i, n, dense);
        const vec left = AT(u, i), right = vec_load(u + i + 1);
        UNROLLED
        for (size_t k = 0; k < n; k++) {
            const vec moment = AT(to, k * pitch + i) + left * factors.response[SVMS_LEFT][k] +
                               right * factors.response[SVMS_RIGHT][k];
            AT(to, k * pitch + i) = moment;
            if (dense || k == 0)
                lost += factors.loss[k] * moment;
            if (dense)
                gained += factors.gain[k] * moment;
        }
    }
    flows[FLOW_DECAY] += sum_of_lanes(lost);
    if (dense)
        flows[FLOW_GAIN] += sum_of_lanes(gained);
}

#endif
