/* A group follows its own steps and stops, cut at the result's saved times. Its probes are recorded
 * at those times of the result's probe axis that end one of its steps, and are NaN at the others.
 */
#include "online/study/sweep_group.h"

#include "common/error.h"
#include "online/command/interrupt.h"

struct group {
    struct worker *worker;
    struct schedule schedule;
    size_t saved;          /* profiles recorded */
    struct schedule ticks; /* the base problem's, standing at the next time of the probe axis */
    bool ticking;
};

static bool is_live(const struct lane *lane)
{
    return lane->member->status == SVMS_OK;
}

static size_t slot_of(const struct worker *worker, const struct lane *lane)
{
    return (size_t)(lane->member - worker->task.members);
}

svms_status lane_fail(struct lane *lane, svms_status status)
{
    return failure_is_local(status) ? member_fail(lane->member, status) : status;
}

static bool any_live(const struct worker *worker)
{
    for (size_t i = 0; i < worker->group; i++)
        if (is_live(&worker->lanes[i]))
            return true;
    return false;
}

/* After a batch has failed: drops the members to blame, or all if the fault is the call's. */
static svms_status drop_failed(struct worker *worker, svms_status status)
{
    bool explained = false;
    for (size_t i = 0; i < worker->group; i++) {
        struct lane *lane = &worker->lanes[i];
        const svms_status own = svms_solver_status(lane->model.solver);
        explained = explained || own != SVMS_OK;
        if (is_live(lane))
            SVMS_TRY(lane_fail(lane, own));
    }
    for (size_t i = 0; i < worker->group && !explained; i++)
        if (is_live(&worker->lanes[i]))
            SVMS_TRY(lane_fail(&worker->lanes[i], status));
    return SVMS_OK;
}

static svms_status advance(struct worker *worker, const struct leg *leg)
{
    if (!worker->batch)
        return lane_fail(&worker->lanes[0], model_advance(&worker->lanes[0].model, leg));
    for (size_t i = 0; i < worker->group; i++)
        SVMS_TRY(model_enter(&worker->lanes[i].model, leg));
    const svms_status status = svms_batch_advance(worker->batch, leg->step, leg->count);
    return status == SVMS_OK ? SVMS_OK : drop_failed(worker, status);
}

static svms_status record_profile(struct worker *worker, const struct lane *lane)
{
    const struct list solution = worker->solution;
    SVMS_TRY(svms_solver_solution(lane->model.solver, solution.values, solution.count));
    return recorder_profile(&worker->recorder, slot_of(worker, lane), lane->model.solver, solution);
}

static svms_status record_probes(struct worker *worker, const struct lane *lane, bool on_time)
{
    struct slab *slab = &worker->recorder.slabs[TRACK_PROBES];
    const struct list samples = worker->samples;
    if (!on_time)
        return slab_put_missing(slab, slot_of(worker, lane), samples.count);
    SVMS_TRY(svms_solver_probes(lane->model.solver, samples.values, samples.count));
    return slab_put(slab, slot_of(worker, lane), samples.values, samples.count);
}

/* Records every entry of the result's two time axes that the group has now reached. */
static svms_status record(struct group *group)
{
    struct worker *worker = group->worker;
    const struct lane *const end = worker->lanes + worker->group;
    const struct list times = worker->plan->times;
    const double now = group->schedule.time, tolerance = group->schedule.tolerance;
    for (; group->saved < times.count && times.values[group->saved] <= now + tolerance;
         group->saved++)
        for (struct lane *lane = worker->lanes; lane < end; lane++)
            if (is_live(lane))
                SVMS_TRY(lane_fail(lane, record_profile(worker, lane)));
    struct leg leg;
    for (; group->ticking && group->ticks.time <= now + tolerance;
         group->ticking = schedule_next(&group->ticks, 1, &leg)) {
        const bool on_time = group->ticks.time >= now - tolerance;
        for (struct lane *lane = worker->lanes; lane < end; lane++)
            if (is_live(lane))
                SVMS_TRY(lane_fail(lane, record_probes(worker, lane, on_time)));
    }
    return SVMS_OK;
}

static void conclude(struct worker *worker, struct lane *lane)
{
    doubts_conclude(&lane->doubts, &lane->model);
    for (enum doubt doubt = 0; doubt < DOUBT_COUNT; doubt++)
        if (doubt_holds(&lane->doubts, doubt, &lane->model.options) &&
            task_remark(&worker->task, lane->member, (int)doubt))
            doubt_describe(&lane->doubts, doubt, &lane->model.options,
                           worker->task.remarks[doubt].text);
}

static uint64_t longest_leg(const struct worker *worker)
{
    const struct model *model = &worker->lanes[0].model;
    const double work = model_step_work(model->problem, &model->options, model->nodes.count);
    return worker->samples.count ? 1 : steps_per_chunk(work * (double)worker->group);
}

svms_status group_solve(struct worker *worker)
{
    const struct sweep_plan *plan = worker->plan;
    const struct lane *const end = worker->lanes + worker->group;
    struct group group = {.worker = worker,
                          .schedule = schedule_of(worker->lanes[0].problem, &plan->times),
                          .ticks = schedule_of(plan->job->problem, &plan->times),
                          .ticking = worker->samples.count > 0};
    for (struct lane *lane = worker->lanes; lane < end; lane++) {
        lane->doubts = (struct doubts){0};
        SVMS_TRY(lane_fail(lane, model_start(&lane->model)));
    }
    SVMS_TRY(record(&group));
    const uint64_t most = longest_leg(worker);
    for (struct leg leg; any_live(worker) && schedule_next(&group.schedule, most, &leg);) {
        SVMS_TRY(interrupt_check());
        SVMS_TRY(advance(worker, &leg));
        for (struct lane *lane = worker->lanes; lane < end; lane++)
            doubts_watch(&lane->doubts, &lane->model);
        SVMS_TRY(record(&group));
    }
    for (struct lane *lane = worker->lanes; lane < end; lane++)
        if (is_live(lane))
            conclude(worker, lane);
    return SVMS_OK;
}
