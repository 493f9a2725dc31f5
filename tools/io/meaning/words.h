/* A column's name as words, and what those say about columns other than axes. */
#ifndef RANGEFOLD_WORDS_H
#define RANGEFOLD_WORDS_H

#include "io/meaning/meaning.h"

enum { MAX_WORDS = 12, MAX_WORD = 32 };

typedef struct name_word {
    char text[MAX_WORD]; /* in lower case; a longer word is cut short */
    bool in_brackets;
} name_word;

typedef struct name_words {
    size_t count;
    name_word words[MAX_WORDS];
} name_words;

/* Words end at punctuation, at a change between letters and digits, and as camel case shows. */
name_words split_name(const char *name);

/* Whether `word` is in a list that has a space between its words. */
bool is_among(const char *word, const char *list);
bool has_word(const char *name, const char *list);

/* Whether the name is `stem` with `affix` before or after it, apart from letter case, spaces,
 * underscores, hyphens and brackets. An empty stem matches nothing. */
bool is_spelled(const char *name, const char *stem, const char *affix);

/* The one column that has exactly that name, or else is spelled so; else NO_COLUMN. */
size_t find_spelled(const table_heading *input, const char *stem, const char *affix);

/* Such as id, stop_id, OBJECTID or the index that a data frame was saved with. */
bool is_identifier(const char *name);

/* The columns that come before those of a point geometry. */
static inline size_t plain_columns(const table_heading *input)
{
    return input->count - input->point_axes;
}

static inline const char *name_at(const table_heading *input, size_t position)
{
    return input->columns[position].name;
}

bool has_names(const table_heading *input);

/* Appends "a", "b" and "c", or the positions of columns without names. */
void mention_list(const table_heading *input, const size_t *positions, size_t count, failure *text);

/* Notes are put together in a failure's message. */
void give_note(const adviser *advice, const failure *text);

#endif
