//! Compiles the LISP half of the program.

fn main() -> Result<(), lisp60::Error> {
    lisp60::Build::new().file("src/algebra.lisp").host_function("LOOKUP").compile("algebra")
}
