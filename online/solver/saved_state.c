/* The saved state of a solver, format 1: a header, the backend's values, and a CRC-32 of all that.
 * Numbers are in the machine's byte order, which the format field gives away. Nothing in it depends
 * on the kernel. */
#include "common/error.h"
#include "common/memory.h"
#include "online/solver/backend.h"
#include "online/solver/kernel.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { STATE_FORMAT = 1 };
enum { BUDGET_EMPTY, BUDGET_OPEN, BUDGET_OF_RATES };

struct state_header {
    char magic[8];
    uint64_t format;
    struct identity {
        char method[16];
        uint64_t order, shape, elements, mesh_checksum;
    } identity;
    uint64_t budget;
    double time;
    double record[RECORDS];
};
_Static_assert(sizeof(struct state_header) == 232, "a longer header needs a new format");

static const char magic[8] = {'s', 'v', 'm', 's', 's', 't', 'a', 't'};

static uint64_t checksum(const void *data, size_t size)
{
    return crc32_z(0, data, size);
}

/* The modes or the degree, and a byte above those for each kind of further component. */
static uint64_t shape_of(const struct choices *choices)
{
    return choices->modes + (uint64_t)choices->degree + ((uint64_t)(choices->species - 1) << 32) +
           ((uint64_t)choices->zones << 40) + ((uint64_t)choices->flux << 48);
}

static struct identity identity_of(const struct engine *engine)
{
    const size_t elements = engine->layout.elements;
    struct identity identity = {{0},
                                (uint64_t)engine->scheme.order,
                                shape_of(&engine->setting->choices),
                                elements,
                                checksum(engine->setting->nodes, (elements + 1) * sizeof(double))};
    strncpy(identity.method, engine->method->name, sizeof identity.method - 1);
    return identity;
}

size_t svms_solver_state_size(const svms_solver *solver)
{
    if (!solver)
        return 0;
    return sizeof(struct state_header) +
           solver->engine->backend->saved_count(solver->engine) * sizeof(double) + sizeof(uint64_t);
}

/* The caller's bytes may have any alignment, so the values pass through an array of our own. */
svms_status svms_solver_save(const svms_solver *solver, void *state, size_t size)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_check_array(__func__, solver, state, size, svms_solver_state_size(solver)));
    SVMS_TRY(svms_solver_status(solver));
    const struct engine *engine = solver->engine;
    solver = whole_solver(solver);
    struct state_header header = {.format = STATE_FORMAT,
                                  .identity = identity_of(engine),
                                  .budget = solver->is_steady     ? BUDGET_OF_RATES
                                            : solver->budget_open ? BUDGET_OPEN
                                                                  : BUDGET_EMPTY,
                                  .time = engine->setting->clock};
    memcpy(header.magic, magic, sizeof magic);
    for (int i = 0; i < RECORDS; i++)
        header.record[i] = engine->record[i].of[solver->member];
    const size_t count = engine->backend->saved_count(engine);
    double *values = svms_allocate(count, sizeof *values);
    if (!values)
        return SVMS_ERROR_MEMORY;
    engine->backend->save(solver, values);
    char *bytes = memcpy(state, &header, sizeof header);
    memcpy(bytes + sizeof header, values, count * sizeof *values);
    free(values);
    const uint64_t sum = checksum(bytes, size - sizeof sum);
    memcpy(bytes + size - sizeof sum, &sum, sizeof sum);
    return SVMS_OK;
}

static svms_status read_header(const svms_solver *solver, const char *bytes, size_t size,
                               struct state_header *header)
{
    uint64_t sum = 0;
    if (size < sizeof *header + sizeof sum || memcmp(bytes, magic, sizeof magic) != 0)
        return svms_fail(SVMS_ERROR_FORMAT, "these %zu bytes are not a saved state", size);
    memcpy(header, bytes, sizeof *header);
    if (header->format != STATE_FORMAT)
        return svms_fail(SVMS_ERROR_FORMAT,
                         "the saved state is in a format or byte order that libsvms %s cannot read",
                         svms_version());
    memcpy(&sum, bytes + size - sizeof sum, sizeof sum);
    if (sum != checksum(bytes, size - sizeof sum))
        return svms_fail(SVMS_ERROR_FORMAT, "the saved state is damaged or cut short");
    const struct identity own = identity_of(solver->engine);
    if (memcmp(&own, &header->identity, sizeof own) != 0 || size != svms_solver_state_size(solver))
        return svms_fail(
            SVMS_ERROR_ARGUMENT,
            "the saved state is of another mesh, method, order, degree, number of modes or set of "
            "components");
    return SVMS_OK;
}

svms_status svms_solver_restore(svms_solver *solver, const void *state, size_t size)
{
    SVMS_TRY(svms_check_idle(__func__, solver));
    SVMS_TRY(svms_check_pointers(__func__, solver, state));
    struct state_header header;
    SVMS_TRY(read_header(solver, state, size, &header));
    struct engine *engine = solver->engine;
    const size_t count = engine->backend->saved_count(engine);
    double *values = svms_allocate(count, sizeof *values);
    if (!values)
        return SVMS_ERROR_MEMORY;
    memcpy(values, (const char *)state + sizeof header, count * sizeof *values);
    engine->backend->restore(solver, values);
    svms_record_restart(solver);
    free(values);
    for (int i = 0; i < RECORDS; i++)
        engine->record[i].of[solver->member] = header.record[i];
    whole_solver(solver)->budget_open = header.budget == BUDGET_OPEN;
    whole_solver(solver)->is_steady = header.budget == BUDGET_OF_RATES;
    engine->setting->clock = header.time;
    return SVMS_OK;
}
