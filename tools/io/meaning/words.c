#include "io/meaning/words.h"

#include <string.h>

enum { MAX_MENTIONED = 40, MAX_LISTED = 8 };

/* These do not use ctype.h, whose answers depend on the locale of the host program. */
static bool is_upper(char letter)
{
    return letter >= 'A' && letter <= 'Z';
}

static bool is_lower(char letter)
{
    return letter >= 'a' && letter <= 'z';
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static char lowered(char letter)
{
    return is_upper(letter) ? (char)(letter - 'A' + 'a') : letter;
}

/* ---- Words ---- */

/* Lowers the capitals of Latin-1 and of Russian, which have two bytes in UTF-8. */
static void lower_wide_letters(char *word)
{
    for (unsigned char *at = (unsigned char *)word; at[0] && at[1]; at++) {
        if ((at[0] == 0xC3 && at[1] >= 0x80 && at[1] <= 0x9E) ||
            (at[0] == 0xD0 && at[1] >= 0x90 && at[1] <= 0x9F)) {
            at[1] += 0x20;
        } else if (at[0] == 0xD0 && at[1] >= 0xA0 && at[1] <= 0xAF) {
            at[0] = 0xD1;
            at[1] -= 0x20;
        }
    }
}

/* The bytes of the punctuation at `at`, or 0. In UTF-8, 0xC2 starts signs such as the degree. */
static size_t punctuation_at(const char *at)
{
    unsigned char first = (unsigned char)*at;
    if (first >= 0x80)
        return first == 0xC2 && at[1] ? 2 : 0;
    return !is_upper(*at) && !is_lower(*at) && !is_digit(*at);
}

/* For a letter or digit that follows another. */
static bool starts_word(const char *at)
{
    return is_digit(at[-1]) != is_digit(*at) ||
           (is_upper(*at) && (is_lower(at[-1]) || (is_upper(at[-1]) && is_lower(at[1]))));
}

name_words split_name(const char *name)
{
    name_words all = {0};
    int depth = 0;
    size_t length = 0;
    for (const char *at = name; *at;) {
        size_t skipped = punctuation_at(at);
        if (skipped) {
            depth += (strchr("([{", *at) != NULL) - (depth > 0 && strchr(")]}", *at));
            length = 0;
            at += skipped;
            continue;
        }
        if (length == 0 || starts_word(at)) {
            if (all.count == MAX_WORDS)
                return (name_words){0}; /* a sentence, which names nothing that is known here */
            all.words[all.count++].in_brackets = depth > 0;
            length = 0;
        }
        if (length < MAX_WORD - 1)
            all.words[all.count - 1].text[length++] = lowered(*at);
        at++;
    }
    for (size_t i = 0; i < all.count; i++)
        lower_wide_letters(all.words[i].text);
    return all;
}

bool is_among(const char *word, const char *list)
{
    size_t length = strlen(word);
    for (const char *at = list; length > 0 && (at = strstr(at, word)); at++)
        if ((at == list || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

bool has_word(const char *name, const char *list)
{
    name_words all = split_name(name);
    for (size_t i = 0; i < all.count; i++)
        if (is_among(all.words[i].text, list))
            return true;
    return false;
}

bool is_identifier(const char *name)
{
    name_words all = split_name(name);
    if (all.count == 0)
        return false;
    /* An index of something, such as a refractive one, is a quantity. */
    return is_among(all.words[all.count - 1].text, "id fid gid oid uid objectid objid geoid") ||
           is_among(all.words[0].text, all.count == 1 ? "index idx rowid" : "id unnamed");
}

/* ---- Whole names ---- */

static bool is_ignored(char letter)
{
    return letter && strchr(" \t\r\n_-()[]", letter);
}

/* What follows `part` at the start of the name; NULL if it is not there. */
static const char *after_part(const char *name, const char *part, size_t length)
{
    for (size_t i = 0; name; i++) {
        while (is_ignored(*name))
            name++;
        if (i == length)
            break;
        if (!is_ignored(part[i]))
            name = *name && lowered(*name) == lowered(part[i]) ? name + 1 : NULL;
    }
    return name;
}

static bool is_joined(const char *name, const char *first, const char *second)
{
    const char *rest = after_part(after_part(name, first, strlen(first)), second, strlen(second));
    return rest && !*rest;
}

bool is_spelled(const char *name, const char *stem, const char *affix)
{
    return *name && *stem &&
           (is_joined(name, stem, affix) || (*affix && is_joined(name, affix, stem)));
}

size_t find_spelled(const table_heading *input, const char *stem, const char *affix)
{
    size_t found[2] = {NO_COLUMN, NO_COLUMN};
    size_t counts[2] = {0};
    for (size_t i = 0; i < plain_columns(input); i++)
        if (is_spelled(name_at(input, i), stem, affix)) {
            bool is_exact = strcmp(name_at(input, i), stem) == 0;
            found[is_exact] = i;
            counts[is_exact]++;
        }
    bool has_exact = counts[true] > 0;
    return counts[has_exact] == 1 ? found[has_exact] : NO_COLUMN;
}

static bool is_named(const char *own, const char *name, size_t length, bool exactly)
{
    if (exactly)
        return strlen(own) == length && memcmp(own, name, length) == 0;
    const char *rest = after_part(own, name, length);
    return rest && !*rest;
}

size_t find_column(const table_heading *input, const char *name, size_t length, size_t *position)
{
    size_t count = 0;
    for (int turn = 0; turn < 2 && count == 0; turn++)
        for (size_t i = 0; i < input->count; i++)
            if (*name_at(input, i) && is_named(name_at(input, i), name, length, turn == 0)) {
                *position = i;
                count++;
            }
    return count;
}

bool has_names(const table_heading *input)
{
    for (size_t i = 0; i < input->count; i++)
        if (*name_at(input, i))
            return true;
    return false;
}

/* ---- Messages ---- */

void mention_columns(const table_heading *input, failure *why)
{
    if (!has_names(input)) {
        failure_append(why, "; it has %zu column%s, without names", input->count,
                       input->count == 1 ? "" : "s");
        return;
    }
    failure_append(why, "; its columns are");
    for (size_t i = 0; i < input->count && i < MAX_MENTIONED; i++)
        failure_append(why, "%s %zu \"%.40s\"", i > 0 ? "," : "", i + !input->from_zero,
                       name_at(input, i));
    if (input->count > MAX_MENTIONED)
        failure_append(why, " and %zu more", input->count - MAX_MENTIONED);
}

void mention_list(const table_heading *input, const size_t *positions, size_t count, failure *text)
{
    bool named = has_names(input);
    if (!named)
        failure_append(text, "column%s ", count == 1 ? "" : "s");
    for (size_t i = 0; i < count && i < MAX_LISTED; i++) {
        const char *before = i == 0 ? "" : i + 1 < count ? ", " : " and ";
        if (*name_at(input, positions[i]))
            failure_append(text, "%s\"%.40s\"", before, name_at(input, positions[i]));
        else
            failure_append(text, "%s%s%zu", before, named ? "column " : "",
                           positions[i] + !input->from_zero);
    }
    if (count > MAX_LISTED)
        failure_append(text, " and %zu more", count - MAX_LISTED);
}

void give_note(const adviser *advice, const failure *text)
{
    if (advice->note)
        advice->note(advice->context, text->message);
}
