#ifndef RF_TESTS_CHECKSUM_H
#define RF_TESTS_CHECKSUM_H

#define XXH_INLINE_ALL
#include <string.h>
#include <xxhash.h>

/* Gives a saved index the checksum of docs/saved-index.md, if its sections fit and are under 1 MiB.
 */
static inline void forge_checksum(unsigned char *file, size_t size)
{
    size_t sections = size < 64 ? 0 : file[12], at = 64 + 128 * sections;
    if (at > size)
        return;
    uint64_t sum = XXH3_64bits(file + 24, at - 24), seed = 1;
    for (size_t i = 0; i < sections; i++) {
        uint64_t bytes = 0;
        memcpy(&bytes, file + 64 + 128 * i, sizeof bytes);
        if (at > size || bytes > size - at)
            return;
        sum += bytes ? XXH3_64bits_withSeed(file + at, bytes, seed++) : 0;
        at += (bytes + 63) / 64 * 64;
    }
    memcpy(file + 16, &sum, sizeof sum);
}

#endif
