/* Arrays and strings that grow, and that keep their memory when they are filled again. */
#ifndef SVMS_TEXT_GROWABLE_H
#define SVMS_TEXT_GROWABLE_H

#include "svms.h"

/* Both start as all zeros, and are released with free() on their first member. */
struct numbers {
    double *values;
    size_t count, capacity;
};

struct string {
    char *text; /* may be NULL while the length is 0 */
    size_t length, capacity;
};

svms_status numbers_reserve(struct numbers *numbers, size_t capacity);
svms_status numbers_append(struct numbers *numbers, double value);
svms_status numbers_append_all(struct numbers *numbers, const double *values, size_t count);
/* Sorts, and drops repeats. */
void numbers_sort(struct numbers *numbers);
/* How many of the ascending values[count] are less than `value`. */
size_t count_below(const double *values, size_t count, double value);

/* `text` must not lie inside the string. */
svms_status string_set(struct string *string, const char *text);
svms_status string_append(struct string *string, const char *text, size_t length);
/* Appends as printf would. */
__attribute__((format(printf, 2, 3))) svms_status string_print(struct string *string,
                                                               const char *format, ...);
void string_clear(struct string *string);

/* For telling contents apart, not for security. Start from HASH_START. */
#define HASH_START UINT64_C(0xcbf29ce484222325)
uint64_t hash_text(uint64_t hash, const char *text);
uint64_t hash_numbers(uint64_t hash, const double *values, size_t count);

#endif
