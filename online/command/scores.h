/* What a comparison finds, and how it is printed and stored. */
#ifndef SVMS_COMMAND_SCORES_H
#define SVMS_COMMAND_SCORES_H

#include "common/error.h"
#include "online/output/archive.h"
#include "online/study/reference.h"

enum figure { LINF_L2, L2_H1, OVERSHOOT, UNDERSHOOT, SECONDS, FIGURE_COUNT };

struct score {
    const char *method;
    int order;
    svms_status status;
    char message[SVMS_MESSAGE_SIZE]; /* why it failed, or "" */
    double figures[FIGURE_COUNT];    /* NaN if it failed */
};

/* A table on standard output, and a word on the reference on standard error. */
void scores_print(const struct score *scores, size_t count, const struct reference *reference,
                  bool as_csv);
/* One score per entry of the axis `methods`. */
svms_status scores_store(const struct score *scores, const struct reference *reference,
                         struct archive *archive, struct array *methods);

#endif
