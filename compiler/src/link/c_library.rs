//! A program as a static or a shared library and a C header, for build systems other than Cargo.
//!
//! In a static one the runtime is a member of its own. A C program that links two such libraries takes it from the
//! first alone.

use lisp60_runtime::internal::Dialect;

use super::Error;
use super::archive::{Member, archive};
use super::carried::{self, Cross, Object};
use super::comments::{call_text, doc_lines};
use super::executable::Linker;
use super::names::identifiers;
use crate::compile::Export;

const RUNTIME_HEADER: &str = include_str!("../../carried/lisp60.h");

/// How every header starts, which tells it from one that a person wrote.
pub const SIGNATURE: &str = "/* Written by lisp60.";

/// The runtime that a library of `dialect` holds.
fn interface(dialect: Dialect) -> Object {
    if dialect == Dialect::Common { Object::CommonInterface } else { Object::Interface }
}

/// The static library that holds `object`, whose image is called `image`, and the runtime for `cross` or for this system.
pub fn library(object: &[u8], image: &str, dialect: Dialect, cross: Option<&Cross>) -> Result<Vec<u8>, Error> {
    let runtime = carried::runtime(interface(dialect), cross)?;
    Ok(archive(&[
        Member { name: "program.o", bytes: object, symbols: vec![image] },
        Member { name: "runtime.o", bytes: &runtime, symbols: Object::Interface.roots() },
    ]))
}

/// The same as a shared library.
pub fn shared_library(object: &[u8], dialect: Dialect, cross: Option<&Cross>) -> Result<Vec<u8>, Error> {
    // It uses its own runtime, even in a process that has loaded another's. The runtime's object still lists names that
    // only its dropped code used, which a C library may lack; collecting sections drops those too.
    let flags = ["-shared", "-Wl,-Bsymbolic,--gc-sections"];
    Linker { cross, flags: &flags, foreign_names: &[] }.join(object, &carried::runtime(interface(dialect), cross)?)
}

/// The header of either library. Each of its own names starts with `prefix`.
pub fn header(prefix: &str, image: &str, exports: &[Export]) -> String {
    let guard = format!("LISP60_PROGRAM_{}", prefix.to_uppercase());
    let mut header = format!(
        "{SIGNATURE} Link with the library beside this file, and -lm -pthread -ldl. */\n\n\
         {RUNTIME_HEADER}\n\
         #ifndef {guard}\n#define {guard}\n\n\
         #ifdef __cplusplus\nextern \"C\"\n#else\nextern\n#endif\n\
         const lisp60_program {image};\n\n\
         /* Makes a LISP system that holds this program, with the default limits. */\n\
         static inline lisp60 *{prefix}_load(void) {{\n    return lisp60_load(&{image}, 0, 0);\n}}\n"
    );
    let is_taken = |name: &str| name == "load" || RUNTIME_HEADER.contains(&format!("{prefix}_{name}"));
    let names = identifiers(exports.iter().map(|export| export.name.as_str()), is_taken);
    for (export, name) in exports.iter().zip(names) {
        header += &function(&format!("{prefix}_{name}"), export);
    }
    header + "\n#endif\n"
}

fn function(name: &str, export: &Export) -> String {
    // The suffix keeps parameters clear of every keyword and macro of C and C++.
    let parameters = identifiers(export.parameters.iter().map(String::as_str), |_| true);
    let declared: String = parameters.iter().map(|parameter| format!(", lisp60_value *{parameter}")).collect();
    let listed: String = parameters.iter().map(|parameter| format!("{parameter}, ")).collect();
    let comment = comment(export);
    format!(
        "\n{comment}\n\
         static inline lisp60_value *{name}(lisp60 *lisp{declared}) {{\n    \
             lisp60_value *arguments[] = {{{listed}NULL}};\n    \
             return lisp60_call(lisp, {}, arguments, {});\n\
         }}\n",
        string_literal(export.path.as_ref().unwrap_or(&export.name)),
        parameters.len(),
    )
}

/// The call and the documentation, as one comment.
fn comment(export: &Export) -> String {
    // C joins a line that ends in `\` to the next. The indentation then keeps their characters apart.
    let text = [vec![call_text(export)], doc_lines(export)].concat().join("\n   ");

    // A blank breaks up whatever would end the comment, start another, or start a trigraph.
    let mut comment = "/* ".to_owned();
    for character in text.chars() {
        if matches!((comment.chars().next_back(), character), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            comment.push(' ');
        }
        comment.push(character);
    }
    comment + " */"
}

fn string_literal(text: &str) -> String {
    let spell = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(spell).collect::<String>())
}
