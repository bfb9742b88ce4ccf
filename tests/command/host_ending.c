/* Makes calls that fail, from each kind of code that runs after a thread's own variables have been destroyed. */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libp.h"

static void show_error(const char *label) {
    printf("%s%.*s\n", label, (int)strcspn(lisp60_error(), "\n"), lisp60_error());
    fflush(stdout);
}

static void fail_with(void *text) {
    lisp60 *lisp = p_load();
    lisp60_value *atom = lisp60_read(lisp, text);
    if (!p_head(lisp, atom)) show_error("");
    lisp60_release(atom);
    lisp60_close(lisp);
}

static void *work(void *key) {
    pthread_setspecific(*(pthread_key_t *)key, "KEY");
    fail_with("THREAD");
    return NULL;
}

static void at_exit(void) {
    show_error("still: ");
    fail_with("ATEXIT");
}

__attribute__((destructor)) static void at_unloading(void) {
    fail_with("DESTRUCTOR");
}

int main(void) {
    pthread_key_t key;
    pthread_t thread;

    if (pthread_key_create(&key, fail_with) || pthread_create(&thread, NULL, work, &key)) return 1;
    pthread_join(thread, NULL);
    fail_with("MAIN");
    return atexit(at_exit);
}
