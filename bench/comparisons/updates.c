/* The trie against Boost.Geometry's R-tree, on one thread: inserts into an empty index, and
 * removals until it is empty again. A batch is set against the R-tree's bulk load. */
#include "allocate.h"
#include "comparison.h"

#ifdef HAVE_PEER_boost_updates
#include "engines/boost_updates.h"

typedef struct store {
    const double *points;
    size_t count, batch;
    rf_index *trie;
    const boost_updater *peer;
    void *tree;
} store;

static void reset_trie(void *context)
{
    store *s = context;
    rf_index_free(s->trie);
    s->trie = index_for(&(options){.threads = 1}, rf_doubles(NULL, 0, 2), RF_KIND_TRIE);
}

static bool fill_trie(void *context)
{
    store *s = context;
    bool done = true;
    for (size_t row = 0; done && row < s->count; row += s->batch) {
        done = succeeded(rf_insert(s->trie, rf_doubles(s->points + 2 * row, s->batch, 2), NULL));
    }
    return done && agreed("insert", rf_index_describe(s->trie)->points == s->count);
}

static void refill_trie(void *context)
{
    reset_trie(context);
    fill_trie(context);
}

static bool empty_trie(void *context)
{
    store *s = context;
    bool done = true;
    for (int64_t id = 0; done && (size_t)id < s->count; id++) {
        done = succeeded(rf_remove(s->trie, &id, 1));
    }
    return done && agreed("remove", rf_index_describe(s->trie)->points == 0);
}

static void reset_tree(void *context)
{
    store *s = context;
    s->peer->release(s->tree);
    s->tree = NULL;
}

static bool fill_tree(void *context)
{
    store *s = context;
    s->tree = s->peer->fill(s->points, s->count);
    return s->tree;
}

static bool load_tree(void *context)
{
    store *s = context;
    s->tree = s->peer->load(s->points, s->count);
    return s->tree;
}

static void refill_tree(void *context)
{
    reset_tree(context);
    fill_tree(context);
}

static bool empty_tree(void *context)
{
    store *s = context;
    return agreed("remove", s->peer->empty(s->tree, s->points, s->count));
}

bool compare_updates(const options *chosen)
{
    double *points = data_set_draw(suites->data_sets, SAMPLE_POINTS, chosen->points);
    store s = {points, chosen->points, .peer = boost_updaters};
    alternative inserts = {"trie", {reset_trie, fill_trie, &s}, s.count};
    bool passed = true;
    for (; passed && s.peer->name; s.peer++) {
        alternative peer = {s.peer->name, {reset_tree, fill_tree, &s}, s.count};
        alternative loading = {s.peer->name, {reset_tree, load_tree, &s}, s.count};
        s.batch = 1;
        passed = compare(chosen, "insert singly", inserts, peer);
        s.batch = s.count;
        passed = passed && compare(chosen, "batch, bulk load", inserts, loading) &&
                 compare(chosen, "remove singly",
                         (alternative){"trie", {refill_trie, empty_trie, &s}, s.count},
                         (alternative){s.peer->name, {refill_tree, empty_tree, &s}, s.count});
        reset_tree(&s);
    }
    rf_index_free(s.trie);
    free(points);
    return passed;
}

#else

bool compare_updates(const options *chosen)
{
    (void)chosen;
    (void)fputs("Skipped: Boost.Geometry is not installed\n", stderr);
    return true;
}

#endif
