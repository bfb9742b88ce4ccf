//! S-expressions back to text that reads as the same S-expression.
//!
//! `PRINT` writes a name as it is. Source text cannot: a name that would read as something else needs `$$`.

use std::ops::Range;

use lisp60_runtime::internal::Dialect;
use lisp60_runtime::internal::read::{Atom, Builder, Spelling, Text, read_spelled, write_float};

use super::{Kind, Node};

/// How a file of forms spells S-expressions.
pub fn of_forms(dialect: Dialect) -> Spelling {
    Spelling::of(dialect)
}

/// How a constant inside the brackets of an M-expression is spelled.
pub fn of_constants(dialect: Dialect) -> Spelling {
    Spelling { final_dot: false, in_m_expression: true, semicolon_comments: false, ..Spelling::of(dialect) }
}

/// `node` on one line.
pub fn datum(node: &Node, spelling: Spelling) -> String {
    let mut out = String::new();
    let mut open: Vec<(&Node, usize)> = vec![(node, 0)];
    while let Some((node, done)) = open.pop() {
        match &node.kind {
            Kind::Symbol(name) => out.push_str(&symbol(name, spelling)),
            Kind::Text(contents) => out.push_str(&text(contents)),
            Kind::Integer(integer) => out.push_str(&integer.to_string()),
            Kind::Float(float) => write_float(*float, &mut out),
            Kind::List(elements, tail) => {
                if done == 0 {
                    out.push('(');
                }
                if let Some(next) = elements.get(done) {
                    if done > 0 {
                        out.push_str(if spelling.commas { ", " } else { " " });
                    }
                    open.extend([(node, done + 1), (next, 0)]);
                    continue;
                }
                if let Some(tail) = tail {
                    out.push_str(" . ");
                    out.push_str(&datum(tail, spelling));
                }
                out.push(')');
            }
        }
    }
    out
}

/// `contents` in double quotes.
pub fn text(contents: &str) -> String {
    format!("\"{}\"", contents.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The symbol `name`, with `$$` if it would not read back without.
pub fn symbol(name: &str, spelling: Spelling) -> String {
    struct Check<'a>(&'a str, bool);
    impl Builder for Check<'_> {
        fn atom(&mut self, atom: Atom<'_>, span: Range<usize>) {
            self.1 = atom == Atom::Symbol(self.0) && span == (0..self.0.len());
        }
        fn list(&mut self, _: usize, _: bool, _: Range<usize>) {
            self.1 = false;
        }
    }
    let mut check = Check(name, false);
    let reads_back = read_spelled(&mut Text::new(name), spelling, &mut check).is_ok() && check.1;
    if reads_back && !name.starts_with(['#', '$']) { name.to_owned() } else { escaped_symbol(name) }
}

/// The symbol `name` in the `$$` spelling.
pub fn escaped_symbol(name: &str) -> String {
    let mut delimiters = "/|!%@".chars().chain('*'..=char::MAX).filter(|c| !c.is_whitespace() && !c.is_control());
    let delimiter = delimiters.find(|&c| !name.contains(c)).unwrap_or('/');
    format!("$${delimiter}{name}{delimiter}")
}
