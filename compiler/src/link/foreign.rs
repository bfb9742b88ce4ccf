//! A static executable has no dynamic linker to find C functions by name. So it is linked with those that its program
//! names, through a table that `sys/linux/libraries.rs` in the runtime reads.

/// The assembly of that table, for either processor. A name that C could not have is left out, and so is never found.
pub fn table(names: &[String]) -> String {
    let is_identifier = |name: &&String| {
        name.starts_with(|first: char| !first.is_ascii_digit())
            && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
    };

    let (mut rows, mut strings) = (String::new(), String::new());
    for name in names.iter().filter(is_identifier) {
        rows += &format!(".8byte .Lname_{name}, {name}\n");
        strings += &format!(".Lname_{name}: .asciz \"{name}\"\n");
    }
    let head = ".section .data.lisp60_foreign, \"aw\"\n.balign 8\n.globl lisp60_foreign\nlisp60_foreign:";
    format!("{head}\n{rows}.8byte 0, 0\n{strings}")
}
