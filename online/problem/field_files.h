/* The keys whose values are files, and the clock that their dates share. */
#ifndef SVMS_PROBLEM_FIELD_FILES_H
#define SVMS_PROBLEM_FIELD_FILES_H

#include "online/problem/settings.h"

/* Whether the field's text names a file, or the arrays that it was given. */
bool field_names_file(const struct field *field);
/* Gives the field its series. Its dates wait for settings_update_clock. */
svms_status field_read_file(const struct settings *settings, struct field *field);
/* The field keeps the arrays for as long as its text stays as it is now. */
svms_status field_take_arrays(struct field *field, const struct data_arrays *arrays);

enum date_order settings_date_order(const struct settings *settings);
/* A clock with the keys of [time] and the files of all keys, not yet settled. */
svms_status settings_start_clock(const struct settings *settings, struct clock *clock);
/* Converts the dates of every file, and marks the fields whose times that moves as changed. */
svms_status settings_update_clock(struct settings *settings);

#endif
