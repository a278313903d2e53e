/* svms-online: reads the command line, hands the problem to a command, and turns its status into
 * one message and an exit code. */
#include "common/error.h"
#include "common/hdf5_output.h"
#include "common/stop_signal.h"
#include "online/command/commands.h"
#include "online/command/points.h"
#include "online/command/report.h"

#include <stdio.h>
#include <stdlib.h>

static const char help[] =
    "Usage: svms-online run PROBLEM.ini [OPTION]...\n"
    "       svms-online compare PROBLEM.ini [OPTION]...\n"
    "       svms-online sweep PROBLEM.ini PARAMS.csv -o RESULT.h5 [OPTION]...\n"
    "       svms-online fit PROBLEM.ini [OPTION]...\n"
    "\n"
    "Solves  capacity u_t + velocity u_x - (diffusion u_x)_x + decay u = source  on an interval.\n"
    "A problem file gives [mesh], [equation], [initial], [left], [right] and [time]; the keys are\n"
    "in 'man svms-online' and docs/problem-file.md. Copy one from share/svms/examples, and try\n"
    "  svms-online run soil-column.ini --tolerance 1e-4 -o result.h5\n"
    "\n"
    "run solves one problem.\n"
    "  -o, --output FILE     RESULT.h5 or RESULT.csv (default: CSV on standard output)\n"
    "  --probes FILE.csv     also write the probes as CSV; - prints them instead of profiles\n"
    "\n"
    "compare prints every method's errors and time, side by side.\n"
    "  -o, --output FILE.h5  also save the solutions\n"
    "  --reference KIND      exact, same-step, converged, paper or accurate (default: exact if\n"
    "                        given, accurate with a tolerance, same-step at order 1, else "
    "converged)\n"
    "  --methods A,B,...     of feasible, memory, spectral, galerkin, optimal, codina, hauke,\n"
    "                        franca, legendre (default: all)\n"
    "  --csv                 print the table as CSV\n"
    "\n"
    "sweep solves one member per row of PARAMS.csv, whose columns are named section.key.\n"
    "  -o, --output FILE.h5  the result\n"
    "  --rows FIRST:LAST     only these rows, counted from 1\n"
    "\n"
    "fit finds the parameters named in [fit] from the points in [measured], within [bounds].\n"
    "  -o, --output FILE.h5  also save the estimates, the curves and the residuals\n"
    "  --save FILE.ini       also save the problem with the estimates, ready to run\n"
    "  --csv                 print only the estimates, as CSV\n"
    "\n"
    "run and sweep keep a checkpoint beside the output when interrupted, and as they go.\n"
    "  --resume              continue from OUTPUT.checkpoint\n"
    "  --checkpoint-every S  seconds between checkpoints (default 60; inf for none)\n"
    "\n"
    "Every command takes:\n"
    "  --tolerance T         choose method, mesh and steps so that no reported value is off by\n"
    "                        more than T times the solution's range\n"
    "  --check WHEN          measure the error of a run without one: auto, always or never\n"
    "                        (not for fit, which always has a tolerance)\n"
    "  --set SECTION.KEY=VALUE  override a key of the problem file; may be repeated\n"
    "  --tables FILE         the table (default: SVMS_TABLES, or else the program's own)\n"
    "  -q, --quiet           only warnings and errors on standard error\n"
    "  -h, --help            print this help\n"
    "  --version             print the version\n"
    "\n"
    "OMP_NUM_THREADS limits the threads of a sweep or fit, and SVMS_KERNEL forces a kernel.\n"
    "Exit status: 0 on success, 2 for a bad command line or problem, 3 if the result is written "
    "but\n"
    "misses its tolerance, 1 for any other failure.\n";

static svms_status solve(const struct arguments *arguments, bool *missed)
{
    static svms_status (*const commands[])(struct job *) = {[ACTION_RUN] = command_run,
                                                            [ACTION_COMPARE] = command_compare,
                                                            [ACTION_SWEEP] = command_sweep,
                                                            [ACTION_FIT] = command_fit};
    svms_hdf5_start_program();
    struct job job;
    svms_status status = job_open(&job, arguments);
    if (status == SVMS_OK)
        status = commands[arguments->action](&job);
    *missed = job.missed;
    job_close(&job);
    return problem_explain_memory(status);
}

static svms_status dispatch(const struct arguments *arguments, bool *missed)
{
    report_start(arguments->quiet);
    if (arguments->action == ACTION_HELP)
        fputs(help, stdout);
    else if (arguments->action == ACTION_VERSION)
        puts(PROGRAM_AND_VERSION);
    else
        SVMS_TRY(solve(arguments, missed));
    return report_flush_output();
}

static svms_status obey(char **words, size_t count, bool *missed)
{
    if (points_are_asked(words, count))
        return points_print(words);
    struct arguments arguments;
    svms_status status = arguments_read(words, count, &arguments);
    if (status == SVMS_OK)
        status = dispatch(&arguments, missed);
    free(arguments.overrides);
    return status;
}

int main(int count, char **words)
{
    bool missed = false;
    const svms_status status = obey(words + 1, count > 0 ? (size_t)count - 1 : 0, &missed);
    if (status == SVMS_OK)
        return missed ? 3 : EXIT_SUCCESS;
    report_error("%s", svms_last_error());
    svms_stop_signal_pass_on();
    return status == SVMS_ERROR_ARGUMENT || status == SVMS_ERROR_METHOD ? 2 : 1;
}
