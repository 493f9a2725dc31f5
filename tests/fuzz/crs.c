/* Takes any bytes as the declaration of a coordinate reference system. */
#include "fuzz.h"

#include "io/crs.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *declared = strndup((const char *)bytes, size);
    require(declared != NULL);
    crs_summary summary = crs_summarise(declared);
    crs_match match = crs_compare(declared, "EPSG:4326");
    require(match == crs_compare("EPSG:4326", declared));
    require(summary.kind != CRS_PROJECTED || match != CRS_UNDECIDED);
    free(declared);
    return 0;
}
