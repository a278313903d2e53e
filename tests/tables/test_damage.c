/* A damaged table gives an error or the original values. The argument is a small table; a copy of
 * it gets a flipped bit or a cut end, in its values or in the structure around them. */
#include "common/hdf5_support.h"
#include "online/solver/table.h"
#include "tests/tables/random.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

enum { LARGEST_FILE = 1 << 18 };

static const char *original_path;
static svms_table *original;
static uint8_t bytes[LARGEST_FILE];
static bool in_chunk[LARGEST_FILE];
static size_t length;
static char copy_path[] = "damaged-table-XXXXXX";
static int copy;

static svms_status load_all(svms_table *table)
{
    svms_status status = SVMS_OK;
    for (size_t i = 0; i < table->size && status == SVMS_OK; i += SVMS_TABLE_TILE)
        for (size_t j = 0; j < table->size && status == SVMS_OK; j += SVMS_TABLE_TILE)
            status = svms_table_load(table, i, j);
    return status;
}

static void mark_chunks(hid_t file, int entry)
{
    char path[16];
    snprintf(path, sizeof path, "/%s/%s", svms_table_matrices[entry / 4].name,
             svms_table_entry_names[entry % 4]);
    const hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT);
    for (hsize_t i = 0; i < original->tiles * original->tiles; i++) {
        const hsize_t corner[] = {i / original->tiles * SVMS_TABLE_TILE,
                                  i % original->tiles * SVMS_TABLE_TILE};
        haddr_t address = 0;
        hsize_t size = 0;
        assert_true(H5Dget_chunk_info_by_coord(dataset, corner, NULL, &address, &size) >= 0);
        memset(in_chunk + address, true, size);
    }
    H5Dclose(dataset);
}

static int set_up(void **state)
{
    (void)state;
    assert_int_equal(svms_table_open(original_path, &original), SVMS_OK);
    assert_int_equal(load_all(original), SVMS_OK);
    FILE *stream = fopen(original_path, "rb");
    length = fread(bytes, 1, sizeof bytes, stream);
    assert_true(feof(stream));
    fclose(stream);
    const hid_t file = H5Fopen(original_path, H5F_ACC_RDONLY, H5P_DEFAULT);
    for (int series = 0; series < SVMS_TABLE_SERIES; series++)
        mark_chunks(file, svms_table_entry_of(series));
    H5Fclose(file);
    copy = mkstemp(copy_path);
    return copy < 0;
}

static int tear_down(void **state)
{
    (void)state;
    svms_table_close(original);
    close(copy);
    return unlink(copy_path);
}

/* Whether the first `kept` bytes, as they now are, get refused. */
static bool is_refused(size_t kept)
{
    assert_int_equal(pwrite(copy, bytes, kept, 0), kept);
    assert_int_equal(ftruncate(copy, (off_t)kept), 0);
    svms_table *table = NULL;
    svms_status status = svms_table_open(copy_path, &table);
    if (status == SVMS_OK)
        status = load_all(table);
    if (status == SVMS_OK) {
        assert_true(table->delta == original->delta && table->size == original->size);
        assert_string_equal(svms_table_digest(table), svms_table_digest(original));
        assert_true(memcmp(table->values, original->values,
                           table->size * table->size * SVMS_TABLE_POINT * sizeof(double)) == 0);
    } else {
        assert_int_equal(status, SVMS_ERROR_FORMAT);
        assert_non_null(strstr(svms_last_error(), copy_path));
    }
    svms_table_close(table);
    return status != SVMS_OK;
}

static int refused_flips(uint64_t seed, int count, bool inside_chunks)
{
    int refused = 0;
    while (count > 0) {
        const size_t place = random_below(&seed, length);
        if (in_chunk[place] != inside_chunks)
            continue;
        const uint8_t bit = (uint8_t)(1 << random_below(&seed, 8));
        bytes[place] ^= bit;
        refused += is_refused(length);
        bytes[place] ^= bit;
        count--;
    }
    return refused;
}

/* The library reads six of the twelve series, and not the axes. */
static void flipped_values(void **state)
{
    (void)state;
    assert_in_range(refused_flips(1, 300, true), 100, 200);
}

static void flipped_structure(void **state)
{
    (void)state;
    assert_in_range(refused_flips(2, 600, false), 200, 600);
}

static void cut_ends(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (size_t trial = 0; trial < 100; trial++)
        assert_true(is_refused(trial < 10 ? trial * trial : random_below(&seed, length)));
    assert_true(is_refused(length - 1));
    assert_false(is_refused(length));
}

static void damage_spares_the_other_tiles_and_fails_every_time(void **state)
{
    (void)state;
    size_t place = 0;
    while (!in_chunk[place])
        place++;
    bytes[place + 1000] ^= 1;
    assert_true(is_refused(length));
    bytes[place + 1000] ^= 1;
    svms_table *table = NULL;
    assert_int_equal(svms_table_open(copy_path, &table), SVMS_OK);
    for (int attempt = 0; attempt < 2; attempt++) {
        assert_int_equal(svms_table_load(table, 0, 0), SVMS_ERROR_FORMAT);
        assert_non_null(strstr(svms_last_error(), "/A1/00[0:50, 0:50] is damaged"));
        assert_int_equal(svms_table_load(table, SVMS_TABLE_TILE, 0), SVMS_OK);
    }
    svms_table_close(table);
}

int main(int count, char **arguments)
{
    if (count != 2)
        return 2;
    original_path = arguments[1];
    H5dont_atexit(); /* its clean-up complains of its own leaks */
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flipped_values), cmocka_unit_test(flipped_structure),
        cmocka_unit_test(cut_ends),
        cmocka_unit_test(damage_spares_the_other_tiles_and_fails_every_time)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
