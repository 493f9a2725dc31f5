/* An output that several processes write has the bytes that one writes, or does not appear. */
#include "forked_peers.h"
#include "io/writers/writer.h"
#include "suite.h"

#include <glob.h>
#include <omp.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PIECE_ROWS = 1000 };

typedef struct order {
    const char *path;
    size_t rows;
    bool has_text, has_boxes, is_filtered;
    size_t lacking;    /* 1 + the one row without a number; or 0 */
    bool is_unreached; /* the last process cannot open the first one's file */
    size_t limited;    /* 1 + the process that may write only so many bytes to a file; or 0 */
    rlim_t limit_bytes;
} order;

/* The second process of several has no rows. */
static size_t first_row_of(const order *given, const peers *all, size_t part)
{
    if (!all)
        return part * given->rows;
    return given->rows * (part - (part == 2 && all->count > 2)) / all->count;
}

static bool write_rows(writer *sink, const order *given, size_t first, size_t rows, failure *why)
{
    int64_t numbers[PIECE_ROWS];
    int64_t origins[PIECE_ROWS];
    text_cell texts[PIECE_ROWS];
    column columns[] = {{"n", COLUMN_INTEGER, numbers, .stride = 1},
                        {"name", COLUMN_TEXT, texts, .stride = 1}};
    columns[0].witnesses = given->lacking - 1 - first < rows ? numbers : NULL;
    result_table layout = {rows + given->is_filtered, 1 + given->has_text, .columns = columns};
    bool done = writer_begin(sink, &layout, why);
    for (size_t row = 0; done && row < rows;) {
        result_table piece = {0, layout.column_count, columns, .origins = origins};
        for (; row < rows && piece.rows < PIECE_ROWS; row++, piece.rows++) {
            size_t whole = first + row;
            numbers[piece.rows] = whole + 1 == given->lacking ? -1 : (int64_t)(whole * whole);
            texts[piece.rows] = (text_cell){span_of(whole % 3 ? "a \"\"b\"\"" : ""), whole % 2};
            origins[piece.rows] = (int64_t)row;
        }
        done = writer_append(sink, &piece, why);
    }
    return done && writer_finish(sink, &layout, why);
}

static bool write_part(const peers *all, const void *context, FILE *log, failure *why)
{
    (void)log;
    const order *given = context;
    size_t own = all ? all->own : 0;
    size_t first = first_row_of(given, all, own);
    size_t rows = first_row_of(given, all, own + 1) - first;
    double *boxes = test_memory(4 * rows + 1, sizeof *boxes);
    for (size_t i = 0; i < 4 * rows; i++) /* Some cross the antimeridian, and some are no boxes. */
        boxes[i] = (double)((4 * first + i) * 37 % 89);
    writer_options options = {.threads = 1, .is_filtered = given->is_filtered, .peers = all};
    if (given->has_text)
        options.shapes = shapes_of_rows(given->has_boxes ? RF_ROW_CORNERS : RF_ROW_CENTRE, 2,
                                        rf_doubles(boxes, rows, 4));
    options.shapes.on_globe = true;
    writer sink;
    bool done = writer_open(&sink, given->path, options, why);
    /* The OpenMP runtime of LLVM makes a file when it starts, and aborts if the limits forbid that.
     */
    (void)omp_get_max_threads();
    (void)signal(SIGXFSZ, SIG_IGN);
    if (given->limited == own + 1)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){given->limit_bytes, given->limit_bytes});
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    if (given->is_unreached && all && own + 1 == all->count)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, files.rlim_max});
    done = done && write_rows(&sink, given, first, rows, why) &&
           (own > 0 || output_commit(&sink.file, why));
    setrlimit(RLIMIT_NOFILE, &files);
    writer_close(&sink);
    return done;
}

static const char *written(const order *given, size_t count, size_t *size)
{
    const char *path = given->path ? given->path : "stdout";
    unlink(path);
    const char *message = run_peers(count, write_part, given, NULL).message;
    const char *bytes = read_file(path, size);
    EXPECT(bytes && !*message, "%s by %zu: %s", path, count, message);
    return bytes ? bytes : "";
}

static void check(order given)
{
    size_t whole_size = 0;
    const char *whole = written(&given, 0, &whole_size);
    for (size_t count = 2; count <= 5; count += 3) {
        size_t size = 0;
        const char *joined = written(&given, count, &size);
        EXPECT(size == whole_size && memcmp(joined, whole, size) == 0,
               "%s of %zu rows differs when %zu write it", given.path ? given.path : "stdout",
               given.rows, count);
    }
}

static void parts_make_the_same_bytes(void)
{
    enter_folder();
    const size_t sizes[] = {0, 3, 2500};
    for (size_t i = 0; i < LENGTH(sizes); i++) {
        size_t rows = sizes[i];
        check((order){"out.csv", rows, .has_text = true, .lacking = rows});
        check((order){NULL, rows, .has_text = true});
        check((order){"out.npy", .rows = rows});
        check((order){"out.npy", rows, .lacking = rows});
        check((order){"out.npy", rows, .is_filtered = true});
        check((order){"out.tsv", rows, .has_text = true, .is_unreached = true});
        check((order){"out.geojson", rows, .has_text = true, .lacking = rows});
        check((order){"out.geojson", rows, .has_text = true, .has_boxes = true});
    }
    leave_folder();
}

static void parts_may_be_many_pieces(void)
{
    enter_folder();
    check((order){NULL, 200000, .has_text = true});
    check((order){"out.csv", 200000, .has_text = true, .is_unreached = true});
    check((order){"out.geojson", 70000, .has_text = true, .has_boxes = true});
    leave_folder();
}

static void a_failure_leaves_the_old_file(void)
{
    enter_folder();
    const char *const paths[] = {"out.csv", "out.geojson", NULL};
    /* With the greater limit a part fits its spool, but not its place in the whole. */
    const order limits[] = {{.limited = 1, .limit_bytes = 1000},
                            {.limited = 4, .limit_bytes = 1000},
                            {.limited = 1, .limit_bytes = 200000, .is_unreached = true},
                            {.limited = 4, .limit_bytes = 200000}};
    for (size_t i = 0; i < LENGTH(paths); i++)
        for (size_t j = 0; j < LENGTH(limits) - (i > 0); j++) {
            order given = limits[j];
            given.path = paths[i];
            given.rows = 40000;
            if (given.path)
                write_file(given.path, "old");
            const char *message = run_peers(4, write_part, &given, NULL).message;
            EXPECT(strstr(message, "too large"), "case %zu, %zu: \"%s\"", i, j, message);
            const char *left = given.path ? read_file(given.path, NULL) : "old";
            EXPECT(left && strcmp(left, "old") == 0, "case %zu, %zu changed the file", i, j);
            glob_t found;
            EXPECT(glob(".rangefold*", 0, NULL, &found) == GLOB_NOMATCH, "a temporary is left");
            globfree(&found);
        }
    leave_folder();
}

const test_case test_cases[] = {
    TEST(parts_make_the_same_bytes),
    TEST(parts_may_be_many_pieces),
    TEST(a_failure_leaves_the_old_file),
    {0},
};
