/* The index of Arya, Malamatos and Mount, "Space-Time Tradeoffs for Approximate Spherical Range
 * Counting", beside a BBD-tree. docs/tradeoff.md has the argument for its error.
 *
 * Radii come in bands, each twice the one before. A band has a quadtree over the centres, whose
 * leaves are patches of cells or else are left to the BBD-tree. A patch has a table for each cell,
 * or one short list for them all. */
#ifndef RF_ENGINE_KINDS_TRADEOFF_TRADEOFF_H
#define RF_ENGINE_KINDS_TRADEOFF_TRADEOFF_H

#include "engine/index/weights.h"
#include "engine/query/batch/query.h"
#include "kernels/tradeoff/cones.h"

enum { RF_MOST_BANDS = 48, RF_MOST_LISTED = 64 };

/* A node is 0 for the BBD-tree, this bit and a patch, or the first of its 2^d children. */
#define RF_PATCH_BIT 0x80000000U

/* No cell is farther than this from the origin, so that doubles place its boxes finely. */
#define RF_MOST_BOXES 0x1p36

/* The structs from here to rf_listed are the saved format. */

typedef struct rf_tradeoff_design {
    double eps, gamma;
    double least_radius;
    double ratio; /* of a band's greatest radius to its least: 2, or less if there is only one */
    uint32_t bands, nodes, patches, listed;
    uint64_t cells; /* with tables */
} rf_tradeoff_design;

/* Cell i of an axis is from i to i + 1 times the band's side. */
typedef struct rf_cell_block {
    int64_t low[RF_CONE_AXES], extent[RF_CONE_AXES];
} rf_cell_block;

typedef struct rf_band {
    rf_cell_block cells;
    uint32_t root;
    uint32_t bits; /* the root has 2^bits cells a side */
} rf_band;

typedef struct rf_patch {
    rf_cell_block cells;
    uint64_t first; /* of its cells' tables, with the last axis running fastest; or of its list */
    uint32_t band;
    uint32_t listed; /* the length of its list; UINT32_MAX if it has tables */
} rf_patch;

/* A pollutant, or the middle of a box that stands for a cluster's points in it. */
typedef struct rf_listed {
    double point[RF_CONE_AXES];
    uint64_t count;
} rf_listed;

/* What follows from eps and gamma. Lengths are in the least radius of a band. */
typedef struct rf_geometry {
    int dims;
    double error;
    double side;      /* of a cell */
    double shell;     /* the distance between two */
    double list_side; /* of a box of a list */
    int64_t boxes;    /* of the fine lattice along a cell */
    int64_t reach;    /* boxes beyond a cell that its table counts */
    int tile_bits;    /* a patch of tables has up to 2^tile_bits cells a side */
    rf_cones cones;
    size_t entries; /* in a table */
} rf_geometry;

typedef struct rf_tradeoff {
    rf_tradeoff_design design;
    rf_geometry geometry;
    rf_band *bands;
    uint32_t *nodes;
    rf_patch *patches;
    rf_listed *listed;
    uint32_t *counts;
    char *block; /* holds those five */
    size_t bytes;
} rf_tradeoff;

static inline bool rf_has_tables(const rf_patch *patch)
{
    return patch->listed == UINT32_MAX;
}

static inline double rf_band_radius(const rf_tradeoff *t, uint32_t band)
{
    return t->design.least_radius * (double)((int64_t)1 << band);
}

/* ---- geometry.c ---- */

/* Sets all but the cones' axes. False if the tables would be beyond any memory. */
bool rf_plan_geometry(rf_geometry *g, const rf_tradeoff_design *design, int dims);
void rf_aim_cones(const rf_geometry *g);

/* ---- lattice.c ---- */

/* The boxes low[a] to low[a] + extent[a] of a lattice through the origin. */
typedef struct rf_lattice rf_lattice;
struct rf_lattice {
    double side;
    rf_cell_block boxes;
    /* Takes points that lie in one box, counted from `low`. `point` is NULL unless they are one.
     * Returns whether to go on. */
    bool (*take)(rf_lattice *lattice, const int64_t *box, uint32_t count, rf_number weight,
                 const double *point);
};

/* Gives the lattice all its points, with their weights unless those are NULL. */
void rf_visit_lattice(const rf_index *index, const rf_weights *weights, rf_lattice *lattice);
int64_t rf_count_lattice(const rf_index *index, const rf_lattice *lattice);

/* The lattice of a list, over all that the balls of these cells can hold. */
rf_lattice rf_list_lattice(const rf_tradeoff *t, uint32_t band, const rf_cell_block *cells);

/* Fills `list` and any `sums`, and returns their length; above RF_MOST_LISTED if they do not fit.
 */
uint32_t rf_make_list(const rf_index *index, const rf_weights *weights, rf_lattice lattice,
                      rf_listed list[RF_MOST_LISTED], rf_number sums[RF_MOST_LISTED]);

/* ---- survey.c ---- */

/* Decides the bands, nodes, patches and lists, and counts them in the design. It writes them too if
 * `t` has its arrays. It stops at `most_cells` with tables. Returns the largest patch's extents. */
rf_cell_block rf_survey(const rf_index *index, rf_tradeoff *t, bool finds_bands,
                        uint64_t most_cells);

/* ---- fill.c ---- */

/* The scratch that one thread needs to fill tables; SIZE_MAX if that is too much. */
size_t rf_filling_bytes(const rf_geometry *g, const rf_cell_block *largest);

/* Fills `tables` with counts, or with the weights, whose lists' sums then follow. */
rf_status rf_fill_tables(const rf_index *index, const rf_weights *weights, void *tables);

/* ---- query.c ---- */

uint32_t rf_tradeoff_answer(const rf_index *index, const rf_rule *rule, const rf_packet *packet,
                            rf_tally tally, rf_column weights, rf_number *totals);
double rf_tradeoff_error(const rf_index *index, double radius);

#endif
