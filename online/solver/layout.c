#include "online/solver/layout.h"

#include "common/memory.h"

/* A block's state and factors should stay in the first-level cache from elimination to
 * substitution. */
enum { BATCH_BLOCK_ROWS = 50 };

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

svms_status svms_layout_make(struct lane_layout *layout, size_t elements, size_t lanes,
                             size_t members)
{
    const size_t across = lanes / members;
    const size_t longest = members > 1 ? BATCH_BLOCK_ROWS : MAX_BLOCK_ROWS;
    *layout = (struct lane_layout){.elements = elements, .lanes = lanes, .members = members};
    layout->block = svms_allocate(elements / (across * longest) + 2, sizeof *layout->block);
    if (!layout->block)
        return SVMS_ERROR_MEMORY;
    for (size_t element = 0; element < elements;) {
        const size_t pieces = smaller(across, elements - element);
        const size_t rows = smaller(longest, (elements - element) / pieces);
        layout->block[layout->blocks++] = (struct block){layout->rows, rows, element, pieces};
        layout->rows += rows;
        layout->pieces += pieces;
        element += rows * pieces;
    }
    return SVMS_OK;
}

size_t svms_layout_block(const struct lane_layout *layout, size_t element)
{
    const struct block *block = layout->block;
    const size_t b = element / (block->rows * block->pieces);
    return b + (element >= block[b].element + block[b].rows * block[b].pieces);
}

size_t svms_layout_index(const struct lane_layout *layout, size_t member, size_t element,
                         size_t width)
{
    const struct block *block = &layout->block[svms_layout_block(layout, element)];
    const size_t offset = element - block->element;
    return (block->row + offset % block->rows) * width * layout->lanes + offset / block->rows +
           member;
}

void svms_layout_scatter(const struct lane_layout *layout, size_t member, const double *values,
                         size_t stride, double *column, size_t width)
{
    const size_t pitch = width * layout->lanes, across = layout->lanes / layout->members;
    for (size_t b = 0; b < layout->blocks; b++) {
        const struct block block = layout->block[b];
        for (size_t lane = 0; lane < across; lane++) {
            const size_t first = block.element + smaller(lane, block.pieces - 1) * block.rows;
            double *to = column + block.row * pitch + lane + member;
#pragma GCC unroll 4
            for (size_t i = 0; i < block.rows; i++)
                to[i * pitch] = values[(first + i) * stride];
        }
    }
}

void svms_layout_gather(const struct lane_layout *layout, size_t member, const double *column,
                        size_t width, double *values, size_t stride)
{
    const size_t pitch = width * layout->lanes;
    for (size_t b = 0; b < layout->blocks; b++) {
        const struct block block = layout->block[b];
        for (size_t lane = 0; lane < block.pieces; lane++) {
            const double *from = column + block.row * pitch + lane + member;
            double *to = values + (block.element + lane * block.rows) * stride;
#pragma GCC unroll 4
            for (size_t i = 0; i < block.rows; i++)
                to[i * stride] = from[i * pitch];
        }
    }
}
