/* What the user chose comes first, then what the names and the dates say. Without either, the axis
 * is the first column. Where several columns could hold the values, none is taken. */
#include "online/problem/data_columns.h"

#include "online/problem/column_lookup.h"
#include "online/problem/column_names.h"
#include "online/text/text.h"

#include <string.h>

enum { EITHER_AXIS = AXIS_X | AXIS_T };

static bool is_taken(const struct column_choice *choice, size_t column)
{
    for (size_t i = 0; i < choice->value_count; i++)
        if (choice->values[i] == column)
            return true;
    return column == choice->x || column == choice->t || column == choice->sigma ||
           column == choice->fraction;
}

static bool is_row_number(const struct data_table *table, size_t column)
{
    const char *name = table->columns[column].name;
    return table->width > 1 && table->header_line &&
           (name_is_row_number(name) || (column == 0 && !*name));
}

/* ---- The axes ---- */

struct candidate {
    size_t column;
    int rank;
};

/* Numbers that are named t come before dates, and dates before looser names. */
static int rank_as_time(const struct data_column *column)
{
    const enum certainty certainty = name_as_time(column->name);
    if (column->kind > CELL_NUMBER)
        return column->kind == CELL_TIME ? 3 : 4;
    if (column->kind != CELL_NUMBER)
        return certainty == NAMED;
    return certainty == NAMED ? 5 : (int)certainty;
}

static int rank_as_position(const struct data_column *column)
{
    return name_as_position(column->name) && column->kind <= CELL_NUMBER ? 5 : 0;
}

static struct candidate best_column(const struct data_table *table,
                                    const struct column_choice *choice,
                                    int (*rank_of)(const struct data_column *))
{
    struct candidate best = {NO_COLUMN, 0};
    for (size_t i = 0; i < table->width; i++) {
        const int rank = is_taken(choice, i) ? 0 : rank_of(&table->columns[i]);
        if (rank > best.rank)
            best = (struct candidate){i, rank};
    }
    return best;
}

static void set_axis(struct column_choice *choice, unsigned axis, size_t column)
{
    *(axis == AXIS_X ? &choice->x : &choice->t) = column;
}

static svms_status sole_axis(const struct data_table *table, const struct column_request *request,
                             unsigned *axis)
{
    *axis = request->axes == EITHER_AXIS ? request->unnamed_axis : request->axes;
    if (!*axis)
        return refuse("%s needs a header that names its axis: 'x,value' or 't,value'",
                      table->csv->lines.path);
    return SVMS_OK;
}

static svms_status take_first_column(const struct data_table *table,
                                     const struct column_request *request,
                                     struct column_choice *choice)
{
    unsigned axis = 0;
    SVMS_TRY(sole_axis(table, request, &axis));
    size_t first = table->lead;
    first +=
        is_row_number(table, first) && (table->width > first + 2 || request->values == NO_VALUES);
    if (request->values != NO_VALUES &&
        (name_is(table->columns[first].name, "value") ||
         (request->key && name_is(table->columns[first].name, request->key))))
        first++;
    const bool spare = table->width > first + 1 + (request->values != NO_VALUES);
    if (first >= table->width || is_taken(choice, first) ||
        (spare && choice->value_count == 0 && request->values != ALL_VALUES))
        return columns_refuse(table, "of the %zu columns, none is named %s", table->width,
                              axis_name(axis));
    set_axis(choice, axis, first);
    choice->unnamed = choice->value_count > 0 && choice->values[0] > first + 1;
    return SVMS_OK;
}

/* Both are named, and only one may be used. */
static svms_status take_one_axis(const struct data_table *table, struct candidate x,
                                 struct candidate t, const struct column_request *request,
                                 struct column_choice *choice)
{
    const bool dated = table->columns[t.column].kind > CELL_NUMBER;
    const bool pair = table->width == 2;
    if (!pair && !dated && t.rank > LOOSELY_NAMED &&
        (choice->value_count == 0 || request->axes == EITHER_AXIS))
        return columns_refuse(table,
                              "the header names both x and t, but a file is a function of one");
    unsigned axis = request->axes;
    if (axis == EITHER_AXIS)
        axis = (dated ? pair || choice->value_count : t.column < x.column) ? AXIS_T : AXIS_X;
    set_axis(choice, axis, axis == AXIS_X ? x.column : t.column);
    choice->unused_axis = pair ? NO_COLUMN : axis == AXIS_X ? t.column : x.column;
    return SVMS_OK;
}

static svms_status take_named_axis(const struct data_table *table, unsigned axis,
                                   struct candidate named, const struct column_request *request,
                                   struct column_choice *choice)
{
    const char *lead = table->columns[table->lead].name;
    set_axis(choice, axis, named.column);
    choice->doubtful =
        named.column > table->lead && table->columns[named.column].kind == CELL_NUMBER &&
        (table->maybe_title || named.rank <= LOOSELY_NAMED) && !name_is_value(lead) &&
        !(request->key && name_is(lead, request->key)) && !is_row_number(table, table->lead);
    if (choice->doubtful && named.rank == MAYBE_NAMED && choice->value_count > 0)
        return columns_refuse(table, "it is not clear which column is the axis");
    return SVMS_OK;
}

static svms_status find_axes(const struct data_table *table, const struct column_request *request,
                             struct column_choice *choice)
{
    const struct candidate x = best_column(table, choice, rank_as_position);
    const struct candidate t = best_column(table, choice, rank_as_time);
    if (x.rank && t.rank && request->both_at_once && request->axes == EITHER_AXIS &&
        table->width > 2) {
        if (t.rank == MAYBE_NAMED && *table->columns[x.column].name != 'X')
            return columns_refuse(table, "it is not clear whether T is the time");
        choice->x = x.column;
        choice->t = t.column;
        return SVMS_OK;
    }
    if (x.rank && t.rank)
        return take_one_axis(table, x, t, request, choice);
    const unsigned named = x.rank ? AXIS_X : t.rank ? AXIS_T : 0;
    const size_t column = x.rank ? x.column : t.column;
    if (named & request->axes)
        return take_named_axis(table, named, x.rank ? x : t, request, choice);
    if (named && (column == table->lead || t.rank > LOOSELY_NAMED ||
                  (x.rank && name_is_value(table->columns[table->lead].name))))
        return columns_refuse(table, "the header names %s, but this key takes a file in %s",
                              axis_name(named), axis_name(request->axes));
    return take_first_column(table, request, choice);
}

static svms_status take_chosen_axis(const struct data_table *table, size_t column,
                                    const struct column_request *request,
                                    struct column_choice *choice)
{
    const struct data_column *chosen = &table->columns[column];
    unsigned axis = rank_as_time(chosen) ? AXIS_T : rank_as_position(chosen) ? AXIS_X : 0;
    if (!(axis & request->axes))
        SVMS_TRY(sole_axis(table, request, &axis));
    set_axis(choice, axis, column);
    return SVMS_OK;
}

/* Curves side by side each have their own axis, under the same name: min, mAU, min, mS/cm. */
static void pair_axis(const struct data_table *table, struct column_choice *choice)
{
    size_t *axis = choice->t != NO_COLUMN ? &choice->t : &choice->x;
    const struct data_column *first = &table->columns[*axis];
    for (size_t i = choice->values[0]; i-- > 0 && i != *axis;) {
        const struct data_column *column = &table->columns[i];
        if (i != *axis + 1 && column->kind == first->kind &&
            names_are_twins(column->name, first->name)) {
            *axis = i;
            choice->unnamed = false;
            return;
        }
    }
}

/* The nearest column of this kind, the later of two. */
static size_t nearest_of_kind(const struct data_table *table, size_t from, enum cell_kind kind)
{
    for (size_t distance = 1; distance < table->width; distance++) {
        if (from + distance < table->width && table->columns[from + distance].kind == kind)
            return from + distance;
        if (distance <= from && table->columns[from - distance].kind == kind)
            return from - distance;
    }
    return NO_COLUMN;
}

static void complete_dates(const struct data_table *table, struct column_choice *choice)
{
    if (choice->t == NO_COLUMN || table->columns[choice->t].kind <= CELL_NUMBER)
        return;
    const size_t day = nearest_of_kind(table, choice->t, CELL_DAY);
    if (table->columns[choice->t].kind == CELL_TIME && day != NO_COLUMN) {
        choice->time_of_day = choice->t;
        choice->t = day;
    } else if (table->columns[choice->t].kind == CELL_DAY) {
        choice->time_of_day = nearest_of_kind(table, choice->t, CELL_TIME);
    }
    for (size_t i = 0; i < table->width; i++) {
        const struct data_column *column = &table->columns[i];
        if (name_is_fraction(column->name) && column->kind == CELL_NUMBER && !is_taken(choice, i))
            choice->fraction = i;
        if (choice->zone == NO_COLUMN && column->kind == CELL_TEXT &&
            (name_is(column->name, "tz") || name_is(column->name, "time zone") ||
             name_is(column->name, "timezone")))
            choice->zone = i;
    }
}

/* Part of a date, such as the day without its hours, would be a wrong time. */
static svms_status check_whole_dates(const struct data_table *table,
                                     const struct column_choice *choice)
{
    if (choice->t == NO_COLUMN || choice->time_of_day != NO_COLUMN)
        return SVMS_OK;
    const enum cell_kind kind = table->columns[choice->t].kind;
    for (size_t i = 0; i < table->width; i++) {
        const struct data_column *other = &table->columns[i];
        if (is_taken(choice, i) || other->kind == CELL_GAP)
            continue;
        if (kind == CELL_DAY && name_is_hour(other->name) && i == choice->t + 1)
            return columns_refuse(table,
                                  "column %zu may hold the hours of the dates, but is not "
                                  "written as 13:05",
                                  i + 1);
        if (name_is(table->columns[choice->t].name, "year") && i == choice->t + 1 &&
            (name_is(other->name, "month") || name_is_day(other->name)))
            return columns_refuse(table, "the parts of a date must stand in one column, or in "
                                         "one for the day and one for the time");
        if (kind == CELL_TIME && name_is_day(other->name) && i < choice->t)
            return columns_refuse(table,
                                  "column %zu may hold the days of the times, but is not "
                                  "written as 2024-06-14",
                                  i + 1);
    }
    return SVMS_OK;
}

/* ---- The values ---- */

/* Before its unit, as in c_20cm: such a column is one of several. */
static bool has_number(const char *name)
{
    return strcspn(name, "0123456789") < strcspn(name, "([");
}

/* From worst to best. */
enum value_merit { NO_VALUE, NOT_NUMBERS, ANOTHER_TIME, NUMBERS, NAMED_AS_VALUE };

static enum value_merit merit_as_value(const struct data_table *table, size_t index,
                                       const struct column_request *request)
{
    const struct data_column *column = &table->columns[index];
    if (column->kind > CELL_NUMBER || (is_row_number(table, index) && table->width > 2))
        return NO_VALUE;
    if (name_is(column->name, "value") || (request->key && name_is(column->name, request->key)) ||
        (request->values == ALL_VALUES && column->kind == CELL_NUMBER &&
         name_is_value(column->name) && !has_number(column->name)))
        return NAMED_AS_VALUE;
    if (column->kind != CELL_NUMBER)
        return NOT_NUMBERS;
    return name_as_time(column->name) >= LOOSELY_NAMED ? ANOTHER_TIME : NUMBERS;
}

static svms_status find_values(const struct data_table *table, const struct column_request *request,
                               struct column_choice *choice)
{
    enum value_merit best = NOT_NUMBERS;
    size_t count = 0;
    for (size_t i = 0; i < table->width; i++) {
        const enum value_merit merit =
            is_taken(choice, i) ? NO_VALUE : merit_as_value(table, i, request);
        count = merit > best ? 0 : count;
        best = merit > best ? merit : best;
        if (merit == best)
            choice->values[count++] = i;
    }
    if (count == 0)
        return columns_refuse(table, "no column is left for the values");
    choice->value_count = best == NOT_NUMBERS ? 1 : count;
    if (choice->value_count > 1 && request->values == ONE_VALUE)
        return columns_refuse(table, "several columns hold numbers");
    return SVMS_OK;
}

/* ---- The whole ---- */

/* Under a header such as "x, m", the row 1,5 may be two cells or one and a half. */
static svms_status check_lone_column(const struct data_table *table,
                                     const struct column_choice *choice)
{
    if (table->csv->delimiter == ',' && table->width == 2 && (choice->x == 0 || choice->t == 0) &&
        table->columns[0].kind == CELL_NUMBER && table->columns[1].kind == CELL_NUMBER &&
        !csv_has_points(table->csv))
        return refuse("%s:%zu: the row is ambiguous: its comma may be a decimal comma or may part "
                      "two cells; keep one column, or choose the first by [1]",
                      table->csv->lines.path, table->first_line);
    return SVMS_OK;
}

static svms_status take_chosen(const struct data_table *table, const char *text,
                               const struct column_request *request, struct column_choice *choice)
{
    size_t chosen[MOST_CHOSEN], count = 0;
    SVMS_TRY(columns_find(table, text, chosen, &count));
    for (size_t i = 0; i < count; i++)
        if (chosen[i] == choice->sigma || (i + 1 < count && chosen[i] == chosen[count - 1]) ||
            (i > 0 && chosen[i] == chosen[0]))
            return columns_refuse(table, "column %zu is chosen twice", chosen[i] + 1);
    if (count > 0 && request->values != NO_VALUES)
        choice->values[choice->value_count++] = chosen[--count];
    if (count > (request->both_at_once && request->axes == EITHER_AXIS ? 2 : 1))
        return columns_refuse(table, "too many columns are chosen");
    if (count == 1)
        return take_chosen_axis(table, chosen[0], request, choice);
    if (count == 2) {
        const bool time_first = rank_as_time(&table->columns[chosen[0]]) ||
                                rank_as_position(&table->columns[chosen[1]]);
        choice->x = chosen[time_first];
        choice->t = chosen[!time_first];
    }
    return SVMS_OK;
}

/* logger.csv[time] must not make the values of the axis, and an axis of something else. */
static svms_status check_chosen_value(const struct data_table *table,
                                      const struct column_request *request,
                                      const struct column_choice *choice)
{
    const struct data_column *column = &table->columns[choice->values[0]];
    if (choice->values[0] == table->lead &&
        ((request->axes & AXIS_T) ? rank_as_time(column) > MAYBE_NAMED : rank_as_position(column)))
        return columns_refuse(table, "column %zu is the axis, not the values", table->lead + 1);
    return SVMS_OK;
}

svms_status columns_choose(const struct data_table *table, const char *chosen,
                           const struct column_request *request, struct column_choice *choice)
{
    choice->x = choice->t = choice->time_of_day = choice->fraction = choice->zone = NO_COLUMN;
    choice->sigma = choice->unused_axis = NO_COLUMN;
    choice->value_count = 0;
    choice->doubtful = choice->unnamed = false;
    if (request->sigma)
        SVMS_TRY(column_find(table, request->sigma, &choice->sigma));
    SVMS_TRY(take_chosen(table, chosen, request, choice));
    const bool axis_chosen = choice->x != NO_COLUMN || choice->t != NO_COLUMN;
    if (!axis_chosen) {
        if (choice->value_count)
            SVMS_TRY(check_chosen_value(table, request, choice));
        SVMS_TRY(find_axes(table, request, choice));
        if (choice->value_count)
            pair_axis(table, choice);
    }
    complete_dates(table, choice);
    if (!axis_chosen)
        SVMS_TRY(check_whole_dates(table, choice));
    if (request->values == NO_VALUES)
        return *chosen ? SVMS_OK : check_lone_column(table, choice);
    return choice->value_count ? SVMS_OK : find_values(table, request, choice);
}
