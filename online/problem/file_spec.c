/* No formula ends in a point and two letters, with brackets after them or without. */
#include "online/problem/file_spec.h"

#include "online/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The end of the extension that starts at this point, or NULL. */
static const char *extension_end(const char *point)
{
    if (!point || !is_letter(point[1]) || !is_letter(point[2]))
        return NULL;
    while (is_name_part(*++point)) {
    }
    return point;
}

/* The length of the name before the brackets; 0 if there are no such brackets. */
static size_t length_before_columns(const char *text)
{
    if (!*text || text[strlen(text) - 1] != ']')
        return 0;
    for (const char *point = text; (point = strchr(point, '.')); point++) {
        const char *end = extension_end(point);
        if (end && end[strspn(end, " ")] == '[')
            return (size_t)(end - text);
    }
    return 0;
}

bool file_spec_is(const char *text)
{
    const char *end = extension_end(strrchr(text, '.'));
    return (end && !*end) || length_before_columns(text) > 0;
}

svms_status file_spec_parse(const char *folder, const char *text, struct file_spec *spec)
{
    *spec = (struct file_spec){0};
    size_t length = length_before_columns(text);
    const char *bracket = length ? strchr(text + length, '[') : strrchr(text, '[');
    if (!length && bracket && bracket > text && text[strlen(text) - 1] == ']')
        length = (size_t)(bracket - text);
    SVMS_TRY(string_set(&spec->path, *text == '/' || !folder ? "" : folder));
    const size_t start = spec->path.length;
    SVMS_TRY(string_append(&spec->path, text, length ? length : strlen(text)));
    /* A name with backslashes was probably written on Windows. */
    if (strchr(text, '\\') && access(spec->path.text, F_OK) != 0)
        for (char *at = spec->path.text + start; (at = strchr(at, '\\'));)
            *at = '/';
    SVMS_TRY(string_set(&spec->columns, ""));
    if (!length || !bracket)
        return SVMS_OK;
    if (!bracket[2 + strspn(bracket + 1, " ")])
        return refuse("the brackets of '%s' name no column", EXCERPT(text));
    return string_append(&spec->columns, bracket + 1, strlen(bracket) - 2);
}

void file_spec_release(struct file_spec *spec)
{
    free(spec->path.text);
    free(spec->columns.text);
}
