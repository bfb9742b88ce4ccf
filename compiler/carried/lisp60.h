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
    LISP60_FUNCTION /* and any other atom, such as a vector, a table or a ratio */
} lisp60_kind;

typedef enum {
    LISP60_NO_FAILURE,
    LISP60_PROGRAM_ERROR,
    LISP60_STACK_OVERFLOW,
    LISP60_HEAP_EXHAUSTED,
    LISP60_INTERRUPTED,
    LISP60_TIMED_OUT,
    LISP60_EXITED,
    LISP60_OUTPUT_ERROR,
    LISP60_CONVERSION_ERROR,
    LISP60_MISUSE
} lisp60_failure;

/* What a program may reach outside itself. One that may call C can write any memory of the process. */
enum { LISP60_FILES = 1, LISP60_ENVIRONMENT = 2, LISP60_PROCESSES = 4, LISP60_C_CALLS = 8 };

/* A function for LISP to call, which may call LISP in turn. It only borrows its arguments. It gives one of those, or a
   value that it no longer needs, or NULL to pass on the last failure. It must not release a value that a call under way
   was given, nor close the system. */
typedef lisp60_value *lisp60_function(lisp60 *, lisp60_value *const *arguments, size_t count, void *data);

/* Takes the next bytes that a program has printed, and gives whether it could. It must neither use the system nor
   close it. */
typedef bool lisp60_writer(const char *bytes, size_t length, void *data);

/* Makes a system and runs the program's top level in it. The limits are in bytes; 0 is the default. */
lisp60 *lisp60_load(const lisp60_program *program, size_t heap, size_t stack);

/* The same in two steps. Between them, give the system what its top level needs. */
lisp60 *lisp60_new(const lisp60_program *program, size_t heap, size_t stack);
bool lisp60_start(lisp60 *lisp);

/* Frees a system, as soon as its last value is released too. */
void lisp60_close(lisp60 *lisp);

/* What last went wrong on this thread. The text lasts until the thread's next failure, or its end. */
const char *lisp60_error(void);
lisp60_failure lisp60_error_kind(void);

/* Sets what the program may reach, such as LISP60_FILES | LISP60_ENVIRONMENT. At first that is nothing. */
void lisp60_allow(lisp60 *lisp, unsigned permissions);

/* Sends what the program prints to `writer`, which is given `data` too. NULL discards it. */
void lisp60_set_output(lisp60 *lisp, lisp60_writer *writer, void *data);

/* Has each later call fail once it has taken so long. With 0 there is no limit. */
void lisp60_set_time_limit(lisp60 *lisp, uint64_t milliseconds);

/* Makes the call under way fail, or else the next. Any thread or signal handler may do this, until the system is closed. */
void lisp60_interrupt(lisp60 *lisp);

/* Defines `name` as `function`, which is given `data` too. */
bool lisp60_register(lisp60 *lisp, const char *name, lisp60_function *function, void *data);

/* Notes a failure and gives NULL, for such a function to return. */
lisp60_value *lisp60_fail(lisp60 *lisp, const char *message);

/* Applies the function called `name`, which is in upper case; or one that is a value. */
lisp60_value *lisp60_call(lisp60 *lisp, const char *name, lisp60_value *const *arguments, size_t count);
lisp60_value *lisp60_apply(lisp60_value *function, lisp60_value *const *arguments, size_t count);

/* Interprets one form; or all those of a text, whose errors have places in `name`. */
lisp60_value *lisp60_eval(lisp60 *lisp, const char *text);
bool lisp60_load_text(lisp60 *lisp, const char *name, const char *text);

/* Making values. Text is UTF-8. */
lisp60_value *lisp60_read(lisp60 *lisp, const char *text);
lisp60_value *lisp60_text(lisp60 *lisp, const char *bytes, size_t length);
lisp60_value *lisp60_integer(lisp60 *lisp, int64_t number);
lisp60_value *lisp60_float(lisp60 *lisp, double number);
lisp60_value *lisp60_cons(lisp60 *lisp, lisp60_value *first, lisp60_value *rest);

/* Taking them apart. */
lisp60_kind lisp60_kind_of(lisp60_value *value);
lisp60_value *lisp60_car(lisp60_value *pair);
lisp60_value *lisp60_cdr(lisp60_value *pair);
bool lisp60_to_integer(lisp60_value *value, int64_t *number);
bool lisp60_to_float(lisp60_value *value, double *number);

/* The characters of a text, or a symbol's name, with a final zero. `length` may be NULL. Pass the result to `free`. */
char *lisp60_to_text(lisp60_value *value, size_t *length);

/* The value as PRINT writes it. Pass the result to `free`. */
char *lisp60_print(lisp60_value *value);

/* The same value again, to be released apart. A function that keeps one of its arguments needs this. */
lisp60_value *lisp60_copy(lisp60_value *value);

/* Lets the collector have a value. Every value that a function gives is released once. */
void lisp60_release(lisp60_value *value);

#ifdef __cplusplus
}
#endif

#endif
