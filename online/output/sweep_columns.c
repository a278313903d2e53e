/* The file is read once for the numbers, and once more for each column that has text. */
#include "online/output/sweep_columns.h"

#include "common/error.h"
#include "common/memory.h"
#include "online/command/checkpoint.h"
#include "online/command/interrupt.h"
#include "online/output/slab.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 1024 };

struct column {
    struct slab numbers;
    bool has_text;
};

struct survey {
    const struct job *job;
    struct archive *archive;
    struct array *member;
    struct rows *rows;
    struct column *columns;
    struct problem *scratch; /* made when a row first may name a file */
    uint64_t fingerprint;
};

svms_status columns_next(struct rows *rows, const struct row **row)
{
    SVMS_TRY(rows_next(rows, row));
    return *row ? SVMS_OK
                : svms_fail(SVMS_ERROR_FILE, "the parameter file shrank during the sweep");
}

svms_status columns_skip(struct rows *rows, size_t count)
{
    const struct row *row = NULL;
    for (size_t i = 0; i < count; i++)
        SVMS_TRY(columns_next(rows, &row));
    return SVMS_OK;
}

svms_status columns_open(const struct job *job, size_t skipped, struct rows **rows)
{
    SVMS_TRY(rows_open(job->arguments->parameters, job->problem, rows));
    return columns_skip(*rows, skipped);
}

bool columns_include(const struct rows *rows, const char *name)
{
    for (size_t i = 0; i < rows_columns(rows); i++)
        if (strcmp(rows_names(rows)[i], name) == 0)
            return true;
    return false;
}

svms_status columns_check(const struct job *job, const struct rows *rows)
{
    static const char *const shared[] = {"mesh.", "output.", "time.start", "time.end"};
    for (size_t i = 0; i < rows_columns(rows); i++) {
        const char *name = rows_names(rows)[i];
        for (size_t k = 0; k < sizeof shared / sizeof *shared; k++)
            if (strncmp(name, shared[k], strlen(shared[k])) == 0)
                return svms_fail(SVMS_ERROR_ARGUMENT,
                                 "%s: %s cannot be swept, since members share the result's "
                                 "positions and times; run one sweep for each value, with --set",
                                 job->arguments->parameters, name);
    }
    return SVMS_OK;
}

static svms_status number_members(const struct survey *survey)
{
    const uint64_t count = survey->member->length;
    for (uint64_t first = 0; first < count; first += BLOCK) {
        int64_t numbers[BLOCK];
        for (uint64_t i = 0; i < BLOCK; i++)
            numbers[i] = (int64_t)(survey->job->arguments->first_row + first + i);
        SVMS_TRY(archive_write(survey->archive, survey->member, first, numbers,
                               count - first < BLOCK ? count - first : BLOCK));
    }
    return SVMS_OK;
}

static svms_status list_names(const struct survey *survey)
{
    char *text = NULL;
    size_t size = 0;
    FILE *list = open_memstream(&text, &size);
    for (size_t i = 0; list && i < rows_columns(survey->rows); i++)
        fprintf(list, "%s%s", i ? "," : "", rows_names(survey->rows)[i]);
    const svms_status status = list && fclose(list) == 0
                                   ? archive_set_text(survey->archive, "parameters", text)
                                   : svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    free(text);
    return status;
}

static void note_text(struct survey *survey, const char *text)
{
    survey->fingerprint = fingerprint_add(survey->fingerprint, text, strlen(text) + 1);
}

/* A row that cannot be applied is left for its worker to report. */
static svms_status note_files(struct survey *survey, const struct row *row)
{
    if (!survey->scratch)
        SVMS_TRY(problem_copy(survey->job->problem, &survey->scratch));
    if (problem_vary(survey->scratch, rows_names(survey->rows), row->cells,
                     rows_columns(survey->rows), row->place) != SVMS_OK)
        return SVMS_OK;
    const uint64_t own = problem_fingerprint(survey->scratch);
    survey->fingerprint = fingerprint_add(survey->fingerprint, &own, sizeof own);
    for (size_t i = 0; problem_file(survey->scratch, i); i++)
        SVMS_TRY(
            check_not_input(survey->job->arguments->output.path, problem_file(survey->scratch, i)));
    return SVMS_OK;
}

static bool may_name_file(const char *cell)
{
    for (const char *dot = strchr(cell, '.'); dot; dot = strchr(dot + 1, '.'))
        if (isalpha((unsigned char)dot[1]))
            return true;
    return false;
}

static svms_status survey_row(struct survey *survey)
{
    const struct row *row = NULL;
    SVMS_TRY(columns_next(survey->rows, &row));
    bool names_file = false;
    for (size_t i = 0; i < rows_columns(survey->rows); i++) {
        const char *cell = row->cells[i];
        double value = 0;
        if (!rows_number(cell, &value)) {
            value = NAN;
            survey->columns[i].has_text = survey->columns[i].has_text || *cell;
            names_file = names_file || may_name_file(cell);
        }
        note_text(survey, cell);
        SVMS_TRY(slab_put(&survey->columns[i].numbers, 0, &value, 1));
    }
    return names_file && !row->error ? note_files(survey, row) : SVMS_OK;
}

static svms_status store_numbers(struct survey *survey)
{
    struct array *const axes[MOST_AXES] = {survey->member};
    const uint64_t members = survey->member->length;
    for (size_t i = 0; i < rows_columns(survey->rows); i++) {
        const char *name = rows_names(survey->rows)[i];
        struct array *array = NULL;
        note_text(survey, name);
        SVMS_TRY(archive_array(survey->archive, name, "parameter", ITEM_DOUBLE, axes, &array));
        SVMS_TRY(slab_create(&survey->columns[i].numbers, survey->archive, array, members, 1));
    }
    for (uint64_t member = 0; member < members; member++) {
        SVMS_TRY(interrupt_check());
        SVMS_TRY(survey_row(survey));
    }
    for (size_t i = 0; i < rows_columns(survey->rows); i++)
        SVMS_TRY(slab_flush(&survey->columns[i].numbers));
    return SVMS_OK;
}

static svms_status store_text_block(const struct survey *survey, struct rows *rows, size_t column,
                                    const struct array *array, uint64_t first)
{
    const uint64_t left = survey->member->length - first;
    const size_t count = left < BLOCK ? (size_t)left : BLOCK;
    char *texts[BLOCK] = {NULL};
    svms_status status = SVMS_OK;
    for (size_t i = 0; i < count && status == SVMS_OK; i++) {
        const struct row *row = NULL;
        status = columns_next(rows, &row);
        if (status == SVMS_OK && !(texts[i] = strdup(row->cells[column])))
            status = svms_fail(SVMS_ERROR_MEMORY, "out of memory");
    }
    if (status == SVMS_OK)
        status =
            archive_write_texts(survey->archive, array, first, (const char *const *)texts, count);
    for (size_t i = 0; i < count; i++)
        free(texts[i]);
    return status;
}

static svms_status store_text(const struct survey *survey, size_t column)
{
    char name[SVMS_MESSAGE_SIZE];
    snprintf(name, sizeof name, "%s.text", rows_names(survey->rows)[column]);
    struct array *const axes[MOST_AXES] = {survey->member}, *array = NULL;
    SVMS_TRY(archive_array(survey->archive, name, "parameter as written", ITEM_TEXT, axes, &array));
    struct rows *rows = NULL;
    svms_status status = columns_open(survey->job, survey->job->arguments->first_row - 1, &rows);
    for (uint64_t first = 0; status == SVMS_OK && first < survey->member->length; first += BLOCK)
        status = store_text_block(survey, rows, column, array, first);
    rows_close(rows);
    return status;
}

static svms_status store(struct survey *survey)
{
    const size_t first_row = survey->job->arguments->first_row;
    survey->fingerprint =
        fingerprint_add(survey->fingerprint, &(const uint64_t){first_row}, sizeof(uint64_t));
    SVMS_TRY(columns_open(survey->job, first_row - 1, &survey->rows));
    survey->columns = svms_allocate(rows_columns(survey->rows), sizeof *survey->columns);
    if (!survey->columns)
        return SVMS_ERROR_MEMORY;
    SVMS_TRY(number_members(survey));
    SVMS_TRY(list_names(survey));
    SVMS_TRY(store_numbers(survey));
    for (size_t i = 0; i < rows_columns(survey->rows); i++)
        if (survey->columns[i].has_text)
            SVMS_TRY(store_text(survey, i));
    return SVMS_OK;
}

svms_status columns_store(const struct job *job, struct archive *archive, struct array *member,
                          uint64_t *fingerprint)
{
    struct survey survey = {
        .job = job, .archive = archive, .member = member, .fingerprint = *fingerprint};
    const svms_status status = store(&survey);
    *fingerprint = survey.fingerprint;
    for (size_t i = 0; survey.columns && i < rows_columns(survey.rows); i++)
        slab_destroy(&survey.columns[i].numbers);
    free(survey.columns);
    problem_destroy(survey.scratch);
    rows_close(survey.rows);
    return status;
}
