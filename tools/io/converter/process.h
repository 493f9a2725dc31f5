/* The converter: a Python program, rangefold-convert, that has the libraries of other formats.
 *
 * Its standard input and output carry frames, each a typed array in the machine's byte order.
 * rangefold_files/wire.py is the other end. Whatever goes wrong there, a crash too, makes the next
 * call here fail with one message. One thread at a time uses a converter. */
#ifndef RANGEFOLD_CONVERTER_PROCESS_H
#define RANGEFOLD_CONVERTER_PROCESS_H

#include "io/source.h"

#include <sys/types.h>

/* The letters are those of Python's struct module. */
typedef enum frame_type {
    FRAME_BYTES = 'B', /* also text */
    FRAME_INTEGERS = 'q',
    FRAME_REALS = 'd',
    FRAME_TRUTHS = '?'
} frame_type;

/* Zeros make one that is not running. */
typedef struct converter {
    const char *subject; /* what messages start with: usually a file's name */
    pid_t child;
    int channel;
    int log; /* holds what it writes to standard error */
    bool is_open;
} converter;

/* Returns without waiting for it. `arguments` ends with NULL, and starts with the command: "read",
 * "write" or "systems". `purpose` is for the message that says how to install the converter, as in
 * "reading Parquet". Stop it even if this fails. */
bool converter_start(converter *process, const char *const *arguments, const char *subject,
                     const char *purpose, failure *why);

/* `count` is in elements. */
bool converter_send(converter *process, frame_type type, const void *data, size_t count,
                    failure *why);
bool converter_send_text(converter *process, const char *text, failure *why);
/* Waits until it asks for a descriptor, and gives it a copy. It must have been sent nothing since
 * the frame that makes it ask. */
bool converter_send_descriptor(converter *process, int descriptor, failure *why);

/* The next frame, which must have this type, in new memory and followed by a zero byte. `count` may
 * be NULL. Notes that come before it are told to the user. */
void *converter_receive(converter *process, frame_type type, size_t *count, pool *memory,
                        failure *why);
/* The same for a frame that must have exactly `count` elements. */
bool converter_receive_into(converter *process, frame_type type, void *data, size_t count,
                            failure *why);
/* The same in two steps: the length of the next frame, and then all of its bytes, in any parts. */
bool converter_expect(converter *process, frame_type type, size_t *count, failure *why);
bool converter_take(converter *process, void *data, size_t bytes, failure *why);

/* Fails, for frames that make no sense together. */
bool converter_misunderstood(const converter *process, failure *why);

/* Ends its input, and waits for it to end with success. */
bool converter_finish(converter *process, failure *why);

/* Ends it at once if it still runs. It also ends by itself if this program does. */
void converter_stop(converter *process);

#endif
