/* Loggers write numbers such as -9999 where they have none. Such a number is a code only if it lies
 * far beyond the rest of its column. A positive one must lie farther, and the rest must not be all
 * zero, since a pulse may well have the height 9999. */
#include "online/problem/data_file.h"

static bool may_be_code(double value)
{
    static const double either_sign[] = {999.9,   999.99, 999.999, 6999,     7999,
                                         9999,    9999.9, 9999.99, 9999.999, 99999,
                                         99999.9, 999999, 9999999, 99999999};
    static const double negative[] = {99.99, 888.88, 999, 999.25, 8888, 32767, 32768};
    const double size = fabs(value);
    if (size < negative[0])
        return false;
    for (size_t i = 0; i < sizeof either_sign / sizeof *either_sign; i++)
        if (size == either_sign[i])
            return true;
    for (size_t i = 0; i < sizeof negative / sizeof *negative; i++)
        if (value == -negative[i])
            return true;
    /* The fill values of netCDF and of single precision. */
    return (size > 9.969e36 && size < 9.97e36) || (size > 3.4e38 && size < 3.403e38);
}

/* These could well be meant. They are codes only if they are ten times the size of all the other
 * values, and those are enough to judge by. */
static bool may_be_rare_code(double value)
{
    static const double codes[] = {-99, -99.9, -777, -888, -888.9, -7777, -9998, -99999.99, 65535};
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++)
        if (value == codes[i])
            return true;
    return value <= -1e20;
}

static void clear_rare_codes(struct numbers *numbers)
{
    double size = 0;
    size_t others = 0;
    for (size_t i = 0; i < numbers->count; i++)
        if (!may_be_rare_code(numbers->values[i]) && !may_be_code(numbers->values[i])) {
            size = fmax(size, fabs(numbers->values[i]));
            others++;
        }
    for (size_t i = 0; others > 3 && size > 0 && i < numbers->count; i++)
        if (fabs(numbers->values[i]) > 10 * size && may_be_rare_code(numbers->values[i]))
            numbers->values[i] = NAN;
}

void data_values_clear_codes(struct data_values *values)
{
    clear_rare_codes(&values->numbers);
    double *numbers = values->numbers.values, least = 0, most = 0;
    for (size_t i = 0; i < values->numbers.count; i++)
        if (!may_be_code(numbers[i])) {
            least = numbers[i] < least ? numbers[i] : least;
            most = numbers[i] > most ? numbers[i] : most;
        }
    for (size_t i = 0; i < values->numbers.count; i++) {
        const double value = numbers[i];
        if (!(value < least || value > most))
            continue;
        if (value < 0 ? value < 2 * least : most > least && value > 5 * fmax(most, -least))
            numbers[i] = NAN;
        else
            values->suspect = value;
    }
}
