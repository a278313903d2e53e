/* inih finds the sections and keys. Its lines are limited to 200 bytes and it takes an indented
 * line for a continuation, so it is fed each line decoded, trimmed and cut after the '='. The value
 * waits here until inih calls for it. */
#include "online/problem/ini_file.h"

#include "online/text/lines.h"
#include "online/text/number.h"

#include <ini.h>
#include <string.h>

struct feed {
    struct settings *settings;
    struct lines lines;
    bool in_section;
    char *value; /* of the current line */
    svms_status status;
};

/* In 0,5; 0,9 the semicolon parts a list. */
static bool number_follows(const char *text)
{
    text += strspn(text, " \t");
    const size_t length = strcspn(text, "; \t"), spaces = strspn(text + length, " \t");
    const char next = text[length + spaces];
    return number_marks(text, length) && (!next || next == ';' || next == '#');
}

/* Outside quotes, a comment starts at ';' or '#' after a space, or at any ';' before words. */
static void cut_comment(char *text, bool list)
{
    char *at = text + strspn(text, " \t");
    if ((*at == '"' || *at == '\'') && strchr(at + 1, *at))
        at = strchr(at + 1, *at);
    for (bool spaced = at[0] == ';' || at[0] == '#'; *at; at++) {
        if ((*at == '#' && spaced) || (*at == ';' && (spaced || !list || !number_follows(at + 1))))
            break;
        const size_t space = text_space(at);
        spaced = space > 0;
        at += space > 0 ? space - 1 : 0;
    }
    *at = '\0';
}

static bool is_comment(const char *line)
{
    return !*line || *line == ';' || *line == '#' || strncmp(line, "//", 2) == 0 ||
           strncmp(line, "```", 3) == 0;
}

static svms_status pass_section(struct feed *feed, char *line, char *out, size_t size)
{
    cut_comment(line, false);
    char *end = strchr(line, ']');
    if (!end)
        return refuse("'%s' lacks its ']'", EXCERPT(line));
    const char *rest = text_trim(end + 1);
    if (*rest && *rest != '#')
        return refuse("'%s' follows a section's name; put it on a line of its own", EXCERPT(rest));
    *end = '\0';
    char *section = text_unquote(line + 1);
    text_lower(section);
    SVMS_TRY(keys_check_section(section));
    feed->in_section = true;
    snprintf(out, size, "[%s]\n", section);
    return SVMS_OK;
}

static svms_status pass_key(struct feed *feed, char *line, char *out, size_t size)
{
    const size_t length = strcspn(line, "=:;");
    if (!feed->in_section && line[length] != '=')
        return SVMS_OK; /* a title */
    if (!line[length] || line[length] == ';' || length == 0)
        return refuse("expected 'key = value' or '[section]', not '%s'", EXCERPT(line));
    feed->value = line + length + 1;
    line[length] = '\0';
    char *key = text_unquote(line);
    text_lower(key);
    if (!feed->in_section)
        return refuse("'%s' stands before any [section]", EXCERPT(key));
    if (!is_name_part(*key) || strlen(key) > MAX_NAME_LENGTH)
        return refuse("'%s' cannot be the name of a key", EXCERPT(key));
    snprintf(out, size, "%s=\n", key);
    return SVMS_OK;
}

static void note(struct feed *feed, svms_status status)
{
    if (status != SVMS_OK)
        feed->status = svms_fail(status, "%s:%zu: %s", feed->lines.path, feed->lines.number,
                                 svms_last_error());
}

static char *next_line(char *out, int size, void *context)
{
    struct feed *feed = context;
    char *line = NULL;
    if (feed->status == SVMS_OK)
        feed->status = lines_next(&feed->lines, &line);
    if (feed->status != SVMS_OK || !line)
        return NULL;
    snprintf(out, (size_t)size, "\n");
    line = text_trim(line);
    if (!is_comment(line))
        note(feed, (*line == '[' ? pass_section : pass_key)(feed, line, out, (size_t)size));
    return feed->status == SVMS_OK ? out : NULL;
}

static int take_key(void *context, const char *section, const char *key, const char *value)
{
    struct feed *feed = context;
    if (!key || !value) /* inih can be built to report sections too */
        return 1;
    char name[2 * MAX_NAME_LENGTH + 2];
    snprintf(name, sizeof name, "%s.%s", section, key);
    const struct field *field = settings_find(feed->settings, name);
    cut_comment(feed->value,
                field && (field->key->kind == KIND_LIST || field->key->kind == KIND_NODES));
    note(feed, settings_define(feed->settings, name, feed->value, feed->lines.number));
    return 1;
}

svms_status ini_file_read(struct settings *settings)
{
    const char *path = settings->path.text;
    struct feed feed = {.settings = settings};
    feed.status = lines_open(&feed.lines, path, MAX_PROBLEM_BYTES);
    const int bad_line = ini_parse_stream(next_line, &feed, take_key, &feed);
    lines_close(&feed.lines);
    SVMS_TRY(feed.status);
    if (bad_line)
        return refuse("%s:%d: expected 'key = value' or '[section]'", path, bad_line);
    if (!feed.in_section)
        return refuse("%s is not a problem file: it has no [section]", path);
    return SVMS_OK;
}
