/* Calling HDF5 without letting it print, and reading attributes without trusting the file. */
#ifndef SVMS_HDF5_SUPPORT_H
#define SVMS_HDF5_SUPPORT_H

#include "svms.h"

#include <hdf5.h>

/* The caller's error handler, which may have been set through either version of HDF5's API. */
struct svms_hdf5_guard {
    unsigned is_version_2;
    H5E_auto2_t handler;
#ifndef H5_NO_DEPRECATED_SYMBOLS
    H5E_auto1_t old_handler;
#endif
    void *data;
};

/* Every HDF5 call stands between these two, which may nest. They silence the error handler and
 * restore it, and keep our other threads out of an HDF5 that is not thread-safe. */
struct svms_hdf5_guard svms_hdf5_enter(void);
void svms_hdf5_leave(struct svms_hdf5_guard guard);

/* The root cause of this thread's latest HDF5 failure, such as "No space left on device". Ask
 * before the next HDF5 call, which forgets it. The text lasts until the thread asks again. */
const char *svms_hdf5_cause(void);

/* Attributes that hold one value; text has a fixed length, and fits size bytes with its null. A
 * failure is SVMS_ERROR_FORMAT, with a message that names the attribute but not the file. */
svms_status svms_hdf5_read_text(hid_t object, const char *name, char *text, size_t size);
svms_status svms_hdf5_read_integer(hid_t object, const char *name, int64_t *value);
svms_status svms_hdf5_read_double(hid_t object, const char *name, double *value);

/* A property list for opening or creating a file with plain reads and writes and no lock, whatever
 * HDF5_DRIVER and HDF5_VOL_CONNECTOR say: svms also reaches its files' bytes by their offsets. */
hid_t svms_hdf5_plain_access(void);

/* Closes an identifier of any kind. Accepts 0 and the negative result of a failed call, and then
 * leaves svms_hdf5_cause() intact. */
void svms_hdf5_release(hid_t identifier);

#endif
