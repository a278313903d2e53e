#include "common/hdf5_support.h"

#include "common/error.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef H5_HAVE_THREADSAFE
enum { NEEDS_LOCK = false };
#else
enum { NEEDS_LOCK = true };
#endif
enum { CAUSE_SIZE = 160 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int depth;

struct svms_hdf5_guard svms_hdf5_enter(void)
{
    if (depth++ == 0 && NEEDS_LOCK)
        pthread_mutex_lock(&lock);
    struct svms_hdf5_guard guard = {.is_version_2 = true};
#ifndef H5_NO_DEPRECATED_SYMBOLS
    H5Eauto_is_v2(H5E_DEFAULT, &guard.is_version_2);
    if (!guard.is_version_2) {
        H5Eget_auto1(&guard.old_handler, &guard.data);
        H5Eset_auto1(NULL, NULL);
        return guard;
    }
#endif
    H5Eget_auto2(H5E_DEFAULT, &guard.handler, &guard.data);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return guard;
}

void svms_hdf5_leave(struct svms_hdf5_guard guard)
{
    if (guard.is_version_2)
        H5Eset_auto2(H5E_DEFAULT, guard.handler, guard.data);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    else
        H5Eset_auto1(guard.old_handler, guard.data);
#endif
    if (--depth == 0 && NEEDS_LOCK)
        pthread_mutex_unlock(&lock);
}

/* Keeps the innermost description, unless some level reports a failed system call. */
static herr_t note_cause(unsigned level, const H5E_error2_t *error, void *cause)
{
    static const char marker[] = "errno = ";
    const char *description = error->desc ? error->desc : "";
    const char *number = strstr(description, marker);
    if (number) {
        snprintf(cause, CAUSE_SIZE, "%s", strerror((int)strtol(number + strlen(marker), NULL, 10)));
        return 1;
    }
    if (level == 0)
        snprintf(cause, CAUSE_SIZE, "%.*s", (int)strcspn(description, "\n"), description);
    return 0;
}

const char *svms_hdf5_cause(void)
{
    static _Thread_local char cause[CAUSE_SIZE];
    cause[0] = '\0';
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_cause, cause);
    return cause[0] ? cause : "HDF5 gives no reason";
}

void svms_hdf5_release(hid_t identifier)
{
    if (identifier > 0)
        H5Idec_ref(identifier);
}

hid_t svms_hdf5_plain_access(void)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    bool made = access >= 0 && H5Pset_fapl_sec2(access) >= 0 &&
                H5Pset_file_locking(access, false, true) >= 0;
#if H5_VERSION_GE(1, 12, 0)
    made = made && H5Pset_vol(access, H5VL_NATIVE, NULL) >= 0;
#endif
    if (made)
        return access;
    svms_hdf5_release(access);
    return H5I_INVALID_HID;
}

static svms_status unreadable(const char *name)
{
    return svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' cannot be read: %s", name,
                     svms_hdf5_cause());
}

static bool holds_one_value(hid_t attribute)
{
    const hid_t space = H5Aget_space(attribute);
    const bool one = space >= 0 && H5Sget_simple_extent_npoints(space) == 1;
    svms_hdf5_release(space);
    return one;
}

/* HDF5 converts numbers by the bit positions that the file states, without checking them. */
static bool is_ordinary_number(hid_t type, H5T_class_t kind)
{
    if (kind == H5T_FLOAT)
        return H5Tequal(type, H5T_IEEE_F64LE) > 0 || H5Tequal(type, H5T_IEEE_F64BE) > 0;
    const size_t size = H5Tget_size(type);
    return size <= sizeof(int64_t) && H5Tget_offset(type) == 0 &&
           H5Tget_precision(type) == 8 * size;
}

static svms_status read_number(hid_t attribute, hid_t type, const char *name, H5T_class_t kind,
                               void *value)
{
    if (H5Tget_class(type) != kind || !is_ordinary_number(type, kind))
        return svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' is not %s", name,
                         kind == H5T_FLOAT ? "a double" : "an integer");
    const hid_t native = kind == H5T_FLOAT ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
    return H5Aread(attribute, native, value) < 0 ? unreadable(name) : SVMS_OK;
}

static svms_status read_text(hid_t attribute, hid_t type, const char *name, char *text, size_t size)
{
    if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0)
        return svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' is not fixed-length text", name);
    const size_t length = H5Tget_size(type);
    if (length <= size) {
        memset(text, 0, size);
        if (H5Aread(attribute, type, text) < 0)
            return unreadable(name);
        if (text[size - 1] == '\0')
            return SVMS_OK;
        text[0] = '\0';
    }
    return svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' is longer than %zu bytes", name, size - 1);
}

static svms_status read_attribute(hid_t object, const char *name, H5T_class_t kind, void *value,
                                  size_t size)
{
    if (H5Aexists(object, name) == 0)
        return svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' is missing", name);
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t type = attribute < 0 ? H5I_INVALID_HID : H5Aget_type(attribute);
    svms_status status;
    if (type < 0)
        status = unreadable(name);
    else if (!holds_one_value(attribute))
        status = svms_fail(SVMS_ERROR_FORMAT, "attribute '%s' is not a single value", name);
    else if (kind == H5T_STRING)
        status = read_text(attribute, type, name, value, size);
    else
        status = read_number(attribute, type, name, kind, value);
    svms_hdf5_release(type);
    svms_hdf5_release(attribute);
    return status;
}

svms_status svms_hdf5_read_text(hid_t object, const char *name, char *text, size_t size)
{
    return read_attribute(object, name, H5T_STRING, text, size);
}

svms_status svms_hdf5_read_integer(hid_t object, const char *name, int64_t *value)
{
    return read_attribute(object, name, H5T_INTEGER, value, sizeof *value);
}

svms_status svms_hdf5_read_double(hid_t object, const char *name, double *value)
{
    return read_attribute(object, name, H5T_FLOAT, value, sizeof *value);
}
