/* A file is read again only if its name, its columns or time.dates changed. When the clock changes,
 * a field gets a new series: the old one may be in use by other threads. */
#include "online/problem/field_files.h"

#include "online/problem/interpret.h"

#include <string.h>

static bool holds_arrays(const struct field *field)
{
    return field->series && field->series->in_memory &&
           strcmp(field->series->path.text, field->text.text) == 0;
}

bool field_names_file(const struct field *field)
{
    return holds_arrays(field) || file_spec_is(field->text.text);
}

enum date_order settings_date_order(const struct settings *settings)
{
    return clock_order(settings->fields[TIME_DATES].text.text);
}

static svms_status request_for(const struct key *key, enum date_order order,
                               struct series_request *request)
{
    *request = (struct series_request){
        key->file_axes, key->kind == KIND_NODES ? NULL : key_proper(key->name), key->sign, order};
    return key->file_axes ? SVMS_OK : refuse("it cannot be a file");
}

static svms_status load(struct field *field, const struct file_spec *spec,
                        const struct series_request *request)
{
    const struct series *old = field->series ? series_as_read(field->series) : NULL;
    if (old && !old->in_memory && strcmp(old->path.text, spec->path.text) == 0 &&
        strcmp(old->columns.text, spec->columns.text) == 0 &&
        (!old->stamps.kind || old->order == request->order))
        return SVMS_OK;
    series_release(field->series);
    return series_read(spec, request, &field->series);
}

svms_status field_read_file(const struct settings *settings, struct field *field)
{
    struct series_request request;
    SVMS_TRY(request_for(field->key, settings_date_order(settings), &request));
    if (!holds_arrays(field)) {
        struct file_spec spec;
        const char *text = field->text.text;
        const bool moved = *text == '/' && settings->root.length > 0;
        svms_status status =
            moved ? file_spec_parse(settings->root.text, text + strspn(text, "/"), &spec)
                  : file_spec_parse(settings->folder.text, text, &spec);
        if (status == SVMS_OK)
            status = load(field, &spec, &request);
        file_spec_release(&spec);
        SVMS_TRY(status);
    }
    field->form = FORM_FILE;
    field->axes = field->series->axis;
    return SVMS_OK;
}

svms_status field_take_arrays(struct field *field, const struct data_arrays *arrays)
{
    struct series_request request;
    struct data_arrays named = *arrays;
    named.name = field->text.text;
    SVMS_TRY(request_for(field->key, ORDER_UNKNOWN, &request));
    series_release(field->series);
    field->form = FORM_NUMBER;
    field->edited = true;
    return series_from_arrays(&named, &request, &field->series);
}

/* ---- The clock ---- */

svms_status settings_start_clock(const struct settings *settings, struct clock *clock)
{
    const struct field *fields = settings->fields;
    SVMS_TRY(field_blame(&fields[TIME_ORIGIN],
                         clock_start(clock, fields[TIME_UNIT].text.text,
                                     fields[TIME_ORIGIN].text.text, fields[TIME_DATES].text.text)));
    for (struct key_cursor at = {0}; settings_next(settings, &at);)
        if (at.field->form == FORM_FILE)
            clock_add(clock, &series_as_read(at.field->series)->stamps,
                      series_as_read(at.field->series)->path.text);
    return SVMS_OK;
}

static svms_status follow_clock(struct field *field, const struct clock *clock)
{
    const struct series *read = series_as_read(field->series);
    bool moved = false;
    SVMS_TRY(series_put_on_clock(&field->series, clock, &moved));
    if (moved)
        field_mark_changed(field);
    string_clear(&field->warnings[ABOUT_DATA]);
    if (read->warning.length > 0)
        SVMS_TRY(field_warn(field, ABOUT_DATA, "%s", read->warning.text));
    if (!clock->assumes_zone || read->stamps.kind != STAMPS_LOCAL)
        return SVMS_OK;
    if (read->warning.length > 0)
        return string_print(&field->warnings[ABOUT_DATA], "; " ZONE_WARNING, read->path.text);
    return field_warn(field, ABOUT_DATA, ZONE_WARNING, read->path.text);
}

svms_status settings_update_clock(struct settings *settings)
{
    struct clock clock;
    SVMS_TRY(settings_start_clock(settings, &clock));
    const svms_status status = clock_settle(&clock);
    for (struct key_cursor at = {0}; settings_next(settings, &at);) {
        if (at.field->form != FORM_FILE)
            continue;
        if (status == SVMS_OK)
            SVMS_TRY(field_blame(at.field, follow_clock(at.field, &clock)));
        else if (series_as_read(at.field->series)->stamps.kind)
            return field_blame(at.field, status);
    }
    return status;
}
