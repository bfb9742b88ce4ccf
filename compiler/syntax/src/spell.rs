//! S-expressions back to text that reads as the same S-expression.
//!
//! `PRINT` writes a name as it is. Source text cannot: a name that would read as something else needs `$$`.

use lisp60_runtime::internal::Dialect;
use lisp60_runtime::internal::read::{BACKQUOTE, SPLICE, Spelling, UNQUOTE, spell_symbol, write_float};
pub use lisp60_runtime::internal::read::{escaped_symbol, spell_text as text};

use super::{Kind, Node, PRIVATE};

/// The symbol `name`. A private one cannot read back, and is only shown.
pub fn symbol(name: &str, spelling: Spelling) -> String {
    name.strip_prefix(PRIVATE).map_or_else(|| spell_symbol(name, spelling), str::to_owned)
}

/// How a file of forms spells S-expressions.
pub fn of_forms(dialect: Dialect) -> Spelling {
    Spelling::of_code(dialect)
}

/// How a constant inside the brackets of an M-expression is spelled.
pub fn of_constants(dialect: Dialect) -> Spelling {
    Spelling {
        final_dot: false,
        in_m_expression: true,
        semicolon_comments: false,
        has_backquotes: false,
        ..Spelling::of(dialect)
    }
}

/// If `node` can be written with a backquote or a comma: that, what follows it, and how that is spelled.
pub fn prefixed(node: &Node, spelling: Spelling) -> Option<(&str, &Node, Spelling)> {
    let (prefix, [inner]) = node.as_call().filter(|_| spelling.has_backquotes)? else { return None };
    let open_backquotes = match prefix {
        BACKQUOTE => spelling.open_backquotes + 1,
        UNQUOTE if inner.as_symbol().is_some_and(|name| name.starts_with('@')) => return None,
        UNQUOTE | SPLICE => spelling.open_backquotes.checked_sub(1)?,
        _ => return None,
    };
    Some((prefix, inner, Spelling { open_backquotes, ..spelling }))
}

/// `node` on one line.
pub fn datum(node: &Node, spelling: Spelling) -> String {
    let mut out = String::new();
    let mut open: Vec<(&Node, usize, Spelling)> = vec![(node, 0, spelling)];
    while let Some((node, done, spelling)) = open.pop() {
        if let Some((prefix, inner, spelling)) = prefixed(node, spelling) {
            out.push_str(prefix);
            open.push((inner, 0, spelling));
            continue;
        }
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
                    open.extend([(node, done + 1, spelling), (next, 0, spelling)]);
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
