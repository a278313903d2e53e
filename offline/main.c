/* svms-offline: generates, describes and verifies tables. Data goes to standard output, and
 * summaries and the one message of a failure to standard error. */
#include "common/error.h"
#include "common/hdf5_output.h"
#include "common/printable.h"
#include "common/stop_signal.h"
#include "offline/arguments.h"
#include "offline/generate.h"
#include "offline/verify.h"

#include <errno.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static double megabytes(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? (double)status.st_size / 1e6 : 0;
}

static void print_origin(FILE *stream, const struct svms_table_description *about)
{
    const size_t tiles = svms_grid_tiles(about->grid) * svms_grid_tiles(about->grid);
    if (about->closed_form_tiles == 0)
        fputs("all from the series\n", stream);
    else
        fprintf(stream, "%zu of %zu tiles from the closed form\n", about->closed_form_tiles, tiles);
}

static svms_status generate(const struct offline_arguments *arguments)
{
    struct generation request = {.path = arguments->path,
                                 .grid = arguments->grid,
                                 .digits = arguments->digits,
                                 .threads = arguments->threads,
                                 .quiet = arguments->quiet,
                                 .should_stop = svms_stop_signal_caught};
    SVMS_TRY(tile_find_kernel(arguments->kernel, &request.kernel));
    svms_stop_signal_catch();
    const double start = omp_get_wtime();
    struct svms_table_description about;
    SVMS_TRY(generate_table(&request, &about));
    if (!arguments->quiet) {
        fprintf(stderr, "wrote %s in %.2f s: %zu x %zu points, %.3g MB, largest error %.2g, ",
                SVMS_PRINTABLE(request.path), omp_get_wtime() - start, about.grid.size,
                about.grid.size, megabytes(request.path), about.grid_error);
        print_origin(stderr, &about);
    }
    return SVMS_OK;
}

static void print_info(const struct svms_table_file *file)
{
    const struct svms_table_description *about = &file->description;
    printf("file:          %s (%.3g MB)\n", SVMS_PRINTABLE(file->path), megabytes(file->path));
    printf("format:        %d\n", file->format);
    printf("generator:     %s\n", SVMS_PRINTABLE(about->generator));
    printf("digest:        %s\n", about->digest);
    printf("delta:         %.15g\n", about->grid.delta);
    printf("size:          %zu\n", about->grid.size);
    printf("range:         %.15g to %.15g in P and in S\n", about->grid.delta,
           svms_grid_point(about->grid, about->grid.size - 1));
    printf("digits:        %d (within %g, relative)\n", about->digits,
           svms_table_tolerance(about->digits));
    printf("values:        ");
    print_origin(stdout, about);
    printf("grid error:    %.2g (largest, relative to the closed form)\n", about->grid_error);
    printf("centre error:  %.2g (the same, interpolated at cell centres)\n", about->centre_error);
}

static svms_status verify(const struct svms_table_file *file, bool quiet)
{
    const struct tile_kernel *kernel = NULL;
    SVMS_TRY(tile_find_kernel(NULL, &kernel));
    double error = 0;
    SVMS_TRY(verify_table(file, kernel, quiet, &error));
    if (!quiet)
        fprintf(stderr,
                "%s is intact: every value is within %.2g of the closed form (%g allowed)\n",
                SVMS_PRINTABLE(file->path), error, svms_table_tolerance(file->description.digits));
    return SVMS_OK;
}

static svms_status examine(const struct offline_arguments *arguments)
{
    struct svms_table_file file;
    SVMS_TRY(svms_table_file_open(&file, arguments->path));
    svms_status status = SVMS_OK;
    if (arguments->command == COMMAND_INFO)
        print_info(&file);
    else
        status = verify(&file, arguments->quiet);
    svms_table_file_close(&file);
    return status;
}

static svms_status run(char **words)
{
    struct offline_arguments arguments;
    SVMS_TRY(arguments_parse(words, &arguments));
    if (arguments.command == COMMAND_HELP) {
        fputs(arguments_help, stdout);
    } else if (arguments.command == COMMAND_VERSION) {
        printf("svms-offline %s\n", svms_version());
    } else {
        svms_hdf5_start_program();
        SVMS_TRY(arguments.command == COMMAND_GENERATE ? generate(&arguments)
                                                       : examine(&arguments));
    }
    if (fflush(stdout) != 0 || ferror(stdout))
        return svms_fail(SVMS_ERROR_FILE, "cannot write standard output: %s", strerror(errno));
    return SVMS_OK;
}

int main(int count, char **words)
{
    const svms_status status = run(words + (count > 0));
    if (status == SVMS_OK)
        return 0;
    const bool misused = status == SVMS_ERROR_ARGUMENT;
    fprintf(stderr, "svms-offline: %s%s\n", SVMS_PRINTABLE(svms_last_error()),
            misused ? " (see --help)" : "");
    svms_stop_signal_pass_on();
    return misused ? 2 : 1;
}
