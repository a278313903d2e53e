/* Decoding, in constant memory. UTF-16 and UTF-32 are known by their byte-order mark or by their
 * zero bytes. Anything else is read as UTF-8. No code page is guessed: a byte that is not UTF-8
 * becomes a replacement character, harmless in a comment or a title and an error in a value. */
#include "online/text/lines.h"

#include "online/text/input_limits.h"
#include "online/text/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    END = -1,
    DOS_END = 0x1a,
    NO_BREAK_SPACE = 0xa0,
    ZERO_WIDTH_SPACE = 0x200b,
    BYTE_ORDER_MARK = 0xfeff,
    REPLACEMENT = 0xfffd
};

static svms_status unreadable(const struct lines *lines)
{
    return refuse("cannot read %s: %s", lines->path, strerror(errno));
}

static svms_status too_large(const struct lines *lines, double max_bytes)
{
    return refuse("%s is larger than the limit of %.0f MB", lines->path, max_bytes / 1e6);
}

static svms_status grow(struct lines *lines)
{
    const size_t capacity = 2 * lines->capacity + 2 * sizeof lines->block;
    char *buffer = realloc(lines->buffer, capacity);
    if (!buffer)
        return svms_fail(SVMS_ERROR_MEMORY, "out of memory while reading %s", lines->path);
    lines->buffer = buffer;
    lines->capacity = capacity;
    return SVMS_OK;
}

/* A pipe cannot be read twice, so a temporary file stands in for it. */
static svms_status spool(struct lines *lines, double max_bytes)
{
    FILE *pipe = lines->file;
    lines->file = tmpfile();
    svms_status status = lines->file ? SVMS_OK : unreadable(lines);
    double total = 0;
    for (size_t size; status == SVMS_OK && (size = fread(lines->buffer, 1, BUFSIZ, pipe)) > 0;) {
        total += (double)size;
        if (total > max_bytes)
            status = too_large(lines, max_bytes);
        else if (fwrite(lines->buffer, 1, size, lines->file) != size)
            status = unreadable(lines);
    }
    if (status == SVMS_OK && ferror(pipe))
        status = unreadable(lines);
    fclose(pipe);
    return status;
}

static svms_status detect_encoding(struct lines *lines)
{
    unsigned char head[4] = {1, 1, 1, 1};
    SVMS_TRY(lines_rewind(lines));
    if (fread(head, 1, sizeof head, lines->file) < sizeof head && ferror(lines->file))
        return unreadable(lines);
    const bool little = (head[0] == 0xff && head[1] == 0xfe) || (head[0] && !head[1]);
    lines->big_endian = (head[0] == 0xfe && head[1] == 0xff) || !head[0];
    lines->width = little || lines->big_endian ? 2 : 1;
    if ((little && !head[2] && !head[3]) || (!head[0] && !head[1]))
        lines->width = 4;
    return lines_rewind(lines);
}

svms_status lines_open(struct lines *lines, const char *path, double max_bytes)
{
    *lines = (struct lines){.path = path};
    struct stat about;
    if (stat(path, &about) != 0)
        return unreadable(lines);
    if (!S_ISREG(about.st_mode) && !S_ISFIFO(about.st_mode))
        return refuse("cannot read %s: it is %s", path,
                      S_ISDIR(about.st_mode) ? "a folder" : "not an ordinary file");
    if ((double)about.st_size > max_bytes)
        return too_large(lines, max_bytes);
    lines->file = fopen(path, "rbe");
    if (!lines->file)
        return unreadable(lines);
    SVMS_TRY(grow(lines));
    if (S_ISFIFO(about.st_mode))
        SVMS_TRY(spool(lines, max_bytes));
    return detect_encoding(lines);
}

svms_status lines_open_text(struct lines *lines, const char *name, const char *text,
                            double max_bytes)
{
    *lines = (struct lines){.path = name, .width = 1};
    if ((double)strlen(text) > max_bytes)
        return too_large(lines, max_bytes);
    lines->file = fmemopen((char *)text, strlen(text), "r");
    return lines->file ? grow(lines) : unreadable(lines);
}

void lines_close(struct lines *lines)
{
    if (lines->file)
        fclose(lines->file);
    free(lines->buffer);
    *lines = (struct lines){0};
}

svms_status lines_rewind(struct lines *lines)
{
    lines->number = lines->taken = lines->filled = lines->block[0] = 0;
    lines->after_return = false;
    return fseek(lines->file, 0, SEEK_SET) == 0 ? SVMS_OK : unreadable(lines);
}

static long checked(long code, long smallest)
{
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    return code < smallest || code > 0x10ffff || surrogate ? REPLACEMENT : code;
}

static int next_byte(struct lines *lines)
{
    if (lines->taken == lines->filled) {
        lines->taken = 0;
        lines->filled = fread(lines->block, 1, sizeof lines->block - 1, lines->file);
        lines->block[lines->filled] = 0;
    }
    return lines->taken < lines->filled ? lines->block[lines->taken++] : EOF;
}

static long next_utf8(struct lines *lines)
{
    static const long smallest[] = {0, 0x80, 0x800, 0x10000};
    const int first = next_byte(lines);
    if (first < 0x80)
        return first == EOF ? END : first;
    if (first < 0xc2 || first > 0xf4) /* the common code pages agree on the no-break space */
        return first == NO_BREAK_SPACE ? first : REPLACEMENT;
    const int following = 1 + (first >= 0xe0) + (first >= 0xf0);
    long code = first & (0x3f >> following);
    for (int i = 0; i < following; i++) {
        const int byte = next_byte(lines);
        if ((byte & 0xc0) != 0x80) {
            lines->taken -= byte != EOF;
            return REPLACEMENT;
        }
        code = code << 6 | (byte & 0x3f);
    }
    return checked(code, smallest[following]);
}

static long next_unit(struct lines *lines)
{
    uint32_t unit = 0;
    for (int i = 0; i < lines->width; i++) {
        const int byte = next_byte(lines);
        if (byte == EOF)
            return i == 0 ? END : REPLACEMENT;
        unit |= (uint32_t)byte << 8 * (lines->big_endian ? lines->width - 1 - i : i);
    }
    return unit > 0x10ffff ? REPLACEMENT : (long)unit;
}

static long next_character(struct lines *lines)
{
    if (lines->width == 1)
        return next_utf8(lines);
    const long unit = next_unit(lines);
    if (unit < 0xd800 || unit >= 0xdc00)
        return unit == END ? END : checked(unit, 0);
    const long second = next_unit(lines);
    if (second < 0xdc00 || second >= 0xe000)
        return 0; /* damaged: no text holds this character */
    return 0x10000 + ((unit - 0xd800) << 10) + (second - 0xdc00);
}

static size_t encode(long code, char *out)
{
    if (code < 0x80) {
        *out = (char)code;
        return 1;
    }
    const int following = 1 + (code >= 0x800) + (code >= 0x10000);
    out[0] = (char)((0xff80 >> following & 0xff) | code >> 6 * following);
    for (int i = 1; i <= following; i++)
        out[i] = (char)(0x80 | (code >> 6 * (following - i) & 0x3f));
    return (size_t)following + 1;
}

static bool is_invisible(long code)
{
    return code == BYTE_ORDER_MARK || code == ZERO_WIDTH_SPACE || code == DOS_END || code == '\f';
}

/* Appends the printable ASCII that comes next in the block, which is most of most files.
 * The buffer has room for it. Returns the new length. */
static size_t take_ascii(struct lines *lines, size_t length)
{
    const unsigned char *start = lines->block + lines->taken;
    size_t count = 0;
    while (lines->width == 1 && start[count] >= ' ' && start[count] < 0x80)
        count++;

    memcpy(lines->buffer + length, start, count);
    lines->taken += count;
    return length + count;
}

svms_status lines_next(struct lines *lines, char **line)
{
    size_t length = 0;
    long code = next_character(lines);
    if (lines->after_return && code == '\n')
        code = next_character(lines);
    const bool found = code != END;
    lines->number += found;
    for (; code != END && code != '\n' && code != '\r'; code = next_character(lines)) {
        if (is_invisible(code))
            continue;
        if (code < ' ' && code != '\t')
            return refuse("%s:%zu: this is not a text file (it holds the control character %ld); "
                          "save it as plain text or CSV",
                          lines->path, lines->number, code);
        if (length + sizeof "four" + sizeof lines->block > lines->capacity)
            SVMS_TRY(grow(lines));
        length = take_ascii(lines, length + encode(code, lines->buffer + length));
        if (length > MAX_LINE_BYTES)
            return refuse("%s:%zu: the line is longer than the limit of %d bytes", lines->path,
                          lines->number, MAX_LINE_BYTES);
    }
    lines->buffer[length] = '\0';
    *line = found ? lines->buffer : NULL;
    lines->after_return = code == '\r';
    return code == END && ferror(lines->file) ? unreadable(lines) : SVMS_OK;
}
