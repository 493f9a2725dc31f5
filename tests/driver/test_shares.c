/* The shares of a table are together just what one process reads, messages and notes included. */
#include "forked_peers.h"
#include "io/input/open.h"
#include "suite.h"

#include <sys/stat.h>
#include <unistd.h>

/* The first two columns are coordinates, the third is a value and the fourth a copy. Of polygons,
 * the first column is a copy. */
typedef struct order {
    const char *paths[3];
    bool lenient, polygons;
    bool acts_alone; /* each share is read without its peers */
    bool is_hidden;  /* the others work in another folder */
} order;

static void log_cell(FILE *log, const column *values, size_t row)
{
    (void)fprintf(log, " type %d%s ", values->type, values->witnesses ? "?" : "");
    if (values->type != COLUMN_TEXT)
        (void)fprintf(log, "%a", column_real(values, row));
    else if (!column_is_empty(values, row))
        (void)fwrite(column_text(values, row).text.begin, 1,
                     span_length(column_text(values, row).text), log);
}

static void log_rows(FILE *log, const table *input, const table_request *request,
                     const table_data *data)
{
    const double *numbers = data->coordinates.data;
    bool is_short = span_length(input->file.bytes) < 2000; /* Finding a line takes a search. */
    for (size_t row = 0; row < data->rows; row++) {
        failure place = {0};
        if (is_short)
            table_blame(input, row, NO_COLUMN, "", &place);
        if (request->polygons)
            (void)fprintf(log, "%d parts in %s",
                          (int)(data->polygons.row_ends.offsets[row + 1] -
                                data->polygons.row_ends.offsets[row]),
                          input->crs ? input->crs : "no system");
        else
            (void)fprintf(log, "%a %a", numbers[2 * row], numbers[2 * row + 1]);
        if (request->values.count)
            log_cell(log, data->values, row);
        if (request->copies.count)
            log_cell(log, data->copies, row);
        (void)fprintf(log, " %s\n", place.message);
    }
}

static bool read_share(const peers *all, const void *context, FILE *log, failure *why)
{
    const order *given = context;
    table_options options = {.threads = 1};
    if (all)
        options.share = (table_share){all->own, all->count, given->acts_alone ? NULL : all};
    bool moves = all && all->own > 0 && given->is_hidden;
    if (moves && chdir("elsewhere") != 0)
        return FAIL(why, "cannot leave the folder");
    size_t positions[] = {0, 1, 2, 3};
    pool memory = {0};
    table input;
    table_data data;
    bool done =
        table_open_all(&input, given->paths, given->paths[1] ? 2 : 1, &options, &memory, why);
    table_request request = {{2, positions},
                             {!given->acts_alone, positions + 2},
                             {1, positions + 3},
                             .lenient = given->lenient};
    if (given->polygons)
        request = (table_request){.copies = {input.column_count > 0, positions}, .polygons = true};
    done = done && table_read(&input, &request, &data, why);
    if (done)
        log_rows(log, &input, &request, &data);
    return (!moves || chdir("..") == 0) && done;
}

static bool compare(const order *given, peer_outcome whole, size_t count)
{
    peer_outcome shared = run_peers(count, read_share, given, "table");
    return EXPECT(strcmp(shared.message, whole.message) == 0, "%zu shares: \"%s\", not \"%s\"",
                  count, shared.message, whole.message) &&
           (*whole.message ||
            (EXPECT(strcmp(shared.logs, whole.logs) == 0, "%zu shares:\n%.3000s\nnot\n%.3000s",
                    count, shared.logs, whole.logs) &&
             EXPECT(given->acts_alone || strcmp(shared.notes, whole.notes) == 0,
                    "%zu shares note %s, not %s", count, shared.notes, whole.notes)));
}

/* `expected` is part of what one process reads or says, so that the case is the one that is meant.
 */
static void check(order given, const char *expected)
{
    peer_outcome whole = run_peers(0, read_share, &given, "table");
    EXPECT(strstr(whole.logs, expected) || strstr(whole.message, expected) ||
               strstr(whole.notes, expected),
           "no \"%s\" in %s%s%s", expected, whole.logs, whole.notes, whole.message);
    for (size_t count = 2; count <= MOST_PEERS; count += count - 1)
        compare(&given, whole, count);
}

static void check_text(const char *text, order given, const char *expected)
{
    write_file("table", text);
    given.paths[0] = "table";
    check(given, expected);
}

/* ---- Random text ---- */

static uint64_t state = 20;

static size_t draw(size_t limit)
{
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(state >> 33) % limit;
}

#define ONE_OF(array) (array)[draw(LENGTH(array))]

/* In these, a comma stands for the delimiter and a line feed for the line end. */
static char *add_line(char *out, size_t row, bool has_faults)
{
    static const char *const others[] = {"\n", "# a \"remark\n", ",,,\n", "#1,2,3,x\n", "  \n"};
    static const char *const values[] = {"1", "-0", "7", "12", "9007199254740993", "\"5\""};
    static const char *const rare[] = {"2.5", "", "NA", "1,2"};
    static const char *const texts[] = {"a",
                                        "\xc3\xa9\xe2\x82\xac",
                                        "\"b, c\"",
                                        "\"two\nlines\"",
                                        "\"\n\n# so\n\"\"on\"\"\n\"",
                                        "\"x\n1,2,3,y\n4,5,6,\"\"z\n7,8,9,\"",
                                        "5\" nail",
                                        "\"\"",
                                        ""};
    if (draw(6) == 0)
        out = stpcpy(out, ONE_OF(others));
    const char *value = has_faults && draw(20) == 0 ? ONE_OF(rare) : ONE_OF(values);
    const char *text = has_faults && draw(40) == 0 ? "\"stray" : ONE_OF(texts);
    return out + sprintf(out, "%zu,%zu,%s,%s\n", row, draw(100), value, text);
}

static char *random_text(void)
{
    static const char *const starts[] = {"x,y,w,name\n", "\xef\xbb\xbfx,y,w,name\n", "",
                                         "# made today\n\"x\",\"y\",\"w\",\"a\nname\"\n"};
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    static const char *const delimiters[] = {",", ";", "\t"};
    size_t rows = 1 + draw(30);
    char *plain = test_memory(rows + 1, 128);
    char *end = stpcpy(plain, ONE_OF(starts));
    bool has_faults = draw(2);
    for (size_t row = 0; row < rows; row++)
        end = add_line(end, row, has_faults);
    end[-1] = draw(3) ? '\n' : '\0';
    const char *line_end = ONE_OF(line_ends);
    const char *delimiter = ONE_OF(delimiters);
    char *text = end = test_memory(rows + 1, 256);
    for (const char *at = plain; *at; at++)
        end = stpcpy(end, *at == '\n' ? line_end : *at == ',' ? delimiter : (char[]){*at, 0});
    return text;
}

static void random_text_is_read_alike(void)
{
    enter_folder();
    size_t read = 0;
    for (int trial = 0; trial < 200; trial++) {
        const char *text = random_text();
        order given = {{"table"}, .lenient = draw(2), .acts_alone = draw(4) == 0};
        size_t count = 2 + draw(MOST_PEERS - 1);
        if (test_passes_over())
            continue;
        write_file("table", text);
        peer_outcome whole = run_peers(0, read_share, &given, NULL);
        read += !*whole.message;
        if (!EXPECT(compare(&given, whole, count), "trial %d:\n%s", trial, text))
            break;
    }
    EXPECT(read > 0, "every table was refused");
    leave_folder();
}

/* ---- What only some shares see ---- */

static char *long_table(const char *header, const char *row, size_t rows, const char *last)
{
    char *text = test_memory(strlen(header) + rows * strlen(row) + strlen(last) + 1, 1);
    char *end = stpcpy(text, header);
    for (size_t i = 0; i < rows; i++)
        end = stpcpy(end, row);
    memcpy(end, last, strlen(last) + 1);
    return text;
}

static bool count_rows(const peers *all, const void *context, FILE *log, failure *why)
{
    table_options options = {.threads = 1, .share = {all->own, all->count, all}};
    pool memory = {0};
    table input;
    table_data data;
    return table_open(&input, context, &options, &memory, why) &&
           table_read(&input, &(table_request){0}, &data, why) &&
           fprintf(log, "%zu ", data.rows) > 0;
}

static void shares_are_even(void)
{
    enter_folder();
    write_file("table", long_table("x,y,name\n", "1,2,\"a\nb\"\n", 4000, ""));
    const char *found = run_peers(4, count_rows, "table", NULL).logs;
    EXPECT(strcmp(found, "1001 1000 1000 999 ") == 0, "the shares have %s", found);
    leave_folder();
}

static void the_last_rows_decide_for_all(void)
{
    enter_folder();
    check_text(long_table("x;y;w;n\n", "1;2;3;a\n", 1200, "1,5;2;3,5;a"), (order){0}, "0x1.8p+0");
    check_text(long_table("x,y,w,n\n", "1,2,3,\xc3\xa9\n", 40, "1,2,3,\xe9"), (order){0}, "1252");
    check_text(long_table("x,y,w,n\n", "1,2,3,a\n", 40, "1,2,,a"), (order){.lenient = true}, "1?");
    check_text(long_table("x,y,w,n\n", "1,2,3,a\n", 40, "1,b,3,a"), (order){0}, "41 (line 42)");
    for (int alone = 0; alone < 2; alone++) {
        order given = {.acts_alone = alone};
        check_text(long_table("x,y,w,n\n", "1,2,3,a\n", 40, "40,80,9,Total"), given, "totals");
        check_text(long_table("x,y,w,n\n", "1,2,3,a\n", 40, "4,8,9,Total"), given, "row 41");
        check_text(long_table("40\n", "1 2 3 4\n", 40, "2\n1 2 3 4\n"), given, "count of 2");
    }
    leave_folder();
}

static void geometries_are_shared(void)
{
    enter_folder();
    order given = {.polygons = true};
    const char *row = "a,\"POLYGON((0 0,1 0,\n1 1,0 0))\"\n";
    check_text(long_table("n,wkt\n", row, 30, "b,\nc,\n"), given, "2 of 32 rows have no geometry");
    check_text(long_table("n,wkt\n", row, 30, "b,\"POLYGON((0 0,1\"\n"), given, "31 (line 62)");
    check_text(long_table("n,wkt\n", row, 300, "b,\"SRID=3857;POLYGON((0 0,1 0,1 1,0 0))\"\n"),
               given, "EPSG:3857");
    check_text(long_table("", "POLYGON((0 0,1 0,\n1 1,0 0))\n", 9, ""), given, "9 (line 17)");
    const char *feature = "{\"type\":\"Feature\",\"properties\":{\"n\":1},\"geometry\":{\"type\":"
                          "\"Polygon\",\"coordinates\":[[[0,0],[1,0],[1,1],[0,0]]]}}\n";
    check_text(long_table("", feature, 9, ""), given, "9 (index 8)");
    leave_folder();
}

/* ---- Other sources ---- */

static void folders_keep_their_order(void)
{
    enter_folder();
    write_file("table", "x,y,w,n\n9,9,9,z\n");
    EXPECT(mkdir("tiles", 0700) == 0, "cannot make a folder");
    write_file("tiles/a.csv", long_table("x,y,w,n\n", "1,2,3,\"a\nb\"\n", 20, ""));
    write_file("tiles/b.csv", long_table("n;w;y;x\n", "c;4;5;6\n", 20, "d;0,5;1;1"));
    check((order){.paths = {"tiles"}}, "b.csv: row 21 (line 22)");
    write_file("tiles/c.csv", "x,y,w,n\n");
    check((order){.paths = {"table", "tiles/*.csv"}}, "table: row 1 (line 2)");
    write_file("tiles/c.csv", long_table("x,y,w,n\n", "1,2,3,a\n", 20, "1,b,3,a"));
    check((order){.paths = {"tiles/[ac].csv"}}, "c.csv: row 21 (line 22), column 2");
    leave_folder();
}

static void what_only_the_first_finds_is_read(void)
{
    enter_folder();
    EXPECT(mkdir("elsewhere", 0700) == 0, "cannot make a folder");
    char *text = long_table("x,y,w,n\n", "1,2,3,\"a\nb\"\n", 30, "");
    check_text(text, (order){.is_hidden = true}, "row 30 (line 60)");
    write_file("elsewhere/table", "x,y,w,n\n7,7,7,a\n");
    check_text(text, (order){.is_hidden = true}, "row 30 (line 60)");
    check((order){.paths = {"-"}}, "standard input: row 30 (line 60)");
    write_file("table2", text);
    check((order){.paths = {"tab*"}, .is_hidden = true}, "table2: row 30 (line 60)");
    leave_folder();
}

const test_case test_cases[] = {
    TEST(random_text_is_read_alike),
    TEST(shares_are_even),
    TEST(the_last_rows_decide_for_all),
    TEST(geometries_are_shared),
    TEST(folders_keep_their_order),
    TEST(what_only_the_first_finds_is_read),
    {0},
};
