/* HDF5 1.10 gives a chunk's address only by walking the index from its start, so asking for all of
 * them takes a time that grows as the square of their number. Instead we follow three structures of
 * the HDF5 File Format Specification, version 3: the version 2 object header, its data layout
 * message, and the fixed array that indexes the chunks. Whatever differs is left to HDF5. */
#include "common/table_storage.h"

#include "common/error.h"
#include "common/table_chunk.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Bytes of the fields that recur. A file with shorter addresses fails the checks of the index. */
enum { SIGNATURE = 4, ADDRESS = 8, CHECKSUM = 4, FILTER_MASK = 4 };

svms_status svms_raw_read(const struct svms_raw_file *file, uint64_t offset, void *bytes,
                          size_t size)
{
    for (size_t got = 0; got < size;) {
        const ssize_t count = offset > file->size ? 0
                                                  : pread(file->descriptor, (char *)bytes + got,
                                                          size - got, (off_t)(offset + got));
        if (count == 0)
            return svms_fail(SVMS_ERROR_FORMAT, "it lies past the end of the file");
        if (count < 0 && errno != EINTR)
            return svms_fail(SVMS_ERROR_FILE, "%s", strerror(errno));
        got += count > 0 ? (size_t)count : 0;
    }
    return SVMS_OK;
}

/* Fields are taken from the front of some bytes. Past their end, every field is 0. */
struct cursor {
    const uint8_t *bytes;
    size_t at, size;
};

/* A little-endian number. */
static uint64_t take(struct cursor *cursor, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++, cursor->at++)
        if (i < sizeof value && cursor->at < cursor->size)
            value |= (uint64_t)cursor->bytes[cursor->at] << 8 * i;
    return value;
}

/* Up to `size` bytes of the structure at an address, after its signature; none if that differs. */
static struct cursor read_structure(const struct svms_raw_file *file, uint64_t address,
                                    const char *signature, uint8_t *bytes, size_t size)
{
    const uint64_t offset = file->base + address;
    if (offset < file->size && size > file->size - offset)
        size = (size_t)(file->size - offset);
    const bool found = size >= SIGNATURE && svms_raw_read(file, offset, bytes, size) == SVMS_OK &&
                       memcmp(bytes, signature, SIGNATURE) == 0;
    return (struct cursor){bytes, SIGNATURE, found ? size : 0};
}

/* An object header's messages lie in blocks: its own, and those that continuation messages name. */
enum { MOST_BLOCKS = 8, BLOCK_BYTES = 512 };

struct object_header {
    size_t message_prefix; /* the bytes between a message's size and its content */
    size_t block_count;
    struct {
        uint64_t address, length;
    } blocks[MOST_BLOCKS];
    uint8_t bytes[BLOCK_BYTES];
};

/* Ends the cursor after `length` more bytes, if it has as many. */
static void limit(struct cursor *cursor, uint64_t length)
{
    if (cursor->at < cursor->size && length < cursor->size - cursor->at)
        cursor->size = cursor->at + (size_t)length;
}

/* Moves into the block's data layout message, if it has one, and notes the blocks that it names. */
static bool search_block(struct object_header *header, struct cursor *block)
{
    enum { LAYOUT = 0x08, CONTINUATION = 0x10 };
    while (block->at < block->size) {
        const uint64_t type = take(block, 1), size = take(block, 2);
        block->at += header->message_prefix;
        if (type == LAYOUT)
            return true;
        if (type == CONTINUATION && header->block_count < MOST_BLOCKS) {
            struct cursor content = *block;
            header->blocks[header->block_count].address = take(&content, ADDRESS);
            header->blocks[header->block_count++].length = take(&content, 8);
        }
        block->at += size;
    }
    return false;
}

static bool find_layout_message(const struct svms_raw_file *file, uint64_t address,
                                struct object_header *header, struct cursor *block)
{
    enum { LENGTH_BITS = 0x03, HAS_ORDER = 0x04, HAS_LIMITS = 0x10, HAS_TIMES = 0x20 };
    *block = read_structure(file, address, "OHDR", header->bytes, BLOCK_BYTES);
    if (take(block, 1) != 2)
        return false;
    const uint64_t flags = take(block, 1);
    block->at += (flags & HAS_TIMES ? 16U : 0U) + (flags & HAS_LIMITS ? 4U : 0U);
    limit(block, take(block, (size_t)1 << (flags & LENGTH_BITS)));
    header->message_prefix = flags & HAS_ORDER ? 3 : 1;
    header->block_count = 0;
    for (size_t i = 0; !search_block(header, block); i++) {
        if (i == header->block_count)
            return false;
        *block =
            read_structure(file, header->blocks[i].address, "OCHK", header->bytes, BLOCK_BYTES);
        limit(block, header->blocks[i].length - SIGNATURE - CHECKSUM);
    }
    return true;
}

/* The address of the fixed array that a layout message names. HDF5 2.0 writes version 5, which
 * has the same fields. */
static bool find_fixed_array(struct cursor *layout, uint64_t *address)
{
    enum { CHUNKED = 2, FIXED_ARRAY = 3 };
    const uint64_t version = take(layout, 1);
    if ((version != 4 && version != 5) || take(layout, 1) != CHUNKED)
        return false;
    layout->at++; /* flags */
    const uint64_t dimensions = take(layout, 1);
    const uint64_t dimension_size = take(layout, 1);
    layout->at += dimensions * dimension_size;
    if (take(layout, 1) != FIXED_ARRAY)
        return false;
    layout->at++; /* the page size, which the array repeats */
    *address = take(layout, ADDRESS);
    return true;
}

/* A fixed array's header leads to its data block. A block of several pages starts with a bit for
 * each page and a checksum of its own. */
static bool find_records(const struct svms_raw_file *file, uint64_t address, uint64_t chunks,
                         struct svms_table_storage *storage)
{
    enum { OF_FILTERED_CHUNKS = 1, SMALLEST_RECORD = ADDRESS + 1 + FILTER_MASK };
    uint8_t bytes[32];
    struct cursor array = read_structure(file, address, "FAHD", bytes, sizeof bytes);
    const uint64_t version = take(&array, 1), client = take(&array, 1);
    storage->record_size = take(&array, 1);
    const uint64_t page_bits = take(&array, 1), records = take(&array, 8);
    const uint64_t block_address = take(&array, ADDRESS);
    if (version != 0 || client != OF_FILTERED_CHUNKS || storage->record_size < SMALLEST_RECORD ||
        page_bits > 32 || records != chunks)
        return false;
    struct cursor block = read_structure(file, block_address, "FADB", bytes, sizeof bytes);
    block.at += 2; /* the version and the client again */
    if (take(&block, ADDRESS) != address)
        return false;
    storage->page_records = UINT64_C(1) << page_bits;
    const uint64_t pages = (records - 1) / storage->page_records + 1;
    storage->start =
        file->base + block_address + block.at + (pages > 1 ? (pages + 7) / 8 + CHECKSUM : 0);
    return true;
}

struct chunk_record {
    uint64_t offset, size;
    uint32_t skipped_filters;
};

static svms_status read_record(const struct svms_raw_file *file,
                               const struct svms_table_storage *storage, uint64_t chunk,
                               struct chunk_record *record)
{
    uint8_t bytes[UINT8_MAX];
    const uint64_t offset =
        storage->start + chunk * storage->record_size + chunk / storage->page_records * CHECKSUM;
    SVMS_TRY(svms_raw_read(file, offset, bytes, storage->record_size));
    struct cursor fields = {bytes, 0, storage->record_size};
    record->offset = file->base + take(&fields, ADDRESS);
    record->size = take(&fields, storage->record_size - ADDRESS - FILTER_MASK);
    record->skipped_filters = (uint32_t)take(&fields, FILTER_MASK);
    return SVMS_OK;
}

/* HDF5 must agree on the last chunk, and to find it checks the index's own checksums. */
static bool find_index(const struct svms_raw_file *file, struct svms_grid grid, hid_t dataset,
                       haddr_t header, struct svms_table_storage *storage)
{
    const size_t tiles = svms_grid_tiles(grid);
    const hsize_t last[2] = {(tiles - 1) * SVMS_TABLE_TILE, (tiles - 1) * SVMS_TABLE_TILE};
    struct object_header object;
    struct cursor layout;
    uint64_t array = 0;
    struct chunk_record record;
    hsize_t size = 0;
    return find_layout_message(file, header, &object, &layout) &&
           find_fixed_array(&layout, &array) && find_records(file, array, tiles * tiles, storage) &&
           read_record(file, storage, tiles * tiles - 1, &record) == SVMS_OK &&
           H5Dget_chunk_storage_size(dataset, last, &size) >= 0 && size == record.size;
}

bool svms_table_storage_find(const struct svms_raw_file *file, struct svms_grid grid, hid_t dataset,
                             haddr_t header, struct svms_table_storage *storage)
{
    *storage = (struct svms_table_storage){0};
    if (svms_table_chunks_are_tiles(dataset, &storage->unfiltered_edges))
        return find_index(file, grid, dataset, header, storage);
    const hid_t type = H5Dget_type(dataset);
    storage->start = H5Dget_offset(dataset);
    storage->contiguous = storage->start != HADDR_UNDEF && H5Tequal(type, H5T_NATIVE_DOUBLE) > 0;
    svms_hdf5_release(type);
    return storage->contiguous;
}

static svms_status read_rows(const struct svms_raw_file *file, struct svms_grid grid,
                             uint64_t start, size_t row, size_t column, double *values)
{
    const size_t columns = svms_grid_extent(grid, column);
    const uint64_t corner = (row * grid.size + column) * SVMS_TABLE_TILE;
    for (size_t i = 0; i < svms_grid_extent(grid, row); i++)
        SVMS_TRY(svms_raw_read(file, start + (corner + i * grid.size) * sizeof *values,
                               values + i * columns, columns * sizeof *values));
    return SVMS_OK;
}

svms_status svms_table_storage_read(const struct svms_raw_file *file, struct svms_grid grid,
                                    const struct svms_table_storage *storage, size_t row,
                                    size_t column, double *values)
{
    if (storage->contiguous)
        return read_rows(file, grid, storage->start, row, column, values);
    struct chunk_record record;
    SVMS_TRY(read_record(file, storage, row * svms_grid_tiles(grid) + column, &record));
    struct svms_table_chunk chunk;
    SVMS_TRY(svms_table_chunk_allocate(&chunk, record.size));
    chunk.skipped_filters = record.skipped_filters;
    chunk.unfiltered_edges = storage->unfiltered_edges;
    svms_status status = svms_raw_read(file, record.offset, chunk.bytes, chunk.size);
    if (status == SVMS_OK)
        status = svms_table_chunk_decode(&chunk, svms_grid_extent(grid, row),
                                         svms_grid_extent(grid, column), values);
    free(chunk.bytes);
    return status;
}
