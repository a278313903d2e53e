/* Any bytes as the rows of a sweep, each applied to a problem. */
#include "online/problem/sweep_file.h"
#include "tests/fuzz/harness.h"

static void apply_rows(struct rows *rows, struct problem *problem)
{
    size_t count = 0;
    for (const struct row *row = NULL; rows_next(rows, &row) == SVMS_OK && row; count++)
        if (!row->error && problem_vary(problem, rows_names(rows), row->cells, rows_columns(rows),
                                        row->place) == SVMS_OK)
            harness_check(problem);
    harness_require(count == rows_count(rows));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    harness_write("input.csv", data, size);
    struct problem *problem = harness_problem(NULL);
    harness_require(problem != NULL);
    struct rows *rows = NULL;
    if (rows_open(harness_path("input.csv"), problem, &rows) == SVMS_OK)
        apply_rows(rows, problem);
    rows_close(rows);
    problem_destroy(problem);
    return 0;
}
