/* Where lists and tables go. This stands in for the paper's Lemma 3.1: a region is divided until
 * what its balls can reach fits a list, or is too little to be worth tables, or it is one patch. */
#include "engine/kinds/tradeoff/tradeoff.h"

/* With fewer points for each entry of a table, the BBD-tree has too few leaves to cross. */
enum { POINTS_PER_ENTRY = 4 };

/* Lists for fewer points would take more room than the points. */
enum { LEAST_TO_DIVIDE = 16 * RF_MOST_LISTED };

typedef struct surveyor {
    const rf_index *index;
    rf_tradeoff *t;
    uint32_t band;
    uint64_t most_cells;
    bool crowded; /* some balls of this band reach enough points for tables */
    rf_cell_block largest;
} surveyor;

static uint32_t add_patch(surveyor *s, rf_patch patch)
{
    if (s->t->patches)
        s->t->patches[s->t->design.patches] = patch;
    return RF_PATCH_BIT | s->t->design.patches++;
}

static uint32_t add_list(surveyor *s, const rf_cell_block *cells, const rf_listed *list,
                         uint32_t count)
{
    rf_tradeoff_design *design = &s->t->design;
    if (s->t->listed)
        memcpy(s->t->listed + design->listed, list, count * sizeof *list);
    design->listed += count;
    return add_patch(s, (rf_patch){*cells, design->listed - count, s->band, count});
}

static uint32_t add_tables(surveyor *s, const rf_cell_block *cells)
{
    uint64_t count = 1;
    for (int axis = 0; axis < s->t->geometry.dims; axis++) {
        count *= (uint64_t)cells->extent[axis];
        if (cells->extent[axis] > s->largest.extent[axis])
            s->largest.extent[axis] = cells->extent[axis];
    }
    s->t->design.cells += count;
    return add_patch(s, (rf_patch){*cells, s->t->design.cells - count, s->band, UINT32_MAX});
}

static uint32_t survey_node(surveyor *s, const rf_cell_block *cells, uint32_t bits);

static uint32_t divide(surveyor *s, const rf_cell_block *cells, uint32_t bits)
{
    int dims = s->t->geometry.dims;
    uint32_t first = s->t->design.nodes;
    s->t->design.nodes += 1U << dims;
    int64_t half = (int64_t)1 << (bits - 1);
    for (unsigned which = 0; which < 1U << dims; which++) {
        rf_cell_block part = *cells;
        bool exists = true;
        for (int axis = 0; axis < dims; axis++) {
            int64_t skipped = which >> axis & 1 ? half : 0;
            part.low[axis] += skipped;
            part.extent[axis] =
                part.extent[axis] - skipped < half ? part.extent[axis] - skipped : half;
            exists &= part.extent[axis] > 0;
        }
        uint32_t node = exists ? survey_node(s, &part, bits - 1) : 0;
        if (s->t->nodes)
            s->t->nodes[first + which] = node;
    }
    return first;
}

static uint32_t survey_node(surveyor *s, const rf_cell_block *cells, uint32_t bits)
{
    const rf_geometry *g = &s->t->geometry;
    const rf_tradeoff_design *design = &s->t->design;
    if (design->cells > s->most_cells || design->nodes > RF_PATCH_BIT / RF_MOST_LISTED)
        return 0;
    rf_lattice reach = rf_list_lattice(s->t, s->band, cells);
    double points = (double)rf_count_lattice(s->index, &reach);
    double wanted = POINTS_PER_ENTRY * (double)g->entries;
    rf_listed list[RF_MOST_LISTED];
    uint32_t listed = rf_make_list(s->index, NULL, reach, list, (rf_number[RF_MOST_LISTED]){{0}});
    if (listed <= RF_MOST_LISTED) {
        s->crowded |= points >= wanted;
        return add_list(s, cells, list, listed);
    }
    if (points < rf_lesser(wanted, LEAST_TO_DIVIDE))
        return 0;
    if (bits > (uint32_t)g->tile_bits)
        return divide(s, cells, bits);
    /* One ball reaches only a part of what the patch does. */
    for (int axis = 0; axis < g->dims; axis++)
        points *= 2 * design->ratio / (2 * design->ratio + (double)cells->extent[axis] * g->side);
    s->crowded |= points >= wanted;
    return points >= wanted ? add_tables(s, cells) : 0;
}

/* The cells that hold the points' box, as far as doubles place them finely. */
static rf_band survey_band(surveyor *s)
{
    const rf_geometry *g = &s->t->geometry;
    const double *box = s->index->tree.box;
    double side = g->side * rf_band_radius(s->t, s->band);
    double most = floor(RF_MOST_BOXES / (double)g->boxes);
    rf_band band = {.bits = (uint32_t)g->tile_bits};
    bool exists = true;
    for (int axis = 0; axis < g->dims; axis++) {
        double low = rf_greater(floor(box[axis] / side), -most);
        double high = rf_lesser(floor(box[g->dims + axis] / side) + 1, most);
        exists &= low < high;
        band.cells.low[axis] = exists ? (int64_t)low : 0;
        band.cells.extent[axis] = exists ? (int64_t)(high - low) : 0;
        while (band.cells.extent[axis] > (int64_t)1 << band.bits)
            band.bits++;
    }
    band.root = exists ? survey_node(s, &band.cells, band.bits) : 0;
    return band;
}

/* Halves the radius from about the points' diameter for as long as balls are crowded. */
static void find_bands(surveyor *s)
{
    rf_tradeoff *t = s->t;
    const double *box = s->index->tree.box;
    int dims = t->geometry.dims;
    double radius = rf_greater(rf_distance_below(box, box + dims, dims), 1e-80);
    uint32_t bands = 0;
    do {
        t->design.least_radius = radius / 2;
        s->crowded = false;
        survey_band(s);
        if (s->crowded || bands == 0) {
            radius /= 2;
            bands++;
        }
    } while (s->crowded && bands < RF_MOST_BANDS && t->design.cells <= s->most_cells);
    t->design.least_radius = radius;
    t->design.bands = bands;
}

static void clear_counts(rf_tradeoff_design *design)
{
    design->cells = design->patches = design->listed = 0;
    design->nodes = 1;
}

rf_cell_block rf_survey(const rf_index *index, rf_tradeoff *t, bool finds_bands,
                        uint64_t most_cells)
{
    surveyor s = {index, t, .most_cells = most_cells};
    if (finds_bands) {
        clear_counts(&t->design);
        find_bands(&s);
    }
    clear_counts(&t->design);
    for (; s.band < t->design.bands; s.band++) {
        rf_band band = survey_band(&s);
        if (t->bands)
            t->bands[s.band] = band;
    }
    return s.largest;
}
