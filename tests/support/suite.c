#include "suite.h"

#include <CUnit/Basic.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_SKIPPED = 77, MOST_MESSAGES = 25 };

static unsigned skipped;
static unsigned messages;
static void **blocks;
static size_t block_count;

bool test_expect(bool holds, const char *file, int line, const char *format, ...)
{
    char message[1024] = "";
    if (!holds) {
        if (++messages > MOST_MESSAGES)
            return false;
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(message, sizeof message, format, arguments);
        va_end(arguments);
    }
    CU_assertImplementation(holds, (unsigned)line, message, file, "", CU_FALSE);
    return holds;
}

void test_give_up(const char *reason)
{
    (void)fprintf(stderr, "\ncannot go on: %s\n", reason);
    abort();
}

void test_skip(const char *reason)
{
    printf("skipped (%s) ", reason);
    skipped++;
}

bool test_passes_over(void)
{
    static unsigned trials;
    const char *share = getenv("RANGEFOLD_ONE_TRIAL_IN");
    /* Scattered, so as not to keep step with the loops around a trial. */
    return share && ((trials++ * 2654435761U) >> 16) % strtoul(share, NULL, 10) != 0;
}

void *test_memory(size_t count, size_t size)
{
    void **grown = realloc(blocks, (block_count + 1) * sizeof *blocks);
    void *block = calloc(count ? count : 1, size);
    if (!grown || !block)
        test_give_up("out of memory");
    blocks = grown;
    blocks[block_count++] = block;
    return block;
}

static bool real_data_is(const char *choice)
{
    const char *wanted = getenv("REAL_DATA");
    return wanted && strcmp(wanted, choice) == 0;
}

char *test_read_data(const char *name)
{
    if (real_data_is("never"))
        test_give_up("a test that reads real data must be listed by TEST_ON_DATA");
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%s", TEST_DATA_DIRECTORY, name);
    FILE *file = fopen(path, "rb");
    if (!file) {
        test_skip("../shared/data is absent");
        return NULL;
    }
    long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    if (size < 0 || fseek(file, 0, SEEK_SET) != 0)
        test_give_up(path);
    char *text = test_memory((size_t)size + 1, 1);
    if (fread(text, 1, (size_t)size, file) != (size_t)size || fclose(file) != 0)
        test_give_up(path);
    return text;
}

static void tear_down(void)
{
    while (block_count > 0)
        free(blocks[--block_count]);
    messages = 0;
}

static bool chosen(const test_case *test, int argc, char **argv)
{
    if (real_data_is(test->reads_data ? "never" : "only"))
        return false;
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], test->name) == 0)
            return true;
    return argc == 1;
}

int main(int argc, char **argv)
{
    if (CU_initialize_registry() != CUE_SUCCESS)
        test_give_up(CU_get_error_msg());
    CU_pSuite suite = CU_add_suite_with_setup_and_teardown(argv[0], NULL, NULL, NULL, tear_down);
    for (const test_case *test = test_cases; test->name; test++)
        if (chosen(test, argc, argv) && !CU_add_test(suite, test->name, test->run))
            test_give_up(CU_get_error_msg());

    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    unsigned run = CU_get_number_of_tests_run();
    unsigned failures = CU_get_number_of_failures();
    CU_cleanup_registry();
    free(blocks);
    if (failures > 0 || run == 0)
        return EXIT_FAILURE;
    return skipped == run ? EXIT_SKIPPED : EXIT_SUCCESS;
}
