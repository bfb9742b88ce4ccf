#ifndef LISP60_INTERFACE
#define LISP60_INTERFACE

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One LISP system. Use it, and its values, only on the thread that loaded it. */
typedef struct lisp60 lisp60;

/* An S-expression, kept from the collector until it is released. A function that fails gives NULL, and so does one
   that is given NULL, so a chain of calls needs one check at its end. */
typedef struct lisp60_value lisp60_value;

/* A compiled program. */
typedef struct lisp60_program lisp60_program;

typedef enum {
    LISP60_NONE, /* the kind of NULL */
    LISP60_NIL,
    LISP60_SYMBOL,
    LISP60_TEXT,
    LISP60_INTEGER,
    LISP60_FLOAT,
    LISP60_PAIR,
    LISP60_FUNCTION
} lisp60_kind;

/* Makes a system and runs the program's top level in it. The limits are in bytes; 0 is the default. */
lisp60 *lisp60_load(const lisp60_program *program, size_t heap, size_t stack);

/* Frees a system, as soon as its last value is released too. */
void lisp60_close(lisp60 *lisp);

/* What last went wrong on this thread. The text lasts until the thread's next failure, or its end. */
const char *lisp60_error(void);

/* Applies the function called `name`, which is in upper case. */
lisp60_value *lisp60_call(lisp60 *lisp, const char *name, lisp60_value *const *arguments, size_t count);

/* Making values. Text is UTF-8. */
lisp60_value *lisp60_read(lisp60 *lisp, const char *text);
lisp60_value *lisp60_integer(lisp60 *lisp, int64_t number);
lisp60_value *lisp60_float(lisp60 *lisp, double number);
lisp60_value *lisp60_cons(lisp60 *lisp, lisp60_value *first, lisp60_value *rest);

/* Taking them apart. */
lisp60_kind lisp60_kind_of(lisp60_value *value);
lisp60_value *lisp60_car(lisp60_value *pair);
lisp60_value *lisp60_cdr(lisp60_value *pair);
bool lisp60_to_integer(lisp60_value *value, int64_t *number);
bool lisp60_to_float(lisp60_value *value, double *number);

/* The value as PRINT writes it. Pass the result to `free`. */
char *lisp60_print(lisp60_value *value);

/* Lets the collector have a value. Every value that a function gives is released once. */
void lisp60_release(lisp60_value *value);

#ifdef __cplusplus
}
#endif

#endif
