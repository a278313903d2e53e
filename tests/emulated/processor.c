/* A processor that runs the eight-lane kernels, and the plain ones that they are compared with. */
#include <stdbool.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses the name. */
bool __wrap_svms_processor_runs(const char *set);

bool __wrap_svms_processor_runs(const char *set)
{
    return strcmp(set, "avx512") == 0 || strcmp(set, "plain") == 0;
}
/* NOLINTEND(bugprone-reserved-identifier) */
