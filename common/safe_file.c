#include "common/safe_file.h"

#include "common/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 1000 };

static svms_status cannot_write(const char *path, int error)
{
    return svms_fail(error == ENOMEM ? SVMS_ERROR_MEMORY : SVMS_ERROR_FILE, "cannot write %s: %s",
                     path, strerror(error));
}

/* The length of the folder that `path` starts with, last slash included. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

static void folder_of(const char *path, char folder[PATH_MAX])
{
    snprintf(folder, PATH_MAX, "%.*s.", folder_length(path), path);
}

/* Unlike realpath, this follows a link whose target is yet to be made. Returns 0 or an errno. */
static int follow_links(const char *path, char resolved[PATH_MAX])
{
    if (snprintf(resolved, PATH_MAX, "%s", path) >= PATH_MAX)
        return ENAMETOOLONG;
    for (int links = 0; links < MOST_LINKS; links++) {
        char target[PATH_MAX];
        const ssize_t length = readlink(resolved, target, sizeof target);
        if (length <= 0)
            return errno == EINVAL || errno == ENOENT ? 0 : errno;
        const int kept = target[0] == '/' ? 0 : folder_length(resolved);
        if (kept + length >= PATH_MAX)
            return ENAMETOOLONG;
        memcpy(resolved + kept, target, (size_t)length);
        resolved[kept + length] = '\0';
    }
    return ELOOP;
}

static svms_status check_replaceable(const char *path)
{
    struct stat status;
    if (path[0] == '\0')
        return svms_fail(SVMS_ERROR_FILE, "cannot write a file with an empty name");
    if (stat(path, &status) != 0)
        return errno == ENOENT ? SVMS_OK : cannot_write(path, errno);
    if (S_ISDIR(status.st_mode))
        return cannot_write(path, EISDIR);
    if (!S_ISREG(status.st_mode))
        return svms_fail(SVMS_ERROR_FILE, "cannot write %s: it is not a regular file", path);
    return access(path, W_OK) == 0 ? SVMS_OK : cannot_write(path, errno);
}

/* In a sticky folder, such as /tmp, only the owner of the folder or of the file may replace it.
 * O_NOATIME asks for the same right over the file, so the system judges privileges too. */
static bool is_anothers_in_sticky_folder(const char *path)
{
    char folder[PATH_MAX];
    folder_of(path, folder);
    struct stat status;
    if (stat(folder, &status) != 0 || !(status.st_mode & S_ISVTX) || status.st_uid == geteuid())
        return false;
    const int descriptor = open(path, O_RDONLY | O_NOATIME | O_CLOEXEC);
    if (descriptor < 0)
        return errno == EPERM;
    close(descriptor);
    return false;
}

/* Why renaming over a writable file is bound to fail; NULL if no reason is known. */
static const char *obstacle_to_rename(const char *path)
{
    if (is_anothers_in_sticky_folder(path))
        return "it belongs to another user, in a folder where only owners may replace files";
#ifdef STATX_ATTR_MOUNT_ROOT
    struct statx status;
    if (statx(AT_FDCWD, path, 0, 0, &status) != 0)
        return NULL;
    if (status.stx_attributes & STATX_ATTR_MOUNT_ROOT)
        return "it is a mount point, which cannot be replaced; mount its folder instead";
    if (status.stx_attributes & STATX_ATTR_APPEND)
        return "it may only be appended to";
#endif
    return NULL;
}

/* Returns the descriptor, or -1 with errno set. The name is cut so that it fits NAME_MAX. */
static int create_temporary(const char *path, char temporary[PATH_MAX])
{
    const int folder = folder_length(path);
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        if (snprintf(temporary, PATH_MAX, "%.*s.%.200s.part-%ld-%d", folder, path, path + folder,
                     (long)getpid(), attempt) >= PATH_MAX) {
            errno = ENAMETOOLONG;
            return -1;
        }
        const int descriptor = open(temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
    }
    return -1;
}

/* A private file stays private. A file system without permissions refuses, which is harmless. */
static void inherit_permissions(const char *path, int descriptor)
{
    struct stat earlier;
    if (stat(path, &earlier) == 0)
        fchmod(descriptor, (earlier.st_mode & ACCESSPERMS) | S_IRUSR | S_IWUSR);
}

static void release(struct svms_safe_file *file)
{
    free(file->path);
    free(file->temporary);
    *file = (struct svms_safe_file){0};
}

svms_status svms_safe_file_begin(struct svms_safe_file *file, const char *path)
{
    *file = (struct svms_safe_file){0};
    SVMS_TRY(check_replaceable(path));
    char resolved[PATH_MAX], temporary[PATH_MAX];
    const int error = follow_links(path, resolved);
    if (error)
        return cannot_write(path, error);
    const char *obstacle = obstacle_to_rename(resolved);
    if (obstacle)
        return svms_fail(SVMS_ERROR_FILE, "cannot write %s: %s", path, obstacle);
    const int descriptor = create_temporary(resolved, temporary);
    if (descriptor < 0)
        return cannot_write(path, errno);
    inherit_permissions(resolved, descriptor);
    *file = (struct svms_safe_file){strdup(resolved), strdup(temporary), descriptor};
    if (file->path && file->temporary)
        return SVMS_OK;
    close(descriptor);
    unlink(temporary);
    release(file);
    return cannot_write(path, ENOMEM);
}

/* Makes the rename last through a power cut. Not every file system can, and the name holds a whole
 * file either way, so a failure is not reported. */
static void sync_folder(const char *path)
{
    char folder[PATH_MAX];
    folder_of(path, folder);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

/* Moves the temporary to the first free name of kept-1-NAME, kept-2-NAME and so on. */
static bool make_visible(const struct svms_safe_file *file, char kept[PATH_MAX])
{
    const int folder = folder_length(file->path);
    const char *name = file->path + folder;
    for (int number = 1; number <= MOST_ATTEMPTS; number++) {
        if (snprintf(kept, PATH_MAX, "%.*skept-%d-%.240s", folder, file->path, number, name) >=
            PATH_MAX)
            return false;
        const int claim = open(kept, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (claim < 0 && errno == EEXIST)
            continue;
        if (claim < 0)
            return false;
        close(claim);
        if (rename(file->temporary, kept) == 0)
            return true;
        unlink(kept);
        return false;
    }
    return false;
}

static svms_status keep_elsewhere(const struct svms_safe_file *file, int error)
{
    char visible[PATH_MAX];
    const char *kept = make_visible(file, visible) ? visible : file->temporary;
    const bool gone = access(kept, F_OK) != 0 && errno == ENOENT;
    const svms_status status = cannot_write(file->path, error);
    return gone ? status
                : svms_fail(status, "%s; the finished file is kept as %s", svms_last_error(), kept);
}

svms_status svms_safe_file_commit(struct svms_safe_file *file)
{
    if (fsync(file->descriptor) != 0) {
        const svms_status status = cannot_write(file->path, errno);
        svms_safe_file_discard(file);
        return status;
    }
    const svms_status status =
        rename(file->temporary, file->path) == 0 ? SVMS_OK : keep_elsewhere(file, errno);
    close(file->descriptor);
    sync_folder(file->path);
    release(file);
    return status;
}

void svms_safe_file_discard(struct svms_safe_file *file)
{
    if (file->temporary) {
        close(file->descriptor);
        unlink(file->temporary);
    }
    release(file);
}

static bool same_inode(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool svms_same_file(const char *a, const char *b)
{
    if (same_inode(a, b))
        return true;
    char first[PATH_MAX], second[PATH_MAX], first_folder[PATH_MAX], second_folder[PATH_MAX];
    if (follow_links(a, first) != 0 || follow_links(b, second) != 0)
        return false;
    folder_of(first, first_folder);
    folder_of(second, second_folder);
    return strcmp(first + folder_length(first), second + folder_length(second)) == 0 &&
           same_inode(first_folder, second_folder);
}
