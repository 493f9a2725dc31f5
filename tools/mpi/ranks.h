/* What the ranks of rangefold-mpi do together.
 *
 * The root runs the driver's own job on none of the points. That checks the command line and every
 * query, and later writes the results. In between it gives orders, which all ranks carry out, the
 * root among them. After any step that can fail they agree on the outcome, so none is left waiting.
 */
#ifndef RANGEFOLD_RANKS_H
#define RANGEFOLD_RANKS_H

#include "driver/job/build.h"
#include "driver/verbs/folds.h"
#include "io/crs.h"

#include <mpi.h>

enum { ROOT = 0, COLUMN_NAMES_BYTES = 4096, CRS_BYTES = 16384 };

typedef enum order { ORDER_STOP, ORDER_LIST, ORDER_LOAD, ORDER_ANSWER, ORDER_SKETCH } order;

/* What the root's job found out, for the ranks that read points and answer queries. */
typedef struct briefing {
    rf_build_options space;
    char columns[COLUMN_NAMES_BYTES]; /* as --columns would list them */
    rf_shape shape;
    size_t numbers;      /* in a query's row */
    bool has_radius;     /* one more follows them */
    char crs[CRS_BYTES]; /* as the first file declares it */
    double map_unit;     /* as the root's job has it */
} briefing;

/* An index over a file, or over a slice of one. */
typedef struct unit {
    built_index built;
    int64_t *rows; /* the input row of each point, if some were skipped */
} unit;

/* What the root knows of each. A rank's last units may be without points. */
typedef struct unit_outline {
    size_t rows, points, bytes;
    size_t first_row; /* of the whole input */
    double low[RF_MAX_DIMENSIONS], high[RF_MAX_DIMENSIONS];
} unit_outline;

typedef struct team {
    int rank, size;
    const rf_fold_info *fold; /* NULL for a sketch */
    settings given;
    size_t files; /* the first operands, which hold points */
    pool memory;
    briefing brief;
    bool integers;
    unit *units;
    size_t unit_count, rounds; /* this rank's, and the most that any has */
    unit_outline *outlines;    /* on the root: by rank, then round */
} team;

/* ---- shares.c ---- */

/* The root sends the order, and the others receive it. */
order pass_order(order given);

/* Whether all ranks succeeded. If not, every `why` becomes that of the first that failed. */
bool all_agree(const team *t, bool done, failure *why);

/* True for RF_OK; else fails with the library's message. */
bool succeeded(rf_status status, failure *why);

/* Whether this rank reads some of a file, and which part. Ranks take the files in their order. */
bool share_of(const team *t, size_t file, table_share *share);

/* ORDER_LIST: makes the operands the files that the root finds for folders and patterns. */
bool list_together(team *t, failure *why);

/* ---- units.c: ORDER_LOAD ---- */

bool load_units(team *t, failure *why);
void free_units(team *t);

/* ---- exchange.c: ORDER_ANSWER ---- */

/* `work` and `out` are the root's, and NULL elsewhere. */
bool answer_together(team *t, job *work, const rf_results *out, failure *why);

/* ---- queries.c ---- */

/* The doubles that a query takes in a message. It is written too, unless `packed` is NULL. */
size_t pack_query(const job_inputs *inputs, size_t query, double *packed);

/* Makes a batch of `count` packed queries. Free it even if that fails. */
bool unpack_queries(const team *t, const double *packed, size_t count, pool *memory,
                    rf_ranges *ranges, failure *why);
void free_unpacked(const rf_ranges *ranges);

/* ---- sketches.c: ORDER_SKETCH ---- */

bool sketch_together(team *t, failure *why);

#endif
