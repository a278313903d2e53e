/* Times come from the index of a grid point and never from a running sum, so they do not drift. */
#include "online/simulation/schedule.h"

#include "common/memory.h"

#include <float.h>
#include <math.h>

enum { USUAL_PROFILES = 10, MOST_DECIMALS = 15 };
static const double MERGED_SHARE_OF_STEP = 1e-9;

/* If start and step are short decimals, counting in units of their last digit makes the third step
 * of 0.1 end on 0.3 and not on 0.30000000000000004. */
static void choose_grid(struct schedule *schedule)
{
    const double reach = fmax(fabs(schedule->start), fabs(schedule->end)) + schedule->step;
    double divisor = 1;
    for (int decimals = 0; decimals <= MOST_DECIMALS && reach * divisor < 0x1p52; decimals++) {
        schedule->origin = round(schedule->start * divisor);
        schedule->spacing = round(schedule->step * divisor);
        schedule->divisor = divisor;
        if (schedule->origin / divisor == schedule->start &&
            schedule->spacing / divisor == schedule->step)
            return;
        divisor *= 10;
    }
    schedule->origin = schedule->start;
    schedule->spacing = schedule->step;
    schedule->divisor = 1;
}

static double grid_point(const struct schedule *schedule, uint64_t index)
{
    return (schedule->origin + (double)index * schedule->spacing) / schedule->divisor;
}

/* The last grid point that is not past `time`. */
static uint64_t grid_index(const struct schedule *schedule, double time)
{
    const uint64_t nearest = (uint64_t)((time - schedule->start) / schedule->step + 0.5);
    const bool past = nearest > 0 && grid_point(schedule, nearest) > time + schedule->slack;
    return nearest - past;
}

/* Passes the entries of `list` up to `time`, and says whether there were any. */
static bool pass(struct list list, size_t *next, double time)
{
    const size_t before = *next;
    while (*next < list.count && list.values[*next] <= time)
        ++*next;
    return *next > before;
}

/* Two stops merge only if rounding alone parts them, since a short pulse may lie in between. */
static void pass_events(struct schedule *schedule)
{
    pass(schedule->stops, &schedule->next_stop, schedule->time + schedule->rounding);
    schedule->due[READING_PROFILE] =
        pass(schedule->times, &schedule->next_time, schedule->time + schedule->slack);
    schedule->due[READING_PROBES] =
        pass(schedule->probe_times, &schedule->next_probe_time, schedule->time + schedule->slack) ||
        schedule->probes_every_step;
}

struct schedule schedule_of(const struct problem *problem, const struct list *times)
{
    struct schedule schedule = {.start = problem->start,
                                .end = problem->end,
                                .step = problem->step,
                                .stops = problem->stops,
                                .times = times ? *times : problem->times,
                                .every = times ? 0 : problem->every,
                                .probe_times = problem->probe_times,
                                .probes_every_step =
                                    problem->probes.count > 0 && !problem->probe_times.count,
                                .time = problem->start,
                                .on_grid = true,
                                .finished = problem->steady};
    const double scale = fmax(fabs(schedule.start), fabs(schedule.end));
    schedule.rounding = fmin(4 * DBL_EPSILON * scale, schedule.step / 4);
    schedule.slack = fmax(MERGED_SHARE_OF_STEP * fmin(schedule.step, schedule.end - schedule.start),
                          schedule.rounding);
    choose_grid(&schedule);
    if (!times && !problem->steady && schedule.times.count == 0 && schedule.every == 0) {
        const double steps = (schedule.end - schedule.start) / schedule.step;
        schedule.stride = (uint64_t)fmax(1, round(steps / USUAL_PROFILES));
    }
    pass_events(&schedule);
    schedule.due[READING_PROFILE] = true;
    return schedule;
}

struct schedule schedule_uncut(const struct problem *problem)
{
    struct schedule schedule = schedule_of(problem, &(const struct list){0});
    schedule.probe_times.count = 0;
    schedule.probes_every_step = false;
    return schedule;
}

struct schedule schedule_of_times(const struct problem *problem,
                                  const struct list times[READING_KINDS])
{
    struct schedule schedule = {.start = problem->start,
                                .end = problem->end,
                                .step = 2 * (problem->end - problem->start),
                                .times = times[READING_PROFILE],
                                .probe_times = times[READING_PROBES],
                                .time = problem->start,
                                .finished = problem->steady};
    choose_grid(&schedule);
    pass_events(&schedule);
    return schedule;
}

struct cut {
    double time;
    double jump; /* where data may jump, at `time` or just before; infinite if they cannot */
};

static double entry_or(struct list list, size_t next, double otherwise)
{
    return next < list.count ? list.values[next] : otherwise;
}

static struct cut next_cut(const struct schedule *schedule)
{
    const double stop = entry_or(schedule->stops, schedule->next_stop, schedule->end);
    const double profile = entry_or(schedule->times, schedule->next_time, INFINITY);
    const double probe = entry_or(schedule->probe_times, schedule->next_probe_time, INFINITY);
    const double time = probe < profile - schedule->slack ? probe : profile;
    if (time < stop - schedule->slack)
        return (struct cut){time, INFINITY};
    return (struct cut){stop < schedule->end - schedule->rounding ? stop : schedule->end, stop};
}

/* Lowers `most` so that position + most does not pass a multiple of `period`. */
static uint64_t within_period(uint64_t most, uint64_t position, uint64_t period)
{
    if (period == 0 || most == 1)
        return most;
    const uint64_t left = period - position % period;
    return left < most ? left : most;
}

/* How many grid points the next leg reaches: 0 if `cut` comes first. */
static uint64_t grid_points_ahead(const struct schedule *schedule, double cut, uint64_t most)
{
    const uint64_t last = grid_index(schedule, cut);
    if (last <= schedule->index)
        return 0;
    if (!schedule->on_grid)
        return 1;
    const uint64_t ahead = last - schedule->index < most ? last - schedule->index : most;
    return within_period(within_period(ahead, schedule->steps, schedule->every), schedule->index,
                         schedule->stride);
}

double margin_of_jump(double time, double step)
{
    return fmin(fmax(8 * DBL_EPSILON * fabs(time), DBL_EPSILON * step), step / 2);
}

bool schedule_next(struct schedule *schedule, uint64_t most, struct leg *leg)
{
    if (schedule->finished)
        return false;
    const struct cut cut = next_cut(schedule);
    const uint64_t points = grid_points_ahead(schedule, cut.time, most);
    const double point = grid_point(schedule, schedule->index + points);
    const bool merged = fabs(point - cut.time) <= schedule->slack;
    const bool arrives = points == 0 || merged;

    leg->from = schedule->time;
    leg->to = arrives ? cut.time : point;
    leg->whole = points > 0 && schedule->on_grid;
    leg->step = leg->whole ? schedule->step : leg->to - leg->from;
    leg->count = points > 0 ? points : 1;
    leg->latest = arrives ? cut.jump - margin_of_jump(leg->to, leg->step) : INFINITY;

    schedule->time = leg->to;
    schedule->steps += leg->count;
    schedule->index += points;
    schedule->on_grid = points > 0 || merged;
    schedule->finished = arrives && cut.time == schedule->end;
    pass_events(schedule);
    schedule->due[READING_PROFILE] |=
        schedule->finished || (schedule->every && schedule->steps % schedule->every == 0) ||
        (schedule->stride && points && schedule->index % schedule->stride == 0);
    return true;
}

bool schedule_next_report(struct schedule *schedule)
{
    struct leg leg;
    return schedule_next(schedule, schedule->probes_every_step ? 1 : UINT64_MAX, &leg);
}

static struct schedule_counts count_to_end(struct schedule *schedule)
{
    struct schedule_counts counts = {0};
    struct leg leg;
    do {
        for (int kind = 0; kind < READING_KINDS; kind++)
            counts.readings[kind] += schedule->due[kind];
    } while (schedule_next(schedule, UINT64_MAX - schedule->steps, &leg));
    counts.steps = schedule->steps;
    if (schedule->probes_every_step)
        counts.readings[READING_PROBES] = counts.steps + 1;
    return counts;
}

struct schedule_counts schedule_total(struct schedule schedule)
{
    const uint64_t every = schedule.every;
    if (every == 0 || schedule.times.count > 0)
        return count_to_end(&schedule);
    /* There may be too many profiles to pass them one by one. */
    schedule.every = 0;
    struct schedule_counts counts = count_to_end(&schedule);
    counts.readings[READING_PROFILE] = 1 + (counts.steps + every - 1) / every;
    return counts;
}

svms_status schedule_times(struct schedule schedule, enum reading_kind kind, struct list *times)
{
    *times =
        (struct list){svms_allocate(schedule_total(schedule).readings[kind], sizeof(double)), 0};
    if (!times->values)
        return SVMS_ERROR_MEMORY;
    schedule.probes_every_step &= kind == READING_PROBES;
    do {
        if (schedule.due[kind])
            times->values[times->count++] = schedule.time;
    } while (schedule_next_report(&schedule));
    return SVMS_OK;
}
