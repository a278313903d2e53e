/* What the fuzz targets share. They work in a temporary folder that holds good.ini and d.csv. */
#ifndef SVMS_FUZZ_HARNESS_H
#define SVMS_FUZZ_HARNESS_H

#include "online/problem/problem.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Call this first: it makes the folder. */
void harness_write(const char *name, const void *data, size_t size);
/* It lives until the next call of any of these. */
const char *harness_path(const char *name);
/* good.ini, with one override or NULL. Returns NULL if that is refused. */
struct problem *harness_problem(const char *override);
/* Aborts if an accepted problem breaks a promise of problem.h or field.h. */
void harness_check(struct problem *problem);
void harness_require(bool condition);

#endif
