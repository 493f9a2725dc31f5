/* Peers for tests of shared tables and outputs, as child processes that talk through sockets. Each
 * test works in a folder of its own. */
#ifndef RF_TESTS_FORKED_PEERS_H
#define RF_TESTS_FORKED_PEERS_H

#include "io/peers.h"

#include <stdio.h>

enum { MOST_PEERS = 8 };

/* `all` is NULL for a process that works alone. What it prints to `log` is kept. */
typedef bool peer_work(const peers *all, const void *context, FILE *log, failure *why);

/* In test_memory. */
typedef struct peer_outcome {
    char *logs;    /* of all processes, in order */
    char *notes;   /* the standard error of the first */
    char *message; /* of the first that failed by itself; "" if none did */
} peer_outcome;

/* A count of 0 runs one process without peers. Standard input is the file `input`, if that is not
 * NULL, for the first alone, and its standard output becomes the file "stdout". */
peer_outcome run_peers(size_t count, peer_work *work, const void *context, const char *input);

/* Makes an empty folder the working one, and removes it again. */
void enter_folder(void);
void leave_folder(void);

void write_file(const char *path, const char *text);
/* In test_memory, with a zero after it; NULL if there is no such file. `size` may be NULL. */
char *read_file(const char *path, size_t *size);

#endif
