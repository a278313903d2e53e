/* An open table outlives what its host does to the process, to HDF5 and to the file's name. The
 * argument is the default table. */
#include "svms.h"

#include <hdf5.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

enum { TILES = 20, PATIENCE_SECONDS = 60 };

static const char *path;
static svms_matrices expected[TILES];

/* In the middle of a tile on the diagonal. */
static svms_status look_up(svms_table *table, int tile, svms_matrices *found)
{
    return svms_element_matrices(table, tile + 0.51, tile + 0.51, 1, 1, found);
}

static bool gives_expected(svms_table *table, int first, int last)
{
    bool right = true;
    for (int tile = first; tile < last; tile++) {
        svms_matrices found = {0};
        right &= look_up(table, tile, &found) == SVMS_OK;
        right &= found.a[0][0][1] == expected[tile].a[0][0][1] &&
                 found.b[3][1][1] == expected[tile].b[3][1][1];
    }
    return right;
}

static svms_table *open_table(const char *name)
{
    svms_table *table = NULL;
    assert_int_equal(svms_table_open(name, &table), SVMS_OK);
    return table;
}

static int look_up_undisturbed(void **state)
{
    (void)state;
    svms_table *table = open_table(path);
    for (int tile = 0; tile < TILES; tile++)
        assert_int_equal(look_up(table, tile, &expected[tile]), SVMS_OK);
    svms_table_close(table);
    return 0;
}

static void fork_reader(svms_table *table, int first)
{
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        _exit(gives_expected(table, first, TILES) ? 0 : 1);
    }
}

static int failed_children(void)
{
    int failed = 0;
    for (int status = 0; wait(&status) > 0;)
        failed += status != 0;
    return failed;
}

static void children_read_at_once(void **state)
{
    (void)state;
    svms_table *table = open_table(path);
    for (int child = 0; child < 4; child++)
        fork_reader(table, child);
    assert_true(gives_expected(table, 0, TILES));
    assert_int_equal(failed_children(), 0);
    svms_table_close(table);
}

/* In clang 14, AddressSanitizer's own malloc can stay locked in a child that was forked while
 * another thread was inside it. There the loader ends before the forks. */
#ifdef __has_feature
#define MALLOC_SURVIVES_FORK (!__has_feature(address_sanitizer))
#else
#define MALLOC_SURVIVES_FORK 1
#endif

static atomic_bool forks_done;

static void *load_tiles(void *table)
{
    svms_matrices found;
    for (int tile = 0; tile < TILES * (TILES - 1) && !forks_done; tile++)
        svms_element_matrices(table, tile % TILES + 0.5, floor((double)tile / TILES) + 0.5, 1, 1,
                              &found);
    return NULL;
}

static void a_fork_while_another_thread_loads(void **state)
{
    (void)state;
    svms_table *table = open_table(path);
    pthread_t loader;
    assert_int_equal(pthread_create(&loader, NULL, load_tiles, table), 0);
    if (!MALLOC_SURVIVES_FORK)
        pthread_join(loader, NULL);
    for (int child = 0; child < 40; child++)
        fork_reader(table, TILES - 1);
    forks_done = true;
    if (MALLOC_SURVIVES_FORK)
        pthread_join(loader, NULL);
    assert_int_equal(failed_children(), 0);
    svms_table_close(table);
}

/* Any call would start HDF5 again, which gives its types their identifiers. */
static void only_opening_calls_hdf5(void **state)
{
    (void)state;
    svms_table *table = open_table(path);
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET), 0);
    assert_true(H5T_NATIVE_DOUBLE_g > 0);
    H5close();
    assert_true(gives_expected(table, 0, TILES));
    svms_table_close(table);
    assert_true(H5T_NATIVE_DOUBLE_g < 0);
}

static void the_host_opens_the_table_before_and_after(void **state)
{
    (void)state;
    const hid_t before = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    svms_table *table = open_table(path);
    const hid_t after = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    assert_true(gives_expected(table, 0, 2));
    svms_table_close(table);
    assert_true(H5Fclose(before) >= 0 && H5Fclose(after) >= 0);
}

static void the_name_passes_to_another_file(void **state)
{
    (void)state;
    char name[] = "replaced-table-XXXXXX", other[] = "other-file-XXXXXX";
    char *target = realpath(path, NULL);
    close(mkstemp(name));
    close(mkstemp(other));
    assert_true(target && unlink(name) == 0 && symlink(target, name) == 0);
    free(target);
    svms_table *table = open_table(name);
    assert_int_equal(rename(other, name), 0);
    assert_true(gives_expected(table, 0, 2));
    unlink(name);
    assert_true(gives_expected(table, 2, 4));
    svms_table_close(table);
}

int main(int count, char **arguments)
{
    if (count != 2)
        return 2;
    path = arguments[1];
    const struct CMUnitTest tests[] = {cmocka_unit_test(children_read_at_once),
                                       cmocka_unit_test(a_fork_while_another_thread_loads),
                                       cmocka_unit_test(only_opening_calls_hdf5),
                                       cmocka_unit_test(the_host_opens_the_table_before_and_after),
                                       cmocka_unit_test(the_name_passes_to_another_file)};
    return cmocka_run_group_tests(tests, look_up_undisturbed, NULL);
}
