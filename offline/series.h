/* The part of the spectral series that depends on P alone. With omega = j pi, d = P^2 + omega^2
 * and beta = 1 / (1 + S d),
 *
 *     g_lm = sum over j of w_lm beta        b_lm = sum over j of w_lm beta^2.
 *
 * The first terms (the head) are added one by one. In the rest (the tail), beta is expanded in
 * powers of 1 / (S d), which leaves sums that are the same for every S. Truncation is below
 * rounding; rounding grows like e^P, and it is for the caller to measure it.
 *
 * These are the paper's (35) and (39) on the unit element, and beta is its (22). The weight w_lm is
 * the product of the moments of the j-th eigenfunction (21) and of its adjoint against the hat
 * functions l and m. */
#ifndef SVMS_SERIES_H
#define SVMS_SERIES_H

enum {
    SERIES_WEIGHTS = 3, /* lm = 00, 01, 10 */
    SERIES_LONGEST_HEAD = 1024,
    SERIES_TAIL_POWERS = 7,
    SERIES_LARGEST_PECLET = 40 /* here e^P times the unit roundoff is 26: no digit is left */
};

struct series_term {
    double d;
    double weight[SERIES_WEIGHTS];
};

/* One way to part the series. */
struct series_cut {
    int head_length;
    /* tail[n] is the sum of w_lm / d^(n+1) over the terms past the head. */
    double tail[SERIES_TAIL_POWERS][SERIES_WEIGHTS];
};

struct series_row {
    struct series_cut late, early; /* the early one saves work where S is large enough */
    struct series_term head[SERIES_LONGEST_HEAD];
};

/* For 0 < P <= SERIES_LARGEST_PECLET and every S from least_fourier up. Below S = 8e-5 even the
 * longest head falls short. */
void series_prepare(struct series_row *row, double peclet, double least_fourier);

/* The cheaper cut that serves every S from this one up. */
const struct series_cut *series_cut_for(const struct series_row *row, double fourier);

#endif
