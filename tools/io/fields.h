/* Splits text into records and fields. A record is a line, or several if a quoted field holds
 * line ends. A line ends with LF, CR or CRLF. */
#ifndef RANGEFOLD_TEXT_FIELDS_H
#define RANGEFOLD_TEXT_FIELDS_H

#include "io/column.h"

typedef struct scanner {
    const char *at;
    const char *end;
    char delimiter; /* ' ': runs of blanks */
} scanner;

typedef enum field_end {
    FIELD_MORE,     /* the scanner is at the record's next field */
    FIELD_LAST,     /* the scanner is at the next record */
    FIELD_BAD_QUOTE /* a quote is not closed, or text follows the closing one */
} field_end;

static inline bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static inline void skip_blanks(scanner *text)
{
    while (text->at < text->end && (unsigned char)*text->at <= ' ' &&
           (*text->at == ' ' || (*text->at == '\t' && text->delimiter != '\t')))
        text->at++;
}

/* Steps over the delimiter or line end after a field's content. FIELD_BAD_QUOTE if anything else
 * comes first. */
static inline field_end finish_field(scanner *text)
{
    const char *content_end = text->at;
    if (text->at < text->end && *text->at == text->delimiter && text->delimiter != ' ') {
        text->at++;
        return FIELD_MORE;
    }
    skip_blanks(text);
    if (text->at == text->end)
        return FIELD_LAST;
    char next = *text->at;
    if (is_line_end(next)) {
        text->at += next == '\r' && text->at + 1 < text->end && text->at[1] == '\n' ? 2 : 1;
        return FIELD_LAST;
    }
    if (next == text->delimiter) {
        text->at++;
        return FIELD_MORE;
    }
    return text->delimiter == ' ' && text->at > content_end ? FIELD_MORE : FIELD_BAD_QUOTE;
}

/* Gives the next field without its quotes and the blanks around it. */
field_end next_field(scanner *text, text_cell *cell);
/* The same where a quote is a character like any other. */
field_end next_literal_field(scanner *text, text_cell *cell);

/* The start of the line after the one that `at` is in. */
const char *next_line(const char *at, const char *end);
size_t count_line_ends(span text);

/* Without spaces, tabs and no-break spaces at either end. */
span trimmed(span text);

#endif
