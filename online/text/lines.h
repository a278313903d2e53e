/* A text file, line by line, as valid UTF-8 whatever its encoding and line ends. */
#ifndef SVMS_TEXT_LINES_H
#define SVMS_TEXT_LINES_H

#include "svms.h"

#include <stdbool.h>
#include <stdio.h>

/* What a byte of a legacy code page turns into. */
#define UNKNOWN_CHARACTER "\ufffd"

struct lines {
    const char *path; /* the caller's */
    size_t number;    /* of the line last read, from 1 */

    FILE *file;
    unsigned char block[BUFSIZ + 1]; /* the bytes read last, and a zero */
    size_t taken, filled;
    char *buffer;
    size_t capacity;
    int width; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
    bool after_return;
};

/* After any outcome, call lines_close. */
svms_status lines_open(struct lines *lines, const char *path, double max_bytes);
/* The same for a text in memory, which must outlive the reading; `name` stands for the path. */
svms_status lines_open_text(struct lines *lines, const char *name, const char *text,
                            double max_bytes);
void lines_close(struct lines *lines);
/* The next line without its end, or NULL past the last. The caller may change it in place. */
svms_status lines_next(struct lines *lines, char **line);
svms_status lines_rewind(struct lines *lines);

#endif
