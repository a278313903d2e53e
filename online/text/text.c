/* Text as word processors and web pages leave it. Every change made here keeps or shortens the
 * text, so all of them work in place. */
#include "online/text/text.h"

#include <stdio.h>
#include <string.h>

struct lookalike {
    const char *typed, *plain;
};

static const struct lookalike lookalikes[] = {
    {"\u00a0", " "},  {"\u2002", " "},  {"\u2003", " "}, {"\u2007", " "},  {"\u2009", " "},
    {"\u202f", " "},  {"\u3000", " "},  {"\u2212", "-"}, {"\u2010", "-"},  {"\u2011", "-"},
    {"\u2013", "-"},  {"\u2018", "'"},  {"\u2019", "'"}, {"\u201c", "\""}, {"\u201d", "\""},
    {"\u201e", "\""}, {"\u00d7", "*"},  {"\u22c5", "*"}, {"\u2264", "<="}, {"\u2265", ">="},
    {"\u2260", "!="}, {"\u03c0", "pi"},
};

static const struct lookalike *find_lookalike(const char *text)
{
    if ((unsigned char)*text < 0xc2)
        return NULL;
    for (size_t i = 0; i < sizeof lookalikes / sizeof *lookalikes; i++)
        if (strncmp(text, lookalikes[i].typed, strlen(lookalikes[i].typed)) == 0)
            return &lookalikes[i];
    return NULL;
}

/* The bytes in the first character, if it is or looks like one of `set`. */
static inline size_t character_of(const char *text, const char set[2])
{
    if (*text == set[0] || *text == set[1])
        return 1;
    if ((unsigned char)*text < 0x80)
        return 0;
    const struct lookalike *found = find_lookalike(text);
    return found && (*found->plain == set[0] || *found->plain == set[1]) ? strlen(found->typed) : 0;
}

/* The same for the last character of text[length]. */
static size_t last_character_of(const char *text, size_t length, const char set[2])
{
    size_t size = 1;
    while (size < length && ((unsigned char)text[length - size] & 0xc0) == 0x80)
        size++;
    return length > 0 && character_of(text + length - size, set) == size ? size : 0;
}

size_t text_space(const char *text)
{
    return character_of(text, " \t");
}

char *text_trim(char *text)
{
    for (size_t size; (size = text_space(text)) > 0;)
        text += size;
    size_t length = strlen(text);
    for (size_t size; (size = last_character_of(text, length, " \t")) > 0;)
        length -= size;
    text[length] = '\0';
    return text;
}

char *text_unquote(char *text)
{
    text = text_trim(text);
    const size_t opening = character_of(text, "\"'");
    if (opening == 0)
        return text;
    char *inside = text + opening;
    const size_t length = strlen(inside);
    const size_t closing = last_character_of(inside, length, "\"'");
    if (closing == 0 || memchr(inside, '"', length - closing))
        return text;
    inside[length - closing] = '\0';
    return text_trim(inside);
}

/* U+FF01 to U+FF5E are ASCII's characters from '!' to '~'. Returns 0 for any other. */
static char full_width(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] != 0xef || (bytes[1] != 0xbc && bytes[1] != 0xbd) || (bytes[2] & 0xc0) != 0x80)
        return 0;
    const int code = (bytes[1] - 0xbc) * 64 + (bytes[2] & 0x3f) + ' ';
    return (char)(code <= '~' ? code : 0);
}

void text_plain(char *text)
{
    char *out = text;
    while (*text) {
        const struct lookalike *found = find_lookalike(text);
        const char narrow = full_width(text);
        if (found) {
            for (const char *plain = found->plain; *plain; plain++)
                *out++ = *plain;
            text += strlen(found->typed);
        } else if (narrow) {
            *out++ = narrow;
            text += 3;
        } else {
            *out++ = *text++;
        }
    }
    *out = '\0';
}

void text_lower(char *text)
{
    for (; *text; text++)
        *text = lower(*text);
}

bool text_is(const char *text, size_t length, const char *word)
{
    for (size_t i = 0; i < length; i++)
        if (!word[i] || lower(text[i]) != word[i])
            return false;
    return !word[length];
}

bool text_same(const char *text, const char *other, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (!text[i] || lower(text[i]) != lower(other[i]))
            return false;
    return true;
}

bool text_among(const char *text, size_t length, const char *words)
{
    for (size_t size; *words; words += size + (words[size] == ' ')) {
        size = strcspn(words, " ");
        if (size == length && text_same(text, words, length))
            return true;
    }
    return false;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

size_t text_distance(const char *text, const char *other)
{
    enum { LONGEST = 80 };
    const size_t m = strlen(text), n = strlen(other);
    if (m > LONGEST || n > LONGEST)
        return m + n;
    /* d[i % 3][j] is the distance between the first i bytes of one and the first j of the other. */
    size_t d[3][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= m; i++)
        for (size_t j = 0; j <= n; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                const size_t *above = d[(i - 1) % 3];
                best = least(least(above[j], d[i % 3][j - 1]) + 1,
                             above[j - 1] + (lower(text[i - 1]) != lower(other[j - 1])));
            }
            if (i > 1 && j > 1 && lower(text[i - 1]) == lower(other[j - 2]) &&
                lower(text[i - 2]) == lower(other[j - 1]))
                best = least(best, d[(i - 2) % 3][j - 2] + 1);
            d[i % 3][j] = best;
        }
    return d[m % 3][n];
}

struct excerpt text_excerpt(const char *text, size_t length)
{
    struct excerpt excerpt = {{0}};
    const size_t room = sizeof excerpt.text - sizeof "...";
    size_t kept = strnlen(text, least(length, room + 1));
    if (kept > room) {
        for (kept = room; kept > 0 && ((unsigned char)text[kept] & 0xc0) == 0x80;)
            kept--;
        memcpy(excerpt.text + kept, "...", sizeof "...");
    }
    memcpy(excerpt.text, text, kept);
    return excerpt;
}

void suggestion_offer(struct suggestion *best, const char *typed, const char *spelling,
                      const char *word)
{
    const size_t length = strlen(typed), full = strlen(spelling);
    size_t distance = text_distance(typed, spelling);
    const bool shortened = length >= 3 && length < full && distance == full - length &&
                           lower(*typed) == lower(*spelling);
    if (!shortened && 5 * distance > 2 * (length > full ? length : full))
        return;
    if (!best->word || distance < best->distance)
        *best = (struct suggestion){word, distance};
}

struct hint suggestion_hint(const struct suggestion *best)
{
    struct hint hint = {""};
    if (best->word)
        snprintf(hint.text, sizeof hint.text, "; did you mean '%s'?", best->word);
    return hint;
}
