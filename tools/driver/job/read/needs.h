/* What a verb asks of its inputs. */
#ifndef RANGEFOLD_READ_NEEDS_H
#define RANGEFOLD_READ_NEEDS_H

#include "io/failure.h"
#include "picture/canvas.h"

struct job;
struct result_table;

/* What a row of the output stands for. */
typedef enum row_subject {
    ROWS_OF_QUERIES,
    ROWS_OF_POINTS,
    ROWS_OF_VERB /* a small table of the verb's own, whose rows belong to no input */
} row_subject;

typedef struct job_needs {
    const char *name; /* of the verb */
    bool is_search;   /* the queries are centres, whose radius is optional */
    bool needs_weights;
    bool has_pairs; /* the output has any number of rows for a query */
    bool only_builds;
    bool only_counts;
    row_subject rows;
    bool one_radius;      /* as searches and pairs have in any case */
    bool needs_points;    /* so a sketch will not do */
    bool several_weights; /* --weight may list more than one column */
    bool hides_matches;   /* the `point` columns serve --keep-point, and are not written */
    bool between_points;  /* so the data are no boxes, and the queries are centres */
    /* For a verb whose picture is not a grid: makes it of the results, in the job's pool. */
    bool (*draw)(const struct job *work, const struct result_table *results, canvas *picture,
                 failure *why);
} job_needs;

#endif
