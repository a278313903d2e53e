/* What a planner costs, and how it starts and is saved. Its rounds are in round.c. */
#include "online/study/tolerance/planner.h"

#include "online/study/tolerance/refinement.h"

#include <string.h>

enum { MOST_SHORTCUTS = 2 };
/* With the finer plan's, about 1 GB. */
enum { MOST_ELEMENTS = 200000, MOST_STEPS = 10000000 };
/* The work of a round and of the run after it, in solves by the plan. */
static const double SOLVES_TO_FINISH = 8;
static const double READING_WORK = 40, ROW_WORK = 800;

struct accuracy_goal goal_of(const struct problem *problem)
{
    return (struct accuracy_goal){problem->tolerance, problem->absolute, MOST_PLANNED_WORK};
}

enum verdict planner_verdict(const struct planner *planner)
{
    return (enum verdict)planner->progress.verdict;
}

double planner_solve_work(const struct planner *planner, const struct plan *plan)
{
    const struct accuracy_task *task = &planner->task;
    const svms_options options = plan_options(task->context, task->problem, plan);
    const struct schedule_counts counts = schedule_total(task->reports.schedule);
    double work = (double)plan_steps(plan) * step_work(task->problem, &options, plan->nodes.count) +
                  setup_work(task->problem, &options, plan->nodes.count, plan->counts.count);
    for (int kind = 0; kind < READING_KINDS; kind++)
        work += READING_WORK * (double)counts.readings[kind] *
                (double)(task->reports.positions[kind].count + 4);
    const struct features *features = &planner->features;
    return work + ROW_WORK * (double)features->rows.count +
           features->source_work * (double)plan_steps(plan) * plan->order;
}

bool planner_affords(const struct planner *planner, double spent, const struct plan *plan)
{
    return plan->nodes.count <= MOST_ELEMENTS && plan_steps(plan) <= MOST_STEPS &&
           spent + SOLVES_TO_FINISH * planner_solve_work(planner, plan) <= planner->goal.most_work;
}

bool planner_can_afford(const struct planner *planner)
{
    return planner_affords(planner, planner->progress.work, &planner->plan);
}

/* ---- Starting ---- */

static void choose_degree_and_order(struct plan *plan, const struct planner *planner)
{
    const double tolerance = planner->goal.tolerance;
    plan->degree = tolerance > 5e-4 ? 4 : tolerance > 5e-6 ? 6 : 8;
    plan->order = tolerance > 5e-3 ? 4 : tolerance > 5e-4 ? 6 : 8;
    if (coefficients_vary_in_t(planner->task.problem))
        plan->order = 4;
}

void planner_aim(struct planner *planner, struct accuracy_goal goal)
{
    planner->goal = goal;
    march_destroy(&planner->answer);
    planner->progress =
        (struct planner_progress){.work = planner->progress.work,
                                  .estimate = {NAN, .range = planner->progress.estimate.range},
                                  .space_share = 1,
                                  .time_share = 1,
                                  .faintest = INFINITY,
                                  .shortcuts = MOST_SHORTCUTS};
    choose_degree_and_order(&planner->plan, planner);
}

svms_status planner_start(struct planner *planner, const struct context *context,
                          struct problem *problem, const struct reports *reports,
                          struct accuracy_goal goal)
{
    planner->task = (struct accuracy_task){context, problem, *reports, planner->task.panels};
    planner->progress = (struct planner_progress){0};
    planner_aim(planner, goal);
    SVMS_TRY(features_find(&planner->features, problem, reports, &planner->task.panels));
    return plan_first(&planner->plan, problem, &planner->features);
}

svms_status planner_suggest(struct planner *planner, const struct plan *guess)
{
    return plan_adapt(&planner->plan, guess, &planner->features);
}

const struct plan *planner_suggestion(const struct planner *planner)
{
    return planner_has_answer(planner) ? &planner->next : &planner->plan;
}

void planner_release(struct planner *planner)
{
    panels_release(&planner->task.panels);
    features_release(&planner->features);
    pilot_release(&planner->pilot);
    pilot_release(&planner->second_pilot);
    transcript_release(&planner->transcript);
    march_destroy(&planner->answer);
    plan_release(&planner->plan);
    plan_release(&planner->next);
    plan_release(&planner->finer);
}

svms_status planner_finish(struct planner *planner)
{
    while (planner_verdict(planner) == VERDICT_OPEN)
        SVMS_TRY(planner_next(planner));
    return SVMS_OK;
}

bool planner_has_answer(const struct planner *planner)
{
    return planner->answer.members != NULL;
}

svms_status planner_hand_over(struct planner *planner, struct observer observer,
                              struct march *march)
{
    march_destroy(march);
    *march = planner->answer;
    planner->answer = (struct march){0};
    return transcript_replay(&planner->transcript, observer);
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
