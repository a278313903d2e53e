/* Reading a dataset's tiles straight from the file, once HDF5 has let go of it. It serves the two
 * layouts in which a tile is found by arithmetic: that of svms-offline, and a contiguous one.
 * Nothing read here is trusted: the caller checks every tile against its checksum. */
#ifndef SVMS_TABLE_STORAGE_H
#define SVMS_TABLE_STORAGE_H

#include "common/hdf5_support.h"
#include "common/table_format.h"

#include <stdbool.h>

/* A file that is read only by pread, so that threads and forked processes share no offset. */
struct svms_raw_file {
    int descriptor;
    uint64_t size;
    uint64_t base; /* the offset from which HDF5 counts its addresses */
};

/* The file's end is SVMS_ERROR_FORMAT. */
svms_status svms_raw_read(const struct svms_raw_file *file, uint64_t offset, void *bytes,
                          size_t size);

struct svms_table_storage {
    bool contiguous;
    uint64_t start;        /* the offset of the first value, or of the index's first record */
    size_t record_size;    /* of the index, which has one record for each chunk */
    uint64_t page_records; /* a checksum follows every so many */
    bool unfiltered_edges;
};

/* Whether the dataset, whose object header lies at that HDF5 address, can be read without HDF5.
 * It takes the same short time for a table of any size. */
bool svms_table_storage_find(const struct svms_raw_file *file, struct svms_grid grid, hid_t dataset,
                             haddr_t header, struct svms_table_storage *storage);

/* The tile at (row, column), as [P][S] without padding. Any thread may call it. */
svms_status svms_table_storage_read(const struct svms_raw_file *file, struct svms_grid grid,
                                    const struct svms_table_storage *storage, size_t row,
                                    size_t column, double *values);

#endif
