#include "common/hdf5_output.h"

#include "common/error.h"

#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static bool is_hosted;

void svms_hdf5_start_program(void)
{
    /* HDF5 reads these as it starts, and does not start if one names a plugin that is missing. */
    unsetenv("HDF5_DRIVER");
    unsetenv("HDF5_VOL_CONNECTOR");
    /* This one would overrule svms_hdf5_plain_access. */
    unsetenv("HDF5_USE_FILE_LOCKING");
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

static bool file_size_is_limited(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

void svms_hdf5_start_hosted(void)
{
    is_hosted = true;
    if (file_size_is_limited())
        H5dont_atexit();
}

svms_status svms_hdf5_check(const struct svms_hdf5_output *output, int64_t result)
{
    if (result >= 0)
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s", output->safe.path, svms_hdf5_cause());
}

/* netCDF opens a file for writing only if it records the order of its links and attributes. */
static bool track_order(hid_t list, bool holds_links)
{
    const unsigned order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    return H5Pset_attr_creation_order(list, order) >= 0 &&
           (!holds_links || H5Pset_link_creation_order(list, order) >= 0);
}

hid_t svms_hdf5_untimed(hid_t list_class)
{
    const bool holds_links = list_class != H5P_DATASET_CREATE;
    const hid_t list = H5Pcreate(list_class);
    if (list < 0 || (H5Pset_obj_track_times(list, false) >= 0 && track_order(list, holds_links)))
        return list;
    svms_hdf5_release(list);
    return H5I_INVALID_HID;
}

static svms_status create_file(struct svms_hdf5_output *output, hid_t creation, hid_t access)
{
    SVMS_TRY(
        svms_hdf5_check(output, H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110)));
    SVMS_TRY(svms_hdf5_check(output, H5Pset_fclose_degree(access, H5F_CLOSE_STRONG)));
    output->file = H5Fcreate(output->safe.temporary, H5F_ACC_TRUNC, creation, access);
    return svms_hdf5_check(output, output->file);
}

svms_status svms_hdf5_create(struct svms_hdf5_output *output, const char *path)
{
    *output = (struct svms_hdf5_output){0};
    SVMS_TRY(svms_safe_file_begin(&output->safe, path));
    const hid_t creation = svms_hdf5_untimed(H5P_FILE_CREATE);
    const hid_t access = svms_hdf5_plain_access();
    const svms_status status = create_file(output, creation, access);
    svms_hdf5_release(access);
    svms_hdf5_release(creation);
    if (status != SVMS_OK)
        svms_hdf5_discard(output);
    return status;
}

/* A failed flush can be reported and survived, so it comes first and leaves little to the close. */
svms_status svms_hdf5_commit(struct svms_hdf5_output *output)
{
    svms_status status = svms_hdf5_check(output, H5Fflush(output->file, H5F_SCOPE_LOCAL));
    if (status == SVMS_OK) {
        status = svms_hdf5_check(output, H5Fclose(output->file));
        output->file = 0;
    }
    if (status == SVMS_OK)
        status = svms_safe_file_commit(&output->safe);
    svms_hdf5_discard(output);
    return status;
}

/* Puts a file in memory under HDF5's descriptor, so that the close finds room for what it writes.
 */
static void close_in_memory(hid_t file)
{
    const struct svms_hdf5_guard guard = svms_hdf5_enter();
    const int scratch = memfd_create("svms-discarded", MFD_CLOEXEC);
    void *descriptor = NULL;
    if (scratch >= 0 && H5Fget_vfd_handle(file, H5P_DEFAULT, &descriptor) >= 0 &&
        dup2(scratch, *(int *)descriptor) >= 0)
        H5Fclose(file);
    if (scratch >= 0)
        close(scratch);
    svms_hdf5_leave(guard);
}

/* Closing would write, and a write may be what failed. So in a program HDF5 keeps its handle until
 * the end, and the file is emptied to give its space back now. A host goes on, and lets HDF5 clean
 * up at exit, so there the handle must go. */
void svms_hdf5_discard(struct svms_hdf5_output *output)
{
    if (is_hosted && output->file > 0 && !file_size_is_limited())
        close_in_memory(output->file);
    if (output->safe.temporary) {
        const int ignored = ftruncate(output->safe.descriptor, 0);
        (void)ignored;
    }
    svms_safe_file_discard(&output->safe);
    output->file = 0;
}

static svms_status write_attribute(const struct svms_hdf5_output *output, hid_t object,
                                   const char *name, hid_t stored, hid_t native, const void *value)
{
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, stored, space, H5P_DEFAULT, H5P_DEFAULT);
    svms_status status = svms_hdf5_check(output, attribute);
    if (status == SVMS_OK)
        status = svms_hdf5_check(output, H5Awrite(attribute, native, value));
    if (status == SVMS_OK)
        status = svms_hdf5_check(output, H5Aclose(attribute));
    svms_hdf5_release(space);
    return status;
}

svms_status svms_hdf5_write_text(const struct svms_hdf5_output *output, hid_t object,
                                 const char *name, const char *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    svms_status status = svms_hdf5_check(output, H5Tset_size(type, strlen(text) + 1));
    if (status == SVMS_OK)
        status = write_attribute(output, object, name, type, type, text);
    svms_hdf5_release(type);
    return status;
}

svms_status svms_hdf5_write_integer(const struct svms_hdf5_output *output, hid_t object,
                                    const char *name, int64_t value)
{
    return write_attribute(output, object, name, H5T_STD_I64LE, H5T_NATIVE_INT64, &value);
}

svms_status svms_hdf5_write_double(const struct svms_hdf5_output *output, hid_t object,
                                   const char *name, double value)
{
    return write_attribute(output, object, name, H5T_IEEE_F64LE, H5T_NATIVE_DOUBLE, &value);
}
