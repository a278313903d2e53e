/* Where each element lives in the vector lanes.
 *
 * The mesh is cut into pieces of consecutive elements, and a block is one piece in each lane: its
 * row i holds element i of each. For a lone solver the lanes are neighbouring pieces of its mesh;
 * in a batch they are the same piece of different members. Pieces meet at joints. */
#ifndef SVMS_SOLVER_LAYOUT_H
#define SVMS_SOLVER_LAYOUT_H

#include "svms.h"

enum { MAX_LANES = 8, MAX_BLOCK_ROWS = 64 };

struct block {
    size_t row, rows;
    size_t element; /* the first */
    size_t pieces;  /* of one member. Only the last block of a lone solver has spare lanes. */
};

struct lane_layout {
    size_t elements, lanes;
    size_t members; /* 1, or as many as there are lanes; also the step from joint to joint */
    size_t rows, pieces, blocks;
    struct block *block;
};

svms_status svms_layout_make(struct lane_layout *layout, size_t elements, size_t lanes,
                             size_t members);

/* The block that holds an element. */
size_t svms_layout_block(const struct lane_layout *layout, size_t element);

/* An array over the mesh is rows of `width` vectors. These index its first column, in doubles; the
 * next column lies `lanes` further on. */
size_t svms_layout_index(const struct lane_layout *layout, size_t member, size_t element,
                         size_t width);

/* Between a column and values[element * stride]. Spare lanes repeat a lane in use. */
void svms_layout_scatter(const struct lane_layout *layout, size_t member, const double *values,
                         size_t stride, double *column, size_t width);
void svms_layout_gather(const struct lane_layout *layout, size_t member, const double *column,
                        size_t width, double *values, size_t stride);

#endif
