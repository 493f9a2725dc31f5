/* Numbers to and from text: independent of the locale, and exact in a round trip. */
#ifndef RANGEFOLD_NUMBERS_H
#define RANGEFOLD_NUMBERS_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { NUMBER_MAX_TEXT = 32 };

/* Each reads the number that [begin, end) starts with, and returns where it stops, or NULL if
 * there is none or it is out of range. A plus sign is allowed, and for a double "inf" and "nan". */
const char *parse_double(const char *begin, const char *end, double *value);
const char *parse_int64(const char *begin, const char *end, int64_t *value);

/* Each writes at most NUMBER_MAX_TEXT bytes, unterminated, and returns where they stop. */
char *format_double(char *text, double value);
char *format_int64(char *text, int64_t value);

#ifdef __cplusplus
}
#endif

#endif
