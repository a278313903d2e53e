#include "common/table_dataset.h"

#include "common/error.h"
#include "common/table_format.h"

#include <stdio.h>
#include <string.h>

enum { LARGEST_CHUNK = 64 << 20, CACHE_SLOTS = 4099, SHAPE_TEXT = 24 * H5S_MAX_RANK };

static const char *last_component(const char *path)
{
    return strrchr(path, '/') + 1;
}

static svms_status damaged(const char *path)
{
    return svms_fail(SVMS_ERROR_FORMAT, "%s cannot be read: %s", path, svms_hdf5_cause());
}

svms_status svms_table_find_object(hid_t parent, const char *path, haddr_t *address)
{
    H5L_info_t link = {0};
    if (H5Lget_info(parent, last_component(path), &link, H5P_DEFAULT) < 0) {
        if (H5Lexists(parent, last_component(path), H5P_DEFAULT) == 0)
            return svms_fail(SVMS_ERROR_FORMAT, "%s is missing", path);
        return damaged(path);
    }
    if (link.type != H5L_TYPE_HARD)
        return svms_fail(SVMS_ERROR_FORMAT, "%s is %s link, which is not followed", path,
                         link.type == H5L_TYPE_SOFT ? "a soft" : "an external");
#if H5_VERSION_GE(1, 12, 0) && H5Lget_info_vers >= 2
    return H5VLnative_token_to_addr(parent, link.u.token, address) < 0 ? damaged(path) : SVMS_OK;
#else
    *address = link.u.address;
    return SVMS_OK;
#endif
}

static svms_status check_filters(hid_t creation, const char *path)
{
    const int count = H5Pget_nfilters(creation);
    if (count < 0)
        return damaged(path);
    for (int i = 0; i < count; i++) {
        const H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
        if (filter != H5Z_FILTER_SHUFFLE && filter != H5Z_FILTER_DEFLATE &&
            filter != H5Z_FILTER_FLETCHER32)
            return svms_fail(SVMS_ERROR_FORMAT,
                             "%s uses filter %d; only shuffle, deflate and fletcher32 are read",
                             path, (int)filter);
    }
    return SVMS_OK;
}

/* A group may keep its links behind filters too. "/" opens the root of the file `parent`. */
svms_status svms_table_open_group(hid_t parent, const char *path, hid_t *group)
{
    const bool is_root = strcmp(path, "/") == 0;
    haddr_t address;
    if (!is_root)
        SVMS_TRY(svms_table_find_object(parent, path, &address));
    const hid_t opened = H5Gopen2(parent, is_root ? path : last_component(path), H5P_DEFAULT);
    if (opened < 0)
        return damaged(path);
    const hid_t creation = H5Gget_create_plist(opened);
    const svms_status status = creation < 0 ? damaged(path) : check_filters(creation, path);
    svms_hdf5_release(creation);
    if (status == SVMS_OK)
        *group = opened;
    else
        svms_hdf5_release(opened);
    return status;
}

static svms_status check_element(hid_t dataset, const char *path, enum svms_element element)
{
    const bool real = element == SVMS_ELEMENT_DOUBLE;
    const hid_t type = H5Dget_type(dataset);
    if (type < 0)
        return damaged(path);
    const bool right = H5Tequal(type, real ? H5T_IEEE_F64LE : H5T_STD_U32LE) > 0 ||
                       H5Tequal(type, real ? H5T_IEEE_F64BE : H5T_STD_U32BE) > 0;
    svms_hdf5_release(type);
    if (right)
        return SVMS_OK;
    return svms_fail(SVMS_ERROR_FORMAT, "%s has the wrong type: it should hold %s", path,
                     real ? "64-bit floats" : "unsigned 32-bit integers");
}

static const char *shape_text(int rank, const hsize_t *extent, char text[SHAPE_TEXT])
{
    int length = 0;
    text[0] = '\0';
    for (int i = 0; i < rank; i++)
        length += snprintf(text + length, (size_t)(SHAPE_TEXT - length), "%s%llu", i ? ", " : "",
                           (unsigned long long)extent[i]);
    return text;
}

static svms_status check_shape(hid_t dataset, const char *path, struct svms_dataset_shape shape)
{
    hsize_t extent[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    if (space < 0)
        return damaged(path);
    const int rank = H5Sget_simple_extent_dims(space, extent, NULL);
    svms_hdf5_release(space);
    if (rank == shape.rank && memcmp(extent, shape.extent, (size_t)rank * sizeof *extent) == 0)
        return SVMS_OK;
    char found[SHAPE_TEXT], wanted[SHAPE_TEXT];
    return svms_fail(SVMS_ERROR_FORMAT, "%s has the wrong shape: (%s) instead of (%s)", path,
                     shape_text(rank, extent, found), shape_text(shape.rank, shape.extent, wanted));
}

/* A chunk that is a tile is read once and needs no cache. Other chunks are met by several tiles, so
 * `cache` gets the bytes of those that one row of tiles crosses. */
static svms_status check_chunks(hid_t creation, const char *path, struct svms_dataset_shape shape,
                                size_t *cache)
{
    hsize_t chunk[H5S_MAX_RANK];
    const int rank = H5Pget_chunk(creation, H5S_MAX_RANK, chunk);
    double bytes = sizeof(double);
    for (int i = 0; i < rank; i++)
        bytes *= (double)chunk[i];
    if (rank != shape.rank || bytes < 1 || bytes > LARGEST_CHUNK) {
        char text[SHAPE_TEXT];
        return svms_fail(SVMS_ERROR_FORMAT, "%s has absurd chunks, of (%s); the limit is %d MiB",
                         path, shape_text(rank, chunk, text), LARGEST_CHUNK >> 20);
    }
    if (rank == 2 && (chunk[0] != SVMS_TABLE_TILE || chunk[1] != SVMS_TABLE_TILE)) {
        const hsize_t crossed = (SVMS_TABLE_TILE / chunk[0] + 2) * (shape.extent[1] / chunk[1] + 1);
        bytes *= (double)crossed;
        *cache = bytes < LARGEST_CHUNK ? (size_t)bytes : LARGEST_CHUNK;
    }
    return SVMS_OK;
}

static svms_status check_storage(hid_t creation, const char *path, struct svms_dataset_shape shape,
                                 size_t *cache)
{
    const H5D_layout_t layout = H5Pget_layout(creation);
    if (layout == H5D_VIRTUAL)
        return svms_fail(SVMS_ERROR_FORMAT, "%s is a virtual dataset, which is not followed", path);
    if (H5Pget_external_count(creation) != 0)
        return svms_fail(SVMS_ERROR_FORMAT, "%s has external storage, which is not followed", path);
    SVMS_TRY(check_filters(creation, path));
    return layout == H5D_CHUNKED ? check_chunks(creation, path, shape, cache) : SVMS_OK;
}

/* The order matters: asking for the properties converts the fill value by the type, and asking a
 * virtual dataset for its shape opens other files. */
static svms_status check_dataset(hid_t dataset, const char *path, struct svms_dataset_shape shape,
                                 size_t *cache)
{
    SVMS_TRY(check_element(dataset, path, shape.element));
    const hid_t creation = H5Dget_create_plist(dataset);
    if (creation < 0)
        return damaged(path);
    const svms_status status = check_storage(creation, path, shape, cache);
    svms_hdf5_release(creation);
    return status == SVMS_OK ? check_shape(dataset, path, shape) : status;
}

static svms_status reopen_with_cache(hid_t parent, const char *path, size_t cache, hid_t *dataset)
{
    svms_hdf5_release(*dataset);
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    *dataset = H5Pset_chunk_cache(access, CACHE_SLOTS, cache, 0) < 0
                   ? H5I_INVALID_HID
                   : H5Dopen2(parent, last_component(path), access);
    const svms_status status = *dataset < 0 ? damaged(path) : SVMS_OK;
    svms_hdf5_release(access);
    return status;
}

svms_status svms_table_open_dataset(hid_t parent, const char *path, struct svms_dataset_shape shape,
                                    hid_t *dataset)
{
    haddr_t address;
    SVMS_TRY(svms_table_find_object(parent, path, &address));
    hid_t opened = H5Dopen2(parent, last_component(path), H5P_DEFAULT);
    if (opened < 0)
        return damaged(path);
    size_t cache = 0;
    svms_status status = check_dataset(opened, path, shape, &cache);
    if (status == SVMS_OK && cache > 0)
        status = reopen_with_cache(parent, path, cache, &opened);
    if (status == SVMS_OK)
        *dataset = opened;
    else
        svms_hdf5_release(opened);
    return status;
}

svms_status svms_table_read_dataset(hid_t parent, const char *path, struct svms_dataset_shape shape,
                                    void *values)
{
    hid_t dataset = H5I_INVALID_HID;
    SVMS_TRY(svms_table_open_dataset(parent, path, shape, &dataset));
    const hid_t type = shape.element == SVMS_ELEMENT_DOUBLE ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT32;
    const bool failed = H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0;
    const svms_status status = failed ? damaged(path) : SVMS_OK;
    svms_hdf5_release(dataset);
    return status;
}
