#include "io/threads.h"

#include <omp.h>

void threads_rest(void)
{
    omp_pause_resource_all(omp_pause_soft);
}
