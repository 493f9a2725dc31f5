/* Without libFuzzer: runs a fuzz target on each file that is named. */
#include "fuzz.h"

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        pool memory = {0};
        source file;
        require(source_open(&file, argv[i], &memory, &(failure){0}));
        LLVMFuzzerTestOneInput((const uint8_t *)file.bytes.begin, span_length(file.bytes));
        source_close(&file);
        pool_release(&memory);
    }
    return argc < 2;
}
