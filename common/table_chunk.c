#include "common/table_chunk.h"

#include "common/error.h"
#include "common/memory.h"
#include "common/table_format.h"

#include <stdlib.h>
#include <zlib.h>

enum { PLANE = SVMS_TABLE_TILE * SVMS_TABLE_TILE, LARGEST_CHUNK = 1 << 20 };

static bool has_filter(hid_t creation, unsigned index, H5Z_filter_t filter)
{
    return H5Pget_filter2(creation, index, NULL, NULL, NULL, 0, NULL, NULL) == filter;
}

bool svms_table_chunks_are_tiles(hid_t dataset, bool *unfiltered_edges)
{
    const hid_t creation = H5Dget_create_plist(dataset), type = H5Dget_type(dataset);
    hsize_t chunk[2];
    unsigned options = 0;
    const bool own = H5Pget_nfilters(creation) == 2 && H5Pget_chunk(creation, 2, chunk) == 2 &&
                     chunk[0] == SVMS_TABLE_TILE && chunk[1] == SVMS_TABLE_TILE &&
                     has_filter(creation, 0, H5Z_FILTER_SHUFFLE) &&
                     has_filter(creation, 1, H5Z_FILTER_DEFLATE) &&
                     H5Tequal(type, H5T_IEEE_F64LE) > 0 &&
                     H5Pget_chunk_opts(creation, &options) >= 0;
    *unfiltered_edges = options & H5D_CHUNK_DONT_FILTER_PARTIAL_CHUNKS;
    svms_hdf5_release(type);
    svms_hdf5_release(creation);
    return own;
}

svms_status svms_table_chunk_allocate(struct svms_table_chunk *chunk, uint64_t size)
{
    *chunk = (struct svms_table_chunk){.size = (size_t)size};
    if (size == 0 || size > LARGEST_CHUNK)
        return svms_fail(SVMS_ERROR_FORMAT, "its chunk is missing or has an absurd size");
    chunk->bytes = svms_allocate(chunk->size, 1);
    return chunk->bytes ? SVMS_OK : SVMS_ERROR_MEMORY;
}

/* Byte b of value i lies at stored[i * value_step + b * byte_step]. */
static inline void gather(const uint8_t *restrict stored, size_t value_step, size_t byte_step,
                          size_t count, uint8_t *restrict bytes)
{
    const size_t flip = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 7;
    for (size_t i = 0; i < count; i++)
        for (size_t b = 0; b < 8; b++)
            bytes[8 * i + (b ^ flip)] = stored[i * value_step + b * byte_step];
}

svms_status svms_table_chunk_decode(const struct svms_table_chunk *chunk, size_t rows,
                                    size_t columns, double *values)
{
    enum { NOT_SHUFFLED = 1 << 0, NOT_DEFLATED = 1 << 1 };
    const bool unfiltered = chunk->unfiltered_edges && rows * columns < PLANE;
    const uint32_t skipped = unfiltered ? NOT_SHUFFLED | NOT_DEFLATED : chunk->skipped_filters;
    uint8_t inflated[8 * PLANE];
    const uint8_t *bytes = skipped & NOT_DEFLATED ? chunk->bytes : inflated;
    uLong size = bytes == inflated ? sizeof inflated : chunk->size;
    const int result =
        bytes == inflated ? uncompress(inflated, &size, chunk->bytes, chunk->size) : Z_OK;
    if (result == Z_MEM_ERROR)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    if (result != Z_OK || size != sizeof inflated)
        return svms_fail(SVMS_ERROR_FORMAT, "its chunk does not inflate to a tile");
    for (size_t i = 0; i < rows; i++) {
        uint8_t *row = (uint8_t *)(values + i * columns);
        if (skipped & NOT_SHUFFLED)
            gather(bytes + 8 * i * SVMS_TABLE_TILE, 8, 1, columns, row);
        else
            gather(bytes + i * SVMS_TABLE_TILE, 1, PLANE, columns, row);
    }
    return SVMS_OK;
}

static svms_status hdf5_status(herr_t result)
{
    return result < 0 ? svms_fail(SVMS_ERROR_FORMAT, "%s", svms_hdf5_cause()) : SVMS_OK;
}

static herr_t fetch(hid_t dataset, const hsize_t start[2], struct svms_table_chunk *chunk)
{
#if H5_VERSION_GE(2, 0, 0)
    size_t room = chunk->size;
    return H5Dread_chunk2(dataset, H5P_DEFAULT, start, &chunk->skipped_filters, chunk->bytes,
                          &room);
#else
    return H5Dread_chunk(dataset, H5P_DEFAULT, start, &chunk->skipped_filters, chunk->bytes);
#endif
}

static svms_status read_block(hid_t dataset, const hsize_t start[2], const hsize_t count[2],
                              double *values)
{
    const hid_t memory = H5Screate_simple(2, count, NULL), space = H5Dget_space(dataset);
    svms_status status =
        hdf5_status(H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL));
    if (status == SVMS_OK)
        status =
            hdf5_status(H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values));
    svms_hdf5_release(space);
    svms_hdf5_release(memory);
    return status;
}

svms_status svms_table_read_through_hdf5(hid_t dataset, const hsize_t start[2],
                                         const hsize_t count[2], double *values)
{
    bool unfiltered_edges = false;
    if (!svms_table_chunks_are_tiles(dataset, &unfiltered_edges))
        return read_block(dataset, start, count, values);
    hsize_t size = 0;
    SVMS_TRY(hdf5_status(H5Dget_chunk_storage_size(dataset, start, &size)));
    struct svms_table_chunk chunk;
    SVMS_TRY(svms_table_chunk_allocate(&chunk, size));
    chunk.unfiltered_edges = unfiltered_edges;
    svms_status status = hdf5_status(fetch(dataset, start, &chunk));
    if (status == SVMS_OK)
        status = svms_table_chunk_decode(&chunk, count[0], count[1], values);
    free(chunk.bytes);
    return status;
}
