/* Notes to the user, which the first rank prints, once each, whichever ranks have given them. */
#ifndef RANGEFOLD_MPI_NOTES_H
#define RANGEFOLD_MPI_NOTES_H

#include "io/peers.h"

/* Takes over tell_user. */
void collect_notes(bool is_first_rank);

/* Whether this rank has notes that the first has not seen. */
bool has_waiting_notes(void);

/* Collective, and cannot fail. Sends those to the first rank. */
void pass_notes(const peers *all);

void forget_notes(void);

#endif
