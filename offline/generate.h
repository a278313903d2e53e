/* Generating a table. Every value is compared with the closed form before it is written, and a
 * tile whose series misses the digits asked for takes the closed form instead. */
#ifndef SVMS_GENERATE_H
#define SVMS_GENERATE_H

#include "offline/tile.h"

struct generation {
    const char *path;
    struct svms_grid grid;
    int digits;
    int threads;
    const struct tile_kernel *kernel;
    bool quiet;
    bool (*should_stop)(void); /* once true, the work is given up and nothing is left of it */
};

/* The request lies within the limits of table_format.h. */
svms_status generate_table(const struct generation *request, struct svms_table_description *about);

#endif
