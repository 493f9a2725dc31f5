/* What an option is, and a parser for each kind of value that one takes. */
#ifndef RANGEFOLD_OPTION_VALUES_H
#define RANGEFOLD_OPTION_VALUES_H

#include "driver/options/options.h"

typedef struct option option;

/* Stores `text` in the field. If it cannot, it appends to the message what it expects. */
typedef bool option_parser(const option *self, const char *text, void *field, failure *why);

struct option {
    const char *name;
    const char *value; /* what --help calls it; NULL for a flag */
    const char *help;
    option_parser *parse;
    size_t field;
    unsigned group;
    char letter;
    double least, most;
    /* The values of a choice: listed, up to a NULL; or else from one of the library's tables, and
     * then --help shows them before its own text. */
    const char *const *choices;
    const char *(*choice_at)(size_t number);
    const char *section; /* of --help, if it starts here */
};

option_parser parse_text;
option_parser parse_real;
option_parser parse_distances;
option_parser parse_numbers;
option_parser parse_grid;
option_parser parse_comparison;
option_parser parse_whole;
option_parser parse_int;
option_parser parse_size;
option_parser parse_choice; /* for a field whose enumerators number the choices */
option_parser parse_shape;
option_parser parse_folds;
option_parser parse_kernel;
option_parser parse_delimiter;
option_parser parse_decimal;
option_parser parse_header;
option_parser parse_quotes;

#endif
