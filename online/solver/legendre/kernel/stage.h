/* A stage in three passes: each element is condensed onto its nodes, the nodal system is solved,
 * and each element takes up its nodal values. */
#ifndef SVMS_SOLVER_LEGENDRE_KERNEL_STAGE_H
#define SVMS_SOLVER_LEGENDRE_KERNEL_STAGE_H

#include "online/solver/legendre/kernel/dense.h"
#include "online/solver/legendre/kernel/exact.h"

static void sweep_loads(const struct nodal_system *nodal, size_t elements, const double value[2])
{
    const double *left_load = nodal->load[SVMS_LEFT], *right_load = nodal->load[SVMS_RIGHT];
    const double *forward = nodal->multiplier[SVMS_LEFT], *back = nodal->multiplier[SVMS_RIGHT];
    double *from_left = nodal->swept[SVMS_LEFT], *from_right = nodal->swept[SVMS_RIGHT];
    double left = from_left[0] = nodal->end_load[SVMS_LEFT] * value[SVMS_LEFT];
    double right = from_right[elements] = nodal->end_load[SVMS_RIGHT] * value[SVMS_RIGHT];
    for (size_t i = 0, j = elements - 1; i < elements; i++, j--) {
        const double ahead = right_load[i] + forward[i] * left_load[i];
        const double behind = left_load[j] + back[j] * right_load[j];
        from_left[i + 1] = left = ahead + forward[i] * left;
        from_right[j] = right = behind + back[j] * right;
    }
}

/* Fills u, and adds the flows through the ends and the gain at the nodes. */
static void solve_nodes(const struct stage_system *system, const double value[2], double *u,
                        double *flows)
{
    const struct nodal_system *nodal = &system->nodal;
    const size_t elements = system->mesh->elements;
    sweep_loads(nodal, elements, value);
    vec gain = splat(0);
    for (size_t i = 0; i <= elements; i += SVMS_LANES) {
        AT(u, i) = (AT(nodal->swept[0], i) + AT(nodal->swept[1], i)) * AT(nodal->inverse_pivot, i);
        gain += AT(nodal->velocity_jump, i) * AT(u, i);
    }
    flows[FLOW_GAIN] += system->step * sum_of_lanes(gain);
    for (int side = 0; side < 2; side++) {
        const struct end_condition *end = &nodal->end[side];
        const size_t i = side == SVMS_LEFT ? 0 : elements;
        if (end->fixed) {
            u[i] = value[side];
            flows[side] += (nodal->conductance[!side][i] + system->step * end->inflow) * u[i] -
                           nodal->swept[!side][i];
        } else {
            flows[side] +=
                system->step * (end->beta * value[side] + (end->inflow - end->alpha) * u[i]);
        }
    }
}

SVMS_INLINE void add_responses(const struct stage_system *system, double *to, size_t n, bool dense)
{
    const struct padded_mesh *mesh = system->mesh;
    const size_t pitch = mesh->pitch, elements = mesh->elements;
    const double *u = to + mesh->nodal_at;
    vec lost = splat(0), gained = splat(0);
    for (size_t i = 0; i < elements; i += SVMS_LANES) {
        const struct factors factors = factors_at(system, i, n, dense);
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
    to[mesh->flows_at + FLOW_DECAY] += sum_of_lanes(lost);
    if (dense)
        to[mesh->flows_at + FLOW_GAIN] += sum_of_lanes(gained);
}

static double integral_of(const struct padded_mesh *mesh, const double *function)
{
    vec sum = splat(0);
    for (size_t i = 0; i < mesh->elements; i += SVMS_LANES)
        sum += AT(mesh->width, i) * AT(function, i);
    return sum_of_lanes(sum);
}

PER_DEGREE void stage_of_size(const struct stage_system *shared, const double *from,
                              const double *source, const double end_value[2], double *to, size_t n,
                              bool dense)
{
    /* Stores of vectors may alias anything but these copies, which so stay in registers. */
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
    double *flows = memcpy(to + mesh.flows_at, from + mesh.flows_at, ROW_UNIT * sizeof *flows);
    if (source)
        flows[FLOW_SOURCE] += system.step * integral_of(shared->mesh, source);
    solve_nodes(shared, end_value, to + mesh.nodal_at, flows);
    add_responses(&system, to, n, dense);
}

#endif
