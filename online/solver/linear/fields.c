/* The coefficients of the equation and the element widths, held as the kernels read them. */
#include "common/error.h"
#include "online/solver/linear/linear.h"

static bool all_equal(const double *values, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[0])
            return false;
    return true;
}

static bool varies_for(const struct mesh_field *field, size_t member)
{
    return field->varies >> member & 1;
}

double svms_field_at(const struct engine *engine, int which, size_t member, size_t element)
{
    const struct mesh_field *field = &engine->field[which];
    if (!varies_for(field, member))
        return field->constant.of[member];
    const double *rows = field->rows.data;
    return rows[svms_layout_index(&engine->layout, member, element, 1)];
}

bool svms_field_equals(const struct engine *engine, int which, size_t member, const double *values,
                       size_t count)
{
    const struct mesh_field *field = &engine->field[which];
    if (!varies_for(field, member))
        return values[0] == field->constant.of[member] && all_equal(values, count);
    if (count == 1)
        return false;
    for (size_t i = 0; i < count; i++)
        if (values[i] != svms_field_at(engine, which, member, i))
            return false;
    return true;
}

svms_status svms_field_set(struct engine *engine, int which, size_t member, const double *values,
                           size_t count)
{
    const struct lane_layout *layout = &engine->layout;
    struct mesh_field *field = &engine->field[which];
    const bool varies = !all_equal(values, count);
    if (varies && !field->varies) {
        SVMS_TRY(svms_reserve(&field->rows, layout->rows * layout->lanes, sizeof(double)));
        for (size_t other = 0; other < layout->members; other++)
            if (other != member)
                svms_layout_scatter(layout, other, &field->constant.of[other], 0, field->rows.data,
                                    1);
    }
    field->varies = (field->varies & ~(1U << member)) | (unsigned)varies << member;
    if (varies && layout->members == 1)
        engine->kernel->scatter(layout, values, field->rows.data);
    else if (field->varies)
        svms_layout_scatter(layout, member, values, varies, field->rows.data, 1);
    for (size_t lane = member; lane < layout->lanes; lane += layout->members)
        field->constant.of[lane] = values[0];
    return SVMS_OK;
}
