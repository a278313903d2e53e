/* A pilot solve under way. Its indicators start from the library's, and from the misfits of the
 * data. Each is then weighed by what smoothing (smoothing.h) leaves of it. With h the element's
 * width, V its speed, dt the step, p the degree and q the order:
 *
 * - An error of the mesh has no moments up to degree p, so (h / (C l))^(p + 1) of it is left.
 * - A step's error is at most r^q times the range, where r = V dt / (C l) + dt / (C tau) compares
 *   the step with the time in which the smoothed solution changes.
 * - What a step's polynomial misses of a datum has no moments up to the cubic at least, so r^4 of
 *   it is left.
 *
 * Each C is of the size that a Gaussian of variance 2 l^2 gives. */
#ifndef SVMS_STUDY_PILOT_WORK_H
#define SVMS_STUDY_PILOT_WORK_H

#include "online/study/tolerance/pilot.h"

static const double C_MESH = 7, C_FLOW = 4, C_DIFFUSION = 2;

struct pilot_work {
    struct pilot *pilot;
    struct accuracy_task *task;
    const struct plan *plan;
    double range, faint;
    struct observer observer;
    size_t elements;
    double growth;
    struct march march;
    struct schedule upcoming[READING_KINDS]; /* each stands at the next report of its kind */
    double wait[READING_KINDS];              /* from the step's end until those */
    struct projector projector;

    /* One of each per element. */
    struct element_scales *scales;
    struct misfit *misfits, *source_misfits; /* of one field, and the greatest of any source */
    double *in_space, *in_time;              /* of the latest step, before smoothing */
    double *unseen_source; /* what the source's misfit has put in so far, at its peak */
    double *values;        /* one more than the elements */
};

static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

/* min(1, ratio)^power; 1 for a NaN. */
static inline double share_left(double ratio, int power)
{
    double share = 1;
    for (; ratio < 1 && power > 0; power /= 2, ratio *= ratio)
        share *= power % 2 ? ratio : 1;
    return share;
}

/* tau and l for an element at the end of the latest step. */
struct smoothing {
    double time, length;
};

static inline struct smoothing smoothing_of(const struct pilot_work *work, size_t e)
{
    const double time = smoothing_time(&work->scales[e], work->wait);
    return (struct smoothing){time, isinf(time) ? time : sqrt(work->scales[e].diffusivity * time)};
}

static inline double mesh_share(const struct pilot_work *work, size_t e, struct smoothing smoothing)
{
    const struct element_scales *scales = &work->scales[e];
    const int power = work->plan->degree + 1;
    const double share = share_left(scales->width / (C_MESH * smoothing.length), power);
    if (!(scales->absorbing > 0 && scales->absorbing < smoothing.length))
        return share;
    return greater(share, share_left(scales->width / (C_MESH * scales->absorbing), power) *
                              scales->absorbing / smoothing.length);
}

/* The r above. Without diffusion nothing is smoothed, and it is infinite or NaN. */
static inline double step_ratio(const struct pilot_work *work, size_t e, struct smoothing smoothing)
{
    const double step = work->march.leg.step;
    return step * (work->scales[e].speed / (C_FLOW * smoothing.length) +
                   1 / (C_DIFFUSION * smoothing.time));
}

/* Reports inside the step count as due at its end. */
static inline void set_waits(struct pilot_work *work, double from, double to)
{
    for (int kind = 0; kind < READING_KINDS; kind++) {
        struct schedule *upcoming = &work->upcoming[kind];
        bool more = work->task->reports.positions[kind].count > 0;
        while (more && !(upcoming->due[kind] && upcoming->time > from + upcoming->slack))
            more = schedule_next_report(upcoming);
        work->wait[kind] = more ? fdim(upcoming->time, to) : INFINITY;
    }
}

static inline void raise_in_space(struct pilot_work *work, size_t e, double indicator)
{
    work->pilot->in_space.values[e] = greater(work->pilot->in_space.values[e], indicator);
}

#endif
