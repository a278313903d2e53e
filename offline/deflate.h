/* Compressing a chunk as HDF5's shuffle and deflate filters would, several times faster. */
#ifndef SVMS_OFFLINE_DEFLATE_H
#define SVMS_OFFLINE_DEFLATE_H

#include "common/instruction_set.h"
#include "common/table_format.h"

enum {
    CHUNK_VALUES = SVMS_TABLE_TILE * SVMS_TABLE_TILE,
    /* No coding of a byte plane takes 11 bits a byte, and no block's header 256 bytes. */
    CHUNK_ROOM = 8 * (CHUNK_VALUES * 11 / 8 + 256)
};

struct chunk {
    size_t size;
    uint8_t bytes[CHUNK_ROOM];
};

/* Makes one zlib stream of the shuffled little-endian bytes of 1 to CHUNK_VALUES doubles. The
 * stream depends on the values alone, and not on the installed zlib. */
typedef void chunk_compressor(const double *values, size_t count, struct chunk *chunk);

#define CHUNK_DECLARE(set) chunk_compressor chunk_compress_##set;
SVMS_INSTRUCTION_SETS(CHUNK_DECLARE)

#endif
