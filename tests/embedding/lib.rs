//! Several LISP programs in one crate, for the tests beside it. The generated code must raise no lint.
//!
//! ```
//! let lisp = embedding_tests::work::Program::load().unwrap();
//! assert_eq!(embedding_tests::work::same(&lisp, 1).unwrap().to_string(), "1");
//! ```
//!
//! The count of arguments is checked by rustc:
//!
//! ```compile_fail,E0061
//! let lisp = embedding_tests::work::Program::load().unwrap();
//! embedding_tests::work::same(&lisp, 1, 2);
//! ```

#![forbid(unsafe_code)]
#![deny(warnings)]

lisp60_runtime::include_lisp!(old);
lisp60_runtime::include_lisp!(paper);
lisp60_runtime::include_lisp!(shop);
lisp60_runtime::include_lisp!(start);
lisp60_runtime::include_lisp!(strings);
lisp60_runtime::include_lisp!(tools);
lisp60_runtime::include_lisp!(work);
