/* A round is a pilot solve. Once its indicators are near their thresholds, the plan is compared
 * with a finer one (refinement.h). If that has at most half the error, their distance d bounds the
 * finer plan's error, and 2 d the coarser's.
 *
 * The shortcut takes a slightly finer plan as the answer, if its own indicators have fallen as
 * those of a smooth solution do. Otherwise the plan is compared with one of half the sizes, which
 * gains enough even beside a kink, and is itself the answer; a steady state is cheap enough always
 * to go this way. If their distance is too great, a plan with only the steps halved tells which
 * threshold was too lax. */
#include "online/study/tolerance/planner.h"
#include "online/study/tolerance/refinement.h"

#include <float.h>

enum { MOST_ROUNDS = 60, ROUNDS_THAT_COARSEN = 4, ROUNDS_THAT_ASSUME_SMOOTH = 3 };
/* The work of a pilot, in plain solves. */
static const double PILOT_SOLVES = 1.5;
/* The indicators that refinement aims at, over the error allowed. */
static const double SPACE_THRESHOLD = 2.5, TIME_THRESHOLD = 1;
/* The errors of steps add up, so a plan that must meet a tolerance shortens them to this share. */
static const double STEP_SAFETY = 0.75;
/* The indicator in space is about this many times the error, and the one in time about equal. */
static const double SPACE_OVERSTATES = 10;
/* An indicator above this share of the range, or of a narrow pulse's height, shows no more than
 * that its cell is unresolved. */
static const double UNRESOLVED = 0.06;
/* A pulse whose misfit is below this share of the error allowed is lower than that error. */
static const double FAINT = 0.3;
/* What one estimate may lower a threshold to, since an unresolved mesh blurs which is to blame. */
static const double MOST_LOWERING = 0.02;
/* Beside a source that is narrower than its element, two plans can agree by chance. The estimate is
 * kept above this share of the source's indicator. */
static const double SHARE_OF_SOURCE_MISFIT = 0.1;
/* The indicators of a slightly finer plan fall to this share if the solution is smooth, or else
 * must be below the second share of the distance. Two such plans can agree by chance at a few
 * points, so the estimate is kept above the third share of what the finer one's say. */
static const double SMOOTH_FALL = 0.5, IRRELEVANT = 0.02, SHARE_OF_INDICATOR = 0.5;
/* If the one in space keeps more than this share, the finer plan's error may be twice the distance.
 */
static const double BRISK_FALL = 1.0 / 3;
/* A plan of half the sizes, too, can share an error by chance. */
static const double LEAST_SHARE_OF_INDICATOR = 0.1;
/* Indicators this far above their thresholds are near enough to try an estimate. */
static const double NEAR_ENOUGH = 8;
/* Shares of the size of u: no plan aims below the first, and no estimate is below the second. */
static const double LEAST_AIM = 1e-12, LEAST_ERROR = 8 * DBL_EPSILON;
/* Work after which estimates are tried in every round, and after which a stall is believed. */
static const double WORK_BEFORE_TRYING = 1e8, WORK_BEFORE_GIVING_UP = 1.5e9;
/* The limit of work beside a jump, where four times the work only halves the stretch that is off.
 */
static const double MOST_WORK_FOR_JUMP = 3e9;

struct round {
    struct planner *planner;
    struct planner_progress progress; /* becomes the planner's once the round is whole */
    double step_share;                /* of the length that a step's indicator allows */
    double allowed;                   /* error */
    double aim;                       /* the same, or more if rounding forbids it */
    double in_space, in_time;         /* the greatest indicators */
    double distance;                  /* from a slightly finer plan, if the shortcut was tried */
    bool settled;                     /* both are near their thresholds */
    bool refines_all;                 /* the indicators have proved blind */
    bool sharp;                       /* diffusion has not smoothed where the estimate is worst */
};

static double widest_cell(const struct numbers *points)
{
    double widest = 0;
    for (size_t i = 1; i < points->count; i++)
        widest = fmax(widest, points->values[i] - points->values[i - 1]);
    return widest;
}

static double most_resolved(const struct round *round)
{
    const struct planner_progress *progress = &round->progress;
    return fmin(fmax(UNRESOLVED * progress->estimate.range, 3 * round->aim),
                UNRESOLVED * progress->faintest);
}

static double space_threshold(const struct round *round)
{
    return round->progress.space_share *
           fmin(SPACE_THRESHOLD * round->aim, most_resolved(round) / 3);
}

static double time_threshold(const struct round *round)
{
    return round->progress.time_share * fmin(TIME_THRESHOLD * round->aim, most_resolved(round) / 3);
}

static svms_status run_pilot(struct round *round)
{
    struct planner *planner = round->planner;
    const struct pilot *pilot = &planner->pilot;
    struct estimate *estimate = &round->progress.estimate;
    const struct pilot_request request = {
        estimate->range, FAINT * planner->goal.tolerance * estimate->range,
        transcript_record(&planner->transcript, &planner->task), NULL};
    SVMS_TRY(pilot_solve(&planner->pilot, &planner->task, &planner->plan, request));
    round->progress.rounds++;
    round->progress.work += PILOT_SOLVES * planner_solve_work(planner, &planner->plan);
    estimate->range = fdim(pilot->range.high, pilot->range.low);
    round->allowed = fmax(planner->goal.tolerance * estimate->range, planner->goal.absolute);
    /* Values that differ by rounding alone have no range to take a share of. */
    if (estimate->range <= LEAST_AIM * greatest_size(pilot->range))
        round->allowed = fmax(round->allowed, LEAST_AIM * greatest_size(pilot->range));
    round->aim = fmax(fmax(round->allowed, LEAST_AIM * pilot->size), DBL_MIN);
    round->in_space = pilot->greatest_in_space;
    round->in_time = pilot->greatest_in_time;
    for (size_t i = 0; i < pilot->pulses.count; i++)
        if (pilot->pulses.values[i] > FAINT * round->aim)
            round->progress.faintest = fmin(round->progress.faintest, pilot->pulses.values[i]);
    round->settled = round->in_space <= NEAR_ENOUGH * space_threshold(round) &&
                     round->in_time <= NEAR_ENOUGH * time_threshold(round) &&
                     fmax(round->in_space, round->in_time) <= most_resolved(round);
    return SVMS_OK;
}

/* Two plans can agree because neither shows a pulse that is narrower than their cells. Only the
 * indicators see such a pulse, so then they must have settled too. */
static bool estimate_suffices(const struct round *round)
{
    const struct planner *planner = round->planner;
    return round->settled || (planner->features.narrowest_x >= widest_cell(&planner->plan.nodes) &&
                              planner->features.narrowest_t >= widest_cell(&planner->pilot.times));
}

/* The cells are narrower than all that is smooth in the data, and still one is unresolved. */
static bool follows_jump(const struct round *round)
{
    return round->sharp && !round->settled && estimate_suffices(round) &&
           round->in_space > UNRESOLVED * round->progress.estimate.range;
}

static svms_status compare_with_finer(struct round *round, struct estimate *estimate)
{
    struct planner *planner = round->planner;
    round->progress.work +=
        planner_solve_work(planner, &planner->plan) + planner_solve_work(planner, &planner->finer);
    return estimate_between(estimate, &planner->task, &planner->plan, &planner->finer);
}

static double least_estimate(const struct pilot *pilot)
{
    return fmax(LEAST_ERROR * greatest_size(pilot->range),
                SHARE_OF_SOURCE_MISFIT * pilot->of_source);
}

/* Where the solution is smooth, the error falls at least like the square of the work. */
static svms_status estimate_error(struct round *round)
{
    struct planner_progress *progress = &round->progress;
    const double before = progress->estimate.error,
                 work = planner_solve_work(round->planner, &round->planner->plan);
    SVMS_TRY(plan_finer(&round->planner->finer, &round->planner->plan, &round->planner->pilot,
                        &round->planner->features));
    SVMS_TRY(compare_with_finer(round, &progress->estimate));
    const double indicated =
        round->settled
            ? LEAST_SHARE_OF_INDICATOR * fmax(round->in_space / SPACE_OVERSTATES, round->in_time)
            : 0;
    progress->estimate.error =
        fmax(fmax(progress->estimate.error, indicated),
             fmax(round->distance / 2, least_estimate(&round->planner->pilot)));
    const double due = before * fmin(pow(progress->estimated_work / work, 0.75), 0.7);
    progress->stalls = progress->estimate.error > due ? progress->stalls + 1 : 0;
    progress->estimated_work = work;
    return SVMS_OK;
}

/* Lowers each threshold so that an error that its indicator gave would become `wanted`. */
static void calibrate(struct round *round, double of_mesh, double of_steps, double wanted)
{
    struct planner_progress *progress = &round->progress;
    if (of_steps > wanted && round->in_time > 0)
        progress->time_share *=
            round->in_time / time_threshold(round) * fmax(wanted / of_steps, MOST_LOWERING);
    if (of_mesh > wanted && round->in_space > 0)
        progress->space_share *=
            round->in_space / space_threshold(round) * fmax(wanted / of_mesh, MOST_LOWERING);
}

static svms_status lower_thresholds(struct round *round)
{
    struct planner_progress *progress = &round->progress;
    struct estimate of_steps = progress->estimate;
    SVMS_TRY(plan_copy(&round->planner->finer, &round->planner->plan));
    plan_multiply_steps(&round->planner->finer, 2);
    SVMS_TRY(compare_with_finer(round, &of_steps));
    calibrate(round, progress->estimate.error - of_steps.error, of_steps.error, round->aim / 6);
    round->refines_all = progress->stalls > 0;
    return SVMS_OK;
}

/* Makes planner->next, more gently if the work forbids what the indicators ask for. */
static svms_status propose(struct round *round, bool *found)
{
    struct planner *planner = round->planner;
    struct refinement_aim aim = {
        space_threshold(round), time_threshold(round) * pow(round->step_share, planner->plan.order),
        (int)fdim(round->progress.rounds, ROUNDS_THAT_ASSUME_SMOOTH),
        round->progress.rounds <= ROUNDS_THAT_COARSEN && !round->settled ? 0.5 : 1, 16};
    aim.least = round->refines_all ? 1.4 : aim.least;
    planner->next.degree = planner->plan.degree;
    planner->next.order = planner->plan.order;
    const double unspendable =
        follows_jump(round) ? fdim(planner->goal.most_work, MOST_WORK_FOR_JUMP) : 0;
    *found = false;
    for (int attempt = 0; attempt < 5 && !*found && round->progress.rounds < MOST_ROUNDS;
         attempt++) {
        SVMS_TRY(
            plan_refine(&planner->next, &planner->plan, &planner->pilot, &planner->features, aim));
        *found = planner_affords(planner, round->progress.work + unspendable, &planner->next);
        aim.most = fmax(aim.most / 2, 1.4);
    }
    return SVMS_OK;
}

/* Whether the worst error lies where diffusion has smoothed over far less than an element. */
static svms_status lacks_diffusion(const struct round *round, bool *lacks)
{
    const struct problem *problem = round->planner->task.problem;
    const struct numbers *nodes = &round->planner->plan.nodes;
    const struct estimate *worst = &round->progress.estimate;
    const size_t right = count_below(nodes->values + 1, nodes->count - 2, worst->x) + 1;
    const double width = nodes->values[right] - nodes->values[right - 1];
    const double x = nodes->values[right] - width / 2, age = worst->t - problem->start;
    double diffusion = 0, capacity = 1;
    SVMS_TRY(
        field_values(problem->coefficients[SVMS_DIFFUSION], &x, 1, worst->t - age / 2, &diffusion));
    SVMS_TRY(field_values(problem->coefficients[SVMS_CAPACITY], &x, 1, worst->t, &capacity));
    *lacks = problem->steady ? diffusion == 0 : sqrt(diffusion / capacity * age) < width / 100;
    return SVMS_OK;
}

static enum verdict verdict_of_success(const struct planner *planner)
{
    return planner->features.incomplete ? VERDICT_INTRICATE : VERDICT_MET;
}

/* After an estimate. `last`: no further plan is within the limits. */
static svms_status judge(struct round *round, bool last, enum verdict *verdict)
{
    const struct planner *planner = round->planner;
    const struct planner_progress *progress = &round->progress;
    const double error = progress->estimate.error;
    const bool stalled = progress->stalls >= 2;
    SVMS_TRY(lacks_diffusion(round, &round->sharp));
    if (estimate_suffices(round) && error <= round->allowed / 2)
        *verdict = verdict_of_success(planner);
    else if (round->settled && (error <= round->aim / 2 ||
                                (stalled && error < 1e3 * LEAST_AIM * planner->pilot.size)))
        *verdict = VERDICT_ROUNDING;
    else if (round->sharp && (last ? progress->stalls > 0 || follows_jump(round)
                                   : stalled && progress->work > WORK_BEFORE_GIVING_UP))
        *verdict = VERDICT_NO_DIFFUSION;
    else
        *verdict = last ? VERDICT_WORK : VERDICT_OPEN;
    return SVMS_OK;
}

/* ---- The shortcut ---- */

static bool falls_smoothly(double before, double after, double distance)
{
    return after <= SMOOTH_FALL * before || after <= IRRELEVANT * distance;
}

static svms_status take_finer_plan(struct planner *planner)
{
    const struct pilot first = planner->pilot;
    planner->pilot = planner->second_pilot;
    planner->second_pilot = first;
    const struct plan spare = planner->next;
    planner->next = planner->plan;
    planner->plan = planner->finer;
    planner->finer = spare;
    planner->answer.setup.plan = &planner->plan;
    return plan_finer(&planner->finer, &planner->plan, &planner->pilot, &planner->features);
}

/* Leaves `smooth` false if it has shown nothing. */
static svms_status try_shortcut(struct round *round, bool *smooth, enum verdict *verdict)
{
    struct planner *planner = round->planner;
    struct planner_progress *progress = &round->progress;
    const struct pilot *second = &planner->second_pilot;
    const double range = progress->estimate.range;
    const struct pilot_request request = {
        range, INFINITY, transcript_replace(&planner->transcript, range), &planner->answer};
    SVMS_TRY(plan_slightly_finer(&planner->finer, &planner->plan, &planner->features));
    SVMS_TRY(pilot_solve(&planner->second_pilot, &planner->task, &planner->finer, request));
    progress->work += PILOT_SOLVES * planner_solve_work(planner, &planner->finer);
    struct estimate distance = planner->transcript.distance;
    const double in_space = second->greatest_in_space / SPACE_OVERSTATES,
                 in_time = second->greatest_in_time;
    *smooth = falls_smoothly(round->in_space / SPACE_OVERSTATES, in_space, distance.error) &&
              falls_smoothly(round->in_time, in_time, distance.error);
    progress->shortcuts = *smooth ? progress->shortcuts - 1 : 0;
    round->distance = distance.error;
    if (!*smooth)
        return SVMS_OK;
    if (in_space >
        fmax(BRISK_FALL * round->in_space / SPACE_OVERSTATES, IRRELEVANT * distance.error))
        distance.error *= 2;
    distance.error = fmax(
        distance.error, fmax(least_estimate(second), SHARE_OF_INDICATOR * fmax(in_space, in_time)));
    if (distance.error > round->allowed) {
        calibrate(round, distance.error, distance.error, round->aim / 5);
        return SVMS_OK;
    }
    progress->estimate = distance;
    *verdict = verdict_of_success(planner);
    return take_finer_plan(planner);
}

static svms_status take_round(struct round *round, enum verdict *verdict)
{
    SVMS_TRY(run_pilot(round));
    bool smooth = false, found = false;
    if (round->settled && round->progress.shortcuts >= 1 && round->planner->transcript.whole &&
        round->allowed == round->aim && !round->planner->task.problem->steady) {
        const svms_status status = try_shortcut(round, &smooth, verdict);
        if (*verdict == VERDICT_OPEN)
            march_destroy(&round->planner->answer);
        SVMS_TRY(status);
    }
    if (smooth && *verdict == VERDICT_OPEN)
        SVMS_TRY(propose(round, &found));
    if (found || *verdict != VERDICT_OPEN)
        return SVMS_OK;
    const bool estimated = round->settled || round->progress.work > WORK_BEFORE_TRYING;
    if (estimated) {
        SVMS_TRY(estimate_error(round));
        SVMS_TRY(judge(round, false, verdict));
    }
    if (*verdict != VERDICT_OPEN)
        return SVMS_OK;
    if (round->settled &&
        planner_affords(round->planner, round->progress.work, &round->planner->plan))
        SVMS_TRY(lower_thresholds(round));
    SVMS_TRY(propose(round, &found));
    if (found)
        return SVMS_OK;
    if (!estimated)
        SVMS_TRY(estimate_error(round));
    return judge(round, true, verdict);
}

svms_status planner_next(struct planner *planner)
{
    struct round round = {planner, planner->progress, .step_share = STEP_SAFETY};
    enum verdict verdict = VERDICT_OPEN;
    SVMS_TRY(take_round(&round, &verdict));
    planner->progress = round.progress;
    planner->progress.verdict = verdict;
    if (verdict == VERDICT_OPEN) {
        const struct plan old = planner->plan;
        planner->plan = planner->next;
        planner->next = old;
    }
    return SVMS_OK;
}

svms_status planner_sketch(struct planner *planner)
{
    for (bool found = true; found;) {
        struct round round = {planner, planner->progress, .step_share = 1};
        SVMS_TRY(run_pilot(&round));
        found = false;
        if (!round.settled)
            SVMS_TRY(propose(&round, &found));
        if (found)
            SVMS_TRY(plan_copy(&planner->plan, &planner->next));
        planner->progress = round.progress;
        planner->progress.estimate.error = fmax(round.in_space / SPACE_OVERSTATES, round.in_time);
    }
    return SVMS_OK;
}
