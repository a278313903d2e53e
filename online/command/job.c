/* The table is opened only on demand: most methods, and exact coefficients, need none. */
#include "online/command/job.h"

#include "common/error.h"
#include "common/stop_signal.h"
#include "online/command/report.h"
#include "online/command/table_search.h"
#include "online/output/overwrite.h"

#include <stdlib.h>

static bool should_stop(void *user)
{
    (void)user;
    return svms_stop_signal_caught();
}

static void warn(void *user, const char *message)
{
    (void)user;
    report_warning("%s", message);
}

static void show_progress(void *user, const char *unit, uint64_t done, uint64_t total)
{
    struct job *job = user;
    if (unit != job->counting)
        report_begin(job->counting = unit, done, total);
    report_progress(done);
}

static svms_status apply_flag(struct problem *problem, const char *flag, const char *key,
                              const char *text)
{
    return text ? problem_vary(problem, &key, &text, 1, flag) : SVMS_OK;
}

svms_status job_open(struct job *job, const struct arguments *arguments)
{
    *job = (struct job){.arguments = arguments,
                        .context = {.program = PROGRAM_AND_VERSION,
                                    .user = job,
                                    .should_stop = should_stop,
                                    .warn = warn,
                                    .progress = show_progress},
                        .began = seconds_now()};
    SVMS_TRY(context_choose_kernel(&job->context, getenv("SVMS_KERNEL")));
    SVMS_TRY(problem_read(arguments->problem, arguments->overrides, arguments->override_count,
                          &job->problem));
    SVMS_TRY(apply_flag(job->problem, "--tolerance", "accuracy.tolerance", arguments->tolerance));
    SVMS_TRY(apply_flag(job->problem, "--check", "accuracy.check", arguments->check));
    for (size_t i = 0; problem_warning(job->problem, i); i++)
        report_warning("%s", problem_warning(job->problem, i));
    return SVMS_OK;
}

void job_close(struct job *job)
{
    svms_table_close(job->context.table);
    problem_destroy(job->problem);
}

svms_status job_open_table(struct job *job)
{
    char path[PATH_MAX];
    SVMS_TRY(table_search(job->arguments->tables, path));
    return svms_table_open(path, &job->context.table);
}

svms_status job_check_output(const struct job *job, const char *path)
{
    if (!path)
        return SVMS_OK;
    SVMS_TRY(check_spares_problem(path, job->problem));
    SVMS_TRY(check_spares(path, job->arguments->parameters));
    /* A table is spared even if this run has no use for it. */
    char table[PATH_MAX] = "";
    (void)table_search(job->arguments->tables, table);
    return check_spares(path, table);
}
