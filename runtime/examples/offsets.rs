//! Prints where compiled code finds the fields of a machine. The build for WebAssembly needs that to show native code.

fn main() {
    lisp60_runtime::internal::offset::ALL.iter().for_each(|offset| print!("{offset},"));
}
