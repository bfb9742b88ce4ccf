//! Feeds arbitrary bytes to the reader of M-expressions.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lisp60_fuzz::exercise(bytes, lisp60_fuzz::Notation::MExpression));
