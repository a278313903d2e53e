/* A round is a pilot solve. Once its indicators are below their thresholds, the plan is compared
 * with a finer one (refinement.h). If that has at most half the
 * error, the true error is at most twice their distance; so the distance must be within half the
 * tolerance. If it is not, a plan with only the steps halved tells which threshold was too lax. */
#include "online/study/planner.h"

#include "online/study/refinement.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROUNDS = 60, ROUNDS_THAT_COARSEN = 4, ROUNDS_THAT_ASSUME_SMOOTH = 3 };
/* With the finer plan's, about 1 GB. */
enum { MOST_ELEMENTS = 200000, MOST_STEPS = 10000000 };
/* The work of a round and of the run after it, in solves by the plan. */
static const double SOLVES_TO_FINISH = 8;
/* Indicators overstate the error by about these factors. */
static const double SPACE_THRESHOLD = 10, TIME_THRESHOLD = 1;
/* An element's indicator above this share of the range shows no more than that it is unresolved. */
static const double UNRESOLVED = 0.02;
/* What one estimate may lower a threshold to, since an unresolved mesh blurs which is to blame. */
static const double MOST_LOWERING = 0.02;
/* Beside a source that is narrower than its element, two plans can agree by chance. The estimate is
 * kept above this share of the source's indicator. */
static const double SHARE_OF_SOURCE_MISFIT = 0.1;
/* Indicators this far above their thresholds are near enough to try an estimate. */
static const double NEAR_ENOUGH = 3;
/* Shares of the size of u: no plan aims below the first, and no estimate is below the second. */
static const double LEAST_AIM = 1e-12, LEAST_ERROR = 8 * DBL_EPSILON;
/* Work after which estimates are tried in every round, and after which a stall is believed. */
static const double WORK_BEFORE_TRYING = 1e8, WORK_BEFORE_GIVING_UP = 1.5e9;
/* The limit of work beside a jump, where four times the work only halves the stretch that is off.
 */
static const double MOST_WORK_FOR_JUMP = 3e9;
static const double READING_WORK = 40, ROW_WORK = 800;

struct accuracy_goal goal_of(const struct problem *problem)
{
    return (struct accuracy_goal){problem->tolerance, problem->absolute, MOST_PLANNED_WORK};
}

enum verdict planner_verdict(const struct planner *planner)
{
    return (enum verdict)planner->progress.verdict;
}

double plan_work(const struct accuracy_task *task, const struct plan *plan)
{
    const svms_options options = plan_options(task->context, plan);
    const struct schedule_counts counts = schedule_total(task->reports.schedule);
    double work = (double)plan_steps(plan) * step_work(task->problem, &options, plan->nodes.count) +
                  setup_work(task->problem, &options, plan->nodes.count, plan->counts.count);
    for (int kind = 0; kind < READING_KINDS; kind++)
        work += READING_WORK * (double)counts.readings[kind] *
                (double)(task->reports.positions[kind].count + 4);
    return work;
}

static double solve_work(const struct planner *planner, const struct plan *plan)
{
    return plan_work(&planner->task, plan) + ROW_WORK * (double)planner->features.rows.count;
}

static bool is_affordable(const struct planner *planner, double spent, const struct plan *plan)
{
    return plan->nodes.count <= MOST_ELEMENTS && plan_steps(plan) <= MOST_STEPS &&
           spent + SOLVES_TO_FINISH * solve_work(planner, plan) <= planner->goal.most_work;
}

bool planner_can_afford(const struct planner *planner)
{
    return is_affordable(planner, planner->progress.work, &planner->plan);
}

/* ---- Starting ---- */

static void choose_degree_and_order(struct plan *plan, const struct planner *planner)
{
    const double tolerance = planner->goal.tolerance;
    plan->degree = tolerance > 5e-4 ? 4 : tolerance > 5e-6 ? 6 : 8;
    plan->order = tolerance > 5e-3 ? 4 : tolerance > 5e-6 ? 6 : 8;
    if (coefficients_vary_in_t(planner->task.problem))
        plan->order = 4;
}

void planner_aim(struct planner *planner, struct accuracy_goal goal)
{
    planner->goal = goal;
    planner->progress =
        (struct planner_progress){.work = planner->progress.work,
                                  .estimate = {NAN, .range = planner->progress.estimate.range},
                                  .space_share = 1,
                                  .time_share = 1};
    choose_degree_and_order(&planner->plan, planner);
}

svms_status planner_start(struct planner *planner, const struct context *context,
                          struct problem *problem, const struct reports *reports,
                          struct accuracy_goal goal)
{
    planner->task = (struct accuracy_task){context, problem, *reports, planner->task.panels};
    planner->progress = (struct planner_progress){0};
    planner_aim(planner, goal);
    SVMS_TRY(features_find(&planner->features, problem, &planner->task.panels));
    return plan_first(&planner->plan, problem, &planner->features);
}

void planner_release(struct planner *planner)
{
    panels_release(&planner->task.panels);
    features_release(&planner->features);
    pilot_release(&planner->pilot);
    plan_release(&planner->plan);
    plan_release(&planner->next);
    plan_release(&planner->finer);
}

/* ---- A round ---- */

struct round {
    struct planner *planner;
    struct planner_progress progress; /* becomes the planner's once the round is whole */
    double allowed;                   /* error */
    double aim;                       /* the same, or more if rounding forbids it */
    double in_space, in_time;         /* the greatest indicators */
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

static double space_threshold(const struct round *round)
{
    const double unresolved = fmax(UNRESOLVED * round->progress.estimate.range, round->aim);
    return round->progress.space_share * fmin(SPACE_THRESHOLD * round->aim, unresolved);
}

static double time_threshold(const struct round *round)
{
    return TIME_THRESHOLD * round->progress.time_share * round->aim;
}

static svms_status run_pilot(struct round *round)
{
    struct planner *planner = round->planner;
    const struct pilot *pilot = &planner->pilot;
    struct estimate *estimate = &round->progress.estimate;
    SVMS_TRY(pilot_solve(&planner->pilot, &planner->task, &planner->plan, estimate->range));
    round->progress.rounds++;
    round->progress.work += 1.5 * solve_work(planner, &planner->plan);
    estimate->range = fdim(pilot->range.high, pilot->range.low);
    round->allowed = fmax(planner->goal.tolerance * estimate->range, planner->goal.absolute);
    /* Values that differ by rounding alone have no range to take a share of. */
    if (estimate->range <= LEAST_AIM * greatest_size(pilot->range))
        round->allowed = fmax(round->allowed, LEAST_AIM * greatest_size(pilot->range));
    round->aim = fmax(fmax(round->allowed, LEAST_AIM * pilot->size), DBL_MIN);
    round->in_space = pilot->greatest_in_space;
    round->in_time = pilot->greatest_in_time;
    round->settled = round->in_space <= NEAR_ENOUGH * space_threshold(round) &&
                     round->in_time <= NEAR_ENOUGH * time_threshold(round);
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
        solve_work(planner, &planner->plan) + solve_work(planner, &planner->finer);
    return estimate_between(estimate, &planner->task, &planner->plan, &planner->finer);
}

/* Where the solution is smooth, the error falls at least like the square of the work. */
static svms_status estimate_error(struct round *round)
{
    struct planner_progress *progress = &round->progress;
    const double before = progress->estimate.error,
                 work = solve_work(round->planner, &round->planner->plan);
    SVMS_TRY(plan_finer(&round->planner->finer, &round->planner->plan, &round->planner->pilot));
    SVMS_TRY(compare_with_finer(round, &progress->estimate));
    const struct pilot *pilot = &round->planner->pilot;
    progress->estimate.error =
        fmax(progress->estimate.error, fmax(LEAST_ERROR * greatest_size(pilot->range),
                                            SHARE_OF_SOURCE_MISFIT * pilot->of_source));
    const double due = before * fmin(pow(progress->estimated_work / work, 0.75), 0.7);
    progress->stalls = progress->estimate.error > due ? progress->stalls + 1 : 0;
    progress->estimated_work = work;
    return SVMS_OK;
}

static svms_status lower_thresholds(struct round *round)
{
    struct planner_progress *progress = &round->progress;
    struct estimate of_steps = progress->estimate;
    SVMS_TRY(plan_copy(&round->planner->finer, &round->planner->plan));
    plan_halve_steps(&round->planner->finer);
    SVMS_TRY(compare_with_finer(round, &of_steps));
    const double of_mesh = progress->estimate.error - of_steps.error, wanted = round->aim / 6;
    if (of_steps.error > wanted && round->in_time > 0)
        progress->time_share *=
            round->in_time / time_threshold(round) * fmax(wanted / of_steps.error, MOST_LOWERING);
    if (of_mesh > wanted && round->in_space > 0)
        progress->space_share *=
            round->in_space / space_threshold(round) * fmax(wanted / of_mesh, MOST_LOWERING);
    round->refines_all = progress->stalls > 0;
    return SVMS_OK;
}

/* Makes planner->next, more gently if the work forbids what the indicators ask for. */
static svms_status propose(struct round *round, bool *found)
{
    struct planner *planner = round->planner;
    struct refinement_aim aim = {space_threshold(round), time_threshold(round),
                                 (int)fdim(round->progress.rounds, ROUNDS_THAT_ASSUME_SMOOTH),
                                 round->progress.rounds <= ROUNDS_THAT_COARSEN ? 0.5 : 1, 8};
    aim.least = round->refines_all ? 1.4 : aim.least;
    planner->next.degree = planner->plan.degree;
    planner->next.order = planner->plan.order;
    const double unspendable =
        follows_jump(round) ? fdim(planner->goal.most_work, MOST_WORK_FOR_JUMP) : 0;
    *found = false;
    for (int attempt = 0; attempt < 4 && !*found && round->progress.rounds < MOST_ROUNDS;
         attempt++) {
        SVMS_TRY(
            plan_refine(&planner->next, &planner->plan, &planner->pilot, &planner->features, aim));
        *found = is_affordable(planner, round->progress.work + unspendable, &planner->next);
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
    *lacks = sqrt(diffusion / capacity * age) < width / 100;
    return SVMS_OK;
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
        *verdict = planner->features.incomplete ? VERDICT_INTRICATE : VERDICT_MET;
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

static svms_status take_round(struct round *round, enum verdict *verdict)
{
    SVMS_TRY(run_pilot(round));
    const bool estimated = round->settled || round->progress.work > WORK_BEFORE_TRYING;
    if (estimated) {
        SVMS_TRY(estimate_error(round));
        SVMS_TRY(judge(round, false, verdict));
    }
    if (*verdict != VERDICT_OPEN)
        return SVMS_OK;
    if (round->settled &&
        is_affordable(round->planner, round->progress.work, &round->planner->plan))
        SVMS_TRY(lower_thresholds(round));
    bool found = false;
    SVMS_TRY(propose(round, &found));
    if (found)
        return SVMS_OK;
    if (!estimated)
        SVMS_TRY(estimate_error(round));
    return judge(round, true, verdict);
}

svms_status planner_next(struct planner *planner)
{
    struct round round = {.planner = planner, .progress = planner->progress};
    enum verdict verdict = VERDICT_OPEN;
    SVMS_TRY(take_round(&round, &verdict));
    if (getenv("SVMS_TRACE"))
        fprintf(stderr,
                "round %2.0f p%d q%d el %zu steps %lu legs %zu: space %.2g time %.2g (shares %.2g "
                "%.2g) est/aim %.2g at x=%g t=%g range %g work %.2g stalls %g verdict %d\n",
                round.progress.rounds, planner->plan.degree, planner->plan.order,
                planner->plan.nodes.count - 1, plan_steps(&planner->plan),
                planner->plan.counts.count, round.in_space / round.aim, round.in_time / round.aim,
                round.progress.space_share, round.progress.time_share,
                round.progress.estimate.error / round.aim, round.progress.estimate.x,
                round.progress.estimate.t, round.progress.estimate.range, round.progress.work,
                round.progress.stalls, verdict); // TRACE
    planner->progress = round.progress;
    planner->progress.verdict = verdict;
    if (verdict == VERDICT_OPEN) {
        const struct plan old = planner->plan;
        planner->plan = planner->next;
        planner->next = old;
    }
    return SVMS_OK;
}

svms_status planner_finish(struct planner *planner)
{
    while (planner_verdict(planner) == VERDICT_OPEN)
        SVMS_TRY(planner_next(planner));
    return SVMS_OK;
}

/* ---- Saving ---- */

enum { PROGRESS_NUMBERS = sizeof(struct planner_progress) / sizeof(double) };

/* The count of the progress's numbers, those numbers, and the plan. */
svms_status planner_save(const struct planner *planner, struct numbers *saved)
{
    SVMS_TRY(numbers_reserve(saved, 1 + PROGRESS_NUMBERS));
    saved->values[0] = PROGRESS_NUMBERS;
    memcpy(saved->values + 1, &planner->progress, sizeof planner->progress);
    saved->count = 1 + PROGRESS_NUMBERS;
    return plan_save(&planner->plan, saved);
}

svms_status planner_restore(struct planner *planner, struct list saved)
{
    if (saved.count <= PROGRESS_NUMBERS || saved.values[0] != PROGRESS_NUMBERS ||
        !(saved.values[1] >= VERDICT_OPEN && saved.values[1] <= VERDICT_INTRICATE))
        return svms_fail(SVMS_ERROR_FORMAT, "the saved plan is damaged, or of a later version");
    memcpy(&planner->progress, saved.values + 1, sizeof planner->progress);
    const size_t head = 1 + PROGRESS_NUMBERS;
    return plan_restore(&planner->plan, (struct list){saved.values + head, saved.count - head});
}
