/* The indicators start from the library's, and from the misfits of the data. Each is then weighed
 * by what smoothing (smoothing.h) leaves of it. With h the element's width, V its speed, dt the
 * step, p the degree and q the order:
 *
 * - An error of the mesh has no moments up to degree p, so (h / (C l))^(p + 1) of it is left.
 * - A step's error is at most r^q times the range, where r = V dt / (C l) + dt / (C tau) compares
 *   the step with the time in which the smoothed solution changes.
 * - What a step's polynomial misses of a datum has no moments up to the cubic at least, so r^4 of
 *   it is left.
 *
 * Each C is of the size that a Gaussian of variance 2 l^2 gives. */
#include "online/study/pilot.h"

#include "common/memory.h"

#include <stdlib.h>
#include <string.h>

static const double C_MESH = 7, C_FLOW = 4, C_DIFFUSION = 2;
/* A step this many times an element's own time scale erases the element's detail unseen. */
static const double BLIND_COURANT = 4;
/* Halving a cell leaves less than the first share of a resolved datum's misfit. In a log, whose
 * noise is never resolved, a pulse is a misfit that fills less than the second share of its step.
 */
static const double RESOLVED_FALL = 0.1, NARROW = 0.05;

struct march_setup planned_setup(struct accuracy_task *task, const struct plan *plan)
{
    struct march_setup setup =
        march_setup_planned(task->context, &task->problem, plan, &task->panels);
    setup.reports = task->reports;
    return setup;
}

struct pilot_work {
    struct pilot *pilot;
    struct accuracy_task *task;
    const struct plan *plan;
    double range, faint;
    struct observer observer;
    size_t elements;
    struct march march;
    struct schedule upcoming[READING_KINDS]; /* each stands at the next report of its kind */
    double wait[READING_KINDS];              /* from the step's end until those */
    struct projector projector;

    /* One of each per element. */
    struct element_scales *scales;
    struct misfit *misfits;
    double *in_space, *in_time; /* of the latest step, before smoothing */
    double *unseen_source;      /* what the source's misfit has put in so far, at its peak */
    double *values;             /* one more than the elements */
};

/* ---- Smoothing ---- */

static double lesser(double a, double b)
{
    return a < b ? a : b;
}

static double greater(double a, double b)
{
    return a > b ? a : b;
}

/* min(1, ratio)^power; 1 for a NaN. */
static double share_left(double ratio, int power)
{
    double share = 1;
    for (; ratio < 1 && power > 0; power /= 2, ratio *= ratio)
        share *= power % 2 ? ratio : 1;
    return share;
}

/* tau and l for an element at the end of the latest step. */
struct smoothing {
    double time, length;
};

static struct smoothing smoothing_of(const struct pilot_work *work, size_t e)
{
    const double time = smoothing_time(&work->scales[e], work->wait);
    return (struct smoothing){time, isinf(time) ? time : sqrt(work->scales[e].diffusivity * time)};
}

static double mesh_share(const struct pilot_work *work, size_t e, struct smoothing smoothing)
{
    const struct element_scales *scales = &work->scales[e];
    const int power = work->plan->degree + 1;
    const double share = share_left(scales->width / (C_MESH * smoothing.length), power);
    if (!(scales->absorbing > 0 && scales->absorbing < smoothing.length))
        return share;
    return greater(share, share_left(scales->width / (C_MESH * scales->absorbing), power) *
                              scales->absorbing / smoothing.length);
}

/* The r above. Without diffusion nothing is smoothed, and it is infinite or NaN. */
static double step_ratio(const struct pilot_work *work, size_t e, struct smoothing smoothing)
{
    const double step = work->march.leg.step;
    return step * (work->scales[e].speed / (C_FLOW * smoothing.length) +
                   1 / (C_DIFFUSION * smoothing.time));
}

/* Reports inside the step count as due at its end. */
static void set_waits(struct pilot_work *work, double from, double to)
{
    for (int kind = 0; kind < READING_KINDS; kind++) {
        struct schedule *upcoming = &work->upcoming[kind];
        bool more = work->task->reports.positions[kind].count > 0;
        while (more && !(upcoming->due[kind] && upcoming->time > from + upcoming->slack))
            more = schedule_next_report(upcoming);
        work->wait[kind] = more ? fdim(upcoming->time, to) : INFINITY;
    }
}

/* ---- Misfits of the data ---- */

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
static svms_status note_initial_pulse(struct pilot_work *work, size_t e)
{
    struct problem *problem = work->task->problem;
    const struct misfit *own = &work->misfits[e];
    const double *x = work->plan->nodes.values + e, indicator = work->pilot->in_space.values[e];
    if (indicator <= work->faint || (e > 0 && own[-1].largest > own->largest) ||
        (e + 1 < work->elements && own[1].largest > own->largest))
        return SVMS_OK;
    struct misfit halves[2];
    SVMS_TRY(find_misfits(work, problem->initial,
                          (struct list){(double[]){x[0], (x[0] + x[1]) / 2, x[1]}, 3},
                          point_interval(problem->start), problem->start, halves));
    return note_pulse(work->pilot, *own, halves, indicator);
}

/* Diffusion lowers a narrow misfit to its area over the smoothing length. */
static svms_status note_initial_misfit(struct pilot_work *work)
{
    struct problem *problem = work->task->problem;
    if (!field_varies_in_x(problem->initial))
        return SVMS_OK;
    SVMS_TRY(find_misfits(work, problem->initial, list_of_numbers(&work->plan->nodes),
                          point_interval(problem->start), problem->start, work->misfits));
    set_waits(work, problem->start, problem->start);
    for (size_t e = 0; e < work->elements; e++) {
        const struct smoothing smoothing = smoothing_of(work, e);
        const double left =
            fmin(work->misfits[e].largest, work->misfits[e].area / smoothing.length);
        work->pilot->in_space.values[e] = left * mesh_share(work, e, smoothing);
        SVMS_TRY(note_initial_pulse(work, e));
    }
    return SVMS_OK;
}

/* A first step that is far too long for the initial value's detail makes no error that the library
 * can see. Later steps grow slowly enough to show theirs. */
static void note_erased_detail(struct pilot_work *work)
{
    const struct problem *problem = work->task->problem;
    const double step = work->march.leg.step, *nodes = work->plan->nodes.values;
    for (size_t e = 0; e < work->elements && field_varies_in_x(problem->initial); e++) {
        const struct element_scales *scales = &work->scales[e];
        if (scales->speed * step + sqrt(scales->diffusivity * step) < BLIND_COURANT * scales->width)
            continue;
        const struct smoothing smoothing = smoothing_of(work, e);
        if (scales->width >= smoothing.length) {
            /* The element's bounds would count a slope too, which no step erases. */
            const double at[] = {nodes[e] + 0.15 * scales->width, nodes[e] + 0.5 * scales->width,
                                 nodes[e] + 0.85 * scales->width};
            double u[3];
            if (field_values(problem->initial, at, 3, problem->start, u) == SVMS_OK)
                work->in_time[e] = greater(work->in_time[e], fabs(u[0] - 2 * u[1] + u[2]));
        }
    }
}

/* A source's misfit raises u at its own rate, until flow or diffusion carries that away. */
static svms_status note_source_misfit(struct pilot_work *work)
{
    struct problem *problem = work->task->problem;
    const struct leg *leg = &work->march.leg;
    if (!field_varies_in_x(problem->source))
        return SVMS_OK;
    if (work->march.steps == 1 || field_varies_in_t(problem->source))
        SVMS_TRY(find_misfits(work, problem->source, list_of_numbers(&work->plan->nodes),
                              run_interval(problem), leg->from + leg->step / 2, work->misfits));
    for (size_t e = 0; e < work->elements; e++) {
        const struct element_scales *scales = &work->scales[e];
        const double removal = scales->speed + 8 * scales->diffusivity / scales->width;
        work->unseen_source[e] = fmin(work->unseen_source[e] + work->misfits[e].largest * leg->step,
                                      work->misfits[e].area / removal);
        const double left =
            work->unseen_source[e] / scales->capacity * mesh_share(work, e, smoothing_of(work, e));
        work->pilot->in_space.values[e] = greater(work->pilot->in_space.values[e], left);
        work->pilot->of_source = greater(work->pilot->of_source, left);
    }
    return SVMS_OK;
}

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

static svms_status note_pulse_at_end(struct pilot_work *work, struct field *field, double position,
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

static svms_status note_step_misfits(struct pilot_work *work, double *error)
{
    struct problem *problem = work->task->problem;
    const double step = work->march.leg.step, *nodes = work->plan->nodes.values;
    const struct interval whole = {work->march.leg.from, work->march.leg.to};
    struct misfit misfit;
    for (svms_side side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        const struct problem_end *end = &problem->ends[side];
        const size_t e = side == SVMS_LEFT ? 0 : work->elements - 1;
        if (!field_varies_in_t(end->value))
            continue;
        const double position = nodes[e + (side == SVMS_RIGHT)];
        SVMS_TRY(find_step_misfit(work, end->value, position, whole, &misfit));
        const double left =
            datum_error(work, e, misfit, effect_of_end(end->type, &work->scales[e], step));
        *error = fmax(*error, left);
        if (left > work->faint)
            SVMS_TRY(note_pulse_at_end(work, end->value, position, misfit, left));
    }
    if (!field_varies_in_t(problem->source) || field_varies_in_x(problem->source))
        return SVMS_OK;
    /* A source that is the same everywhere is not smoothed, but only its sum so far counts. */
    SVMS_TRY(find_step_misfit(work, problem->source, nodes[0], whole, &misfit));
    for (size_t e = 0; e < work->elements; e++) {
        const double ratio = step / (C_DIFFUSION * smoothing_of(work, e).time);
        *error = fmax(*error, misfit.area / work->scales[e].capacity * share_left(ratio, 4));
    }
    return SVMS_OK;
}

/* ---- A solve ---- */

static svms_status note_step(struct pilot_work *work)
{
    const struct leg *leg = &work->march.leg;
    SVMS_TRY(svms_solver_error_indicators(work->march.members->model.solver, work->in_space,
                                          work->in_time, work->elements));
    set_waits(work, leg->from, leg->to);
    SVMS_TRY(note_source_misfit(work));
    if (work->march.steps == 1)
        note_erased_detail(work);
    double *in_space = work->pilot->in_space.values, in_time = 0;
    for (size_t e = 0; e < work->elements; e++) {
        const double of_mesh = work->in_space[e], of_step = work->in_time[e];
        if (of_mesh <= in_space[e] && of_step <= in_time)
            continue;
        const struct smoothing smoothing = smoothing_of(work, e);
        in_space[e] = greater(in_space[e], of_mesh * mesh_share(work, e, smoothing));
        const double share = share_left(step_ratio(work, e, smoothing), work->plan->order);
        in_time = greater(in_time, lesser(of_step, greater(of_step, work->range) * share));
    }
    SVMS_TRY(note_step_misfits(work, &in_time));
    SVMS_TRY(numbers_append(&work->pilot->in_time, in_time));
    return numbers_append(&work->pilot->times, leg->to);
}

static svms_status note_reading(void *self, const struct reading *reading)
{
    struct pilot_work *work = self;
    if (reading->time > work->task->problem->start)
        widen_interval(&work->pilot->range, reading->values);
    return observer_send(work->observer, reading);
}

static svms_status note_size(struct pilot_work *work)
{
    const struct list nodal = {work->values, work->elements + 1};
    struct interval range = work->pilot->range;
    SVMS_TRY(svms_solver_solution(work->march.members->model.solver, nodal.values, nodal.count));
    widen_interval(&range, nodal);
    work->pilot->size = greatest_size(range);
    return SVMS_OK;
}

static double greatest_of(const struct numbers *numbers)
{
    struct interval range = {0, 0};
    widen_interval(&range, list_of_numbers(numbers));
    return range.high;
}

static svms_status follow_plan(struct pilot_work *work)
{
    struct pilot *pilot = work->pilot;
    struct accuracy_task *task = work->task;
    struct march_setup setup = planned_setup(task, work->plan);
    setup.single_steps = true;
    setup.observer = (struct observer){note_reading, work};
    SVMS_TRY(element_scales_find(task->problem, setup.nodes, &task->reports, work->scales));
    SVMS_TRY(numbers_reserve(&pilot->in_space, work->elements));
    memset(pilot->in_space.values, 0, work->elements * sizeof(double));
    pilot->in_space.count = work->elements;
    pilot->in_time.count = pilot->times.count = pilot->pulses.count = 0;
    pilot->of_source = 0;
    pilot->range = (struct interval){INFINITY, -INFINITY};
    SVMS_TRY(numbers_append(&pilot->times, task->problem->start));
    SVMS_TRY(note_initial_misfit(work));
    SVMS_TRY(march_start(&work->march, &setup));
    SVMS_TRY(march_report(&work->march));
    while (!work->march.finished) {
        SVMS_TRY(march_poll(&work->march));
        SVMS_TRY(march_next(&work->march));
        SVMS_TRY(note_step(work));
    }
    pilot->greatest_in_space = greatest_of(&pilot->in_space);
    pilot->greatest_in_time = greatest_of(&pilot->in_time);
    return note_size(work);
}

svms_status pilot_solve(struct pilot *pilot, struct accuracy_task *task, const struct plan *plan,
                        struct pilot_scales scales, struct observer observer)
{
    const size_t elements = plan->nodes.count - 1;
    double *columns = svms_allocate(4 * elements + 1, sizeof(double));
    struct pilot_work work = {pilot,
                              task,
                              plan,
                              scales.range,
                              scales.faint,
                              observer,
                              elements,
                              .scales = svms_allocate(elements, sizeof(struct element_scales)),
                              .misfits = svms_allocate(elements, sizeof(struct misfit))};
    svms_status status = SVMS_ERROR_MEMORY;
    if (columns && work.scales && work.misfits) {
        work.in_space = columns;
        work.in_time = columns + elements;
        work.unseen_source = columns + 2 * elements;
        work.values = columns + 3 * elements;
        work.upcoming[READING_PROFILE] = work.upcoming[READING_PROBES] = task->reports.schedule;
        status = follow_plan(&work);
    }
    march_destroy(&work.march);
    projector_release(&work.projector);
    free(work.misfits);
    free(work.scales);
    free(columns);
    return status;
}

void pilot_release(struct pilot *pilot)
{
    free(pilot->in_space.values);
    free(pilot->in_time.values);
    free(pilot->times.values);
    free(pilot->pulses.values);
}
