/* Both solves report the same things in the same order, whatever their plans. */
#include "online/study/tolerance/transcript.h"

#include <stdlib.h>

/* 16 MB. A reading counts as at least as many numbers as its head takes. */
enum { MOST_NUMBERS = 1 << 21, LEAST_PER_READING = 16 };

static svms_status record(void *self, const struct reading *reading)
{
    struct transcript *transcript = self;
    transcript->room -= fmax((double)reading->values.count, LEAST_PER_READING);
    transcript->whole = transcript->room >= 0;
    if (!transcript->whole)
        return SVMS_OK;
    return numbers_append_all(&transcript->values, reading->values.values, reading->values.count);
}

struct observer transcript_record(struct transcript *transcript, const struct accuracy_task *task)
{
    transcript->task = task;
    transcript->values.count = 0;
    transcript->room = MOST_NUMBERS;
    transcript->whole = true;
    return (struct observer){record, transcript};
}

static svms_status replace(void *self, const struct reading *reading)
{
    struct transcript *transcript = self;
    double *kept = transcript->values.values + transcript->replaced;
    estimate_add(&transcript->distance, reading, transcript->task->reports.positions[reading->kind],
                 kept);
    for (size_t i = 0; i < reading->values.count; i++)
        kept[i] = reading->values.values[i];
    transcript->replaced += reading->values.count;
    SVMS_TRY(numbers_append_all(&transcript->heads, (double[]){reading->kind, reading->time}, 2));
    return numbers_append_all(&transcript->heads, reading->masses.values, reading->masses.count);
}

struct observer transcript_replace(struct transcript *transcript, double range)
{
    transcript->replaced = transcript->heads.count = 0;
    transcript->distance = estimate_start(transcript->task, range);
    return (struct observer){replace, transcript};
}

svms_status transcript_replay(const struct transcript *transcript, struct observer observer)
{
    const struct accuracy_task *task = transcript->task;
    const size_t components = task->problem->component_count;
    for (size_t next_head = 0, next_value = 0; next_head < transcript->heads.count;) {
        double *head = transcript->heads.values + next_head;
        const enum reading_kind kind = (enum reading_kind)head[0];
        const struct reading reading = {
            kind,
            0,
            head[1],
            {transcript->values.values + next_value,
             components * task->reports.positions[kind].count},
            {head + 2, kind == READING_PROFILE ? COMPONENT_MASSES + components : 0}};
        SVMS_TRY(observer_send(observer, &reading));
        next_head += 2 + reading.masses.count;
        next_value += reading.values.count;
    }
    return SVMS_OK;
}

void transcript_release(struct transcript *transcript)
{
    free(transcript->values.values);
    free(transcript->heads.values);
}
