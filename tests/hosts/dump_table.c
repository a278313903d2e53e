/* For test_layouts.py: dump-table TABLE FIRST opens a table, shuts HDF5 down, and loads the rows
 * from FIRST on. Their values go to standard output. Standard error gets "lazy" or "eager", then
 * each failure. */
#include "online/solver/table.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments)
{
    svms_table *table = NULL;
    const svms_status status =
        count == 3 ? svms_table_open(arguments[1], &table) : SVMS_ERROR_ARGUMENT;
    if (status != SVMS_OK) {
        fprintf(stderr, "%s\n", svms_last_error());
        return (int)status;
    }
    H5close();
    const size_t size = table->size, first = strtoul(arguments[2], NULL, 10);
    fprintf(stderr, "%s\n", svms_table_has(table, size - 1, 0) ? "eager" : "lazy");
    for (size_t i = first; i < size; i += SVMS_TABLE_TILE)
        for (size_t j = 0; j < size; j += SVMS_TABLE_TILE)
            if (svms_table_load(table, i, j) != SVMS_OK)
                fprintf(stderr, "%s\n", svms_last_error());
    const size_t points = (size - first) * size;
    const double *values = table->values + first * size * SVMS_TABLE_POINT;
    const bool written =
        fwrite(values, SVMS_TABLE_POINT * sizeof(double), points, stdout) == points;
    svms_table_close(table);
    return written ? 0 : SVMS_ERROR_FILE;
}
