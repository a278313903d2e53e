/* race-tolerance PROBLEM.ini TOLERANCE ROUNDS [VALUES]
 *
 * Times a run with a tolerance in this process: its pilots, its estimate, the solve and its
 * readings, but not reading the file. It prints the least seconds of the rounds, and the plan. The
 * file VALUES gets u at the probe if there is one, and otherwise the last profile. */
#include "online/study/run.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct outcome {
    enum reading_kind kind;
    struct numbers values;
    size_t count; /* of u's values in a reading */
    double seconds;
    char plan[128];
};

static svms_status keep(void *self, const struct reading *reading)
{
    struct outcome *outcome = self;
    if (outcome->kind == READING_PROFILE)
        outcome->values.count = 0;
    for (size_t i = 0; reading->kind == outcome->kind && i < outcome->count; i++)
        SVMS_TRY(numbers_append(&outcome->values, reading->values.values[i]));
    return SVMS_OK;
}

static svms_status run_through(struct run *run, struct problem *problem, struct outcome *outcome)
{
    static const struct context context = {.program = "race-tolerance"};
    const double start = seconds_now();
    outcome->values.count = 0;
    SVMS_TRY(run_create(run, &context, problem, (struct observer){keep, outcome}));
    SVMS_TRY(run_start(run, 0, (const struct bytes[RUN_STATE_PARTS]){{0}}));
    while (!run->finished)
        SVMS_TRY(run_next(run));
    outcome->seconds = fmin(outcome->seconds, seconds_now() - start);
    const struct march_setup *setup = &run->march.setup;
    snprintf(outcome->plan, sizeof outcome->plan,
             "degree %d, order %d; %zu elements; %" PRIu64 " steps; estimate %.1e; rounds %.0f",
             setup->options.degree, setup->options.order, setup->nodes.count - 1, run->march.steps,
             accuracy_error(&run->accuracy), run->planner.progress.rounds);
    return SVMS_OK;
}

/* Each round reads the problem again, so that it finds nothing left from the round before. */
static svms_status take_round(const char *path, const char *tolerance, struct outcome *outcome)
{
    char setting[64];
    snprintf(setting, sizeof setting, "accuracy.tolerance=%s", tolerance);
    struct problem *problem = NULL;
    SVMS_TRY(problem_read(path, (const char *const[]){setting}, 1, &problem));
    outcome->kind = problem->probes.count ? READING_PROBES : READING_PROFILE;
    outcome->count = problem->probes.count ? 1 : problem->positions.count;
    struct run run = {0};
    const svms_status status = run_through(&run, problem, outcome);
    run_destroy(&run);
    problem_destroy(problem);
    return status;
}

static bool save(const char *path, struct numbers values)
{
    FILE *file = fopen(path, "wb");
    if (!file)
        return false;
    const size_t written = fwrite(values.values, sizeof *values.values, values.count, file);
    return fclose(file) == 0 && written == values.count;
}

int main(int argc, char **argv)
{
    const long rounds = argc > 3 ? strtol(argv[3], NULL, 10) : 0;
    if (rounds < 1) {
        fprintf(stderr, "usage: race-tolerance PROBLEM.ini TOLERANCE ROUNDS [VALUES]\n");
        return 2;
    }
    struct outcome outcome = {.seconds = INFINITY};
    svms_status status = SVMS_OK;
    for (long round = 0; round < rounds && status == SVMS_OK; round++)
        status = take_round(argv[1], argv[2], &outcome);
    const bool done = status == SVMS_OK && (argc < 5 || save(argv[4], outcome.values));
    if (done)
        printf("%.4g s; %s\n", outcome.seconds, outcome.plan);
    else
        fprintf(stderr, "%s\n", status == SVMS_OK ? "cannot write the values" : svms_last_error());
    free(outcome.values.values);
    return !done;
}
