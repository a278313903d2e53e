/* The way between two folders is taken between their real paths, so that ".." crosses no link. */
#include "online/problem/relocation.h"

#include "online/problem/file_spec.h"
#include "online/problem/resolve.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Of the folder that holds `path`, ending in a slash. */
static svms_status real_folder(const char *path, struct string *folder)
{
    const char *slash = strrchr(path, '/');
    char real[PATH_MAX];
    SVMS_TRY(string_print(folder, "%.*s.", slash ? (int)(slash - path) + 1 : 0, path));
    if (!realpath(folder->text, real))
        return svms_fail(SVMS_ERROR_FILE, "cannot find the folder of %s: %s", path,
                         strerror(errno));
    string_clear(folder);
    return string_print(folder, "%s%s", real, real[1] ? "/" : "");
}

/* `way` is empty, or ends in a slash. */
static svms_status find_way(const char *from, const char *to, struct string *way)
{
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        shared = from[i] == '/' ? i + 1 : shared;
    SVMS_TRY(string_set(way, ""));
    for (const char *at = from + shared; (at = strchr(at, '/')); at++)
        SVMS_TRY(string_print(way, "../"));
    return string_print(way, "%s", to + shared);
}

static bool names_relative_file(const struct field *field)
{
    const struct key *measured = section_kinds[SECTION_MEASURED].keys;
    if (!field->given || *field->text.text == '/')
        return false;
    if (field->key == &measured[MEASURED_SIGMA])
        return file_spec_is(field->text.text) && strchr(field->text.text, '[');
    if (field->key == &measured[MEASURED_VALUE])
        return file_spec_is(field->text.text);
    return field->form == FORM_FILE && !field->series->in_memory;
}

static svms_status prefix_files(struct settings *settings, const char *way, struct string *work)
{
    for (struct key_cursor at = {0}; settings_next(settings, &at);) {
        if (!names_relative_file(at.field))
            continue;
        string_clear(work);
        SVMS_TRY(string_print(work, "%s%s", way, at.field->text.text));
        SVMS_TRY(string_set(&at.field->text, work->text));
    }
    return SVMS_OK;
}

static svms_status relocate(struct problem *copy, const char *path, struct string work[3])
{
    struct settings *settings = &copy->origin->settings;
    SVMS_TRY(real_folder(path, &work[0]));
    SVMS_TRY(real_folder(settings->folder.text, &work[1]));
    SVMS_TRY(find_way(work[0].text, work[1].text, &work[2]));
    return prefix_files(settings, work[2].text, &work[0]);
}

svms_status problem_text_for(const struct problem *problem, const char *path, char **text)
{
    struct problem *copy = NULL;
    struct string work[3] = {0};
    SVMS_TRY(problem_copy(problem, &copy));
    svms_status status = relocate(copy, path, work);
    if (status == SVMS_OK)
        status = problem_text(copy, text);
    for (int i = 0; i < 3; i++)
        free(work[i].text);
    problem_destroy(copy);
    return status;
}
