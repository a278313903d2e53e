/* Reading a table file. Opening checks its description and the form of all 32 entries, and reads
 * no values. Reading checks one tile against its checksum, however the file is chunked. So a
 * damaged file gives an error or the original values, and only what is asked for is read. Once
 * detached, a file holds one descriptor and nothing of HDF5's. */
#ifndef SVMS_TABLE_FILE_H
#define SVMS_TABLE_FILE_H

#include "common/hdf5_support.h"
#include "common/table_format.h"
#include "common/table_storage.h"

struct svms_table_file {
    struct svms_table_description description;
    int format;
    char *path;
    uint32_t *checksums;
    struct svms_raw_file raw;
    hid_t file, root; /* 0 once detached, as are the entries */
    /* 0 for an entry that is a hard link to the first entry of its series. */
    hid_t entries[SVMS_TABLE_ENTRIES];
    haddr_t headers[SVMS_TABLE_ENTRIES];
    struct svms_table_storage storage[SVMS_TABLE_SERIES];
};

/* On failure `file` is left zeroed. */
svms_status svms_table_file_open(struct svms_table_file *file, const char *path);
/* Whether the first `count` series can still be read once the file is detached. */
bool svms_table_file_locate(struct svms_table_file *file, int count);
/* Closes all of HDF5's identifiers. No later call on the file enters HDF5. */
void svms_table_file_detach(struct svms_table_file *file);
/* Accepts a zeroed file. */
void svms_table_file_close(struct svms_table_file *file);

/* The tile at (row, column), as [P][S] without padding, of an entry whose identifier is not 0. Once
 * the file is detached: of the first entry of a series that was located, and from any thread. */
svms_status svms_table_file_read(const struct svms_table_file *file, int entry, size_t row,
                                 size_t column, double values[SVMS_TABLE_TILE * SVMS_TABLE_TILE]);

/* Puts the file's name before the message of a failure, and returns the status. */
svms_status svms_table_blame(const char *path, svms_status status);

#endif
