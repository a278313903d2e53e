/* Semicolons part the items if there are any; otherwise commas do, and otherwise spaces. A comma
 * between two digits is the hard case, and the rest of the list has to settle it. */
#include "online/text/list.h"

#include "online/text/input_limits.h"
#include "online/text/number.h"
#include "online/text/text.h"

#include <math.h>
#include <string.h>

/* What stands outside parentheses. */
struct marks {
    size_t semicolons;
    size_t loose_commas, tight_commas;
    size_t doubtful_commas; /* the tight ones with no point in the numbers beside them */
};

enum separator { SEMICOLON, ANY_COMMA, LOOSE_COMMA, SPACE, NO_SEPARATOR, AMBIGUOUS };

static bool is_tight(const char *start, const char *comma)
{
    return comma > start && is_digit(comma[-1]) && is_digit(comma[1]);
}

static bool is_beside_point(const char *start, const char *comma)
{
    const char *before = comma - 1;
    while (before > start && is_digit(*before))
        before--;
    return *before == '.' || comma[1 + strspn(comma + 1, "0123456789")] == '.';
}

static struct marks count_marks(const char *text)
{
    struct marks marks = {0};
    long depth = 0;
    for (const char *at = text; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        marks.semicolons += depth == 0 && *at == ';';
        if (depth != 0 || *at != ',')
            continue;
        const bool tight = is_tight(text, at);
        marks.loose_commas += !tight;
        marks.tight_commas += tight;
        marks.doubtful_commas += tight && !is_beside_point(text, at);
    }
    return marks;
}

/* Whether the numbers rise if every comma parts two of them: true of 10,20,30 but not 0,5,1,5. */
static bool rises_when_split(const char *text)
{
    double previous = -INFINITY;
    for (; *text; text += strspn(text, ", \t")) {
        const size_t length = strcspn(text, ", \t");
        double value = 0;
        if (number_read(text, length, &value) == SVMS_OK) {
            if (value <= previous)
                return false;
            previous = value;
        }
        text += length;
    }
    return true;
}

static enum separator choose_separator(const char *text)
{
    const struct marks marks = count_marks(text);
    const bool spaced = number_count_spaced(text) > 1, points = strchr(text, '.');
    if (marks.semicolons)
        return SEMICOLON;
    if (!marks.doubtful_commas)
        return marks.loose_commas + marks.tight_commas ? ANY_COMMA : spaced ? SPACE : NO_SEPARATOR;
    if (!spaced && !marks.loose_commas)
        return points || (marks.tight_commas > 1 && rises_when_split(text)) ? ANY_COMMA : AMBIGUOUS;
    if (points || rises_when_split(text))
        return AMBIGUOUS;
    return spaced ? SPACE : LOOSE_COMMA;
}

static bool ends_item(const char *item, const char *at, enum separator separator)
{
    switch (separator) {
    case SEMICOLON:
        return *at == ';';
    case SPACE:
        return *at == ' ' || *at == '\t';
    case NO_SEPARATOR:
        return false;
    default:
        return *at == ',' && (separator == ANY_COMMA || !is_tight(item, at));
    }
}

static char *without_brackets(char *text)
{
    static const char opening[] = "[{(", closing[] = "]})";
    const char *kind = *text ? strchr(opening, *text) : NULL;
    char *end = kind ? strchr(text, closing[kind - opening]) : NULL;
    if (!end || end[1])
        return text;
    *end = '\0';
    return text_trim(text + 1);
}

svms_status list_split(char *text, list_visitor visit, void *context)
{
    text = without_brackets(text_trim(text));
    const enum separator separator = choose_separator(text);
    if (separator == AMBIGUOUS)
        return refuse("'%s' is ambiguous: write decimals with a point, and a space after each "
                      "comma of a list",
                      EXCERPT(text));
    for (size_t count = 0; *text;) {
        char *end = text;
        for (long depth = 0; *end && (depth != 0 || !ends_item(text, end, separator)); end++)
            depth += (*end == '(') - (*end == ')');
        char *next = end + (*end != '\0');
        *end = '\0';
        char *item = text_unquote(text);
        if (count > 0 && item[0] == '0' && is_digit(item[1]) && is_digit(item[2]))
            return refuse("'%s' looks like the end of a number with its thousands set apart; "
                          "write numbers without separators",
                          EXCERPT(item));
        if (*item && ++count > MAX_LIST_LENGTH)
            return refuse("the list is longer than the limit of %d items", MAX_LIST_LENGTH);
        if (*item)
            SVMS_TRY(visit(context, item));
        text = next;
    }
    return SVMS_OK;
}
