/* NumPy's .npy format, versions 1.0 to 3.0, as numpy.lib.format specifies it. */
#ifndef RANGEFOLD_NPY_H
#define RANGEFOLD_NPY_H

#define NPY_MAGIC "\x93NUMPY"

/* The magic and the version. The header's length follows, in two bytes for version 1 and else four.
 */
enum { NPY_PREFIX_BYTES = 8 };

#endif
