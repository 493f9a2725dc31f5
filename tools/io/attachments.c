#include "io/attachments.h"

enum { NAMES, ROWS, KEPT_ROWS };

static const char *const labels[FIXED_ATTACHMENTS] = {"rangefold/names", "rangefold/rows",
                                                      "rangefold/kept rows"};
static const char real_label[] = "rangefold/real";
static const char integer_label[] = "rangefold/integer";

static size_t name_count(const saved_columns *columns, const rf_index_info *index)
{
    return (size_t)index->dimensions + columns->weight_count;
}

/* ---- Writing ---- */

size_t packed_text_bytes(const saved_columns *columns, const rf_index_info *index)
{
    size_t bytes = columns->crs_bytes;
    for (size_t i = 0; i < name_count(columns, index); i++)
        bytes += strlen(columns->names[i]) + 1;
    return bytes;
}

size_t pack_columns(const saved_columns *columns, const rf_index_info *index, char *text,
                    rf_attachment *attachments)
{
    rf_attachment *next = attachments;
    *next++ = (rf_attachment){labels[NAMES], text, packed_text_bytes(columns, index)};
    for (size_t i = 0; i < name_count(columns, index); i++) {
        size_t bytes = strlen(columns->names[i]) + 1;
        memcpy(text, columns->names[i], bytes);
        text += bytes;
    }
    /* The CRS follows the last name, where release 1.0 does not look. */
    if (columns->crs_bytes)
        memcpy(text, columns->crs, columns->crs_bytes);
    if (!columns->by_id) {
        *next++ = (rf_attachment){labels[ROWS], &columns->rows, sizeof columns->rows};
        *next++ = (rf_attachment){labels[KEPT_ROWS], columns->kept_rows,
                                  columns->kept_rows ? index->points * sizeof(int64_t) : 0};
    }
    for (size_t i = 0; i < columns->weight_count; i++)
        *next++ = (rf_attachment){columns->weights[i].integers ? integer_label : real_label,
                                  columns->weights[i].data, columns->rows * sizeof(double)};
    return (size_t)(next - attachments);
}

/* ---- Reading ---- */

static bool is_labelled(const rf_index_info *index, size_t place, const char *label)
{
    return place < index->attachment_count && strcmp(index->attachments[place].name, label) == 0;
}

static bool unpack_rows(const rf_index_info *index, saved_columns *columns)
{
    const rf_attachment *all = index->attachments;
    if (all[ROWS].bytes != sizeof columns->rows)
        return false;
    memcpy(&columns->rows, all[ROWS].data, sizeof columns->rows);
    if (columns->rows == index->points)
        return true;
    const int64_t *kept = columns->kept_rows = all[KEPT_ROWS].data;
    if (columns->rows > RF_MAX_ROWS || all[KEPT_ROWS].bytes != index->points * sizeof *kept)
        return false;
    for (size_t i = 0; i < index->points; i++)
        if (kept[i] < (i ? kept[i - 1] + 1 : 0) || (uint64_t)kept[i] >= columns->rows)
            return false;
    return true;
}

static bool unpack_weights(const rf_index_info *index, size_t first, saved_columns *columns)
{
    for (size_t i = first; i < index->attachment_count; i++) {
        if (index->attachments[i].bytes != columns->rows * sizeof(double))
            return false;
        columns->weights[columns->weight_count++] =
            (saved_weight){index->attachments[i].data, is_labelled(index, i, integer_label)};
    }
    return true;
}

static bool unpack_names(const rf_index_info *index, saved_columns *columns)
{
    const char *text = index->attachments[NAMES].data;
    const char *end = text + index->attachments[NAMES].bytes;
    for (size_t i = 0; i < name_count(columns, index); i++) {
        if (!memchr(text, 0, (size_t)(end - text)))
            return false;
        columns->names[i] = text;
        text += strlen(text) + 1;
    }
    columns->crs = text;
    columns->crs_bytes = (size_t)(end - text);
    return true;
}

unpacking unpack_columns(const rf_index_info *index, saved_columns *columns)
{
    *columns = (saved_columns){columns->names, columns->weights, .rows = index->points};
    for (int axis = 0; axis < index->dimensions; axis++)
        columns->names[axis] = "";
    bool has_rows =
        is_labelled(index, ROWS, labels[ROWS]) && is_labelled(index, KEPT_ROWS, labels[KEPT_ROWS]);
    bool by_id = is_labelled(index, 1, real_label) || is_labelled(index, 1, integer_label);
    if (!is_labelled(index, NAMES, labels[NAMES]) || !(has_rows || by_id))
        return COLUMNS_ABSENT;
    columns->by_id = by_id;
    if (by_id)
        columns->rows = index->attachments[1].bytes / sizeof(double);
    bool fits = (by_id || unpack_rows(index, columns)) &&
                unpack_weights(index, by_id ? 1 : FIXED_ATTACHMENTS, columns) &&
                unpack_names(index, columns);
    return fits ? COLUMNS_FOUND : COLUMNS_DAMAGED;
}
