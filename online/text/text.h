/* Small operations on UTF-8 text. None depends on the locale. */
#ifndef SVMS_TEXT_TEXT_H
#define SVMS_TEXT_TEXT_H

#include "common/error.h"

#include <stdbool.h>

/* return refuse("%s is negative", name); */
#define refuse(...) svms_fail(SVMS_ERROR_ARGUMENT, __VA_ARGS__)

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline char lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool is_letter(char c)
{
    return lower(c) >= 'a' && lower(c) <= 'z';
}

static inline bool is_name_part(char c)
{
    return is_letter(c) || is_digit(c) || c == '_';
}

/* The bytes in the space, tab or no-break space that starts the text; 0 if there is none. */
size_t text_space(const char *text);
/* These two shorten the text in place and return its new start. */
char *text_trim(char *text);
/* Trims, and removes one pair of straight or curly quotes around the whole. */
char *text_unquote(char *text);
/* Puts ASCII in place of typographic spaces, minus signs, quotes and full-width characters. */
void text_plain(char *text);
void text_lower(char *text);

/* Whether text[length] is the lower-case `word` in any letter case. */
bool text_is(const char *text, size_t length, const char *word);
/* Whether text[length] is one of the lower-case words, which stand between spaces. */
bool text_among(const char *text, size_t length, const char *words);
/* Whether both have `length` bytes or more, and those are the same but for letter case. */
bool text_same(const char *text, const char *other, size_t length);
/* Edits between the two, letter case apart; a swap of neighbours is one. Large for long texts. */
size_t text_distance(const char *text, const char *other);

/* The start of a text that may be long, to quote in a message. */
struct excerpt {
    char text[64];
};
struct excerpt text_excerpt(const char *text, size_t length);
#define EXCERPT(string) (text_excerpt((string), SIZE_MAX).text)

/* Keeps the nearest of the words offered, if any is near enough to be what was meant. */
struct suggestion {
    const char *word;
    size_t distance;
};
void suggestion_offer(struct suggestion *best, const char *typed, const char *spelling,
                      const char *word);
/* "; did you mean 'word'?", or "" if nothing was near. */
struct hint {
    char text[128];
};
struct hint suggestion_hint(const struct suggestion *best);

#endif
