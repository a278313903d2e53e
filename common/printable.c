#include "common/printable.h"

#include <stdio.h>
#include <string.h>

/* The bytes in the character that starts the text; 0 if it is not valid UTF-8. The bounds on the
 * second byte exclude overlong forms, surrogates and what lies past U+10FFFF. */
static size_t character_length(const unsigned char *text)
{
    const unsigned char first = text[0];
    if (first < 0x80)
        return 1;
    const unsigned char least = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;
    const unsigned char most = first == 0xed ? 0x9f : first == 0xf4 ? 0x8f : 0xbf;
    if (first < 0xc2 || first > 0xf4 || text[1] < least || text[1] > most)
        return 0;
    const size_t length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

struct svms_printable svms_printable(const char *text)
{
    struct svms_printable result;
    const size_t longest_escape = sizeof "\\u009b";
    size_t used = 0;
    for (const unsigned char *in = (const unsigned char *)text;
         *in && used + longest_escape <= sizeof result.text;) {
        const size_t length = character_length(in);
        char *out = result.text + used;
        if (length == 0 || in[0] < 0x20 || in[0] == 0x7f) {
            used += (size_t)snprintf(out, longest_escape, "\\x%02x", in[0]);
        } else if (in[0] == 0xc2 && in[1] < 0xa0) {
            used += (size_t)snprintf(out, longest_escape, "\\u%04x", in[1]);
        } else {
            memcpy(out, in, length);
            used += length;
        }
        in += length ? length : 1;
    }
    result.text[used] = '\0';
    return result;
}
