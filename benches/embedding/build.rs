//! Compiles the LISP under measurement.

fn main() -> Result<(), lisp60::Error> {
    lisp60::Build::new().file("src/small.lisp").host_function("HOST").compile("small")
}
