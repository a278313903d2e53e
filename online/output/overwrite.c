/* Names are compared by the files that they lead to. */
#include "online/output/overwrite.h"

#include "common/error.h"
#include "common/safe_file.h"

svms_status check_spares(const char *output, const char *input)
{
    if (output && input && *input && svms_same_file(output, input))
        return svms_fail(SVMS_ERROR_ARGUMENT, "the output %s would overwrite the input %s", output,
                         input);
    return SVMS_OK;
}

svms_status check_spares_problem(const char *output, const struct problem *problem)
{
    for (size_t i = 0; problem_file(problem, i); i++)
        SVMS_TRY(check_spares(output, problem_file(problem, i)));
    return SVMS_OK;
}
