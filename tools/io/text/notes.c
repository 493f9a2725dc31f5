#include "io/text/notes.h"

static size_t line_at(text_place *place, const table *input)
{
    if (place->at)
        place->line =
            input->lines_before + 1 + count_line_ends((span){input->text.begin, place->at});
    place->at = NULL;
    return place->line;
}

void enter_doubts(text_ledger *ledger, const doubts found[DOUBT_KINDS])
{
    for (int kind = 0; kind < DOUBT_KINDS; kind++) {
        if (ledger->doubt_counts[kind] == 0)
            ledger->first_doubts[kind].at = found[kind].first;
        ledger->doubt_counts[kind] += found[kind].count;
    }
}

static bool check_count(text_ledger *ledger, const table *input, failure *why)
{
    return ledger->promised == ledger->found ||
           FAIL(why,
                "%s: line %zu has one field, a count of %zu points, but %zu row%s; if no row is "
                "missing, correct the count or remove the lines with counts",
                input->file.name, line_at(&ledger->count_line, input), ledger->promised,
                ledger->found, ledger->found == 1 ? " follows" : "s follow");
}

bool enter_counts(text_ledger *ledger, const table *input, const row_form *form, scanner part,
                  failure *why)
{
    while (part.at < part.end) {
        scanner line = part;
        line_kind kind = pass_line(form, &part);
        if (kind == LINE_ROW) {
            ledger->found++;
            part.at = split_record(form, part).end;
        } else if (kind == LINE_COUNT) {
            if (!check_count(ledger, input, why))
                return false;
            ledger->count_line.at = line.at;
            ledger->promised = (size_t)count_on_line(line);
            ledger->found = 0;
        }
    }
    return true;
}

void carry_ledger(text_ledger *ledger, const table *input)
{
    line_at(&ledger->count_line, input);
    for (int kind = 0; kind < DOUBT_KINDS; kind++)
        line_at(&ledger->first_doubts[kind], input);
}

static const char *explain_doubt(doubt_kind kind, const table *input, const row_form *form)
{
    if (kind == DOUBT_EMPTY_ROW)
        return input->options.ragged
                   ? "a row of empty cells is passed over, so the rows below it move up"
                   : "a row of empty cells is passed over, so the rows below it move up; "
                     "--skip-invalid keeps their numbers";
    if (kind == DOUBT_COMMENT)
        return "a line with the fields of a row is taken as a comment, as it starts with #; if it "
               "is data, put its first cell in quotes";
    if (form->quotes == QUOTES_STRAY)
        return "a quote is taken as text, as its field would swallow lines that look like rows; "
               "give --quotes yes if it opens a field, or --quotes no";
    return "a quoted field holds lines that look like rows; give --quotes no if they are, or "
           "--quotes yes";
}

bool close_ledger(text_ledger *ledger, const table *input, const row_form *form, failure *why)
{
    if (form->has_counts && !check_count(ledger, input, why))
        return false;
    for (int kind = 0; kind < DOUBT_KINDS; kind++) {
        case_count found = {ledger->doubt_counts[kind],
                            line_at(&ledger->first_doubts[kind], input)};
        if (!peers_count_cases(input->options.share.peers, &found, why))
            return false;
        size_t count = found.count;
        size_t line = found.first;
        const char *explanation = explain_doubt((doubt_kind)kind, input, form);
        if (count == 1)
            tell_user("%s: line %zu: %s", input->file.name, line, explanation);
        if (count > 1)
            tell_user("%s: line %zu and %zu more: %s", input->file.name, line, count - 1,
                      explanation);
    }
    *ledger = (text_ledger){0};
    return true;
}
