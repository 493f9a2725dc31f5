#include "io/binary/las_records.h"

#include <stdio.h>

enum { EXTRA_BYTES_ID = 4, WKT_ID = 2112, GEO_KEYS_ID = 34735 };

/* Leaves `found` as it is if none of the `count` records in `rest` has this user and id. */
static void search_records(span rest, uint64_t count, size_t length_bytes, const char *user,
                           unsigned id, span *found)
{
    enum { USER = 2, ID = 18, LENGTH = 20, DESCRIPTION_BYTES = 32 };
    size_t header_bytes = LENGTH + length_bytes + DESCRIPTION_BYTES;
    for (; count > 0 && span_length(rest) >= header_bytes; count--) {
        const char *header = rest.begin;
        uint64_t length = las_number(header, LENGTH, length_bytes);
        rest.begin += header_bytes;
        if (length > span_length(rest))
            return;
        if (strncmp(header + USER, user, ID - USER) == 0 && las_number(header, ID, 2) == id) {
            *found = (span){rest.begin, rest.begin + length};
            return;
        }
        rest.begin += length;
    }
}

/* A record after the points was added later, so it replaces one before them. */
static span find_record(const las_directory *directory, const char *user, unsigned id)
{
    span found = {directory->before.begin, directory->before.begin};
    search_records(directory->before, directory->before_count, 2, user, id, &found);
    search_records(directory->after, directory->after_count, 8, user, id, &found);
    return found;
}

/* ---- Extra bytes ---- */

/* Offsets in a descriptor, and the bits of its options. */
enum { TYPE = 2, OPTIONS = 3, NAME = 4, NO_DATA = 40, SCALE = 112, BASE = 136 };
enum { NAME_BYTES = 32, DESCRIPTOR_BYTES = 192 };
enum { HAS_NO_DATA = 1, HAS_SCALE = 8, HAS_BASE = 16 };

/* Type 0 is bytes without a meaning, and types over 10 are arrays, which the format has withdrawn.
 * Both get the kind 'V'. */
static record_field described_field(const char *descriptor, size_t offset)
{
    static const unsigned char sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    size_t type = las_number(descriptor, TYPE, 1);
    size_t options = las_number(descriptor, OPTIONS, 1);
    record_field field = {.kind = "Vuiuiuiuiff"[type > 10 ? 0 : type],
                          .size = type ? sizes[(type - 1) % 10] * ((type + 9) / 10) : options,
                          .offset = offset,
                          .has_no_data = options & HAS_NO_DATA,
                          .no_data = las_number(descriptor, NO_DATA, 8)};
    if (options & (HAS_SCALE | HAS_BASE)) {
        field.scale = options & HAS_SCALE ? las_real(descriptor, SCALE) : 1;
        field.base = options & HAS_BASE ? las_real(descriptor, BASE) : 0;
    }
    return field;
}

bool las_describes_extra_bytes(const las_directory *directory)
{
    return span_length(find_record(directory, "LASF_Spec", EXTRA_BYTES_ID)) > 0;
}

bool las_add_extra_columns(table *input, const las_directory *directory, size_t offset,
                           failure *why)
{
    enum { LAST_TYPE = 30 };
    const records *all = input->state;
    span descriptors = find_record(directory, "LASF_Spec", EXTRA_BYTES_ID);
    for (const char *at = descriptors.begin; descriptors.end - at >= DESCRIPTOR_BYTES;
         at += DESCRIPTOR_BYTES) {
        record_field field = described_field(at, offset);
        if (las_number(at, TYPE, 1) > LAST_TYPE || offset + field.size > all->stride)
            break;
        span name = {at + NAME, at + NAME + strnlen(at + NAME, NAME_BYTES)};
        if (field.kind != 'V' && !records_add(input, name, field, why))
            return false;
        offset += field.size;
    }
    return true;
}

/* ---- The coordinate reference system ---- */

/* The number that the directory holds for a key, or 0. */
static uint64_t geo_key(span keys, unsigned key)
{
    enum { KEY_COUNT = 6, ENTRY_BYTES = 8, LOCATION = 2, VALUE = 6 };
    size_t entries = span_length(keys) / ENTRY_BYTES;
    for (size_t i = 1; i < entries && i <= las_number(keys.begin, KEY_COUNT, 2); i++) {
        const char *entry = keys.begin + i * ENTRY_BYTES;
        if (las_number(entry, 0, 2) == key && las_number(entry, LOCATION, 2) == 0)
            return las_number(entry, VALUE, 2);
    }
    return 0;
}

/* The EPSG code, or 0. A projection of the user's own has none, though its datum may. */
static unsigned code_of_geo_keys(span keys)
{
    enum { MODEL = 1024, GEOGRAPHIC = 2048, PROJECTED = 3072, PROJECTION = 3074 };
    enum { GEOGRAPHIC_MODEL = 2, USER_DEFINED = 32767 };
    uint64_t model = geo_key(keys, MODEL);
    bool geographic =
        model ? model == GEOGRAPHIC_MODEL : !geo_key(keys, PROJECTED) && !geo_key(keys, PROJECTION);
    uint64_t code = geo_key(keys, geographic ? GEOGRAPHIC : PROJECTED);
    return code < USER_DEFINED ? (unsigned)code : 0;
}

bool las_read_crs(table *input, const las_directory *directory, bool prefers_wkt, failure *why)
{
    span declared = find_record(directory, "LASF_Projection", WKT_ID);
    declared.end = declared.begin + strnlen(declared.begin, span_length(declared));
    unsigned code = code_of_geo_keys(find_record(directory, "LASF_Projection", GEO_KEYS_ID));
    char name[16];
    if (code && !(prefers_wkt && declared.begin < declared.end))
        declared = (span){name, name + snprintf(name, sizeof name, "EPSG:%u", code)};
    if (declared.begin == declared.end)
        return true;
    input->crs = pool_string(input->memory, declared.begin, span_length(declared), why);
    return input->crs != NULL;
}
