/* Any bytes as a formula. Its values are within its bounds, an array gives what single points give,
 * and its cuts ascend and include its corners. */
#include "online/formula/formula.h"
#include "online/formula/partition.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>
#include <string.h>

/* A partition may take a thousand times as long as the rest, so only some inputs get one. */
enum { POINTS = 33, MOST_PARTITIONED_NODES = 12 };

static void check_values(struct formula *formula, struct interval x, struct interval t)
{
    const struct interval bounds = formula_bounds(formula, x, t);
    double positions[POINTS], values[POINTS];
    for (int i = 0; i < POINTS; i++)
        positions[i] = x.low + (x.high - x.low) * i / (POINTS - 1);
    for (int step = 0; step <= 2; step++) {
        const double time = t.low + (t.high - t.low) * step / 2;
        formula_values(formula, positions, POINTS, time, values);
        for (int i = 0; i < POINTS; i++) {
            const double value = formula_value(formula, positions[i], time);
            harness_require(isnan(value) ? isnan(values[i])
                                         : value == values[i] && value >= bounds.low &&
                                               value <= bounds.high);
        }
    }
}

static void check_partition(const struct partition *partition, struct interval whole)
{
    size_t corners = 0;
    for (size_t i = 0; i < partition->cuts.count; i++) {
        const double cut = partition->cuts.values[i];
        harness_require(cut > whole.low && cut < whole.high);
        whole.low = cut;
        corners += corners < partition->corners.count && partition->corners.values[corners] == cut;
    }
    harness_require(corners == partition->corners.count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct parameter parameters[] = {{"a", 2}};
    static const struct interval intervals[] = {
        {0, 1}, {-2, 2}, {0.25, 0.375}, {-1024, -1}, {0, 0}};
    const size_t count = sizeof intervals / sizeof *intervals;
    char *text = strndup((const char *)data, size);
    struct formula *formula = NULL;
    if (text && formula_set(&formula, text, &(struct scope){parameters, 1, 1}) == SVMS_OK) {
        for (size_t i = 0; i < count; i++)
            check_values(formula, intervals[i], intervals[(i + size) % count]);
        struct smoothness found = {0};
        if (size % 8 == 0 && formula_program(formula)->count <= MOST_PARTITIONED_NODES)
            harness_require(partition_formula(formula, intervals[0], intervals[1], &found) ==
                            SVMS_OK);
        check_partition(&found.x, intervals[0]);
        check_partition(&found.t, intervals[1]);
        smoothness_release(&found);
    }
    formula_destroy(formula);
    free(text);
    return 0;
}
