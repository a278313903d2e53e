/* The speed of svms-online as whole commands, from start-up to the result on disk. */
#include "tests/bench/baseline.h"
#include "tests/bench/measure.h"

#include <fcntl.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define UNCHECKED "--check", "never"

static char *program;

struct command {
    char *arguments[14]; /* the first is filled in */
    const char *threads;
    double megabytes;
};

static void run_command(void *context)
{
    struct command *command = context;
    posix_spawn_file_actions_t actions;
    struct rusage usage;
    pid_t child = 0;
    int status = 0;
    command->arguments[0] = program;
    setenv("OMP_NUM_THREADS", command->threads ? command->threads : "1", 1);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "output.txt",
                                     O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    if (posix_spawn(&child, program, &actions, NULL, command->arguments, environ) != 0 ||
        wait4(child, &status, 0, &usage) != child || status != 0) {
        fprintf(stderr, "%s %s failed; see bench-*/output.txt\n", program, command->arguments[1]);
        exit(1);
    }
    posix_spawn_file_actions_destroy(&actions);
    command->megabytes = (double)usage.ru_maxrss * 1024 / 1e6;
}

static FILE *create(const char *name)
{
    FILE *file = fopen(name, "w");
    if (!file) {
        perror(name);
        exit(1);
    }
    return file;
}

/* The same matrices for both sides: P = 1 and S = 1 at a velocity of 1. */
static struct baseline write_problem(size_t elements, size_t steps, double amplitude,
                                     const char *output)
{
    const double h = 1 / (double)elements;
    FILE *file = create("problem.ini");
    fprintf(file, "[mesh]\nstart = 0\nend = 1\nelements = %zu\n", elements);
    fprintf(file, "[equation]\ndiffusion = %.17g\nvelocity = %s\n", h / 2,
            amplitude > 0 ? "1 + 0.5 * sin(2 * pi * x)" : "1");
    fprintf(file, "[initial]\nvalue = abs(x - 0.3) <= 0.2\n");
    fprintf(file, "[left]\ntype = value\nvalue = 0\n[right]\ntype = value\nvalue = 0\n");
    fprintf(file, "[time]\nstep = %.17g\nend = %.17g\n%s", 2 * h, 2 * h * (double)steps, output);
    fclose(file);
    double *velocity = doubles(elements);
    for (size_t i = 0; i < elements; i++)
        velocity[i] = 1 + amplitude * sin(2 * M_PI * ((double)i + 0.5) * h);
    return (struct baseline){elements, steps, h / 2, 2 * h, {velocity}};
}

static void time_small_run(void)
{
    const struct baseline problem = write_problem(50, 10, 0, "");
    struct command version = {.arguments = {NULL, "--version"}};
    struct command run = {.arguments = {NULL, "run", "-q", UNCHECKED, "problem.ini"}};
    struct command saved = {
        .arguments = {NULL, "run", "-q", UNCHECKED, "problem.ini", "-o", "result.h5"}};
    struct job jobs[] = {
        {run_command, &version, 0}, {run_command, &run, 0}, {run_command, &saved, 0}};
    measure(jobs, 3, 100);
    printf("50 elements: %.1f ms and %.0f MB, %.2fx the time of --version; %.2fx into HDF5\n",
           1e3 * jobs[1].seconds, run.megabytes, jobs[1].seconds / jobs[0].seconds,
           jobs[2].seconds / jobs[0].seconds);
    free((void *)problem.velocity[0]);
}

static void time_long_run(const char *name, double amplitude)
{
    struct baseline problem = write_problem(30000, 5000, amplitude, "");
    struct command feasible = {
        .arguments = {NULL, "run", "-q", UNCHECKED, "problem.ini", "-o", "result.h5"}};
    struct command memory = feasible;
    memory.arguments[8] = "--set";
    memory.arguments[9] = "method.name=memory";
    struct job jobs[] = {
        {baseline_run, &problem, 0}, {run_command, &feasible, 0}, {run_command, &memory, 0}};
    measure(jobs, 1, 2);
    measure(jobs + 1, 2, 10);
    printf("%s, 30,000 elements, 5,000 steps: feasible %.3f s, %.1fx dgttrs; memory takes %.2fx "
           "feasible's time\n",
           name, jobs[1].seconds, jobs[0].seconds / jobs[1].seconds,
           jobs[2].seconds / jobs[1].seconds);
    free((void *)problem.velocity[0]);
}

enum { MEMBERS = 10000, SAMPLED = 20 };

static double member_velocity(int member)
{
    return 0.5 + (double)member / MEMBERS;
}

/* Every member costs the baseline the same, so it runs one in SAMPLED. */
static void baseline_members(void *context)
{
    struct baseline *problem = context;
    for (int member = 0; member < MEMBERS; member += SAMPLED) {
        for (size_t i = 0; i < problem->elements; i++)
            ((double *)problem->velocity[0])[i] = member_velocity(member);
        baseline_run(problem);
    }
}

static void time_sweep(void)
{
    struct baseline problem = write_problem(200, 500, 0, "[output]\nevery = 500\n");
    FILE *file = create("members.csv");
    fprintf(file, "equation.velocity\n");
    for (int member = 0; member < MEMBERS; member++)
        fprintf(file, "%.17g\n", member_velocity(member));
    fclose(file);
    struct command sweep = {.arguments = {NULL, "sweep", "-q", UNCHECKED, "problem.ini",
                                          "members.csv", "-o", "result.h5"},
                            .threads = "2"};
    struct job jobs[] = {{baseline_members, &problem, 0}, {run_command, &sweep, 0}};
    measure(jobs, 2, 10);
    printf("10,000 members of 200 elements and 500 steps on 2 threads: %.3f s and %.0f MB, %.1fx "
           "dgttrs on one\n",
           jobs[1].seconds, sweep.megabytes, SAMPLED * jobs[0].seconds / jobs[1].seconds);
    free((void *)problem.velocity[0]);
}

/* bench-commands SVMS-ONLINE; it works in a folder of its own under the current one. */
int main(int argc, char **argv)
{
    char folder[] = "bench-XXXXXX";
    program = argc == 2 ? realpath(argv[1], NULL) : NULL;
    if (!program || !mkdtemp(folder) || chdir(folder) != 0) {
        perror("bench-commands");
        return 1;
    }
    time_small_run();
    time_long_run("Constant velocity", 0);
    time_long_run("Velocity varying in x", 0.5);
    time_sweep();
    const char *const files[] = {"problem.ini", "members.csv", "result.h5", "output.txt"};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        remove(files[i]);
    free(program);
    return chdir("..") != 0 || rmdir(folder) != 0;
}
