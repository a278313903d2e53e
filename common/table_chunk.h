/* A tile that is stored as svms-offline writes it: one shuffled and deflated chunk of little-endian
 * doubles. We decode these ourselves, so that lookups need no HDF5, and because HDF5 1.10 reads
 * past the end of a chunk that inflates to too few bytes. A failure's message gives only the cause.
 */
#ifndef SVMS_TABLE_CHUNK_H
#define SVMS_TABLE_CHUNK_H

#include "common/hdf5_support.h"

#include <stdbool.h>

struct svms_table_chunk {
    uint8_t *bytes; /* as stored; release them with free() */
    size_t size;
    uint32_t skipped_filters; /* HDF5's mask */
    bool unfiltered_edges;    /* the dataset filters only the chunks that it fills */
};

/* Whether the dataset is stored in such chunks. */
bool svms_table_chunks_are_tiles(hid_t dataset, bool *unfiltered_edges);

/* Makes room for the stored bytes, unless their number is absurd. */
svms_status svms_table_chunk_allocate(struct svms_table_chunk *chunk, uint64_t size);
/* The chunk's first `rows` by `columns` values, without padding. */
svms_status svms_table_chunk_decode(const struct svms_table_chunk *chunk, size_t rows,
                                    size_t columns, double *values);

/* The count[0] by count[1] values of the tile that begins at `start`, through HDF5, in any layout.
 */
svms_status svms_table_read_through_hdf5(hid_t dataset, const hsize_t start[2],
                                         const hsize_t count[2], double *values);

#endif
