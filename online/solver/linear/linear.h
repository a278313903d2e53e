/* The backend of the paper's methods and the stabilised ones, whose solution is linear on each
 * element but for a sub-grid part. Its vector code is in kernel/; backend.h explains the calls. */
#ifndef SVMS_SOLVER_LINEAR_LINEAR_H
#define SVMS_SOLVER_LINEAR_LINEAR_H

#include "online/solver/backend.h"
#include "online/solver/kernel.h"

/* fields.c: values[count] are one for all elements, or one for each. */
svms_status svms_field_set(struct engine *engine, int which, size_t member, const double *values,
                           size_t count);
bool svms_field_equals(const struct engine *engine, int which, size_t member, const double *values,
                       size_t count);
double svms_field_at(const struct engine *engine, int which, size_t member, size_t element);

/* geometry.c: values[element * *stride] times the elements' areas. The result has a stride of its
 * own, and lasts until the next call. */
const double *svms_linear_weigh(const svms_solver *solver, const double *values, size_t *stride);
svms_status svms_linear_set_geometry(svms_solver *solver, svms_geometry geometry);

/* ends.c: also checks the growth, before each stage. */
svms_status svms_linear_prepare_ends(struct engine *engine);

/* forcing.c: the forcing at the scheme's sample times. */
struct forcing_samples {
    /* If not, the source is the engine's own and only its multiplier has been sampled. */
    bool of_source;
    bool vary; /* from stage to stage */
    /* The two end values and the source's multiplier; after the samples, their mix for a stage. */
    lanes numbers[MAX_SDIRK_ORDER + 1][MULTIPLIERS];
};

svms_status svms_linear_sample_forcing(struct engine *engine, double step,
                                       struct forcing_samples *samples);
struct forcing svms_linear_mix_forcing(struct engine *engine, struct forcing_samples *samples,
                                       size_t stage);

/* steps.c */
svms_status svms_linear_take_steps(struct engine *engine, double step, uint64_t count);

/* solution.c */
void svms_linear_set_initial(svms_solver *solver, const double *values, const double *subgrid);
void svms_linear_solution(const svms_solver *solver, double *values);
void svms_linear_subgrid(const svms_solver *solver, double *subgrid);
size_t svms_linear_saved_count(const struct engine *engine);
void svms_linear_save(const svms_solver *solver, double *values);
void svms_linear_restore(svms_solver *solver, const double *values);
/* Where in a state the last node lies. */
size_t svms_last_node(const struct svms_solver *member);

/* probes.c */
void svms_linear_evaluate(const svms_solver *solver, size_t element, const double *positions,
                          size_t count, double *values);
void svms_linear_place_probe(const svms_solver *solver, size_t element, double position,
                             void *probe);
void svms_linear_probes(svms_solver *solver, double *values);
/* Brings the weights up to date with the coefficients. */
void svms_linear_fit_probe(const svms_solver *solver, struct linear_probe *probe);

/* probe_log.c */
void svms_linear_log_step(struct engine *engine);
/* Before and after fused steps. */
svms_status svms_linear_list_probes(struct engine *engine);
void svms_linear_pass_logged(struct engine *engine, uint64_t steps);

#endif
