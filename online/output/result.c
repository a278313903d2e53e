/* The schedule knows every time in advance, so the axes are written before the first step. */
#include "online/output/result.h"

#include "common/error.h"
#include "online/simulation/model.h"

static const struct {
    const char *name, *meaning;
    svms_quantity quantity;
} budget[BUDGET_TERMS] = {
    {"mass_stored", "mass in the domain", SVMS_MASS_STORED},
    {"mass_left", "mass that came in through the left end", SVMS_MASS_LEFT},
    {"mass_right", "mass that came in through the right end", SVMS_MASS_RIGHT},
    {"mass_source", "mass added by the source", SVMS_MASS_SOURCE},
    {"mass_decay", "mass removed by decay", SVMS_MASS_DECAY},
    {"mass_gain", "mass added by a velocity that varies in x", SVMS_MASS_GAIN},
    {"mass_discrepancy", "mass that the budget does not explain", SVMS_MASS_DISCREPANCY},
    {"mass_throughput", "mass that was there or came in", SVMS_MASS_THROUGHPUT},
};

svms_status result_write_times(const struct archive *archive, const struct array *axis,
                               struct schedule schedule, bool every_step)
{
    struct slab slab;
    svms_status status = slab_create(&slab, archive, axis, axis->length, 1);
    struct leg leg = {.to = schedule.start, .saves = true};
    do {
        if (status == SVMS_OK && (every_step || leg.saves))
            status = slab_put(&slab, 0, &leg.to, 1);
    } while (status == SVMS_OK && schedule_next(&schedule, every_step ? 1 : UINT64_MAX, &leg));
    if (status == SVMS_OK)
        status = slab_flush(&slab);
    slab_destroy(&slab);
    return status;
}

svms_status result_axes(struct archive *archive, const struct problem *problem,
                        struct schedule schedule, struct array **x, struct array **t)
{
    SVMS_TRY(archive_coordinates(archive, "x", "position", problem->nodes, x));
    return archive_axis(archive, "t", "time", ITEM_DOUBLE, schedule_total(schedule).profiles, t);
}

static svms_status add_track(struct result *result, int track, const char *name,
                             const char *meaning, struct array *time, struct array *position)
{
    struct array *const axes[MOST_AXES] = {result->member, time, position};
    return archive_array(&result->archive, name, meaning, ITEM_DOUBLE, axes,
                         &result->tracks[track]);
}

static svms_status lay_out_probes(struct result *result, struct list probes,
                                  struct schedule schedule)
{
    struct archive *archive = &result->archive;
    struct array *probe_x = NULL;
    SVMS_TRY(archive_coordinates(archive, "probe_x", "position of a probe", probes, &probe_x));
    SVMS_TRY(archive_axis(archive, "probe_t", "time", ITEM_DOUBLE,
                          schedule_total(schedule).steps + 1, &result->probe_t));
    SVMS_TRY(add_track(result, TRACK_PROBES, "probe_u", "solution at the probes", result->probe_t,
                       probe_x));
    return result_write_times(archive, result->probe_t, schedule, true);
}

svms_status result_lay_out(struct result *result, const struct problem *problem,
                           struct schedule schedule)
{
    SVMS_TRY(archive_set_text(&result->archive, "method", problem->method));
    SVMS_TRY(archive_set_integer(&result->archive, "order", problem->order));
    SVMS_TRY(result_axes(&result->archive, problem, schedule, &result->x, &result->t));
    SVMS_TRY(add_track(result, TRACK_PROFILES, "u", "solution", result->t, result->x));
    for (int term = 0; term < BUDGET_TERMS; term++)
        SVMS_TRY(add_track(result, term, budget[term].name, budget[term].meaning, result->t, NULL));
    if (problem->probes.count)
        SVMS_TRY(lay_out_probes(result, problem->probes, schedule));
    return result_write_times(&result->archive, result->t, schedule, false);
}

static uint64_t record_length(const struct result *result, int track)
{
    const struct array *array = result->tracks[track];
    if (!array)
        return 0;
    const uint64_t row = array_row_size(array) / sizeof(double);
    return result->member ? row : row * array->axes[0]->length;
}

uint64_t result_member_size(const struct result *result)
{
    return record_length(result, TRACK_PROFILES) + record_length(result, TRACK_PROBES);
}

svms_status recorder_create(struct recorder *recorder, const struct result *result, size_t slots)
{
    *recorder = (struct recorder){0};
    for (int track = 0; track < TRACK_COUNT && result->tracks[track]; track++)
        SVMS_TRY(slab_create(&recorder->slabs[track], &result->archive, result->tracks[track],
                             record_length(result, track), slots));
    return SVMS_OK;
}

void recorder_destroy(struct recorder *recorder)
{
    for (int track = 0; track < TRACK_COUNT; track++)
        slab_destroy(&recorder->slabs[track]);
}

void recorder_move(struct recorder *recorder, uint64_t first, uint64_t profiles, uint64_t samples)
{
    for (int track = 0; track < TRACK_COUNT && recorder->slabs[track].array; track++) {
        struct slab *slab = &recorder->slabs[track];
        const struct array *array = slab->array;
        const uint64_t width = track < BUDGET_TERMS ? 1 : array->axes[array->rank - 1]->length;
        slab_move(slab, first, width * (track == TRACK_PROBES ? samples : profiles));
    }
}

svms_status recorder_profile(struct recorder *recorder, size_t slot, const svms_solver *solver,
                             struct list solution)
{
    for (int term = 0; term < BUDGET_TERMS; term++) {
        const double mass = solver_figure(solver, budget[term].quantity);
        SVMS_TRY(slab_put(&recorder->slabs[term], slot, &mass, 1));
    }
    return slab_put(&recorder->slabs[TRACK_PROFILES], slot, solution.values, solution.count);
}

svms_status recorder_blank(struct recorder *recorder, size_t slot)
{
    for (int track = 0; track < TRACK_COUNT && recorder->slabs[track].array; track++)
        SVMS_TRY(slab_blank(&recorder->slabs[track], slot));
    return SVMS_OK;
}

svms_status recorder_flush(struct recorder *recorder)
{
    for (int track = 0; track < TRACK_COUNT; track++)
        SVMS_TRY(slab_flush(&recorder->slabs[track]));
    return SVMS_OK;
}
