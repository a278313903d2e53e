/* The elements in which the projection onto polynomials would be unstable.
 *
 * At a free inlet, the flow carries in whatever lies within a layer of width mu / a. The equation
 * keeps the moment against that layer, and may grow in the norm in which projecting is safe. A
 * polynomial that does not resolve the layer would feed on its own extrapolation, so there the
 * element keeps that moment in place of its last one. A wall that the flow runs into is the
 * adjoint: solute gathers in the layer, so the last moment stands for it.
 *
 * A node at which the velocity jumps acts in part as either: in the advective form as an inlet, if
 * the flow parts or speeds up, and in the conservative form as a wall, if it meets or slows down.
 */
#include "common/error.h"
#include "online/solver/legendre/legendre.h"

/* A layer has died down after this many of its widths. */
#define LAYER_REACH 20
/* A jump counts if the velocity on one side is less than this share of that on the other. */
#define JUMP_SHARE 0.8

struct layer_search {
    const struct padded_mesh *mesh;
    struct point_field velocity, diffusion;
    bool periodic;
    double *kept;
};

/* From the side of an element, for as long as the flow leads away from there (kind 1) or towards it
 * (kind -1). A polynomial of n moments resolves a layer up to a Peclet number of n + 1. */
static void mark_layer(const struct layer_search *search, size_t element, int side, double kind)
{
    const struct padded_mesh *mesh = search->mesh;
    const double direction = side == SVMS_LEFT ? kind : -kind;
    if (fabs(value_at_side(mesh, search->velocity, side, element)) <
        VANISHING_SHARE * fabs(element_mean(mesh, search->velocity, element)))
        return;
    double depth = 0;
    for (size_t count = 0; count < mesh->elements && element < mesh->elements; count++) {
        const double flow = direction * element_mean(mesh, search->velocity, element);
        const double peclet =
            flow * mesh->width[element] / element_mean(mesh, search->diffusion, element);
        if (peclet > (double)(mesh->basis->moments + 1))
            search->kept[element] = kind;
        depth += flow != 0 ? peclet : 0;
        if (!(fabs(depth) < LAYER_REACH))
            return;
        element = side == SVMS_LEFT ? element + 1 : element - 1;
        if (search->periodic)
            element = (element + mesh->elements) % mesh->elements;
    }
}

static void mark_jump(const struct layer_search *search, size_t left, size_t right, double kind)
{
    const double before = kind * value_at_side(search->mesh, search->velocity, SVMS_RIGHT, left);
    const double after = kind * value_at_side(search->mesh, search->velocity, SVMS_LEFT, right);
    if (after > 0 && before <= JUMP_SHARE * after)
        mark_layer(search, right, SVMS_LEFT, kind);
    if (before < 0 && after >= JUMP_SHARE * before)
        mark_layer(search, left, SVMS_RIGHT, kind);
}

/* A centre is such a node too, but there the area leaves nothing of the layer's moment. */
static svms_status check_centre(const struct layer_search *search, double kind)
{
    mark_layer(search, 0, SVMS_LEFT, kind);
    for (size_t i = 0; i < search->mesh->elements; i++)
        if (search->kept[i] != 0)
            return svms_fail(SVMS_ERROR_METHOD,
                             "the flow %s the centre at a velocity that does not vanish there, and "
                             "too fast for this mesh; refine it near the centre, or start it at a "
                             "small radius",
                             kind > 0 ? "leaves" : "runs into");
    return SVMS_OK;
}

svms_status svms_legendre_choose_kept_layers(struct engine *engine)
{
    struct legendre *legendre = engine->legendre;
    const struct nodal_system *nodal = &legendre->species[0].system.nodal;
    const bool has_centre = svms_area(engine->member[0].geometry, engine->setting->nodes[0]) == 0;
    const struct padded_mesh *mesh = &legendre->mesh;
    const struct coefficient *own = legendre->component[0].coefficient;
    const size_t bytes = mesh->elements * sizeof(double), last = mesh->elements - 1;
    const struct layer_search search = {mesh, own[SVMS_VELOCITY].field, own[SVMS_DIFFUSION].field,
                                        nodal->periodic, memset(legendre->stage_source, 0, bytes)};
    const double kind = legendre->conservative ? -1 : 1;
    if (has_centre)
        SVMS_TRY(check_centre(&search, kind));
    for (size_t i = !nodal->periodic; i <= last; i++)
        mark_jump(&search, i > 0 ? i - 1 : last, i, kind);
    for (int side = has_centre; side < 2; side++) {
        const struct end_condition *end = &nodal->end[side];
        if (!end->fixed && end->alpha < end->inflow / 2)
            mark_layer(&search, side == SVMS_LEFT ? 0 : last, side, end->inflow > 0 ? 1 : -1);
    }
    if (memcmp(legendre->kept_layer, search.kept, bytes) != 0)
        note_change(&engine->derived, CHANGE_KEPT_LAYERS);
    memcpy(legendre->kept_layer, search.kept, bytes);
    return SVMS_OK;
}
