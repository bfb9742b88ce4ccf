/* Reads a list that is too long for the LISP stack, on a thread whose own stack lies just above that. */

#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libp.h"

enum { ELEMENTS = 2000000, THREAD_STACK = 6 << 20, LISP_STACK = 8 << 20 };

static void *work(void *text) {
    lisp60 *lisp = lisp60_load(&lisp60_image_p, 0, LISP_STACK);
    puts(lisp60_read(lisp, text) ? "read" : lisp60_error());
    puts(lisp60_print(p_same(lisp, lisp60_read(lisp, "(A B)"))));
    return NULL;
}

int main(void) {
    char *text = calloc(2 * ELEMENTS + 3, 1);
    pthread_attr_t attributes;
    pthread_t thread;
    int index;

    text[0] = '(';
    for (index = 0; index < ELEMENTS; index++) memcpy(text + 1 + 2 * index, "A ", 2);
    strcat(text, ")");

    /* Linux puts each new mapping below the last. With no arena for the thread, none comes between the two stacks. */
    mallopt(M_ARENA_MAX, 1);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK);
    return pthread_create(&thread, &attributes, work, text) || pthread_join(thread, NULL);
}
