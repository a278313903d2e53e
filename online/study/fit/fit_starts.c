/* A start is the best of a few random points. It descends on rough plans; if their error leaves
 * open which start ended lowest, those in question go on at the problem's tolerance. Unless their
 * number is given, starts come in rounds until enough agree. */
#include "online/study/fit/fit_starts.h"

#include "common/memory.h"
#include "common/threads.h"
#include "online/text/text.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STARTS_OF_ROUND = 8, MOST_ROUNDS_OF_STARTS = 6, ENOUGH_AGREEING = 4 };
/* Half of the starts choose among few, since the best of many tend to lie on one plateau. */
enum { CANDIDATES = 12, FEW_CANDIDATES = 2 };
/* Random points lie within this factor of the centre. */
static const double SPREAD = 10;
/* In z. */
static const double SAME_POINT = 0.05;

/* ---- Random points ---- */

/* SplitMix64, as a share of 1. */
static double next_share(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

static double at_share(struct interval interval, double share)
{
    return interval.low + share * (interval.high - interval.low);
}

/* `anywhere`: between finite bounds, however far from the centre. */
static double random_coordinate(const struct start_search *search, size_t j, bool anywhere,
                                double share)
{
    const struct objective *objective = search->objective;
    const struct fit_parameter *parameter = &objective->parameters.items[j];
    const struct interval bounds = parameter->bounds, limits = limits_of(objective, j);
    if (anywhere && isfinite(bounds.high - bounds.low))
        return bounds.low > 0 || bounds.high < 0
                   ? at_share(limits, share)
                   : coordinate_of(objective, j, at_share(bounds, share));
    const double centre = search->centre[j], typical = TYPICAL_UNITS * objective->units[j];
    if (parameter->start == 0)
        return coordinate_of(objective, j, clipped((2 * share - 1) * typical, bounds));
    return at_share((struct interval){clipped(centre - log(SPREAD), limits),
                                      clipped(centre + log(SPREAD), limits)},
                    share);
}

/* Leaves the start's sum infinite if no candidate is valid. */
static svms_status choose_start(const struct start_search *search, struct descent *descent,
                                size_t index)
{
    struct start *start = &search->starts[index];
    double *z = descent->trial.z;
    uint64_t state = (uint64_t)index << 32;
    const int wanted = index % 4 < 2 ? CANDIDATES : FEW_CANDIDATES;
    for (int i = 0; i < wanted || (isinf(start->ssr) && i < 10 * CANDIDATES); i++) {
        for (size_t j = 0; j < descent->n; j++)
            z[j] = random_coordinate(search, j, index % 2 == 0, next_share(&state));
        SVMS_TRY(descent_glance(descent));
        if (descent->trial.ssr < start->ssr) {
            start->ssr = descent->trial.ssr;
            memcpy(start->z, z, descent->n * sizeof *z);
        }
    }
    return SVMS_OK;
}

/* ---- One start ---- */

static void note_point(void *self, const struct descent *descent)
{
    struct start_search *search = self;
#pragma omp critical(fit_search)
    {
        if (descent->best.ssr < search->best.ssr)
            iterate_copy(&search->best, &descent->best, descent->m, descent->n);
        if (search->total == 1)
            context_progress(search->objective->context, "iteration", descent->iterations,
                             search->objective->parameters.iterations);
    }
}

static svms_status descend(struct start_search *search, struct descent *descent,
                           struct start *start)
{
    const struct descent_aim aim =
        start->refined ? fine_aim(search->objective) : rough_aim(search->objective);
    const svms_status status = descent_run(descent, start->z, &aim);
    if (failure_is_local(status))
        start->ssr = INFINITY;
    SVMS_TRY(status);
    memcpy(start->z, descent->best.z, descent->n * sizeof *start->z);
    start->ssr = descent->best.ssr;
    start->error = predictor_error_norm(&descent->predictor);
    start->vague = descent_is_vague(descent);
    note_point(search, descent);
    return SVMS_OK;
}

static svms_status take_start(struct start_search *search, struct descent *descent, size_t index)
{
    struct start *start = &search->starts[index];
    if (index > 0 && !start->refined) {
        SVMS_TRY(choose_start(search, descent, index));
        if (isinf(start->ssr))
            return SVMS_OK;
    }
    return descend(search, descent, start);
}

/* ---- Many starts ---- */

static void note_outcome(struct start_search *search, size_t index, svms_status status)
{
    const bool fatal = status != SVMS_OK && !failure_is_local(status);
    if (search->status != SVMS_OK)
        return;
    if (fatal || (status != SVMS_OK && index == 0))
        snprintf(search->message, sizeof search->message, "%s", svms_last_error());
    search->status = fatal ? status : SVMS_OK;
    search->done += !search->starts[index].refined;
    if (search->total > 1)
        context_progress(search->objective->context, "start", search->done, search->total);
}

static svms_status take_starts(struct start_search *search, const size_t *indices, size_t count)
{
#pragma omp parallel for schedule(dynamic) num_threads(search->threads) if (count > 1)
    for (size_t i = 0; i < count; i++) {
        const int thread = omp_get_thread_num();
        svms_status status = context_poll(search->objective->context);
        if (status == SVMS_OK)
            status =
                take_start(search, thread ? &search->others[thread - 1] : search->own, indices[i]);
#pragma omp critical(fit_search)
        note_outcome(search, indices[i], status);
    }
    return search->status == SVMS_OK ? SVMS_OK : svms_fail(search->status, "%s", search->message);
}

/* One standard error away from an optimum, the sum is greater by its share of one degree of
 * freedom. */
static bool is_as_low(const struct start_search *search, const struct start *start,
                      const struct start *other)
{
    const double within = other->ssr * (1 + 1 / degrees_of_freedom(search->objective));
    return isfinite(start->ssr) && sqrt(start->ssr) <= sqrt(within) + start->error + other->error;
}

static bool agrees(const struct start_search *search, size_t index)
{
    return is_as_low(search, &search->starts[index], &search->starts[search->leader]);
}

size_t search_agreed(const struct start_search *search)
{
    size_t agreed = 0;
    for (size_t i = 0; i < search->count; i++)
        agreed += agrees(search, i);
    return agreed;
}

static void find_twin(struct start_search *search, size_t index)
{
    struct start *start = &search->starts[index];
    for (size_t i = 0; i < index && start->twin == index; i++) {
        const struct start *other = &search->starts[i];
        if (other->twin == i && is_as_low(search, start, other) &&
            is_as_low(search, other, start) &&
            greatest_distance(start->z, other->z, search->own->n) < SAME_POINT)
            start->twin = i;
    }
}

static void find_leader(struct start_search *search)
{
    for (size_t i = 0; i < search->count; i++) {
        struct start *start = &search->starts[i];
        start->ssr = search->starts[start->twin].ssr;
        start->error = search->starts[start->twin].error;
        if (start->twin == i && start->ssr < search->starts[search->leader].ssr)
            search->leader = i;
    }
}

/* Fills indices with the unrefined starts that may be the lowest, if there is any doubt. */
static size_t list_rivals(const struct start_search *search, size_t *indices)
{
    size_t all = 0, count = 0;
    for (size_t i = 0; i < search->count; i++) {
        if (search->starts[i].twin != i || !agrees(search, i))
            continue;
        all++;
        if (!search->starts[i].refined)
            indices[count++] = i;
    }
    return all > 1 ? count : 0;
}

/* Refining the leader may raise its sum, and so bring others into question. */
static svms_status refine_rivals(struct start_search *search, size_t *indices)
{
    for (;;) {
        find_leader(search);
        const size_t count = list_rivals(search, indices);
        if (count == 0)
            return SVMS_OK;
        for (size_t i = 0; i < count; i++)
            search->starts[indices[i]].refined = true;
        SVMS_TRY(take_starts(search, indices, count));
    }
}

static svms_status take_round(struct start_search *search, size_t size, size_t *indices)
{
    for (size_t i = 0; i < size; i++)
        indices[i] = search->count++;
    search->total = search->count;
    SVMS_TRY(take_starts(search, indices, size));
    for (size_t i = 0; i < size; i++)
        find_twin(search, indices[i]);
    return refine_rivals(search, indices);
}

/* Every other round lies around the best end so far, within reach of the problem's own start. */
static void place_centre(struct start_search *search, size_t round)
{
    const struct objective *objective = search->objective;
    const struct start *leader = &search->starts[search->leader];
    for (size_t j = 0; j < objective->parameters.count; j++) {
        const double own = coordinate_of(objective, j, objective->parameters.items[j].start);
        const struct interval reach = {own - log(SPREAD), own + log(SPREAD)};
        search->centre[j] = round % 2 && isfinite(leader->ssr) ? clipped(leader->z[j], reach) : own;
    }
}

static bool is_convincing(const struct start_search *search)
{
    return search_agreed(search) >= ENOUGH_AGREEING && !search->starts[search->leader].vague;
}

static svms_status take_rounds(struct start_search *search, size_t *indices)
{
    const size_t given = search->objective->parameters.starts;
    place_centre(search, 0);
    memcpy(search->starts->z, search->centre, search->own->n * sizeof *search->centre);
    SVMS_TRY(take_round(search, given ? given : STARTS_OF_ROUND, indices));
    for (size_t round = 1; !given && round < MOST_ROUNDS_OF_STARTS && !is_convincing(search);
         round++) {
        place_centre(search, round);
        SVMS_TRY(take_round(search, STARTS_OF_ROUND, indices));
    }
    if (isinf(search->starts[search->leader].ssr))
        return refuse("no start of the fit can be solved; at the problem's own: %s",
                      search->message);
    return SVMS_OK;
}

static svms_status create(struct start_search *search, size_t most)
{
    const size_t m = search->own->m, n = search->own->n,
                 given = search->objective->parameters.starts;
    const int threads = svms_may_start_threads() ? omp_get_max_threads() : 1;
    search->starts = svms_allocate(most, sizeof *search->starts);
    search->points = svms_allocate((most + 1) * n, sizeof *search->points);
    search->others = svms_allocate((size_t)threads, sizeof *search->others);
    if (!search->starts || !search->points || !search->others)
        return SVMS_ERROR_MEMORY;
    for (size_t i = 0; i < most; i++)
        search->starts[i] = (struct start){search->points + i * n, .ssr = INFINITY, .twin = i};
    search->centre = search->points + most * n;
    search->threads = (int)fmin(threads, (double)(given ? given : STARTS_OF_ROUND));
    for (int i = 0; i < search->threads; i++) {
        struct descent *descent = i ? &search->others[i - 1] : search->own;
        if (i > 0)
            SVMS_TRY(descent_create(descent, search->objective));
        descent->on_iteration = note_point;
        descent->user = search;
    }
    return iterate_create(&search->best, m, n);
}

svms_status search_run(struct start_search *search, struct descent *descent)
{
    const size_t given = descent->objective->parameters.starts;
    const size_t most = given ? given : (size_t)STARTS_OF_ROUND * MOST_ROUNDS_OF_STARTS;
    *search = (struct start_search){descent->objective, .own = descent};
    SVMS_TRY(create(search, most));
    size_t *indices = svms_allocate(most, sizeof *indices);
    const svms_status status = indices ? take_rounds(search, indices) : SVMS_ERROR_MEMORY;
    free(indices);
    find_leader(search);
    for (int i = 1; i < search->threads; i++)
        search->solves += search->others[i - 1].predictor.predictions;
    search->total = 1;
    return status;
}

void search_release(struct start_search *search)
{
    for (int i = 1; i < search->threads; i++)
        descent_destroy(&search->others[i - 1]);
    free(search->others);
    free(search->starts);
    free(search->points);
    free(search->best.z);
}
