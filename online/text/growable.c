/* Growth is geometric, so filling an array takes time linear in its length. */
#include "online/text/growable.h"

#include "common/error.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static svms_status out_of_memory(size_t bytes)
{
    return svms_fail(SVMS_ERROR_MEMORY, "out of memory: cannot allocate %.3g MB",
                     (double)bytes / 1e6);
}

svms_status numbers_reserve(struct numbers *numbers, size_t capacity)
{
    if (capacity <= numbers->capacity)
        return SVMS_OK;
    double *values = reallocarray(numbers->values, capacity, sizeof *values);
    if (!values)
        return out_of_memory(capacity * sizeof *values);
    numbers->values = values;
    numbers->capacity = capacity;
    return SVMS_OK;
}

svms_status numbers_append(struct numbers *numbers, double value)
{
    if (numbers->count == numbers->capacity)
        SVMS_TRY(numbers_reserve(numbers, 2 * numbers->capacity + 16));
    numbers->values[numbers->count++] = value;
    return SVMS_OK;
}

svms_status numbers_append_all(struct numbers *numbers, const double *values, size_t count)
{
    if (numbers->count + count > numbers->capacity)
        SVMS_TRY(numbers_reserve(numbers, 2 * numbers->count + count));
    for (size_t i = 0; i < count; i++)
        numbers->values[numbers->count++] = values[i];
    return SVMS_OK;
}

static int compare(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void numbers_sort(struct numbers *numbers)
{
    if (numbers->count < 2)
        return;
    size_t ascending = 1;
    while (ascending < numbers->count &&
           numbers->values[ascending - 1] <= numbers->values[ascending])
        ascending++;
    if (ascending < numbers->count)
        qsort(numbers->values, numbers->count, sizeof *numbers->values, compare);
    size_t kept = 1;
    for (size_t i = 1; i < numbers->count; i++)
        if (numbers->values[i] != numbers->values[kept - 1])
            numbers->values[kept++] = numbers->values[i];
    numbers->count = kept;
}

size_t count_below(const double *values, size_t count, double value)
{
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (values[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static svms_status make_room(struct string *string, size_t length)
{
    const size_t size = string->length + length + 1;
    if (size <= string->capacity)
        return SVMS_OK;
    char *grown = realloc(string->text, 2 * size);
    if (!grown)
        return out_of_memory(2 * size);
    string->text = grown;
    string->capacity = 2 * size;
    return SVMS_OK;
}

void string_clear(struct string *string)
{
    string->length = 0;
    if (string->text)
        *string->text = '\0';
}

svms_status string_append(struct string *string, const char *text, size_t length)
{
    SVMS_TRY(make_room(string, length));
    memcpy(string->text + string->length, text, length);
    string->length += length;
    string->text[string->length] = '\0';
    return SVMS_OK;
}

svms_status string_set(struct string *string, const char *text)
{
    string_clear(string);
    return string_append(string, text, strlen(text));
}

svms_status string_print(struct string *string, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return out_of_memory(strlen(format));
    const svms_status status = string_append(string, text, (size_t)length);
    free(text);
    return status;
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

uint64_t hash_text(uint64_t hash, const char *text)
{
    do
        hash = mix(hash, (unsigned char)*text);
    while (*text++);
    return hash;
}

uint64_t hash_numbers(uint64_t hash, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double value = isnan(values[i]) ? NAN : values[i] + 0.0; /* one NaN and one zero */
        uint64_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        hash = mix(hash, bits);
    }
    return hash;
}
