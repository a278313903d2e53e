/* A misfit has a height and an area. Smoothing lowers the first, and keeps the second. */
#include "online/study/tolerance/misfits.h"

#include "online/simulation/releases.h"

#include <string.h>

/* A mass that has spread over the smoothing length l fills this many l at its peak height. */
static const double C_RELEASE = 3.5;
/* One that nothing spreads counts as this share of its element wide. */
static const double NARROWEST_RELEASE = 1e-9;
/* A step this many times an element's own time scale erases the element's detail unseen. */
static const double BLIND_COURANT = 4;
/* Halving a cell leaves less than the first share of a resolved datum's misfit. In a log, whose
 * noise is never resolved, a pulse is a misfit that fills less than the second share of its step.
 */
static const double RESOLVED_FALL = 0.1, NARROW = 0.05;

/* ---- In x ---- */

static svms_status find_misfits(struct pilot_work *work, struct field *field, struct list nodes,
                                struct interval times, double time, struct misfit *misfits)
{
    struct projection_in_x request = {field, NULL, nodes, work->plan->degree, time};
    SVMS_TRY(panels_of(&work->task->panels, field, interval_of(list_of_numbers(&work->plan->nodes)),
                       times, &request.smoothness));
    return project_in_x(&work->projector, &request, NULL, misfits);
}

static svms_status note_pulse(struct pilot *pilot, struct misfit whole,
                              const struct misfit halves[2], double indicator)
{
    const double kept = greater(halves[0].largest, halves[1].largest) / whole.largest;
    return kept > RESOLVED_FALL ? numbers_append(&pilot->pulses, indicator) : SVMS_OK;
}

/* The tail of a neighbour's pulse does not count. */
static svms_status note_initial_pulse(struct pilot_work *work, struct field *initial, size_t e,
                                      double indicator)
{
    struct problem *problem = work->task->problem;
    const struct misfit *own = &work->misfits[e];
    const double *x = work->plan->nodes.values + e;
    if (indicator <= work->faint || (e > 0 && own[-1].largest > own->largest) ||
        (e + 1 < work->elements && own[1].largest > own->largest))
        return SVMS_OK;
    struct misfit halves[2];
    SVMS_TRY(find_misfits(work, initial,
                          (struct list){(double[]){x[0], (x[0] + x[1]) / 2, x[1]}, 3},
                          point_interval(problem->start), problem->start, halves));
    return note_pulse(work->pilot, *own, halves, indicator);
}

/* Diffusion lowers a narrow misfit to its area over the smoothing length. In a zone it stays. */
static svms_status note_initial_misfit(struct pilot_work *work, struct field *initial)
{
    struct problem *problem = work->task->problem;
    SVMS_TRY(find_misfits(work, initial, list_of_numbers(&work->plan->nodes),
                          point_interval(problem->start), problem->start, work->misfits));
    set_waits(work, problem->start, problem->start);
    for (int kind = 0; kind < READING_KINDS && problem->zone_count; kind++)
        work->wait[kind] = isinf(work->wait[kind]) ? INFINITY : 0;
    for (size_t e = 0; e < work->elements; e++) {
        const struct smoothing smoothing = smoothing_of(work, e);
        const double left =
            fmin(work->misfits[e].largest, work->misfits[e].area / smoothing.length) *
            mesh_share(work, e, smoothing);
        raise_in_space(work, e, left);
        SVMS_TRY(note_initial_pulse(work, initial, e, left));
    }
    return SVMS_OK;
}

svms_status misfits_note_start(struct pilot_work *work)
{
    const struct problem *problem = work->task->problem;
    for (size_t i = 0; i < problem->field_count; i++)
        if (problem->fields[i].role == ROLE_INITIAL && field_varies_in_x(problem->fields[i].field))
            SVMS_TRY(note_initial_misfit(work, problem->fields[i].field));
    return SVMS_OK;
}

/* A first step that is far too long for the initial value's detail makes no error that the library
 * can see. Later steps grow slowly enough to show theirs. */
static void note_erased_detail(struct pilot_work *work, struct field *initial)
{
    const struct problem *problem = work->task->problem;
    const double step = work->march.leg.step, *nodes = work->plan->nodes.values;
    for (size_t e = 0; e < work->elements && field_varies_in_x(initial); e++) {
        const struct element_scales *scales = &work->scales[e];
        if (scales->speed * step + sqrt(scales->diffusivity * step) < BLIND_COURANT * scales->width)
            continue;
        const struct smoothing smoothing = smoothing_of(work, e);
        if (scales->width >= smoothing.length) {
            /* The element's bounds would count a slope too, which no step erases. */
            const double at[] = {nodes[e] + 0.15 * scales->width, nodes[e] + 0.5 * scales->width,
                                 nodes[e] + 0.85 * scales->width};
            double u[3];
            if (field_values(initial, at, 3, problem->start, u) == SVMS_OK)
                work->in_time[e] = greater(work->in_time[e], fabs(u[0] - 2 * u[1] + u[2]));
        }
    }
}

static svms_status find_source_misfits(struct pilot_work *work, double time)
{
    const struct problem *problem = work->task->problem;
    struct misfit *all = work->source_misfits;
    memset(all, 0, work->elements * sizeof *all);
    for (size_t i = 0; i < problem->species_count; i++) {
        struct field *source = problem->species[i].source;
        if (!field_varies_in_x(source))
            continue;
        SVMS_TRY(find_misfits(work, source, list_of_numbers(&work->plan->nodes),
                              run_interval(problem), time, work->misfits));
        for (size_t e = 0; e < work->elements; e++)
            all[e] = (struct misfit){greater(all[e].largest, work->misfits[e].largest),
                                     greater(all[e].area, work->misfits[e].area)};
    }
    return SVMS_OK;
}

/* A source's misfit raises u at its own rate, until flow or diffusion carries that away. */
svms_status misfits_note_sources(struct pilot_work *work)
{
    struct problem *problem = work->task->problem;
    const struct leg *leg = &work->march.leg;
    if (!count_fields(problem, ROLE_SOURCE, field_varies_in_x))
        return SVMS_OK;
    if (work->march.steps <= 1 || count_fields(problem, ROLE_SOURCE, field_varies_in_t))
        SVMS_TRY(find_source_misfits(work, leg->from + leg->step / 2));
    const double duration = problem->steady ? INFINITY : leg->step;
    for (size_t e = 0; e < work->elements; e++) {
        const struct element_scales *scales = &work->scales[e];
        const double removal = scales->speed + 8 * scales->diffusivity / scales->width;
        work->unseen_source[e] =
            fmin(work->unseen_source[e] + work->source_misfits[e].largest * duration,
                 work->source_misfits[e].area / removal);
        const double left =
            work->unseen_source[e] / scales->capacity * mesh_share(work, e, smoothing_of(work, e));
        raise_in_space(work, e, left);
        work->pilot->of_source = greater(work->pilot->of_source, left);
    }
    return SVMS_OK;
}

/* ---- In t ---- */

/* What is left in element e of the misfit of a datum of t, given its effect on u per unit. */
static double datum_error(const struct pilot_work *work, size_t e, struct misfit misfit,
                          double effect)
{
    const double ratio = step_ratio(work, e, smoothing_of(work, e));
    const double height = fmin(misfit.largest, misfit.area / work->march.leg.step * ratio * C_FLOW);
    return effect * height * share_left(ratio, 4);
}

static svms_status find_step_misfit(struct pilot_work *work, struct field *field, double position,
                                    struct interval step, struct misfit *misfit)
{
    struct projection_in_t request = {field, NULL, position, step, work->plan->order};
    SVMS_TRY(panels_of(&work->task->panels, field, point_interval(position),
                       run_interval(work->task->problem), &request.smoothness));
    struct step_polynomial polynomial;
    return project_in_t(&work->projector, &request, &polynomial, misfit);
}

static svms_status note_pulse_in_time(struct pilot_work *work, struct field *field, double position,
                                      struct misfit whole, double indicator)
{
    const struct leg *leg = &work->march.leg;
    if (field_is_tabulated(field))
        return whole.area < NARROW * leg->step * whole.largest
                   ? numbers_append(&work->pilot->pulses, indicator)
                   : SVMS_OK;
    const double middle = leg->from + leg->step / 2;
    struct misfit halves[2];
    SVMS_TRY(
        find_step_misfit(work, field, position, (struct interval){leg->from, middle}, &halves[0]));
    SVMS_TRY(
        find_step_misfit(work, field, position, (struct interval){middle, leg->to}, &halves[1]));
    return note_pulse(work->pilot, whole, halves, indicator);
}

/* Of an end's value or a rate, beside element e. */
static svms_status note_datum(struct pilot_work *work, struct field *field, double position,
                              size_t e, double effect, double *error)
{
    struct misfit misfit;
    SVMS_TRY(find_step_misfit(work, field, position,
                              (struct interval){work->march.leg.from, work->march.leg.to},
                              &misfit));
    const double left = datum_error(work, e, misfit, effect);
    *error = fmax(*error, left);
    return left > work->faint ? note_pulse_in_time(work, field, position, misfit, left) : SVMS_OK;
}

/* How far a unit of an end's value moves u during one step. */
static double effect_of_end(svms_end_type type, const struct element_scales *scales, double step)
{
    const double carried = scales->speed + sqrt(scales->diffusivity / step);
    if (type != SVMS_END_FLUX && type != SVMS_END_GRADIENT)
        return 1;
    if (carried == 0)
        return 0;
    return (type == SVMS_END_FLUX ? 1 / scales->capacity : scales->diffusivity) / carried;
}

static svms_status note_forcing(struct pilot_work *work, const struct species *species,
                                double *error)
{
    struct problem *problem = work->task->problem;
    const double step = work->march.leg.step, *nodes = work->plan->nodes.values;
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const size_t e = side == SVMS_LEFT ? 0 : work->elements - 1;
        if (field_varies_in_t(species->end_values[side]))
            SVMS_TRY(note_datum(work, species->end_values[side], nodes[e + (side == SVMS_RIGHT)], e,
                                effect_of_end(problem->ends[side].type, &work->scales[e], step),
                                error));
    }
    if (!field_varies_in_t(species->source) || field_varies_in_x(species->source))
        return SVMS_OK;
    /* A source that is the same everywhere is not smoothed, but only its sum so far counts. */
    struct misfit misfit;
    SVMS_TRY(find_step_misfit(work, species->source, nodes[0],
                              (struct interval){work->march.leg.from, work->march.leg.to},
                              &misfit));
    for (size_t e = 0; e < work->elements; e++) {
        const double ratio = step / (C_DIFFUSION * smoothing_of(work, e).time);
        *error = fmax(*error, misfit.area / work->scales[e].capacity * share_left(ratio, 4));
    }
    return SVMS_OK;
}

/* ---- Releases ---- */

/* The element that starts at the release, or else the last. */
static size_t element_of(const struct pilot_work *work, const struct release *release)
{
    const double *nodes = work->plan->nodes.values;
    const size_t e = count_below(nodes + 1, work->elements - 1, release->position);
    return e + (e + 1 < work->elements && nodes[e + 1] == release->position);
}

/* The surface over which a release has spread, once it is `length` wide. */
static double surface_at(const struct problem *problem, const struct release *release,
                         double length)
{
    const double radius = greater(release->position, length);
    return problem->geometry == GEOMETRY_SLAB
               ? 1
               : 2 * M_PI * problem->geometry * pow(radius, problem->geometry);
}

/* A mass is all misfit, and the step after it erases that unseen. By its first report, it has
 * spread over the smoothing length. */
static svms_status note_mass(struct pilot_work *work, const struct release *release, double *error)
{
    const size_t right = element_of(work, release);
    double highest = 0;
    set_waits(work, work->march.leg.from, work->march.leg.from);
    for (size_t e = right - (right > 0); e <= right; e++) {
        const struct element_scales *scales = &work->scales[e];
        const struct smoothing smoothing = smoothing_of(work, e);
        const double length = greater(smoothing.length, NARROWEST_RELEASE * scales->width);
        const double volume = C_RELEASE * length * surface_at(work->task->problem, release, length);
        const double peak = fabs(release->mass) / (scales->capacity * volume);
        raise_in_space(work, e, peak * mesh_share(work, e, smoothing));
        *error =
            greater(*error, peak * share_left(step_ratio(work, e, smoothing), work->plan->order));
        highest = greater(highest, peak);
    }
    return highest > work->faint ? numbers_append(&work->pilot->pulses, highest) : SVMS_OK;
}

/* A rate acts as the flux through an end does. */
static svms_status note_rate(struct pilot_work *work, const struct release *release, double *error)
{
    const size_t e = element_of(work, release);
    const struct element_scales *scales = &work->scales[e];
    const double step = work->march.leg.step;
    const double surface =
        surface_at(work->task->problem, release, sqrt(scales->diffusivity * step));
    return note_datum(work, release->rate, release->position, e,
                      effect_of_end(SVMS_END_FLUX, scales, step) / surface, error);
}

/* ---- All that a step takes in ---- */

svms_status misfits_note_step(struct pilot_work *work, double *error)
{
    const struct problem *problem = work->task->problem;
    const struct leg *leg = &work->march.leg;
    for (size_t i = 0; i < problem->release_count; i++)
        if (release_is_due(problem, &problem->releases[i], leg->from, leg->to))
            SVMS_TRY(note_mass(work, &problem->releases[i], error));
    set_waits(work, leg->from, leg->to);
    for (size_t i = 0; i < problem->release_count; i++)
        if (field_varies_in_t(problem->releases[i].rate))
            SVMS_TRY(note_rate(work, &problem->releases[i], error));
    for (size_t i = 0; i < problem->species_count; i++) {
        if (work->march.steps == 1)
            note_erased_detail(work, problem->species[i].initial);
        SVMS_TRY(note_forcing(work, &problem->species[i], error));
    }
    return misfits_note_sources(work);
}
