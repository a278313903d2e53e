/* Writing HDF5 files, for programs. A file is written safely (safe_file.h), in the 1.10 format,
 * whose metadata carries checksums. It holds no timestamps, so equal data gives equal bytes. */
#ifndef SVMS_HDF5_OUTPUT_H
#define SVMS_HDF5_OUTPUT_H

#include "common/hdf5_support.h"
#include "common/safe_file.h"

/* Call it before any other use of HDF5; it stands in for svms_hdf5_enter on the calling thread. It
 * cancels HDF5's clean-up at exit, which crashes or loops after a failed close or open. It also
 * ignores SIGXFSZ, so that a limit on file size is an error like a full disk, and drops the
 * environment's choices of HDF5's driver and locks. */
void svms_hdf5_start_program(void);
/* In its place, for a module in another's process, where calls stand in svms_hdf5_enter. It cancels
 * the clean-up only under a limit on file size, since a discarded file then cannot be closed. */
void svms_hdf5_start_hosted(void);

struct svms_hdf5_output {
    struct svms_safe_file safe;
    hid_t file;
};

/* On failure `output` is left zeroed. */
svms_status svms_hdf5_create(struct svms_hdf5_output *output, const char *path);
/* Closes the file and all that is open in it, and gives it its name. Whether or not that works,
 * `output` is left zeroed. */
svms_status svms_hdf5_commit(struct svms_hdf5_output *output);
/* Removes the unfinished file, and with it all that is open in it: do not close those, since HDF5
 * may crash on an object whose close has failed. Accepts a zeroed or committed output. */
void svms_hdf5_discard(struct svms_hdf5_output *output);

/* SVMS_OK if `result`, of the latest HDF5 call, is not negative; else "cannot write PATH: cause".
 */
svms_status svms_hdf5_check(const struct svms_hdf5_output *output, int64_t result);

/* A property list of H5P_DATASET_CREATE or H5P_GROUP_CREATE that records the order of creation,
 * and no times. */
hid_t svms_hdf5_untimed(hid_t list_class);

/* New scalar attributes of an object in the output. Text gets a fixed length. */
svms_status svms_hdf5_write_text(const struct svms_hdf5_output *output, hid_t object,
                                 const char *name, const char *text);
svms_status svms_hdf5_write_integer(const struct svms_hdf5_output *output, hid_t object,
                                    const char *name, int64_t value);
svms_status svms_hdf5_write_double(const struct svms_hdf5_output *output, hid_t object,
                                   const char *name, double value);

#endif
