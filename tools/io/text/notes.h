/* Accounts for the lines of a text table that are not read as rows, so that no data is dropped in
 * silence. */
#ifndef RANGEFOLD_TEXT_NOTES_H
#define RANGEFOLD_TEXT_NOTES_H

#include "io/text/records.h"

typedef enum doubt_kind { DOUBT_EMPTY_ROW, DOUBT_COMMENT, DOUBT_QUOTE, DOUBT_KINDS } doubt_kind;

/* The doubtful lines of one kind. */
typedef struct doubts {
    size_t count;
    const char *first;
} doubts;

/* A place in the text: by its address while its piece of a stream lasts, and then by its line. */
typedef struct text_place {
    const char *at;
    size_t line;
} text_place;

/* It is kept over all pieces of a stream. */
typedef struct text_ledger {
    size_t doubt_counts[DOUBT_KINDS];
    text_place first_doubts[DOUBT_KINDS];
    text_place count_line;  /* the latest */
    size_t promised, found; /* the rows that it counts, and those below it */
} text_ledger;

/* The parts of a text are entered in their order. */
void enter_doubts(text_ledger *ledger, const doubts found[DOUBT_KINDS]);
/* Enters the rows of a part that has count lines. Fails where a count is wrong. */
bool enter_counts(text_ledger *ledger, const table *input, const row_form *form, scanner part,
                  failure *why);

/* After a piece of a stream that is not the last. */
void carry_ledger(text_ledger *ledger, const table *input);
/* After the last row: checks the last count, and gives a note for each kind of doubt. It is
 * collective for a share that has peers. */
bool close_ledger(text_ledger *ledger, const table *input, const row_form *form, failure *why);

#endif
