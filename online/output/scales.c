/* Writes the attributes of the HDF5 Dimension Scale Specification itself: each array lists its axes
 * and each axis its arrays. That is one write apiece, and spares a second library. */
#include "online/output/scales.h"

#include "common/error.h"
#include "common/memory.h"

#include <stdlib.h>

struct use {
    hobj_ref_t dataset;
    int dimension;
};

static bool is_axis(const struct array *array)
{
    return array->axes[0] == array;
}

static svms_status refer(const struct archive *archive, const struct array *array,
                         hobj_ref_t *reference)
{
    return svms_hdf5_check(&archive->output,
                           H5Rcreate(reference, array->dataset, ".", H5R_OBJECT, H5I_INVALID_HID));
}

/* Takes over `type`. */
static svms_status write_list(const struct archive *archive, const struct array *array,
                              const char *name, hid_t type, const void *items, hsize_t count)
{
    const hid_t space = H5Screate_simple(1, &count, NULL);
    const hid_t list = H5Acreate2(array->dataset, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = list >= 0 && H5Awrite(list, type, items) >= 0 && H5Aclose(list) >= 0;
    const svms_status status = svms_hdf5_check(&archive->output, written ? 0 : -1);
    svms_hdf5_release(space);
    svms_hdf5_release(type);
    return status;
}

static svms_status list_axes(const struct archive *archive, const struct array *array)
{
    hobj_ref_t references[MOST_AXES];
    hvl_t lists[MOST_AXES];
    for (int i = 0; i < array->rank; i++) {
        SVMS_TRY(refer(archive, array->axes[i], &references[i]));
        lists[i] = (hvl_t){1, &references[i]};
    }
    return write_list(archive, array, "DIMENSION_LIST", H5Tvlen_create(H5T_STD_REF_OBJ), lists,
                      (hsize_t)array->rank);
}

/* `uses` has room for one per array. */
static svms_status list_uses(const struct archive *archive, const struct array *axis,
                             struct use *uses)
{
    SVMS_TRY(svms_hdf5_write_text(&archive->output, axis->dataset, "CLASS", "DIMENSION_SCALE"));
    SVMS_TRY(svms_hdf5_write_text(&archive->output, axis->dataset, "NAME", axis->name));
    size_t count = 0;
    for (const struct array *array = archive->arrays; array; array = array->next) {
        for (int i = 0; i < array->rank && array != axis; i++) {
            if (array->axes[i] == axis) {
                uses[count].dimension = i;
                SVMS_TRY(refer(archive, array, &uses[count++].dataset));
            }
        }
    }
    if (count == 0)
        return SVMS_OK;
    const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(struct use));
    H5Tinsert(type, "dataset", offsetof(struct use, dataset), H5T_STD_REF_OBJ);
    H5Tinsert(type, "dimension", offsetof(struct use, dimension), H5T_NATIVE_INT);
    return write_list(archive, axis, "REFERENCE_LIST", type, uses, count);
}

svms_status scales_attach(const struct archive *archive)
{
    size_t count = 0;
    for (const struct array *array = archive->arrays; array; array = array->next)
        count++;
    struct use *uses = svms_allocate(count, sizeof *uses);
    svms_status status = uses ? SVMS_OK : SVMS_ERROR_MEMORY;
    for (const struct array *array = archive->arrays; array && !status; array = array->next) {
        /* Bytes are no coordinates, and xarray would load and index them if they were. */
        if (array->item != ITEM_BYTE)
            status = is_axis(array) ? list_uses(archive, array, uses) : list_axes(archive, array);
    }
    free(uses);
    return status;
}
