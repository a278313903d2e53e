/* Any bytes as a mesh, as a file in x or t, and as measured points. The first line also serves as
 * the columns in brackets, and as the origin. */
#include "online/problem/measured.h"
#include "tests/fuzz/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check_points(const struct measured *measured)
{
    for (size_t i = 0; i < measured->curve_count; i++) {
        const struct measured_curve *curve = &measured->curves[i];
        const struct numbers arrays[] = {curve->values, curve->x, curve->t, curve->sigmas};
        if (curve->count == 0 || curve->values.count != curve->count || !measured->axes)
            abort();
        for (size_t j = 0; j < sizeof arrays / sizeof *arrays; j++)
            for (size_t row = 0; row < arrays[j].count; row++)
                if (arrays[j].count != curve->count || !isfinite(arrays[j].values[row]))
                    abort();
    }
}

static void read_points(const char *spec, const char *sigma, const char *origin)
{
    const struct measured_request request = {AXIS_X | AXIS_T, AXIS_T, true, sigma, ORDER_UNKNOWN};
    struct measured *measured = NULL;
    struct clock clock;
    if (clock_start(&clock, "h", origin, NULL) != SVMS_OK)
        clock_start(&clock, "h", NULL, NULL);
    if (measured_read(NULL, spec, &request, &measured) == SVMS_OK &&
        measured_put_on_clock(&measured, 1, &clock) == SVMS_OK)
        check_points(measured);
    measured_destroy(measured);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const uses[] = {"mesh.nodes=input.csv", "equation.diffusion=input.csv",
                                       "left.value=input.csv", "left.value=input.csv[3]"};
    harness_write("input.csv", data, size);
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
        struct problem *problem = harness_problem(uses[i]);
        if (problem)
            harness_check(problem);
        problem_destroy(problem);
    }
    char line[40] = "", spec[64];
    memcpy(line, data, size < sizeof line ? size : sizeof line - 1);
    line[strcspn(line, "\n")] = '\0';
    snprintf(spec, sizeof spec, "input.csv[%s]", line);
    read_points("input.csv", NULL, line);
    read_points(spec, size % 2 ? "4" : NULL, NULL);
    return 0;
}
