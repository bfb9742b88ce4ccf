/* Gives a program functions, an output and limits. */

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libp.h"

static lisp60_value *greet(lisp60 *lisp, lisp60_value *const *arguments, size_t count, void *data) {
    char greeting[64], *name = count == 1 ? lisp60_to_text(arguments[0], NULL) : NULL;
    if (!name) return lisp60_fail(lisp, "whom?");
    snprintf(greeting, sizeof greeting, "%s, %s", (const char *)data, name);
    free(name);
    return lisp60_text(lisp, greeting, strlen(greeting));
}

/* Calls back into LISP, and keeps the function that it was given. */
static lisp60_value *again(lisp60 *lisp, lisp60_value *const *arguments, size_t count, void *data) {
    lisp60_value **kept = data;
    (void)lisp;
    lisp60_release(*kept);
    *kept = lisp60_copy(arguments[0]);
    return count == 1 ? arguments[0] : lisp60_apply(arguments[0], arguments + 1, count - 1);
}

static lisp60_value *stop(lisp60 *lisp, lisp60_value *const *arguments, size_t count, void *data) {
    (void)arguments, (void)count, (void)data;
    lisp60_interrupt(lisp);
    return lisp60_integer(lisp, 0);
}

static bool collect(const char *bytes, size_t length, void *data) {
    strncat(data, bytes, length);
    return true;
}

/* Whether `value` is the text of these bytes. It is released. */
static bool is_text(lisp60_value *value, const char *bytes, size_t expected) {
    size_t length = 0;
    char *text = lisp60_to_text(value, &length);
    bool is_same = text && length == expected && memcmp(text, bytes, length + 1) == 0;
    free(text);
    lisp60_release(value);
    return is_same;
}

static bool has_failed(lisp60_failure kind, const char *text) {
    return lisp60_error_kind() == kind && strstr(lisp60_error(), text);
}

int main(void) {
    char hello[] = "hello", printed[64] = "";
    lisp60_value *kept = NULL, *three;
    int64_t number = 0;

    /* The top level calls GREET. */
    lisp60 *lisp = lisp60_new(&lisp60_image_p, 0, 0);
    assert(lisp60_error_kind() == LISP60_NO_FAILURE);
    assert(lisp60_register(lisp, "greet", greet, hello) && lisp60_register(lisp, "AGAIN", again, &kept));
    assert(lisp60_start(lisp) && lisp60_register(lisp, "STOP", stop, NULL));
    assert(!p_load() && has_failed(LISP60_PROGRAM_ERROR, "GREET"));

    lisp60_set_output(lisp, collect, printed);
    assert(is_text(p_welcome(lisp, lisp60_text(lisp, "caf\xc3\xa9", 5)), "hello, top level", 16));
    assert(strcmp(printed, "hello, caf\xc3\xa9") == 0);
    assert(is_text(lisp60_text(lisp, "a\0b", 3), "a\0b", 3));
    assert(!lisp60_text(lisp, "\xff", 1) && has_failed(LISP60_PROGRAM_ERROR, "UTF-8"));
    assert(!lisp60_eval(lisp, "(GREET)") && has_failed(LISP60_PROGRAM_ERROR, "whom?"));

    three = lisp60_integer(lisp, 3);
    assert(lisp60_to_integer(p_twice(lisp, three), &number) && number == 6);
    assert(lisp60_to_integer(lisp60_apply(kept, &three, 1), &number) && number == 6);
    assert(is_text(lisp60_eval(lisp, "(AGAIN \"same\")"), "same", 4));

    assert(!p_halt(lisp) && has_failed(LISP60_INTERRUPTED, "interrupted"));
    lisp60_set_time_limit(lisp, 20);
    assert(!p_spin(lisp) && has_failed(LISP60_TIMED_OUT, "time limit"));
    assert(!lisp60_eval(lisp, "(AGAIN 'FUNCALL (FUNCTION SPIN))"));
    assert(has_failed(LISP60_TIMED_OUT, "time limit"));
    lisp60_set_time_limit(lisp, 0);

    assert(lisp60_load_text(lisp, "more", "(DEFUN FOUND () (PROBE-FILE \"p.lisp\"))"));
    assert(lisp60_kind_of(lisp60_call(lisp, "FOUND", NULL, 0)) <= LISP60_NIL);
    lisp60_allow(lisp, LISP60_FILES);
    assert(lisp60_kind_of(lisp60_call(lisp, "FOUND", NULL, 0)) > LISP60_NIL);
    assert(!lisp60_load_text(lisp, "bad", "\n(CAR 1)") && has_failed(LISP60_PROGRAM_ERROR, "bad:2:1"));

    lisp60_close(lisp);
    puts("done");
    return 0;
}
