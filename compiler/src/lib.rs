//! A compiler from McCarthy's LISP to native code.
