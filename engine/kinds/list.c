#include "engine/kinds/list.h"

extern const rf_structure rf_bbd_structure, rf_kd_structure, rf_range_tree_structure,
    rf_trie_structure, rf_tradeoff_structure, rf_sketch_structure;

const rf_structure *rf_structure_of(rf_kind kind)
{
    static const rf_structure *const all[] = {[RF_KIND_BBD] = &rf_bbd_structure,
                                              [RF_KIND_KD] = &rf_kd_structure,
                                              [RF_KIND_RANGE_TREE] = &rf_range_tree_structure,
                                              [RF_KIND_TRIE] = &rf_trie_structure,
                                              [RF_KIND_TRADEOFF] = &rf_tradeoff_structure,
                                              [RF_KIND_SKETCH] = &rf_sketch_structure};
    return (size_t)kind < sizeof all / sizeof(const rf_structure *) ? all[kind] : NULL;
}

const char *rf_kind_name(rf_kind kind)
{
    return rf_structure_of(kind) ? rf_structure_of(kind)->name : NULL;
}
