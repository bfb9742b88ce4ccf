//! The Rust module that `include_lisp!` includes: one documented function for each LISP function.
//!
//! It names everything by its full path, since a LISP function may be called `ok` or `result`, and it holds no
//! `unsafe`, so that a crate that forbids that can still use it.

use lisp60_runtime::internal::Dialect;

use super::comments::{call_text, doc_lines};
use super::names::identifiers;
use crate::compile::Export;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// The module for the image `lisp60_image_{tag}`, which is in the static library `lisp60_{tag}`.
pub fn module(tag: &str, dialect: Dialect, exports: &[Export]) -> String {
    let prepare = if dialect == Dialect::Common { "prepare_any" } else { "prepare" };
    let mut module =
        format!("// Written by lisp60.\n\nself::runtime::__program!(\"lisp60_{tag}\", \"{tag}\", {prepare});\n");
    let names = identifiers(exports.iter().map(|export| export.name.as_str()), is_keyword);
    module
        .extend(exports.iter().zip(&names).enumerate().map(|(number, (export, name))| function(name, number, export)));
    module
}

fn function(name: &str, number: usize, export: &Export) -> String {
    let parameters =
        identifiers(export.parameters.iter().map(String::as_str), |name| name == "lisp" || is_keyword(name));
    let each = |spell: fn(&String) -> String| parameters.iter().map(spell).collect::<String>();
    let (call, function) = match &export.path {
        Some(path) => ("__call_common", format!("({number}, {path:?})")),
        None => ("__call", export.symbol.as_symbol().expect("a function is named by a symbol").to_string()),
    };
    format!(
        "\n#[doc = {doc:?}]\n\
         #[inline]\n\
         pub fn {name}<'lisp>(\n    lisp: &'lisp self::runtime::Lisp,\n{declared}\
         ) -> ::core::result::Result<self::runtime::Value<'lisp>, self::runtime::Error> {{\n    \
             lisp.{call}(Program::linked(), {function}, [{converted}])\n\
         }}\n",
        doc = documentation(export),
        declared = each(|parameter| format!("    {parameter}: impl self::runtime::ToLisp,\n")),
        converted = each(|parameter| format!("&*lisp.__argument(&{parameter})?, ")).trim_end_matches(", "),
    )
}

/// The author's comment is prose about LISP, and not Markdown. With its signs escaped and no line indented, none of it
/// is taken for a link, a tag, or a Rust example that `cargo test` would run.
fn documentation(export: &Export) -> String {
    let escape = |line: String| -> String {
        let marked = |sign: char| sign.is_ascii_punctuation().then_some('\\').into_iter().chain([sign]);
        line.trim_start().chars().flat_map(marked).collect::<String>() + "\n"
    };
    let comment: String = doc_lines(export).into_iter().map(escape).chain(["\n".to_owned()]).collect();
    format!(
        "{}Calls the LISP function `` {} ``.\n\n# Errors\n\n\
         If the function fails, or if `lisp` holds another program, or an argument belongs to another `Lisp`.",
        comment.trim_start(),
        call_text(export).replace('`', " "),
    )
}

#[cfg(test)]
mod tests {
    use lisp60_runtime::internal::Value;

    use super::*;

    #[test]
    fn no_text_of_the_author_becomes_markdown() {
        let doc = "One.\r\r    panic!()\n-     panic!()\n1.     x\nhttp://a.b &lt; \u{202e}";
        let (name, parameters) = ("F\r\r```".to_owned(), vec!["X".to_owned()]);
        let text =
            documentation(&Export { name, symbol: Value::NIL, path: None, parameters, doc: Some(doc.to_owned()) });
        let lines: Vec<&str> = text.lines().take(8).collect();
        let expected = [
            r"One\.",
            "",
            r"panic\!\(\)",
            r"\-     panic\!\(\)",
            r"1\.     x",
            r"http\:\/\/a\.b \&lt\; \<U\+202E\>",
            "",
            "Calls the LISP function `` (F<U+000D><U+000D>    X) ``.",
        ];
        assert_eq!(lines, expected);
    }
}
