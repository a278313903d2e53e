/* A name that fits two columns equally well is refused: the first is never taken for granted. */
#include "online/problem/column_lookup.h"

#include "online/problem/column_names.h"
#include "online/text/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A column of numbers to show as an example of values, and one to show as their axis. */
static size_t likely_values(const struct data_table *table, size_t *axis)
{
    *axis = table->lead;
    for (size_t i = table->width; i-- > 0;)
        *axis = table->columns[i].kind > CELL_NUMBER ? i : *axis;
    for (size_t i = *axis + 1; i < table->width; i++) {
        const struct data_column *column = &table->columns[i];
        if (column->kind == CELL_NUMBER && !name_is_row_number(column->name) &&
            !name_is_fraction(column->name))
            return i;
    }
    return *axis == 0;
}

void columns_explain(const struct data_table *table)
{
    const char *path = table->csv->lines.path, *slash = strrchr(path, '/');
    char list[SVMS_MESSAGE_SIZE / 2] = "";
    size_t length = 0, i = 0;
    const int longest = table->width > 8 ? 14 : 28;
    for (; table->header_line && i < table->width && length + 48 < sizeof list; i++) {
        const char *name = table->columns[i].name;
        int shown = (int)strnlen(name, (size_t)longest);
        while (shown > 0 && ((unsigned char)name[shown] & 0xc0) == 0x80)
            shown--;
        length += (size_t)snprintf(list + length, sizeof list - length, "%s%zu '%.*s'",
                                   i ? ", " : "its columns are ", i + 1, shown, name);
    }
    if (i == 0)
        snprintf(list, sizeof list, "its columns are 1 to %zu, with no names", table->width);
    else if (i < table->width)
        snprintf(list + length, sizeof list - length, ", ... %zu", table->width);
    size_t axis = 0;
    const size_t values = likely_values(table, &axis);
    svms_set_message(
        "%s:%zu: %s; %s; choose by name or number, as in %s[%zu], or [%zu, %zu] for axis and value",
        path, table->header_line ? table->header_line : table->first_line, svms_last_error(), list,
        slash ? slash + 1 : path, values + 1, axis + 1, values + 1);
}

/* 0 if the name does not start with the text. A whole name beats a whole word, and so on. */
static int closeness(const struct data_column *column, const char *text)
{
    const size_t length = strlen(text);
    if (length == 0 || !text_same(column->name, text, length))
        return 0;
    const char next = column->name[length];
    const int extent = !next ? 3 + (strcmp(column->name, text) == 0) : is_name_part(next) ? 1 : 2;
    return extent + (!next || column->kind >= CELL_NUMBER ? 4 : 0);
}

/* How many columns fit the text best; `column` is the first of them. */
static size_t count_closest(const struct data_table *table, const char *text, size_t *column)
{
    size_t count = 0;
    int best = 1;
    for (size_t i = 0; i < table->width; i++) {
        const int score = closeness(&table->columns[i], text);
        if (score > best || (score == best && count == 0)) {
            best = score;
            count = 0;
            *column = i;
        }
        count += score == best;
    }
    return count;
}

svms_status column_find(const struct data_table *table, const char *text, size_t *column)
{
    char copy[sizeof table->columns->name];
    snprintf(copy, sizeof copy, "%s", text);
    text_plain(copy);
    char *name = text_trim(copy);
    if (*name && !name[strspn(name, "0123456789")]) {
        *column = strtoul(name, NULL, 10) - 1;
        return *column < table->width
                   ? SVMS_OK
                   : columns_refuse(table, "there is no column %s", EXCERPT(name));
    }
    name = text_unquote(name);
    const size_t count = count_closest(table, name, column);
    if (count != 1)
        return columns_refuse(table, "%s with '%s'",
                              count ? "several columns have names that start"
                                    : "no column has a name that starts",
                              EXCERPT(name));
    if (table->names_unaligned && *column > 1)
        return columns_refuse(table,
                              "names with spaces do not line up with the columns, so '%s' "
                              "must be given by its number",
                              EXCERPT(name));
    return SVMS_OK;
}

svms_status columns_find(const struct data_table *table, const char *text,
                         size_t columns[MOST_CHOSEN], size_t *count)
{
    const bool one_name = count_closest(table, text, columns) > 0;
    for (*count = 0; *text; text += *text == ',') {
        if (*count == MOST_CHOSEN)
            return columns_refuse(table, "too many columns are chosen");
        text += strspn(text, " ");
        const char *quote = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
        const char *end = quote ? quote : text;
        end += strcspn(end, one_name ? "" : ",");
        char item[sizeof table->columns->name];
        snprintf(item, sizeof item, "%.*s", (int)(end - text), text);
        SVMS_TRY(column_find(table, item, &columns[(*count)++]));
        text = end;
    }
    return SVMS_OK;
}
