/* Calls two programs, and takes their values apart. */

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "libfirst.h"
#include "libtwo.h"

static void show(lisp60_value *value) {
    char *text = lisp60_print(value);
    puts(text ? text : lisp60_error());
    free(text);
}

int main(void) {
    lisp60 *first = lisp60_load(&lisp60_image_first, 0, 1 << 20), *second = two_load();
    lisp60_value *list = lisp60_read(first, "(a b)"), *pair = first_swap(first, list, lisp60_float(first, 2.5));
    double real = 0;
    int64_t integer = 0;

    show(pair);
    show(first_load_(first));
    assert(lisp60_to_float(lisp60_car(pair), &real) && !lisp60_to_integer(pair, &integer));
    assert(lisp60_to_integer(two_square(second, lisp60_integer(second, 12)), &integer));
    printf("kind %d, %.1f, %d\n", (int)lisp60_kind_of(pair), real, (int)integer);
    assert(lisp60_kind_of(pair) == LISP60_PAIR && lisp60_kind_of(NULL) == LISP60_NONE);

    /* A failure passes through the calls that follow it. */
    assert(!lisp60_cons(second, two_swap(second, lisp60_read(second, "LOADED")), NULL));
    printf("%.22s\n", lisp60_error());
    assert(!lisp60_call(second, "SQUARE", NULL, 1));
    show(two_swap(second, list));
    assert(!first_deep_p(first, list));
    printf("%.21s\n", lisp60_error());

    /* A value keeps its system alive. */
    lisp60_release(list);
    lisp60_close(first);
    lisp60_close(second);
    show(lisp60_cdr(pair));
    return 0;
}
