/* The kinds of index. A kind is an rf_structure, and a row in list.c. */
#ifndef RF_ENGINE_KINDS_LIST_H
#define RF_ENGINE_KINDS_LIST_H

#include "engine/index/structure.h"

/* NULL for an unknown kind. */
const rf_structure *rf_structure_of(rf_kind kind);

#endif
