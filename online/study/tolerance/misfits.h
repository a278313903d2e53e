/* What a plan's polynomials miss of the data, which the library's indicators cannot see. Each call
 * raises the pilot's indicators in space, and lists the narrow pulses that it finds. */
#ifndef SVMS_STUDY_MISFITS_H
#define SVMS_STUDY_MISFITS_H

#include "online/study/tolerance/pilot_work.h"

/* Of the initial values. */
svms_status misfits_note_start(struct pilot_work *work);
/* Of all that the latest step took in. Raises `error`, the step's indicator, and sets the waits. */
svms_status misfits_note_step(struct pilot_work *work, double *error);
/* Of the sources alone, which is all that a steady state has. */
svms_status misfits_note_sources(struct pilot_work *work);

#endif
