//! Forms to M-expressions: the rules of §3e, backwards.
//!
//! Rule 3 alone can write any proper list, as `head[a; b]`. On top of it the printer uses operators, conditionals and
//! `λ` wherever they read back as the same form, and takes a few *liberties* that keep the meaning but not the form:
//! `T` for the variable `T`, a conditional for `IF`, a `λ` for `LET`. It takes none in the arguments of a `FEXPR`,
//! which sees them as they are written.

mod operators;
mod special;

use std::collections::HashSet;

use lisp60_runtime::internal::{Dialect, Special};
use lisp60_syntax::definition::{Definitions, Function};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::m_expression::{Level, is_constant_word, is_name_word, starts_with_names};
use lisp60_syntax::{Form, Kind, Lambda, Node, PRIVATE, spell};

use super::forms::data;
use super::functions::Functions;
use super::layout::Layout;
use super::nodes::are_symbols;

type Printed<T = Layout> = Result<T, Diagnostic>;

pub(crate) struct Printer<'a> {
    dialect: Dialect,
    functions: &'a Functions,
    /// What the parser will find that the program binds. It is complete after one pass over the program.
    bound: HashSet<String>,
    /// The form at hand must read back as it is written, so no liberty is taken.
    exact: bool,
}

/// A function that can stand after the `=` of a definition.
enum RightSide<'a> {
    Lambda(Lambda<&'a Node>),
    Label(&'a Node),
}

impl<'a> RightSide<'a> {
    fn of(function: Function<'a>) -> Option<Self> {
        if let Function::Expression(label) = function
            && let Some(Form::Label { name, .. }) = Form::of(label)
        {
            return name.as_symbol().map(|_| RightSide::Label(label));
        }
        let lambda = function.lambda()?;
        (are_symbols(&lambda.parameters) && !lambda.body.is_empty()).then_some(RightSide::Lambda(lambda))
    }
}

impl<'a> Printer<'a> {
    /// A printer for parts of `program`.
    pub fn new<'n>(program: impl IntoIterator<Item = &'n Node>, functions: &'a Functions, dialect: Dialect) -> Self {
        let mut printer = Printer { dialect, functions, bound: HashSet::new(), exact: false };
        for form in program {
            // An error will come again when the form is printed in earnest.
            let _ = printer.item(form);
        }
        printer
    }

    /// The items that stand for a top-level form: one, or one for each function of a `DEFINE`.
    pub fn item(&mut self, form: &Node) -> Printed<Vec<Layout>> {
        // `f[x] = e` reads back as a DEFINE, which can stand only for that or for a DEFUN.
        let Definitions { found, is_complete } = Definitions::of(form);
        let is_like_define = matches!(form.as_special(), Some((Special::Define | Special::Defun, _)));
        if is_like_define
            && is_complete
            && !found.is_empty()
            && let Some(sides) = found.iter().map(|each| RightSide::of(each.function)).collect::<Option<Vec<_>>>()
        {
            return found.iter().zip(sides).map(|(each, side)| self.definition(each.name, side)).collect();
        }

        // Bare, `f[x] = y` would be a definition.
        let (layout, level) = self.form(form)?;
        let could_define = matches!(level, Level::Disjunction | Level::Conjunction | Level::Comparison);
        Ok(vec![if could_define { Layout::between("[", layout, "]") } else { layout }])
    }

    fn definition(&mut self, name: &Node, function: RightSide<'_>) -> Printed {
        let name = self.binder(name)?;
        let (heading, body) = match function {
            RightSide::Lambda(Lambda { parameters, body }) if let [only] = body[..] => {
                (Layout::between(name, self.parameters(&parameters)?, " ="), self.expression(only)?)
            }
            RightSide::Lambda(Lambda { parameters, body }) => {
                (Layout::text(name + " ="), self.lambda(&parameters, &body)?)
            }
            RightSide::Label(label) => (Layout::text(name + " ="), self.expression(label)?),
        };
        Ok(Layout::aligned(2, [heading, Layout::gap(), body]))
    }

    pub fn expression(&mut self, form: &Node) -> Printed {
        self.operand(form, Level::Assignment)
    }

    /// `form`, in brackets if it binds less tightly than `level`.
    fn operand(&mut self, form: &Node, level: Level) -> Printed {
        let (layout, own) = self.form(form)?;
        Ok(if own < level { Layout::between("[", layout, "]") } else { layout })
    }

    fn each<'n>(&mut self, forms: impl IntoIterator<Item = &'n Node>) -> Printed<Vec<Layout>> {
        forms.into_iter().map(|form| self.expression(form)).collect()
    }

    fn name(&self, symbol: &Node) -> Printed<String> {
        let name = symbol.as_symbol().unwrap_or_default();
        let word = name.to_lowercase();
        if let Some(shown) = name.strip_prefix(PRIVATE) {
            Ok(shown.to_owned())
        } else if is_name_word(&word, name) && (!name.contains('-') || self.bound.contains(name)) {
            Ok(word)
        } else if name.contains('`') || name == "Λ" {
            Err(Diagnostic::error("an M-expression cannot spell this name").at(symbol.span, "").help("rename it"))
        } else {
            Ok(format!("`{name}`"))
        }
    }

    fn binder(&mut self, symbol: &Node) -> Printed<String> {
        self.bound.extend(symbol.as_symbol().map(String::from));
        self.name(symbol)
    }

    fn label(&mut self, symbol: &Node) -> Printed<String> {
        let word = self.binder(symbol)?;
        Ok(symbol.as_symbol().filter(|name| is_constant_word(name, Dialect::Manual)).map_or(word, String::from))
    }

    fn parameters(&mut self, names: &[&Node]) -> Printed {
        let names = names.iter().map(|name| self.binder(name).map(Layout::text));
        Ok(bracketed("", names.collect::<Printed<_>>()?))
    }

    fn form(&mut self, form: &Node) -> Printed<(Layout, Level)> {
        let linear = self.dialect == Dialect::Linear;
        let word = match &form.kind {
            Kind::List(_, Some(_)) => {
                let error = Diagnostic::error("a form with a dot has no M-expression").at(form.span, "");
                return Err(error.note("only a quoted constant may hold a dot"));
            }
            Kind::List(elements, None) if !elements.is_empty() => return self.list(form, &elements[0], &elements[1..]),
            Kind::Integer(_) | Kind::Float(_) if linear => {
                return Err(Diagnostic::error("the M-expressions of linear LISP have no numbers").at(form.span, ""));
            }
            Kind::Text(text) if linear && text.is_empty() => "Λ".to_owned(),
            Kind::Text(text)
                if linear && !matches!(&**text, "T" | "F" | "Λ") && is_constant_word(text, self.dialect) =>
            {
                text.to_string()
            }
            _ => match form.as_symbol() {
                Some("T") if !self.exact => "T".to_owned(),
                Some("NIL") if !self.exact && !linear => "NIL".to_owned(),
                Some("F") if !self.exact && !self.functions.may_bind_f => "F".to_owned(),
                Some(_) => self.name(form)?,
                None => form.to_string(),
            },
        };
        let level = if word.starts_with('-') { Level::Sign } else { Level::Application };
        Ok((Layout::text(word), level))
    }

    /// Rule 1: an S-expression stands for itself. Gives `None` for what would read back without its `QUOTE`.
    fn constant(&self, datum: &Node) -> Option<Layout> {
        Some(match (datum.as_symbol(), self.dialect) {
            (Some(truth @ ("T" | "F")), Dialect::Linear) => Layout::text(truth),
            (_, Dialect::Linear) => return None,
            (Some(name @ "F"), Dialect::Manual) | (Some(name @ ("F" | "T")), Dialect::Ibm) => {
                Layout::text(spell::escaped_symbol(name))
            }
            (Some(name), _) if let Some(shown) = name.strip_prefix(PRIVATE) => Layout::text(shown),
            (Some(name), _) if is_constant_word(name, self.dialect) => Layout::text(name),
            (Some(name), _) => Layout::text(spell::escaped_symbol(name)),
            (None, _) if datum.elements().is_empty() => return None,
            (None, _) => data(datum, spell::of_constants(self.dialect)),
        })
    }

    fn list(&mut self, form: &Node, head: &Node, arguments: &[Node]) -> Printed<(Layout, Level)> {
        let Some(name) = head.as_symbol() else {
            let (function, level) = self.form(head)?;
            let is_bare = level == Level::Application && head.as_quoted().is_none() && !head.elements().is_empty();
            let function = if is_bare { function } else { Layout::between("[", function, "]") };
            return Ok((Layout::aligned(0, [function, bracketed("", self.each(arguments)?)]), Level::Application));
        };
        if let Some(operation) = self.operation(name, arguments)? {
            return Ok(operation);
        }
        if let Some(special) = Form::of(form)
            && let Some(printed) = self.special_form(name, special)?
        {
            return Ok(printed);
        }
        Ok((self.application(head, arguments)?, Level::Application))
    }

    /// Rule 3: `head[a; b]`, which can write any list that starts with a symbol.
    fn application(&mut self, head: &Node, arguments: &[Node]) -> Printed {
        let special = head.names_special();
        let is_fexpr = head.as_symbol().is_some_and(|name| self.functions.fexprs.contains(name));
        let was_exact = self.exact;
        self.exact |= is_fexpr || special.is_some_and(|special| !takes_only_forms(special));
        let arguments = self.each(arguments);
        self.exact = was_exact;

        // Brackets keep the parser from giving the word its own syntax.
        let word = self.name(head)?;
        let word = if special.is_some_and(starts_with_names) { format!("[{word}]") } else { word };
        Ok(bracketed(&word, arguments?))
    }
}

/// Whether each operand of `special` is a form, so that a liberty in it is safe. To say no is never wrong.
fn takes_only_forms(special: Special) -> bool {
    use Special::*;
    matches!(special, And | Or | If | Progn | Return | Function)
}

fn bracketed(head: &str, parts: Vec<Layout>) -> Layout {
    Layout::between(format!("{head}["), Layout::column(parts, ";"), "]")
}
