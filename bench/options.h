/* The command line. */
#ifndef BENCH_OPTIONS_H
#define BENCH_OPTIONS_H

#include "engine.h"
#include "workloads.h"

typedef struct options {
    const suite *suite;
    const char *workloads; /* regular expressions */
    const char *engines;
    const char *data;            /* the folder of real data */
    const char *input, *centres; /* the user's own files */
    size_t points;
    size_t queries;
    int threads;
    int repeats;
    int slice_ms;  /* the time that a peer's sample of a batch should take */
    int budget_ms; /* a side that has taken this long over a row gets no further round */
    rf_isa isa;
    leaf_sizes leaves; /* none: the engine's own */
    leaf_sizes peer_leaves;
    bool check_only;
    bool verbose;
} options;

/* Exits after --help, and with status 2 on a bad command line. */
options options_parse(int argc, char **argv);

bool options_select_engine(const options *chosen, const engine *candidate);
bool options_select_row(const options *chosen, const data_set *data, const char *row);
/* Whether any row of this data set is selected. */
bool options_select_data(const options *chosen, const data_set *data);

#endif
