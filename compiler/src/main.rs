//! The `lisp60` command.

#[global_allocator]
static ALLOCATOR: lisp60::cli::Allocator = lisp60::cli::Allocator;

fn main() {
    std::process::exit(lisp60::cli::main());
}
