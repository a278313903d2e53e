/* The first and the last of the times and positions are always kept, since errors gather there. */
#include "online/study/sample.h"

#include <stdlib.h>

enum { FEWEST_TIMES = 8, LEAST_ROOM_PER_TIME = 32 };

static bool is_kept(uint64_t index, uint64_t stride, uint64_t count)
{
    return index % stride == 0 || index + 1 == count;
}

/* Appends those of `all` that are kept. */
static svms_status append_thinned(struct numbers *kept, struct list all, size_t stride)
{
    for (size_t i = 0; i < all.count; i += stride)
        SVMS_TRY(numbers_append(kept, all.values[i]));
    if (all.count && (all.count - 1) % stride)
        SVMS_TRY(numbers_append(kept, all.values[all.count - 1]));
    return SVMS_OK;
}

svms_status sample_start(struct sample *sample, const struct problem *problem,
                         const struct reports *reports, size_t room)
{
    const struct schedule_counts counts = schedule_total(reports->schedule);
    sample->start = solved_after(problem);
    sample->components = problem->component_count;
    for (int kind = 0; kind < READING_KINDS; kind++) {
        struct sampled_readings *own = &sample->of[kind];
        own->positions.count = own->times.count = own->values.count = 0;
        own->position_stride = 1 + reports->positions[kind].count / (room / FEWEST_TIMES);
        SVMS_TRY(append_thinned(&own->positions, reports->positions[kind], own->position_stride));
        own->seen = 0;
        own->total = counts.readings[kind] - (reports->schedule.due[kind] && !problem->steady);
        own->time_stride = 1 + own->total / (room / (own->positions.count + LEAST_ROOM_PER_TIME));
    }
    return SVMS_OK;
}

void sample_release(struct sample *sample)
{
    for (int kind = 0; kind < READING_KINDS; kind++) {
        free(sample->of[kind].positions.values);
        free(sample->of[kind].times.values);
        free(sample->of[kind].values.values);
    }
}

svms_status sample_add(void *self, const struct reading *reading)
{
    struct sample *sample = self;
    struct sampled_readings *own = &sample->of[reading->kind];
    if (reading->time <= sample->start || !is_kept(own->seen++, own->time_stride, own->total))
        return SVMS_OK;
    SVMS_TRY(numbers_append(&own->times, reading->time));
    const size_t count = reading->values.count / sample->components;
    for (size_t i = 0; i < sample->components; i++)
        SVMS_TRY(append_thinned(&own->values,
                                (struct list){reading->values.values + i * count, count},
                                own->position_stride));
    return SVMS_OK;
}

struct reports sample_reports(const struct sample *sample, const struct problem *problem)
{
    struct reports reports;
    struct list times[READING_KINDS];
    for (int kind = 0; kind < READING_KINDS; kind++) {
        times[kind] = list_of_numbers(&sample->of[kind].times);
        reports.positions[kind] = list_of_numbers(&sample->of[kind].positions);
    }
    reports.schedule = schedule_of_times(problem, times);
    return reports;
}

/* For each kind: the readings seen, the count of those kept, their times and their values. */
svms_status sample_save(const struct sample *sample, struct numbers *saved)
{
    for (int kind = 0; kind < READING_KINDS; kind++) {
        const struct sampled_readings *own = &sample->of[kind];
        SVMS_TRY(numbers_append(saved, (double)own->seen));
        SVMS_TRY(numbers_append(saved, (double)own->times.count));
        SVMS_TRY(append_thinned(saved, list_of_numbers(&own->times), 1));
        SVMS_TRY(append_thinned(saved, list_of_numbers(&own->values), 1));
    }
    return SVMS_OK;
}

svms_status sample_restore(struct sample *sample, struct list saved)
{
    for (int kind = 0; kind < READING_KINDS; kind++) {
        struct sampled_readings *own = &sample->of[kind];
        const double *head = saved.values;
        const size_t row = sample->components * own->positions.count;
        if (saved.count < 2 ||
            !(head[1] >= 0 && head[1] <= head[0] && head[0] <= (double)own->total) ||
            2 + head[1] * (double)(1 + row) > (double)saved.count)
            return svms_fail(SVMS_ERROR_FORMAT, "the saved sample is damaged");
        const size_t times = (size_t)head[1], values = times * row;
        own->seen = (uint64_t)head[0];
        SVMS_TRY(append_thinned(&own->times, (struct list){saved.values + 2, times}, 1));
        SVMS_TRY(append_thinned(&own->values, (struct list){saved.values + 2 + times, values}, 1));
        saved = (struct list){saved.values + 2 + times + values, saved.count - 2 - times - values};
    }
    return SVMS_OK;
}
