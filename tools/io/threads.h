/* The readers and writers run on OpenMP's threads, and the library on its own. */
#ifndef RANGEFOLD_THREADS_H
#define RANGEFOLD_THREADS_H

/* Call when the library is about to work. OpenMP's threads would otherwise spin for milliseconds,
 * on the cores that the library's threads need. */
void threads_rest(void);

#endif
