//! The `lisp60` command.

fn main() {
    std::process::exit(lisp60::cli::main());
}
