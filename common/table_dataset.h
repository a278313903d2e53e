/* Opening the groups and datasets of a table without trusting them. Whatever would make HDF5 look
 * outside the file, load a plugin or allocate without bound is refused before HDF5 acts on it.
 * A failure is SVMS_ERROR_FORMAT, with a message that names the object but not the file. */
#ifndef SVMS_TABLE_DATASET_H
#define SVMS_TABLE_DATASET_H

#include "common/hdf5_support.h"

#include <stdbool.h>

enum svms_element { SVMS_ELEMENT_DOUBLE, SVMS_ELEMENT_UINT32 };

struct svms_dataset_shape {
    enum svms_element element;
    int rank; /* at most 3 */
    hsize_t extent[3];
};

/* In each, `path` is absolute and `parent` is the open group that holds its last component. */
svms_status svms_table_open_group(hid_t parent, const char *path, hid_t *group);
svms_status svms_table_open_dataset(hid_t parent, const char *path, struct svms_dataset_shape shape,
                                    hid_t *dataset);
/* Opens, reads whole and closes. */
svms_status svms_table_read_dataset(hid_t parent, const char *path, struct svms_dataset_shape shape,
                                    void *values);

/* The HDF5 address of the object's header, which is equal for links to one object. Refuses anything
 * but a hard link. */
svms_status svms_table_find_object(hid_t parent, const char *path, haddr_t *address);

#endif
