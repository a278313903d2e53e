/* A deflate encoder (RFC 1951, inside RFC 1950) for smooth values with rounded mantissas. Shuffled,
 * these fall into byte planes of three kinds, and each plane becomes one block:
 *
 *     long runs (signs, exponents, the bytes rounded away)    fixed codes, matches at distance 1
 *     noise in the leading bits only (where rounding cuts)    a code of that many bits
 *     noise                                                   stored
 *
 * A general encoder spends nearly all its time looking for matches that noise does not have. This
 * one is compiled once per instruction set, for the compiler to vectorise. */
#include "offline/deflate.h"

#include <endian.h>
#include <string.h>

enum { STORED = 0 << 1, FIXED_CODES = 1 << 1, OWN_CODES = 2 << 1, LAST_BLOCK = 1 };
enum { END_OF_BLOCK = 256, SHORTEST_MATCH = 3, LONGEST_MATCH = 258, BITS_PER_RUN = 22 };

struct stream {
    uint8_t *next;
    uint64_t pending; /* bits yet to fill a byte, the earliest lowest */
    unsigned count;
};

struct code {
    uint16_t bits, length;
};

/* Up to 56 bits. It touches the 8 bytes from `next` on. */
static inline void put(struct stream *out, uint64_t bits, unsigned count)
{
    out->pending |= bits << out->count;
    out->count += count;
    const uint64_t bytes = htole64(out->pending);
    memcpy(out->next, &bytes, sizeof bytes);
    out->next += out->count / 8;
    out->pending >>= out->count / 8 * 8;
    out->count %= 8;
}

static inline void put_code(struct stream *out, struct code code)
{
    put(out, code.bits, code.length);
}

static inline void finish_byte(struct stream *out)
{
    put(out, 0, (8 - out->count) % 8);
}

/* Huffman codes alone are sent from their highest bit down. */
static inline struct code huffman(unsigned bits, unsigned length)
{
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0f0f) << 4 | (bits >> 4 & 0x0f0f);
    bits = (bits & 0x00ff) << 8 | bits >> 8;
    return (struct code){(uint16_t)(bits >> (16 - length)), (uint16_t)length};
}

/* Section 3.2.6. */
static inline struct code fixed_code(unsigned symbol)
{
    if (symbol < 144)
        return huffman(0x30 + symbol, 8);
    if (symbol < 256)
        return huffman(0x190 + symbol - 144, 9);
    return symbol < 280 ? huffman(symbol - 256, 7) : huffman(0xc0 + symbol - 280, 8);
}

/* Section 3.2.5: a symbol for the length, its extra bits, and five zeros for distance 1. */
static inline void put_repeat(struct stream *out, unsigned length)
{
    const unsigned excess = length - SHORTEST_MATCH;
    const unsigned extra = excess < 8 || length == LONGEST_MATCH ? 0 : 29 - __builtin_clz(excess);
    put_code(out, fixed_code(length == LONGEST_MATCH ? 285 : 257 + 4 * extra + (excess >> extra)));
    put(out, excess & ((1U << extra) - 1), extra + 5);
}

static size_t run_length(const uint8_t *bytes, size_t count)
{
    const uint64_t pattern = bytes[0] * UINT64_C(0x0101010101010101);
    size_t length = 0;
    for (uint64_t word; length + sizeof word <= count; length += sizeof word) {
        memcpy(&word, bytes + length, sizeof word);
        if (word != pattern)
            return length + (size_t)__builtin_ctzll(le64toh(word ^ pattern)) / 8;
    }
    while (length < count && bytes[length] == bytes[0])
        length++;
    return length;
}

static struct stream put_runs(struct stream out, const uint8_t *plane, size_t count)
{
    put(&out, FIXED_CODES, 3);
    for (size_t start = 0; start < count;) {
        const struct code literal = fixed_code(plane[start]);
        size_t left = run_length(plane + start, count - start);
        start += left--;
        put_code(&out, literal);
        while (left >= SHORTEST_MATCH) {
            const size_t length = left < LONGEST_MATCH ? left : LONGEST_MATCH;
            put_repeat(&out, (unsigned)length);
            left -= length;
        }
        for (; left > 0; left--)
            put_code(&out, literal);
    }
    put_code(&out, fixed_code(END_OF_BLOCK));
    return out;
}

/* Section 3.2.7: the lengths of 257 symbols and of one unused distance. They are all 0, width or
 * width + 1, and are themselves sent as 0, 10 and 11. */
static void put_code_lengths(struct stream *out, const struct code *codes, unsigned width)
{
    static const uint8_t order[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1};
    put(out, 0, 5 + 5);
    put(out, sizeof order - 4, 4);
    for (size_t i = 0; i < sizeof order; i++)
        put(out, order[i] == 0 ? 1 : order[i] == width || order[i] == width + 1 ? 2 : 0, 3);
    for (int symbol = 0; symbol <= END_OF_BLOCK; symbol++) {
        const unsigned length = codes[symbol].length;
        put_code(out, length == 0 ? huffman(0, 1) : huffman(2 + length - width, 2));
    }
    put(out, 0, 1);
}

/* For bytes that use only their leading `width` bits, 1 to 7. Those bits are the code, except that
 * the largest byte shares its code with the end of the block, and one more bit tells which. */
static struct stream put_narrow(struct stream out, const uint8_t *plane, size_t count,
                                unsigned width)
{
    struct code codes[END_OF_BLOCK + 1] = {{0}};
    const unsigned largest = (1U << width) - 1;
    for (unsigned value = 0; value < largest; value++)
        codes[value << (8 - width)] = huffman(value, width);
    codes[largest << (8 - width)] = huffman(2 * largest, width + 1);
    codes[END_OF_BLOCK] = huffman(2 * largest + 1, width + 1);
    put(&out, OWN_CODES, 3);
    put_code_lengths(&out, codes, width);
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        uint64_t bits = 0;
        unsigned length = 0;
        for (size_t k = i; k < i + 4; k++) {
            bits |= (uint64_t)codes[plane[k]].bits << length;
            length += codes[plane[k]].length;
        }
        put(&out, bits, length);
    }
    for (; i < count; i++)
        put_code(&out, codes[plane[i]]);
    put_code(&out, codes[END_OF_BLOCK]);
    return out;
}

static struct stream put_stored(struct stream out, const uint8_t *plane, size_t count)
{
    put(&out, STORED, 3);
    finish_byte(&out);
    put(&out, count | (count ^ 0xffff) << 16, 32);
    memcpy(out.next, plane, count);
    out.next += count;
    return out;
}

static struct stream put_plane(struct stream out, const uint8_t *plane, size_t count)
{
    uint16_t changes = 0;
    for (size_t i = 1; i < count; i++)
        changes += plane[i] != plane[i - 1];
    uint8_t used = 0;
    for (size_t i = 0; i < count; i++)
        used |= plane[i];
    const unsigned width = used ? 8 - (unsigned)__builtin_ctz(used) : 0;
    if ((size_t)changes * BITS_PER_RUN <= count * width)
        return put_runs(out, plane, count);
    return width < 8 ? put_narrow(out, plane, count, width) : put_stored(out, plane, count);
}

static void shuffle(const uint8_t *restrict bytes, size_t count, uint8_t planes[8][CHUNK_VALUES])
{
    const int flip = BYTE_ORDER == LITTLE_ENDIAN ? 0 : 7;
    for (size_t i = 0; i < count; i++)
        for (int plane = 0; plane < 8; plane++)
            planes[plane][i] = bytes[8 * i + (size_t)(plane ^ flip)];
}

/* Adler-32 keeps the sum of the bytes in its low half, and the sum of those sums in its high half.
 * For one plane the latter is below 255 CHUNK_VALUES^2 / 2 = 8e8. */
static uint32_t continue_adler(uint32_t adler, const uint8_t *plane, int count)
{
    const uint32_t modulus = 65521, low = adler & 0xffff, high = adler >> 16;
    int32_t sum = 0, weighted = 0;
    int16_t weight = (int16_t)count;
    for (int i = 0; i < count; i++, weight--) {
        sum += plane[i];
        weighted += plane[i] * weight;
    }
    return (high + low * (uint32_t)count + (uint32_t)weighted) % modulus << 16 |
           (low + (uint32_t)sum) % modulus;
}

void SVMS_PER_SET(chunk_compress)(const double *values, size_t count, struct chunk *chunk)
{
    uint8_t planes[8][CHUNK_VALUES];
    shuffle((const uint8_t *)values, count, planes);
    struct stream out = {.next = chunk->bytes};
    put(&out, 0x0178, 16); /* deflate, with the usual window and no dictionary */
    uint32_t adler = 1;
    for (int plane = 0; plane < 8; plane++) {
        out = put_plane(out, planes[plane], count);
        adler = continue_adler(adler, planes[plane], (int)count);
    }
    put(&out, FIXED_CODES | LAST_BLOCK, 3);
    put_code(&out, fixed_code(END_OF_BLOCK));
    finish_byte(&out);
    put(&out, __builtin_bswap32(adler), 32);
    chunk->size = (size_t)(out.next - chunk->bytes);
}
