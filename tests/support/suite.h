/* A test program is one table of functions, run under CUnit:
 *
 *     const test_case test_cases[] = {TEST(counts_are_exact), TEST(sums_are_exact), {0}};
 *
 * This library has its main(). Arguments name the tests to run; without any, all run.
 * REAL_DATA=only leaves just those that are listed by TEST_ON_DATA, and REAL_DATA=never the others.
 */
#ifndef RF_TESTS_SUITE_H
#define RF_TESTS_SUITE_H

#include <CUnit/CUnit.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct test_case {
    const char *name;
    void (*run)(void);
    bool reads_data;
} test_case;

// clang-format off
#define TEST(function) {#function, function, false}
#define TEST_ON_DATA(function) {#function, function, true}
// clang-format on
#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* Defined by each test program. Ends with {0}. */
extern const test_case test_cases[];

/* An assertion that explains its failure in printf's manner. Evaluates to the condition. */
#define EXPECT(condition, ...) test_expect((condition), __FILE__, __LINE__, __VA_ARGS__)
__attribute__((format(printf, 4, 5))) bool test_expect(bool holds, const char *file, int line,
                                                       const char *format, ...);

/* Ends the program: the test cannot go on. */
_Noreturn void test_give_up(const char *reason);

/* Marks the running test as skipped; it should then return. ctest reports a program as skipped if
 * all its tests were. */
void test_skip(const char *reason);

/* Whether to leave out the next random trial. Slow builds set RANGEFOLD_ONE_TRIAL_IN. */
bool test_passes_over(void);

/* Zeroed memory, never NULL, that is freed when the running test ends. */
__attribute__((returns_nonnull)) void *test_memory(size_t count, size_t size);

/* The text of a file under ../shared/data, in test_memory. Skips and returns NULL if absent. */
char *test_read_data(const char *name);

#endif
