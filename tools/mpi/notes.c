#include "mpi/notes.h"

#include <stdlib.h>
#include <string.h>

typedef struct note {
    struct note *next;
    char text[];
} note;

/* Those that the first rank has printed, or that wait on another, from the oldest on. */
static note *notes;
static bool prints;

static void take_note(const char *text)
{
    note **end = &notes;
    for (; *end; end = &(*end)->next)
        if (strcmp((*end)->text, text) == 0)
            return;
    *end = calloc(1, sizeof **end + strlen(text) + 1);
    if (*end)
        memcpy((*end)->text, text, strlen(text) + 1);
    /* Without memory, a note that is repeated is better than one that is lost. */
    if (prints || !*end)
        print_note(text);
}

void collect_notes(bool is_first_rank)
{
    prints = is_first_rank;
    divert_notes(take_note);
}

bool has_waiting_notes(void)
{
    return !prints && notes;
}

/* Each note follows its length, and a length of 0 ends them. */
static void send_notes(const peers *all)
{
    for (const note *each = notes; each; each = each->next) {
        size_t size = strlen(each->text) + 1;
        all->send(0, &size, sizeof size);
        all->send(0, each->text, size);
    }
    all->send(0, &(size_t){0}, sizeof(size_t));
    forget_notes();
}

static void receive_notes(const peers *all, size_t rank)
{
    size_t size = 0;
    for (all->receive(rank, &size, sizeof size); size > 0; all->receive(rank, &size, sizeof size)) {
        failure room; /* for more than any note has */
        all->receive(rank, room.message, size);
        take_note(room.message);
    }
}

void pass_notes(const peers *all)
{
    if (!prints)
        send_notes(all);
    for (size_t rank = 1; prints && rank < all->count; rank++)
        receive_notes(all, rank);
}

void forget_notes(void)
{
    while (notes) {
        note *next = notes->next;
        free(notes);
        notes = next;
    }
}
