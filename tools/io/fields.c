#include "io/fields.h"

static field_end quoted_field(scanner *text, text_cell *cell)
{
    const char *begin = text->at + 1;
    *cell = (text_cell){{begin, begin}, true};
    for (const char *at = begin;; at += 2) {
        at = memchr(at, '"', (size_t)(text->end - at));
        if (!at)
            return FIELD_BAD_QUOTE;
        if (at + 1 == text->end || at[1] != '"') {
            cell->text.end = at;
            text->at = at + 1;
            return finish_field(text);
        }
    }
}

static inline field_end unquoted_field(scanner *text, text_cell *cell)
{
    const char *begin = text->at;
    const char *at = begin;
    char delimiter = text->delimiter;
    /* One comparison clears nearly every character of being a line end or a tab. */
    while (at < text->end && *at != delimiter &&
           ((unsigned char)*at > '\r' || !(is_line_end(*at) || (*at == '\t' && delimiter == ' '))))
        at++;
    while (at > begin && (at[-1] == ' ' || at[-1] == '\t'))
        at--;
    *cell = (text_cell){{begin, at}, false};
    text->at = at;
    return finish_field(text);
}

field_end next_field(scanner *text, text_cell *cell)
{
    skip_blanks(text);
    if (text->at < text->end && *text->at == '"')
        return quoted_field(text, cell);
    return unquoted_field(text, cell);
}

field_end next_literal_field(scanner *text, text_cell *cell)
{
    skip_blanks(text);
    return unquoted_field(text, cell);
}

const char *next_line(const char *at, const char *end)
{
    scanner text = {at, end, ','};
    while (text.at < end && !is_line_end(*text.at))
        text.at++;
    finish_field(&text);
    return text.at;
}

size_t count_line_ends(span text)
{
    if (text.begin == text.end)
        return 0;
    /* Byte-wide counts over short blocks, without branches, vectorise well. */
    enum { BLOCK = 240 };
    size_t count = is_line_end(text.end[-1]);
    const char *at = text.begin;
    for (size_t left = span_length(text) - 1; left > 0;) {
        size_t length = left < BLOCK ? left : BLOCK;
        unsigned char ends = 0;
        for (size_t i = 0; i < length; i++)
            ends += (at[i] == '\n') | ((at[i] == '\r') & (at[i + 1] != '\n'));
        count += ends;
        at += length;
        left -= length;
    }
    return count;
}

span trimmed(span text)
{
    static const char no_break[] = "\xc2\xa0";
    while (text.begin < text.end) {
        if (*text.begin == ' ' || *text.begin == '\t')
            text.begin++;
        else if (text.end[-1] == ' ' || text.end[-1] == '\t')
            text.end--;
        else if (span_starts_with(text, no_break))
            text.begin += 2;
        else if (span_length(text) >= 2 && memcmp(text.end - 2, no_break, 2) == 0)
            text.end -= 2;
        else
            break;
    }
    return text;
}
