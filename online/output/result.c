/* The schedule knows every time in advance, so the axes are written before the first step. */
#include "online/output/result.h"

#include "common/error.h"
#include "online/simulation/far_field.h"
#include "online/text/growable.h"

#include <stdio.h>
#include <stdlib.h>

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
                               struct schedule schedule, enum reading_kind kind)
{
    struct slab slab;
    svms_status status = slab_create(&slab, archive, axis, axis->length, 1);
    schedule.probes_every_step &= kind == READING_PROBES;
    do {
        if (status == SVMS_OK && schedule.due[kind])
            status = slab_put(&slab, 0, &schedule.time, 1);
    } while (status == SVMS_OK && schedule_next_report(&schedule));
    if (status == SVMS_OK)
        status = slab_flush(&slab);
    slab_destroy(&slab);
    return status;
}

svms_status result_axes(struct archive *archive, struct list positions, struct schedule schedule,
                        struct array **x, struct array **t)
{
    SVMS_TRY(archive_coordinates(archive, "x", "position", positions, x));
    return archive_axis(archive, "t", "time", ITEM_DOUBLE,
                        schedule_total(schedule).readings[READING_PROFILE], t);
}

static svms_status add_track(struct result *result, struct track track, const char *name,
                             const char *meaning, struct array *position)
{
    struct array *const axes[MOST_AXES] = {result->member, result->times[track.kind], position};
    SVMS_TRY(archive_array(&result->archive, name, meaning, ITEM_DOUBLE, axes, &track.array));
    result->tracks[result->track_count++] = track;
    return SVMS_OK;
}

static svms_status add_components(struct result *result, const struct problem *problem,
                                  enum reading_kind kind, struct array *position)
{
    static const char *const meanings[][READING_KINDS] = {
        {"solution", "solution at the probes"},
        {"flux concentration", "flux concentration at the probes"},
        {"storage zone", "storage zone at the probes"}};
    for (size_t i = 0; i < problem->component_count; i++) {
        char name[sizeof "probe_" + sizeof problem->components->dataset];
        snprintf(name, sizeof name, "%s%s", kind == READING_PROBES ? "probe_" : "",
                 problem->components[i].dataset);
        const int meaning = i < problem->species_count ? problem->flux_concentration : 2;
        SVMS_TRY(add_track(result, (struct track){NULL, kind, position->length, .index = i}, name,
                           meanings[meaning][kind], position));
    }
    return SVMS_OK;
}

static svms_status add_masses(struct result *result, const struct problem *problem)
{
    for (size_t term = 0; term < BUDGET_TERMS; term++) {
        const svms_quantity mass = budget[term].quantity;
        const bool is_rate = problem->steady && mass != SVMS_MASS_STORED;
        SVMS_TRY(add_track(result, (struct track){.kind = READING_PROFILE, .index = mass},
                           budget[term].name, is_rate ? "mass per time" : budget[term].meaning,
                           NULL));
    }
    for (size_t i = 0; problem->component_count > 1 && i < problem->component_count; i++) {
        char name[sizeof "mass_" + sizeof problem->components->dataset];
        snprintf(name, sizeof name, "mass_%s", problem->components[i].dataset);
        const struct track track = {.kind = READING_PROFILE, .index = COMPONENT_MASSES + i};
        SVMS_TRY(add_track(result, track, name, "mass in one species or zone", NULL));
    }
    return SVMS_OK;
}

static svms_status list_components(const struct archive *archive, const struct problem *problem)
{
    struct string list = {0};
    svms_status status = SVMS_OK;
    for (size_t i = 0; i < problem->component_count && status == SVMS_OK; i++)
        status = string_print(&list, "%s%s", i ? "," : "", problem->components[i].dataset);
    if (status == SVMS_OK)
        status = archive_set_text(archive, "components", list.text);
    free(list.text);
    return status;
}

/* Each attribute is left out where it has its usual value. */
static svms_status describe_physics(const struct archive *archive, const struct problem *problem)
{
    if (problem->component_count > 1)
        SVMS_TRY(list_components(archive, problem));
    if (problem->geometry != GEOMETRY_SLAB)
        SVMS_TRY(archive_set_text(archive, "geometry",
                                  problem->geometry == GEOMETRY_SPHERE ? "sphere" : "cylinder"));
    if (problem->flux_concentration)
        SVMS_TRY(archive_set_text(archive, "concentration", "flux"));
    return problem->steady ? archive_set_integer(archive, "steady", 1) : SVMS_OK;
}

static svms_status lay_out_probes(struct result *result, const struct problem *problem,
                                  struct schedule schedule)
{
    struct archive *archive = &result->archive;
    struct array *probe_x = NULL;
    SVMS_TRY(
        archive_coordinates(archive, "probe_x", "position of a probe", problem->probes, &probe_x));
    SVMS_TRY(archive_axis(archive, "probe_t", "time", ITEM_DOUBLE,
                          schedule_total(schedule).readings[READING_PROBES],
                          &result->times[READING_PROBES]));
    SVMS_TRY(add_components(result, problem, READING_PROBES, probe_x));
    return result_write_times(archive, result->times[READING_PROBES], schedule, READING_PROBES);
}

svms_status result_lay_out(struct result *result, const struct problem *problem,
                           struct schedule schedule)
{
    SVMS_TRY(result_axes(&result->archive, problem->positions, schedule, &result->x,
                         &result->times[READING_PROFILE]));
    SVMS_TRY(add_components(result, problem, READING_PROFILE, result->x));
    SVMS_TRY(add_masses(result, problem));
    SVMS_TRY(describe_physics(&result->archive, problem));
    if (problem->probes.count)
        SVMS_TRY(lay_out_probes(result, problem, schedule));
    return result_write_times(&result->archive, result->times[READING_PROFILE], schedule,
                              READING_PROFILE);
}

svms_status result_create(struct result *result, const char *path, const struct context *context,
                          const struct problem *problem)
{
    SVMS_TRY(archive_create(&result->archive, path, "svms result", context, problem));
    return result_lay_out(result, problem, schedule_of(problem, NULL));
}

svms_status result_commit(struct result *result, const struct run *run)
{
    static const struct {
        const char *name;
        svms_quantity quantity;
    } figures[] = {{"peclet_min", SVMS_PECLET_MIN},   {"peclet_max", SVMS_PECLET_MAX},
                   {"fourier_min", SVMS_FOURIER_MIN}, {"fourier_max", SVMS_FOURIER_MAX},
                   {"courant_min", SVMS_COURANT_MIN}, {"courant_max", SVMS_COURANT_MAX},
                   {"table_share", SVMS_TABLE_SHARE}};
    struct archive *archive = &result->archive;
    const struct march_setup *setup = &run->march.setup;
    const svms_solver *solver = run->march.members->model.solver;
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        SVMS_TRY(archive_set_double(archive, figures[i].name,
                                    solver_figure(solver, figures[i].quantity)));
    SVMS_TRY(archive_set_text(archive, "method", setup->options.method));
    SVMS_TRY(archive_set_integer(archive, "order", setup->options.order));
    if (setup->options.degree)
        SVMS_TRY(archive_set_integer(archive, "degree", setup->options.degree));
    if (setup->plan)
        SVMS_TRY(archive_set_double(archive, "tolerance", run->problem->tolerance));
    SVMS_TRY(archive_set_double(archive, "error_estimate", accuracy_error(&run->accuracy)));
    SVMS_TRY(archive_set_double(archive, "error_range", run->accuracy.estimate.range));
    SVMS_TRY(archive_set_integer(archive, "elements", (int64_t)setup->nodes.count - 1));
    if (has_far_end(run->problem)) {
        SVMS_TRY(archive_set_double(archive, "solved_from", interval_of(setup->nodes).low));
        SVMS_TRY(archive_set_double(archive, "solved_to", interval_of(setup->nodes).high));
    }
    SVMS_TRY(archive_set_integer(archive, "steps", (int64_t)run->march.steps));
    return archive_commit(archive);
}

/* ---- Recorders ---- */

static uint64_t record_length(const struct result *result, const struct array *array)
{
    const uint64_t row = array_row_size(array) / sizeof(double);
    return result->member ? row : row * array->axes[0]->length;
}

svms_status recorder_create(struct recorder *recorder, const struct result *result, size_t slots)
{
    *recorder = (struct recorder){.tracks = result->tracks};
    while (recorder->count < result->track_count) {
        const struct array *array = result->tracks[recorder->count].array;
        SVMS_TRY(slab_create(&recorder->slabs[recorder->count++], &result->archive, array,
                             record_length(result, array), slots));
    }
    return SVMS_OK;
}

void recorder_destroy(struct recorder *recorder)
{
    for (size_t i = 0; i < recorder->count; i++)
        slab_destroy(&recorder->slabs[i]);
}

void recorder_move(struct recorder *recorder, uint64_t first,
                   const uint64_t readings[READING_KINDS])
{
    for (size_t i = 0; i < recorder->count; i++) {
        const struct track *track = &recorder->tracks[i];
        slab_move(&recorder->slabs[i], first,
                  (track->width ? track->width : 1) * readings[track->kind]);
    }
}

static svms_status record_track(struct slab *slab, const struct track *track,
                                const struct reading *reading)
{
    if (track->width)
        return slab_put(slab, reading->member, reading->values.values + track->index * track->width,
                        track->width);
    return slab_put(slab, reading->member, reading->masses.values + track->index, 1);
}

static svms_status record(void *self, const struct reading *reading)
{
    struct recorder *recorder = self;
    for (size_t i = 0; i < recorder->count; i++)
        if (recorder->tracks[i].kind == reading->kind)
            SVMS_TRY(record_track(&recorder->slabs[i], &recorder->tracks[i], reading));
    return SVMS_OK;
}

struct observer recorder_observer(struct recorder *recorder)
{
    return (struct observer){record, recorder};
}

svms_status recorder_blank(struct recorder *recorder, size_t slot)
{
    for (size_t i = 0; i < recorder->count; i++)
        SVMS_TRY(slab_blank(&recorder->slabs[i], slot));
    return SVMS_OK;
}

svms_status recorder_flush(struct recorder *recorder)
{
    for (size_t i = 0; i < recorder->count; i++)
        SVMS_TRY(slab_flush(&recorder->slabs[i]));
    return SVMS_OK;
}
