/* Wraps the allocations of the program and the library, so that number FAIL_AT of them fails. The
 * linker's --wrap gives the names. */
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t bytes);
int __real_posix_memalign(void **block, size_t alignment, size_t bytes);

static bool fails(void)
{
    static atomic_long calls;
    const char *turn = getenv("FAIL_AT");
    if (!turn || ++calls != strtol(turn, NULL, 10))
        return false;
    (void)fputs("(an allocation fails)\n", stderr);
    errno = ENOMEM;
    return true;
}

void *__wrap_malloc(size_t bytes)
{
    return fails() ? NULL : __real_malloc(bytes);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t bytes)
{
    return fails() ? NULL : __real_realloc(block, bytes);
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t bytes)
{
    return fails() ? ENOMEM : __real_posix_memalign(block, alignment, bytes);
}
