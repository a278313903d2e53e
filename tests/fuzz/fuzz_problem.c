/* Any bytes as a problem file, and as the value of a key. */
#include "online/problem/curves.h"
#include "online/problem/fit_parameters.h"
#include "tests/fuzz/harness.h"

#include <stdio.h>
#include <stdlib.h>

static void read_fit(struct problem *problem)
{
    struct fit_parameters parameters;
    struct curves curves = {0};
    if (fit_parameters_read(&parameters, problem) == SVMS_OK &&
        curves_read(&curves, problem) == SVMS_OK)
        harness_require(parameters.count > 0 && curves.point_count > 0);
    curves_release(&curves);
    free(parameters.items);
}

static void check_with_copy(struct problem *problem)
{
    if (!problem)
        return;
    harness_check(problem);
    struct problem *copy = NULL;
    const svms_status status = problem_copy(problem, &copy);
    harness_require(status == SVMS_ERROR_MEMORY ||
                    (copy && problem_fingerprint(copy) == problem_fingerprint(problem)));
    char *text = NULL;
    problem_text(problem, &text);
    free(text);
    problem_destroy(copy);
    read_fit(problem);
    problem_destroy(problem);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct problem *problem = NULL;
    harness_write("input.ini", data, size);
    problem_read(harness_path("input.ini"), NULL, 0, &problem);
    check_with_copy(problem);

    char override[256];
    const int length = size < sizeof override ? (int)size : 0;
    snprintf(override, sizeof override, "%s=%.*s", size % 4 ? "equation.decay" : "time.breaks",
             length, length ? (const char *)data : "");
    check_with_copy(harness_problem(override));
    return 0;
}
