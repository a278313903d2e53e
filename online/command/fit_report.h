/* What svms-online fit prints. */
#ifndef SVMS_COMMAND_FIT_REPORT_H
#define SVMS_COMMAND_FIT_REPORT_H

#include "online/study/fit/fit.h"

/* The whole report, or the estimates as CSV, on standard output; a summary on standard error. */
void fit_report(const struct fit *fit, bool as_csv, double seconds);

#endif
