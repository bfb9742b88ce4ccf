//! Feeds arbitrary bytes to the reader of forms.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lisp60_fuzz::exercise(bytes, lisp60_fuzz::Notation::Forms));
