/* After each step, the library's indicators are weighed as pilot_work.h says. */
#include "online/study/tolerance/pilot.h"

#include "common/memory.h"
#include "online/study/tolerance/misfits.h"

#include <stdlib.h>
#include <string.h>

struct march_setup planned_setup(struct accuracy_task *task, const struct plan *plan)
{
    struct march_setup setup =
        march_setup_planned(task->context, &task->problem, plan, &task->panels);
    setup.reports = task->reports;
    return setup;
}

/* Of u on the span of the problem's nodes, since towards infinity it may grow without bound. */
static svms_status find_extremes(struct pilot_work *work, struct interval *extremes)
{
    const struct list nodal = {work->values, work->elements + 1};
    const struct interval near = interval_of(work->task->problem->nodes);
    const double *nodes = work->plan->nodes.values;
    const size_t first = count_below(nodes + 1, work->elements, near.low);
    const size_t last = count_below(nodes, work->elements, near.high);
    *extremes = (struct interval){INFINITY, -INFINITY};
    for (size_t i = 0; i < work->task->problem->species_count; i++) {
        SVMS_TRY(svms_solver_solution(model_species(&work->march.members->model, i), nodal.values,
                                      nodal.count));
        widen_interval(extremes, (struct list){nodal.values + first, last + 1 - first});
    }
    return SVMS_OK;
}

static svms_status find_size(struct pilot_work *work, double *size)
{
    struct interval extremes;
    SVMS_TRY(find_extremes(work, &extremes));
    *size = greatest_size(extremes);
    return SVMS_OK;
}

/* The first pilot knows no range yet. The solution's own after steps 1, 2, 4, ... stands in. */
static svms_status guess_range(struct pilot_work *work)
{
    if (work->march.steps & (work->march.steps - 1))
        return SVMS_OK;
    struct interval extremes;
    SVMS_TRY(find_extremes(work, &extremes));
    work->range = greater(work->range, extremes.high - extremes.low);
    return SVMS_OK;
}

/* The library's indicators. Under growth an error grows as the solution has yet to. */
static svms_status read_indicators(struct pilot_work *work)
{
    SVMS_TRY(svms_solver_error_indicators(work->march.members->model.solver, work->in_space,
                                          work->in_time, work->elements));
    if (work->growth == 0)
        return SVMS_OK;
    double size = 0;
    SVMS_TRY(find_size(work, &size));
    const double left = work->task->problem->end - work->march.leg.to;
    const double factor = size > 0 ? fmin(exp(work->growth * left), work->range / size) : 1;
    for (size_t e = 0; e < work->elements && factor > 1; e++) {
        work->in_space[e] *= factor;
        work->in_time[e] *= factor;
    }
    return SVMS_OK;
}

static svms_status note_steady_state(struct pilot_work *work)
{
    SVMS_TRY(read_indicators(work));
    for (size_t e = 0; e < work->elements; e++)
        work->pilot->in_space.values[e] =
            work->in_space[e] * mesh_share(work, e, smoothing_of(work, e));
    return misfits_note_sources(work);
}

static svms_status note_step(struct pilot_work *work)
{
    double *in_space = work->pilot->in_space.values, in_time = 0;
    SVMS_TRY(read_indicators(work));
    SVMS_TRY(misfits_note_step(work, &in_time));
    for (size_t e = 0; e < work->elements; e++) {
        const double of_mesh = work->in_space[e], of_step = work->in_time[e];
        if (of_mesh <= in_space[e] && of_step <= in_time)
            continue;
        const struct smoothing smoothing = smoothing_of(work, e);
        if (of_mesh > in_space[e])
            in_space[e] = greater(in_space[e], of_mesh * mesh_share(work, e, smoothing));
        if (of_step > in_time) {
            const double share = share_left(step_ratio(work, e, smoothing), work->plan->order);
            in_time = greater(in_time, lesser(of_step, greater(of_step, work->range) * share));
        }
    }
    SVMS_TRY(numbers_append(&work->pilot->in_time, in_time));
    return numbers_append(&work->pilot->times, work->march.leg.to);
}

static svms_status note_reading(void *self, const struct reading *reading)
{
    struct pilot_work *work = self;
    if (reading->time > solved_after(work->task->problem))
        widen_interval(&work->pilot->range, reading->values);
    return observer_send(work->observer, reading);
}

static svms_status note_size(struct pilot_work *work)
{
    struct pilot *pilot = work->pilot;
    SVMS_TRY(find_size(work, &pilot->size));
    if (pilot->range.low <= pilot->range.high)
        pilot->size = fmax(pilot->size, greatest_size(pilot->range));
    return SVMS_OK;
}

static double greatest_of(const struct numbers *numbers)
{
    struct interval range = {0, 0};
    widen_interval(&range, list_of_numbers(numbers));
    return range.high;
}

static svms_status follow_plan(struct pilot_work *work, bool reports_masses)
{
    struct pilot *pilot = work->pilot;
    struct accuracy_task *task = work->task;
    struct march_setup setup = planned_setup(task, work->plan);
    setup.single_steps = true;
    setup.reports_masses = reports_masses;
    setup.observer = (struct observer){note_reading, work};
    SVMS_TRY(element_scales_find(task->problem, setup.nodes, &task->reports, work->scales));
    SVMS_TRY(numbers_reserve(&pilot->in_space, work->elements));
    memset(pilot->in_space.values, 0, work->elements * sizeof(double));
    pilot->in_space.count = work->elements;
    pilot->in_time.count = pilot->times.count = pilot->pulses.count = 0;
    pilot->of_source = 0;
    pilot->range = (struct interval){INFINITY, -INFINITY};
    SVMS_TRY(numbers_append(&pilot->times, task->problem->start));
    SVMS_TRY(march_start(&work->march, &setup));
    SVMS_TRY(march_report(&work->march));
    SVMS_TRY(task->problem->steady ? note_steady_state(work) : misfits_note_start(work));
    const bool knows_range = work->range > 0;
    while (!work->march.finished) {
        SVMS_TRY(march_poll(&work->march));
        SVMS_TRY(march_next(&work->march));
        if (!knows_range)
            SVMS_TRY(guess_range(work));
        SVMS_TRY(note_step(work));
    }
    pilot->greatest_in_space = greatest_of(&pilot->in_space);
    pilot->greatest_in_time = greatest_of(&pilot->in_time);
    return note_size(work);
}

svms_status pilot_solve(struct pilot *pilot, struct accuracy_task *task, const struct plan *plan,
                        struct pilot_request request)
{
    const size_t elements = plan->nodes.count - 1;
    double *columns = svms_allocate(4 * elements + 1, sizeof(double));
    struct pilot_work work = {
        pilot,
        task,
        plan,
        request.range,
        request.faint,
        request.observer,
        elements,
        growth_rate(task->problem, interval_of(list_of_numbers(&plan->nodes))),
        .scales = svms_allocate(elements, sizeof(struct element_scales)),
        .misfits = svms_allocate(2 * elements, sizeof(struct misfit))};
    svms_status status = SVMS_ERROR_MEMORY;
    if (columns && work.scales && work.misfits) {
        work.source_misfits = work.misfits + elements;
        work.in_space = columns;
        work.in_time = columns + elements;
        work.unseen_source = columns + 2 * elements;
        work.values = columns + 3 * elements;
        work.upcoming[READING_PROFILE] = work.upcoming[READING_PROBES] = task->reports.schedule;
        status = follow_plan(&work, request.kept != NULL);
    }
    work.march.setup.observer = (struct observer){0};
    if (request.kept)
        *request.kept = work.march;
    else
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
