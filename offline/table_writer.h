/* Writing a table file from tiles that are already compressed. The same tiles in the same order
 * give the same bytes. The file gets its name only when it is whole. */
#ifndef SVMS_TABLE_WRITER_H
#define SVMS_TABLE_WRITER_H

#include "common/hdf5_output.h"
#include "offline/deflate.h"

/* A tile as it goes to the file. */
struct packed_tile {
    size_t row, column;
    bool closed_form;
    double grid_error, centre_error;
    uint32_t checksums[SVMS_TABLE_SERIES];
    struct chunk chunks[SVMS_TABLE_SERIES];
};

struct table_writer {
    struct svms_table_description description; /* of the tiles so far */
    struct svms_hdf5_output output;
    hid_t series[SVMS_TABLE_SERIES];
    uint32_t *checksums, *closed_form;
};

/* The points along the side of a chunk. A short tile is padded to it. */
static inline size_t table_chunk_side(struct svms_grid grid)
{
    return svms_grid_extent(grid, 0);
}

/* Whatever these return, end with table_writer_release. */
svms_status table_writer_begin(struct table_writer *writer, const char *path, struct svms_grid grid,
                               int digits);
/* From any thread, but one at a time. */
svms_status table_writer_add(struct table_writer *writer, const struct packed_tile *tile);
svms_status table_writer_commit(struct table_writer *writer);
/* Removes the file unless it was committed. */
void table_writer_release(struct table_writer *writer);

#endif
