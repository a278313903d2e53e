/* Which components there are, and their order, is settled when a problem is first resolved: the
 * keys that decide it cannot vary. The rest is taken from the keys each time. */
#include "online/problem/components.h"

#include "common/memory.h"
#include "online/problem/checks.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { ZONE_SAMPLES = 1024 };

static bool is_kind(const struct section *section, enum section_index kind)
{
    return section->kind == &section_kinds[kind];
}

static size_t count_sections(const struct settings *settings, enum section_index kind)
{
    size_t count = 0;
    for (size_t i = 0; i < settings->section_count; i++)
        count += is_kind(settings->sections[i], kind);
    return count;
}

/* ---- Species ---- */

/* Among those that are in order so far; NO_SPECIES if it is not there. */
static size_t find_species(const struct problem *problem, const char *name)
{
    for (size_t i = 0; i < problem->species_count; i++)
        if (name_matches(name, strlen(name), problem->species[i].name))
            return i;
    return NO_SPECIES;
}

static const struct section *find_species_section(const struct settings *settings, const char *name)
{
    for (size_t i = 0; i < settings->section_count; i++) {
        const struct section *section = settings->sections[i];
        if (is_kind(section, SECTION_SPECIES) && name_matches(name, strlen(name), section->name))
            return section;
    }
    return NULL;
}

static svms_status refuse_unknown_species(const struct problem *problem, const struct field *field)
{
    const struct settings *settings = &problem->origin->settings;
    svms_set_message("no species is called '%s'; [equation] is '%s' (see equation.name)",
                     field->text.text, problem->species[0].name);
    for (size_t i = 0; i < settings->section_count; i++)
        if (is_kind(settings->sections[i], SECTION_SPECIES))
            svms_set_message("%s, and there is '%s'", svms_last_error(),
                             settings->sections[i]->name);
    return field_blame(field, SVMS_ERROR_ARGUMENT);
}

static svms_status check_species(const struct problem *problem, const struct section *section)
{
    const struct field *parent = &section->fields[SPECIES_PARENT];
    if (find_species(problem, section->name) == 0)
        return refuse("%s: [species %s] has the name of the first species, which [equation] "
                      "describes; rename it, or change equation.name",
                      section->place.text, section->name);
    if (parent->given && find_species(problem, parent->text.text) != 0 &&
        !find_species_section(&problem->origin->settings, parent->text.text))
        return refuse_unknown_species(problem, parent);
    return SVMS_OK;
}

/* For a species that has no place in the order. Its line of parents never ends, so it enters a
 * loop. */
static svms_status refuse_loop(const struct settings *settings, const struct section *section)
{
    for (size_t i = 0; i < MAX_SPECIES; i++)
        section = find_species_section(settings, section->fields[SPECIES_PARENT].text.text);
    svms_set_message("the chain is a loop: %s", section->name);
    const struct section *link = section;
    do {
        link = find_species_section(settings, link->fields[SPECIES_PARENT].text.text);
        svms_set_message("%s comes from %s%s", svms_last_error(), link->name,
                         link == section ? "" : ", which");
    } while (link != section);
    return field_blame(&section->fields[SPECIES_PARENT], SVMS_ERROR_ARGUMENT);
}

/* Appends each species that is not yet in order and whose parent is. Returns one that has to wait,
 * or NULL. */
static const struct section *append_ready_species(struct problem *problem)
{
    const struct settings *settings = &problem->origin->settings;
    const struct section *waiting = NULL;
    for (size_t i = 0; i < settings->section_count; i++) {
        struct section *section = settings->sections[i];
        if (!is_kind(section, SECTION_SPECIES) ||
            find_species(problem, section->name) != NO_SPECIES)
            continue;
        struct field *fields = section->fields;
        const size_t parent = find_species(problem, fields[SPECIES_PARENT].text.text);
        if (fields[SPECIES_PARENT].given && parent == NO_SPECIES) {
            waiting = section;
            continue;
        }
        problem->origin->species_sections[problem->species_count] = section;
        problem->species[problem->species_count++] =
            (struct species){.name = section->name,
                             .parent = parent,
                             .capacity = &fields[SPECIES_CAPACITY],
                             .decay = &fields[SPECIES_DECAY],
                             .source = &fields[SPECIES_SOURCE],
                             .initial = &fields[SPECIES_INITIAL]};
    }
    return waiting;
}

static svms_status order_species(struct problem *problem)
{
    const struct settings *settings = &problem->origin->settings;
    const struct field *name = field_of(problem, EQUATION_NAME);
    problem->species[0] = (struct species){.name = name->given ? name->text.text : "u",
                                           .parent = NO_SPECIES,
                                           .capacity = problem->coefficients[SVMS_CAPACITY],
                                           .decay = problem->coefficients[SVMS_DECAY],
                                           .source = problem->source,
                                           .initial = problem->initial};
    problem->species_count = 1;
    for (size_t i = 0; i < settings->section_count; i++)
        if (is_kind(settings->sections[i], SECTION_SPECIES))
            SVMS_TRY(check_species(problem, settings->sections[i]));
    for (;;) {
        const size_t before = problem->species_count;
        const struct section *waiting = append_ready_species(problem);
        if (!waiting)
            return SVMS_OK;
        if (problem->species_count == before)
            return refuse_loop(settings, waiting);
    }
}

static svms_status resolve_species(struct problem *problem, size_t index, bool layout_changed)
{
    struct species *species = &problem->species[index];
    struct field *fields = problem->origin->species_sections[index]->fields;
    if (fields[SPECIES_YIELD].given)
        SVMS_TRY(require(&fields[SPECIES_PARENT], ", which a yield needs"));
    species->yield = fields[SPECIES_YIELD].given ? fields[SPECIES_YIELD].number : 1;
    for (int side = SVMS_LEFT; side <= SVMS_RIGHT; side++) {
        struct field *value = &fields[side == SVMS_LEFT ? SPECIES_LEFT : SPECIES_RIGHT];
        const bool used = problem->ends[side].type != SVMS_END_OUTFLOW;
        species->end_values[side] = used ? value : &problem->origin->zero;
        if (layout_changed || value->changed)
            SVMS_TRY(warn_unless_end_uses(problem, (svms_side)side, value, used));
    }
    return SVMS_OK;
}

/* ---- Storage zones ---- */

static struct zone zone_of(const struct problem *problem, struct section *section)
{
    struct field *fields = section->fields, *initial = &fields[STORAGE_INITIAL];
    return (struct zone){section->name, &fields[STORAGE_CAPACITY], &fields[STORAGE_EXCHANGE],
                         &fields[STORAGE_DECAY], initial->given ? initial : problem->initial};
}

static svms_status check_zone(const struct zone *zone, struct interval span, double time)
{
    if (field_bounds(zone->capacity, span, (struct interval){time, time}).low > 0)
        return SVMS_OK;
    double x[ZONE_SAMPLES], capacity[ZONE_SAMPLES], exchange[ZONE_SAMPLES];
    for (size_t i = 0; i < ZONE_SAMPLES; i++)
        x[i] = span.low + (span.high - span.low) * ((double)i + 0.5) / ZONE_SAMPLES;
    SVMS_TRY(field_values(zone->capacity, x, ZONE_SAMPLES, time, capacity));
    SVMS_TRY(field_values(zone->exchange, x, ZONE_SAMPLES, time, exchange));
    for (size_t i = 0; i < ZONE_SAMPLES; i++)
        if (capacity[i] == 0 && exchange[i] > 0)
            return field_refuse(zone->capacity,
                                "it is 0 at x = %.6g, where %s is %.6g; a zone that exchanges "
                                "needs a capacity",
                                x[i], zone->exchange->name, exchange[i]);
    return SVMS_OK;
}

svms_status components_check_zones(const struct problem *problem, bool span_changed)
{
    for (size_t i = 0; i < problem->zone_count; i++) {
        const struct zone *zone = &problem->zones[i];
        if (span_changed || zone->capacity->changed || zone->exchange->changed)
            SVMS_TRY(check_zone(zone, problem->origin->span, problem->start));
    }
    return SVMS_OK;
}

/* ---- Releases ---- */

static svms_status place_release(const struct problem *problem, const struct field *position,
                                 struct release *release)
{
    release->position = position->number;
    SVMS_TRY(keep_in_domain(problem, position, &release->position, 1));
    const double ends[] = {[SVMS_LEFT] = problem->domain.low, [SVMS_RIGHT] = problem->domain.high};
    for (int side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        if (release->position == ends[side] && problem->ends[side].type == SVMS_END_VALUE)
            return field_refuse(position,
                                "it is on an end of type value, which would take away all that is "
                                "released; make that end inflow or flux, or release inside");
    return SVMS_OK;
}

static svms_status resolve_release(const struct problem *problem, struct section *section,
                                   struct release *release)
{
    struct field *fields = section->fields;
    const struct field *mass = &fields[RELEASE_MASS], *time = &fields[RELEASE_TIME];
    const struct field *species = &fields[RELEASE_SPECIES];
    *release =
        (struct release){.name = section->name,
                         .species = species->given ? find_species(problem, species->text.text) : 0,
                         .mass = mass->number,
                         .time = time->given ? time->number : problem->start,
                         .rate = &fields[RELEASE_RATE]};
    if (release->species == NO_SPECIES)
        return refuse_unknown_species(problem, species);
    if (!release->rate->given)
        SVMS_TRY(require(mass, ", and so is the rate"));
    if (time->given && !mass->given)
        return field_refuse(time, "it is the time of a mass, but there is none; to start a rate "
                                  "late, write it as in 'rate = 2 * (t > 10)'");
    if (problem->steady && release->mass != 0)
        return field_refuse(mass,
                            "a mass released at once has no part in a steady state; give a rate");
    const struct field *diffusion = problem->coefficients[SVMS_DIFFUSION];
    if (release->mass != 0 && !diffusion->axes && diffusion->number == 0)
        return field_refuse(mass, "with no diffusion, a mass released at once stays a point of "
                                  "infinite concentration; give some diffusion, or a short rate");
    if (!problem->steady)
        SVMS_TRY(keep_in_run(problem, time, &release->time, 1));
    return place_release(problem, &fields[RELEASE_POSITION], release);
}

/* ---- The whole ---- */

static void add_field(struct problem *problem, struct field *field, enum field_role role,
                      double position)
{
    if (field != &problem->origin->zero)
        problem->fields[problem->field_count++] = (struct field_use){field, role, position};
}

/* An end at infinity has no fields, so every position here is finite. */
static void list_fields(struct problem *problem)
{
    const double ends[] = {[SVMS_LEFT] = problem->domain.low, [SVMS_RIGHT] = problem->domain.high};
    problem->field_count = 0;
    add_field(problem, problem->coefficients[SVMS_VELOCITY], ROLE_COEFFICIENT, NAN);
    add_field(problem, problem->coefficients[SVMS_DIFFUSION], ROLE_COEFFICIENT, NAN);
    for (size_t i = 0; i < problem->species_count; i++) {
        const struct species *species = &problem->species[i];
        add_field(problem, species->capacity, ROLE_COEFFICIENT, NAN);
        add_field(problem, species->decay, ROLE_COEFFICIENT, NAN);
        add_field(problem, species->source, ROLE_SOURCE, NAN);
        add_field(problem, species->initial, ROLE_INITIAL, NAN);
        for (int side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
            add_field(problem, species->end_values[side], ROLE_AT_POINT, ends[side]);
    }
    for (int side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        add_field(problem, problem->ends[side].transfer, ROLE_AT_POINT, ends[side]);
    for (size_t i = 0; i < problem->zone_count; i++) {
        const struct zone *zone = &problem->zones[i];
        add_field(problem, zone->capacity, ROLE_COEFFICIENT, NAN);
        add_field(problem, zone->exchange, ROLE_COEFFICIENT, NAN);
        add_field(problem, zone->decay, ROLE_COEFFICIENT, NAN);
        if (zone->initial != problem->initial)
            add_field(problem, zone->initial, ROLE_INITIAL, NAN);
    }
    for (size_t i = 0; i < problem->release_count; i++)
        add_field(problem, problem->releases[i].rate, ROLE_AT_POINT, problem->releases[i].position);
}

static void add_component(struct problem *problem, const char *letter, const char *suffix,
                          const char *name)
{
    struct component *component = &problem->components[problem->component_count++];
    snprintf(component->dataset, sizeof component->dataset, "%s%s%s", letter, *suffix ? "_" : "",
             suffix);
    component->name = name;
}

static svms_status name_components(struct problem *problem)
{
    const struct settings *settings = &problem->origin->settings;
    for (size_t i = 0; i < problem->species_count; i++)
        add_component(problem, "u", i > 0 ? problem->species[i].name : "",
                      problem->species[i].name);
    for (size_t i = 0; i < settings->section_count; i++) {
        const struct section *section = settings->sections[i];
        if (!is_kind(section, SECTION_STORAGE))
            continue;
        if (problem->species_count > 1)
            return refuse("%s: [storage%s%s] cannot be combined with [species %s]: a problem has "
                          "either storage zones or several species",
                          section->place.text, *section->name ? " " : "", section->name,
                          problem->species[1].name);
        add_component(problem, "s", section->name, section->name);
    }
    return SVMS_OK;
}

static svms_status settle_components(struct problem *problem)
{
    const struct settings *settings = &problem->origin->settings;
    const size_t species = 1 + count_sections(settings, SECTION_SPECIES);
    const size_t zones = count_sections(settings, SECTION_STORAGE);
    const size_t releases = count_sections(settings, SECTION_RELEASE);
    size_t fields = 0;
    for (struct key_cursor at = {0}; settings_next(settings, &at);)
        fields += at.field->key->kind == KIND_FIELD;
    problem->species = svms_allocate(species, sizeof *problem->species);
    problem->zones = svms_allocate(zones + 1, sizeof *problem->zones);
    problem->releases = svms_allocate(releases + 1, sizeof *problem->releases);
    problem->components = svms_allocate(species + zones, sizeof *problem->components);
    problem->fields = svms_allocate(fields, sizeof *problem->fields);
    if (!problem->species || !problem->zones || !problem->releases || !problem->components ||
        !problem->fields)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(order_species(problem));
    return name_components(problem);
}

svms_status components_resolve(struct problem *problem, bool layout_changed)
{
    const struct settings *settings = &problem->origin->settings;
    if (!settings->shape_is_fixed)
        SVMS_TRY(settle_components(problem));
    for (int side = SVMS_LEFT; side <= SVMS_RIGHT; side++)
        problem->species[0].end_values[side] = problem->ends[side].value;
    for (size_t i = 1; i < problem->species_count; i++)
        SVMS_TRY(resolve_species(problem, i, layout_changed));
    problem->zone_count = problem->release_count = 0;
    for (size_t i = 0; i < settings->section_count; i++) {
        struct section *section = settings->sections[i];
        if (is_kind(section, SECTION_STORAGE))
            problem->zones[problem->zone_count++] = zone_of(problem, section);
        if (is_kind(section, SECTION_RELEASE))
            SVMS_TRY(
                resolve_release(problem, section, &problem->releases[problem->release_count++]));
    }
    list_fields(problem);
    return SVMS_OK;
}
