/* An origin that measured points decide enters as an override, so that a copy of the problem needs
 * nothing more. */
#include "online/problem/problem_data.h"

#include "online/problem/field_files.h"
#include "online/problem/resolve.h"

svms_status problem_read_measured(const struct problem *problem, const char *text,
                                  const struct measured_request *request,
                                  struct measured **measured)
{
    const struct settings *settings = &problem->origin->settings;
    struct measured_request own = *request;
    own.order = settings_date_order(settings);
    return measured_read(settings->folder.text, text, &own, measured);
}

svms_status problem_share_clock(struct problem *problem, struct measured *const *all, size_t count)
{
    struct settings *settings = &problem->origin->settings;
    struct clock clock;
    SVMS_TRY(settings_start_clock(settings, &clock));
    SVMS_TRY(measured_put_on_clock(all, count, &clock));
    if (settings->fields[TIME_ORIGIN].given || !clock.origin.kind)
        return SVMS_OK;
    SVMS_TRY(settings_override(settings, keys[TIME_ORIGIN].name, clock_origin_text(&clock).text,
                               settings->path.text));
    return problem_resolve(problem);
}

struct date_text problem_time_origin(const struct problem *problem)
{
    struct clock clock;
    const bool dated = settings_start_clock(&problem->origin->settings, &clock) == SVMS_OK &&
                       clock_settle(&clock) == SVMS_OK && clock.origin.kind;
    return dated ? clock_origin_text(&clock) : (struct date_text){""};
}
