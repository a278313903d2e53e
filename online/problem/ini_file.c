/* A line is a comment, a [section] or a key with its value. Before the first section it may also be
 * a title. */
#include "online/problem/ini_file.h"

#include "online/text/lines.h"
#include "online/text/number.h"

#include <string.h>

struct ini_reader {
    struct settings *settings;
    struct lines lines;
    char section[2 * MAX_NAME_LENGTH]; /* empty before the first */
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

static svms_status open_named_section(struct ini_reader *reader, const struct address *address)
{
    const char *word = address->kind->word;
    if (address->kind->naming == NAMED_BY_PARAMETER && address->length > 0)
        return refuse("[%s] takes no name", word);
    char place[SVMS_MESSAGE_SIZE];
    snprintf(place, sizeof place, "%s:%zu", reader->lines.path, reader->lines.number);
    if (address->kind->naming != NAMED_BY_PARAMETER)
        SVMS_TRY(settings_open_section(reader->settings, address, place));
    snprintf(reader->section, sizeof reader->section, "%s%s%s", word, address->length ? " " : "",
             address->name);
    return SVMS_OK;
}

static svms_status read_section(struct ini_reader *reader, char *line)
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
    const struct address address = address_of_heading(section);
    if (address.kind)
        return open_named_section(reader, &address);
    text_lower(section);
    SVMS_TRY(keys_check_section(section));
    snprintf(reader->section, sizeof reader->section, "%s", section);
    return SVMS_OK;
}

static svms_status read_key(struct ini_reader *reader, char *line)
{
    const size_t length = strcspn(line, "=:;");
    if (!*reader->section && line[length] != '=')
        return SVMS_OK; /* a title */
    if (!line[length] || line[length] == ';' || length == 0)
        return refuse("expected 'key = value' or '[section]', not '%s'", EXCERPT(line));
    char *value = line + length + 1;
    line[length] = '\0';
    char *key = text_unquote(line);
    text_lower(key);
    if (!*reader->section)
        return refuse("'%s' stands before any [section]", EXCERPT(key));
    if (!is_name_part(*key) || strlen(key) > MAX_NAME_LENGTH)
        return refuse("'%s' cannot be the name of a key", EXCERPT(key));
    char name[sizeof reader->section + MAX_NAME_LENGTH + 1];
    snprintf(name, sizeof name, "%s.%s", reader->section, key);
    SVMS_TRY(settings_open_section_of(reader->settings, name, reader->lines.path));
    const struct field *field = settings_find(reader->settings, name);
    cut_comment(value, field && (field->key->kind == KIND_LIST || field->key->kind == KIND_NODES));
    return settings_define(reader->settings, name, value, reader->lines.number);
}

static svms_status read_lines(struct ini_reader *reader)
{
    for (;;) {
        char *line = NULL;
        SVMS_TRY(lines_next(&reader->lines, &line));
        if (!line)
            return SVMS_OK;
        line = text_trim(line);
        if (is_comment(line))
            continue;
        const svms_status status = (*line == '[' ? read_section : read_key)(reader, line);
        if (status != SVMS_OK)
            return svms_fail(status, "%s:%zu: %s", reader->lines.path, reader->lines.number,
                             svms_last_error());
    }
}

svms_status ini_file_read(struct settings *settings, const char *text)
{
    const char *path = settings->path.text;
    struct ini_reader reader = {.settings = settings};
    svms_status status = text ? lines_open_text(&reader.lines, path, text, MAX_PROBLEM_BYTES)
                              : lines_open(&reader.lines, path, MAX_PROBLEM_BYTES);
    if (status == SVMS_OK)
        status = read_lines(&reader);
    lines_close(&reader.lines);
    if (status == SVMS_OK && !*reader.section)
        return refuse("%s is not a problem file: it has no [section]", path);
    return status;
}
