/* A cell is an element or a step. Its edges are its two ends and the cuts between them, and each
 * panel between two edges gets a Gauss rule of its own. */
#include "online/simulation/projection.h"

#include "common/error.h"

#include <math.h>
#include <stdlib.h>

/* A scheme follows the low moments of rough data best if it is not given the high ones. */
enum { ROUGH_TERMS = 4, MOST_CUTS_OF_SMOOTH_DATA = 3 };
/* A file is linear between its rows, and four points are exact for a line times a cubic. */
enum { POINTS_FOR_ROWS = 4 };

void projector_release(struct projector *projector)
{
    free(projector->edges.values);
    free(projector->points.values);
    free(projector->values.values);
    smoothness_release(&projector->now);
}

/* ---- One cell ---- */

struct projected_cell {
    const struct gauss_rule *rule;
    const double *edges; /* [panels + 1] */
    size_t panels;
    const double *values; /* [panels][rule->count] */
    size_t terms;
};

/* The polynomials at point q of a panel, and that point's share of the cell. */
static const double *basis_at(const struct projected_cell *cell, size_t panel, size_t q,
                              double *scratch, double *weight)
{
    *weight = cell->rule->weight[q];
    if (cell->panels == 1)
        return cell->rule->value[q];
    const double *edges = cell->edges, width = edges[cell->panels] - edges[0];
    const double share = (edges[panel + 1] - edges[panel]) / width;
    *weight *= share;
    svms_legendre_polynomials((edges[panel] - edges[0]) / width + share * cell->rule->point[q],
                              cell->terms, scratch);
    return scratch;
}

static double sum_of_terms(const double *moments, const double *basis, size_t terms)
{
    double sum = 0;
    for (size_t k = 0; k < terms; k++)
        sum += moments[k] * basis[k];
    return sum;
}

static void find_moments(const struct projected_cell *cell, double *moments)
{
    double scratch[MAX_GAUSS_POINTS], weight = 0;
    const double *value = cell->values;
    for (size_t k = 0; k < cell->terms; k++)
        moments[k] = 0;
    for (size_t panel = 0; panel < cell->panels; panel++)
        for (size_t q = 0; q < cell->rule->count; q++, value++) {
            const double *basis = basis_at(cell, panel, q, scratch, &weight);
            for (size_t k = 0; k < cell->terms; k++)
                moments[k] += weight * *value * basis[k];
        }
}

static struct misfit find_misfit(const struct projected_cell *cell, const double *moments)
{
    double scratch[MAX_GAUSS_POINTS], weight = 0;
    const double *value = cell->values;
    struct misfit misfit = {0};
    for (size_t panel = 0; panel < cell->panels; panel++)
        for (size_t q = 0; q < cell->rule->count; q++, value++) {
            const double *basis = basis_at(cell, panel, q, scratch, &weight);
            const double size = fabs(*value - sum_of_terms(moments, basis, cell->terms));
            misfit.largest = size > misfit.largest ? size : misfit.largest;
            misfit.area += weight * size;
        }
    misfit.area *= cell->edges[cell->panels] - cell->edges[0];
    return misfit;
}

/* ---- Edges and points ---- */

/* Merges the cells' ascending ends with the cuts between them. */
static svms_status set_edges(struct projector *projector, struct list ends,
                             const struct numbers *cuts)
{
    struct numbers *edges = &projector->edges;
    size_t cut = count_below(cuts->values, cuts->count, ends.values[0]);
    edges->count = 0;
    for (size_t i = 0; i < ends.count; i++) {
        for (; cut < cuts->count && cuts->values[cut] <= ends.values[i]; cut++)
            if (cuts->values[cut] < ends.values[i])
                SVMS_TRY(numbers_append(edges, cuts->values[cut]));
        SVMS_TRY(numbers_append(edges, ends.values[i]));
    }
    return SVMS_OK;
}

static svms_status set_points(struct projector *projector, const struct gauss_rule *rule)
{
    const double *edges = projector->edges.values;
    const size_t panels = projector->edges.count - 1;
    SVMS_TRY(numbers_reserve(&projector->points, panels * rule->count));
    SVMS_TRY(numbers_reserve(&projector->values, panels * rule->count));
    double *point = projector->points.values;
    for (size_t panel = 0; panel < panels; panel++)
        for (size_t q = 0; q < rule->count; q++)
            *point++ = edges[panel] + (edges[panel + 1] - edges[panel]) * rule->point[q];
    projector->points.count = panels * rule->count;
    return SVMS_OK;
}

/* ---- In x ---- */

svms_status project_in_x(struct projector *projector, const struct projection_in_x *request,
                         double *samples, struct misfit *misfits)
{
    const struct smoothness *smoothness = request->smoothness;
    const struct list nodes = request->nodes;
    if (field_varies_in_t(request->field) && panels_move(smoothness)) {
        SVMS_TRY(field_partition(request->field, interval_of(nodes), point_interval(request->time),
                                 &projector->now));
        smoothness = &projector->now;
    }
    const size_t terms = (size_t)request->degree + 1;
    const struct gauss_rule *rule = svms_gauss_rule(MAX_GAUSS_POINTS),
                            *own = svms_gauss_rule(terms);
    SVMS_TRY(set_edges(projector, nodes, &smoothness->x.cuts));
    SVMS_TRY(set_points(projector, rule));
    SVMS_TRY(field_values(request->field, projector->points.values, projector->points.count,
                          request->time, projector->values.values));
    struct projected_cell cell = {rule, projector->edges.values, 0, projector->values.values,
                                  terms};
    for (size_t e = 0; e + 1 < nodes.count; e++) {
        for (cell.panels = 1; cell.edges[cell.panels] < nodes.values[e + 1];)
            cell.panels++;
        double moments[MAX_GAUSS_POINTS];
        find_moments(&cell, moments);
        for (size_t q = 0; samples && q < terms; q++)
            *samples++ = sum_of_terms(moments, own->value[q], terms);
        if (misfits)
            misfits[e] = find_misfit(&cell, moments);
        cell.edges += cell.panels;
        cell.values += cell.panels * rule->count;
    }
    return SVMS_OK;
}

/* ---- In t ---- */

/* A cut that only rounding parts from an end of the step is not inside it. */
static size_t count_cuts_inside(const struct numbers *cuts, struct interval step)
{
    const double margin = 1e-9 * (step.high - step.low);
    return count_below(cuts->values, cuts->count, step.high - margin) -
           count_below(cuts->values, cuts->count, step.low + margin);
}

svms_status project_in_t(struct projector *projector, const struct projection_in_t *request,
                         struct step_polynomial *polynomial, struct misfit *misfit)
{
    const struct numbers *cuts = &request->smoothness->t.cuts;
    const size_t inside = count_cuts_inside(cuts, request->step), order = (size_t)request->order;
    const bool rows = field_is_tabulated(request->field);
    const bool sampled = inside <= !rows, rough = rows || inside > MOST_CUTS_OF_SMOOTH_DATA;
    const size_t terms = rough && order > ROUGH_TERMS ? ROUGH_TERMS : order;
    polynomial->step = request->step;
    polynomial->terms = sampled ? 0 : terms;
    if (sampled && !misfit)
        return SVMS_OK;

    const struct gauss_rule *rule = svms_gauss_rule(rows ? POINTS_FOR_ROWS : MAX_GAUSS_POINTS);
    SVMS_TRY(set_edges(projector,
                       (struct list){(double[]){request->step.low, request->step.high}, 2}, cuts));
    SVMS_TRY(set_points(projector, rule));
    for (size_t i = 0; i < projector->points.count; i++)
        SVMS_TRY(field_values(request->field, &request->position, 1, projector->points.values[i],
                              &projector->values.values[i]));
    const struct projected_cell cell = {rule, projector->edges.values, projector->edges.count - 1,
                                        projector->values.values, terms};
    find_moments(&cell, polynomial->moments);
    if (misfit)
        *misfit = find_misfit(&cell, polynomial->moments);
    return SVMS_OK;
}

double step_polynomial_at(const struct step_polynomial *polynomial, double time)
{
    const struct interval step = polynomial->step;
    double basis[MAX_GAUSS_POINTS];
    svms_legendre_polynomials((time - step.low) / (step.high - step.low), polynomial->terms, basis);
    return sum_of_terms(polynomial->moments, basis, polynomial->terms);
}
