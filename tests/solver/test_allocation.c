/* Fails each allocation of the library in turn, through the linker's --wrap. The library gets all
 * its memory from aligned_alloc, and its table's address range from mmap. */
#include "tests/solver/support.h"

#include <errno.h>
#include <omp.h>
#include <sys/mman.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__wrap_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *memory);
void __wrap_free(void *memory);
void *__real_mmap64(void *at, size_t size, int protection, int flags, int file, off_t offset);
void *__wrap_mmap64(void *at, size_t size, int protection, int flags, int file, off_t offset);

static long allocations, doomed = -1;
static void *live[256];

static size_t slot_of(const void *memory)
{
    size_t slot = 0;
    while (slot < COUNT(live) && live[slot] != memory)
        slot++;
    return slot;
}

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    if (allocations++ == doomed)
        return NULL;
    const size_t slot = slot_of(NULL);
    assert_true(slot < COUNT(live));
    return live[slot % COUNT(live)] = __real_aligned_alloc(alignment, size);
}

void __wrap_free(void *memory)
{
    const size_t slot = slot_of(memory);
    if (slot < COUNT(live))
        live[slot] = NULL;
    __real_free(memory);
}

void *__wrap_mmap64(void *at, size_t size, int protection, int flags, int file, off_t offset)
{
    if (allocations++ != doomed)
        return __real_mmap64(at, size, protection, flags, file, offset);
    errno = ENOMEM;
    return MAP_FAILED;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static int failures;

/* A call that runs out of memory says so, and works when it is made again. */
#define PERSIST(call)                                                                              \
    do {                                                                                           \
        const svms_status first_ = (call);                                                         \
        if (first_ != SVMS_OK) {                                                                   \
            assert_fails(first_, SVMS_ERROR_MEMORY, "memory");                                     \
            failures++;                                                                            \
            assert_ok(call);                                                                       \
        }                                                                                          \
    } while (0)

static svms_status resupply(void *context, svms_solver *solver, double time)
{
    (void)context;
    return svms_solver_set_source(solver, &time, 1, NULL);
}

static svms_status advance_to(svms_solver *solver, double end)
{
    return svms_solver_advance(solver, 1, (uint64_t)(end - quantity(solver, SVMS_TIME)));
}

static double use_a_solver(const struct problem *p)
{
    svms_options options = p->options;
    svms_solver *solver = NULL;
    double value = 3.3;
    PERSIST(svms_table_open(getenv("SVMS_TABLES"), &options.table));
    PERSIST(svms_solver_create(&options, p->nodes, p->elements + 1, &solver));
    for (int which = 0; which < 4; which++)
        PERSIST(svms_solver_set_coefficient(solver, (svms_coefficient)which, p->coefficient[which],
                                            p->elements));
    PERSIST(svms_solver_set_initial(solver, p->initial, p->elements + 1, NULL));
    PERSIST(svms_solver_set_probes(solver, &value, 1));
    PERSIST(advance_to(solver, 8));
    char saved[8192];
    const size_t size = svms_solver_state_size(solver);
    assert_true(size <= sizeof saved);
    PERSIST(svms_solver_save(solver, saved, size));
    PERSIST(svms_solver_restore(solver, saved, size));
    PERSIST(svms_solver_on_forcing(solver, resupply, NULL));
    PERSIST(advance_to(solver, 10));
    const long warm = allocations;
    assert_ok(svms_solver_advance(solver, 0.5, 10));
    assert_ok(svms_solver_probes(solver, &value, 1));
    assert_int_equal(allocations, warm);
    svms_solver_destroy(solver);
    svms_table_close(options.table);
    return value;
}

static svms_status step_batch(const struct problem *p, svms_batch *batch)
{
    for (size_t i = 0; svms_batch_member(batch, i); i++)
        assert_ok(svms_solver_set_initial(svms_batch_member(batch, i), p->initial, p->elements + 1,
                                          NULL));
    return svms_batch_advance(batch, 1, 8);
}

static double use_a_batch(const struct problem *p)
{
    svms_batch *batch = NULL;
    PERSIST(svms_batch_create(&p->options, p->nodes, p->elements + 1, 9, &batch));
    for (size_t i = 0; i < 9; i++)
        PERSIST(svms_solver_set_coefficient(svms_batch_member(batch, i), SVMS_DIFFUSION,
                                            p->coefficient[SVMS_DIFFUSION], p->elements));
    PERSIST(step_batch(p, batch));
    const double mass = quantity(svms_batch_member(batch, 8), SVMS_MASS_STORED);
    svms_batch_destroy(batch);
    return mass;
}

static void fail_each(double (*use)(const struct problem *), const char *method, int order)
{
    struct problem p = problem_draw(method, 20, 1, 1, UNEVEN | VARYING | DECAYING);
    p.options.order = order;
    p.options.modes = 8;
    doomed = -1, allocations = 0;
    const double expected = use(&p);
    const long total = allocations;
    assert_true(total > 10);
    for (doomed = 0; doomed < total; doomed++) {
        allocations = failures = 0;
        assert_near(use(&p), expected, 1e-12);
        assert_int_equal(failures, 1);
        for (size_t slot = 0; slot < COUNT(live); slot++)
            assert_null(live[slot]);
    }
    problem_free(&p);
}

static void every_allocation_may_fail(void **state)
{
    (void)state;
    omp_set_num_threads(1);
    seed(1);
    fail_each(use_a_solver, "feasible", 1);
    fail_each(use_a_solver, "spectral", 4);
    fail_each(use_a_solver, "legendre", 8);
    fail_each(use_a_batch, "memory", 1);
    fail_each(use_a_batch, "legendre", 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_allocation_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
