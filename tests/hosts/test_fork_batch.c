/* Batches in forked children. The argument is the shared library, which each case loads in a
 * process of its own, before or after that process forks. A child that hangs dies by its alarm. */
#include "svms.h"

#include <dlfcn.h>
#include <math.h>
#include <omp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

enum { MEMBERS = 32, PATIENCE_SECONDS = 20 };

#define LOADED(name) ((__typeof__(name) *)dlsym(library, #name))

static const char *path;
static void *library;
static atomic_int largest_team;

static bool load(void)
{
    library = dlopen(path, RTLD_NOW);
    return library != NULL;
}

static svms_status note_team(void *context, svms_solver *solver, double time)
{
    (void)context, (void)solver, (void)time;
    largest_team = omp_get_num_threads();
    return SVMS_OK;
}

/* Member i diffuses to the line from u = i to u = 0, which is i / 2 in the middle. */
static bool solve(void)
{
    const double nodes[] = {0, 0.5, 1}, diffusion = 1;
    svms_batch *batch = NULL;
    bool right = LOADED(svms_batch_create)(NULL, nodes, 3, MEMBERS, &batch) == SVMS_OK;
    for (size_t i = 0; i < MEMBERS; i++) {
        svms_solver *member = LOADED(svms_batch_member)(batch, i);
        LOADED(svms_solver_set_coefficient)(member, SVMS_DIFFUSION, &diffusion, 1);
        LOADED(svms_solver_set_end)(member, SVMS_LEFT, SVMS_END_VALUE, (double)i);
        LOADED(svms_solver_on_forcing)(member, note_team, NULL);
    }
    right &= LOADED(svms_batch_advance)(batch, 100, 10) == SVMS_OK;
    for (size_t i = 0; i < MEMBERS; i++) {
        double u[3] = {0};
        LOADED(svms_solver_solution)(LOADED(svms_batch_member)(batch, i), u, 3);
        right &= fabs(u[1] - (double)i / 2) < 1e-10;
    }
    LOADED(svms_batch_destroy)(batch);
    return right;
}

static bool in_child(bool (*work)(void))
{
    const pid_t child = fork();
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        omp_set_num_threads(2);
        _exit(work() ? 0 : 1);
    }
    int status = 0;
    return waitpid(child, &status, 0) == child && status == 0;
}

static bool use_openmp(void)
{
    int threads = 0;
#pragma omp parallel reduction(+ : threads)
    threads++;
    return threads == 2;
}

static bool solve_with_threads(void)
{
    return solve() && largest_team == 2;
}

static bool solve_here_and_in_child(void)
{
    return solve() && in_child(solve);
}

static bool load_and_solve(void)
{
    return load() && solve();
}

static bool after_a_batch(void)
{
    return load() && solve_with_threads() && in_child(solve_here_and_in_child) &&
           solve_with_threads();
}

static bool after_the_hosts_own_threads(void)
{
    return load() && use_openmp() && in_child(solve);
}

static bool loaded_after_the_fork(void)
{
    return use_openmp() && in_child(load_and_solve);
}

static bool child_of_one_thread_keeps_its_threads(void)
{
    return load() && in_child(solve_with_threads);
}

struct scenario {
    bool (*work)(void);
};

static void run_scenario(void **state)
{
    const struct scenario *scenario = *state;
    assert_true(in_child(scenario->work));
}

#define SCENARIO(work)                                                                             \
    {                                                                                              \
#work, run_scenario, NULL, NULL, &(struct scenario)                                        \
        {                                                                                          \
            work                                                                                   \
        }                                                                                          \
    }

int main(int count, char **arguments)
{
    if (count != 2)
        return 2;
    path = arguments[1];
    const struct CMUnitTest tests[] = {
        SCENARIO(after_a_batch), SCENARIO(after_the_hosts_own_threads),
        SCENARIO(loaded_after_the_fork), SCENARIO(child_of_one_thread_keeps_its_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
