#include "io/foreign.h"

/* Files that people are likely to try, and that would otherwise only be called binary. */
static const struct {
    const char *signature;
    const char *advice;
} foreign[] = {
    {"PK\x03\x04", "it is a ZIP archive, such as .xlsx or .npz; save the table as CSV or .npy"},
    {"PAR1\x15", "it is Parquet; convert it to CSV, as with `duckdb -c \"COPY (FROM "
                 "'FILE.parquet') TO 'FILE.csv'\"`"},
    {"\x28\xb5\x2f\xfd",
     "it is compressed with zstd; pipe it through zstdcat and give - as the file"},
    {"\3757zXZ", "it is compressed with xz; pipe it through xzcat and give - as the file"},
};

bool refuse_foreign(const source *file, failure *why)
{
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++)
        if (span_starts_with(file->bytes, foreign[i].signature))
            return FAIL(why, "%s: cannot read this file: %s", file->name, foreign[i].advice);
    return true;
}
