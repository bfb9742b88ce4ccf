//! Compiles the LISP under measurement.

fn main() -> Result<(), lisp60::Error> {
    lisp60::Build::new().file("scripts/older.lisp").host_function("HOST").compile("older")?;
    lisp60::Build::new().file("scripts/common.lisp").host_function("HOST").compile("common")
}
