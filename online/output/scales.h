/* HDF5 dimension scales, which tell netCDF and xarray what the axes of each array are. */
#ifndef SVMS_OUTPUT_SCALES_H
#define SVMS_OUTPUT_SCALES_H

#include "online/output/archive.h"

/* Call it once, after the last array is made. */
svms_status scales_attach(const struct archive *archive);

#endif
