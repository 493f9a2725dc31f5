/* Parses any bytes as WKB, within the bound on vertices. Their hexadecimal form must agree. */
#include "fuzz.h"

#include "io/geometry/wkb.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    pool memory = {0};
    failure why = {0};
    geometry_sink raw, hex;
    char *digits = pool_allocate(&memory, size, 2, &why);
    require(digits && polygons_make_room(&raw, size / WKB_VERTEX_BYTES + 1, &memory, &why) &&
            polygons_make_room(&hex, raw.room, &memory, &why));
    raw.all_parts = hex.all_parts = size % 4 != 0;
    for (size_t i = 0; i < 2 * size; i++)
        digits[i] = "0123456789abcDEF"[bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
    bool valid = parse_wkb((span){(const char *)bytes, (const char *)bytes + size}, &raw);
    require(parse_hex_wkb((span){digits, digits + 2 * size}, &hex) == valid);
    require(valid ? raw.count <= raw.room && raw.count == hex.count : *raw.cause != 0);
    if (valid) {
        require(memcmp((char *)raw.vertices, (char *)hex.vertices, raw.count * WKB_VERTEX_BYTES) ==
                0);
        require(raw.count == 0 || raw.marks[raw.count - 1] >= MARK_PART);
    }
    pool_release(&memory);
    return 0;
}
