//! Forms to M-expressions: the rules of §3e, backwards.
//!
//! Rule 3 alone can write any proper list, as `head[a; b]`. On top of it the printer uses operators, conditionals and
//! `λ` wherever they read back as the same form, and takes a few *liberties* that keep the meaning but not the form:
//! `T` for the variable `T`, a conditional for `IF`, a `λ` for `LET`. It takes none in the arguments of a `FEXPR`,
//! which sees them as they are written.

use std::collections::HashSet;

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::m_expression::{Level, Operator, is_constant_word, is_name_word};
use lisp60_syntax::{Kind, Node, spell};

use super::code::{Definition, Functions, definitions, let_bindings, variables};
use super::forms::{data, lines};
use super::layout::Layout;

type Printed<T = Layout> = Result<T, Diagnostic>;

pub(crate) struct Printer<'a> {
    dialect: Dialect,
    functions: &'a Functions,
    /// What the parser will find that the program binds. It is complete after one pass over the program.
    bound: HashSet<String>,
    exact: bool,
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
        let all = definitions(form);
        let is_plain = |each: &Definition<'_>| match each.lambda {
            Some((parameters, body)) => variables(parameters).is_some() && !body.is_empty(),
            None => matches!(each.whole.as_call(), Some(("LABEL", [name, _])) if name.as_symbol().is_some()),
        };
        let complete = match form.as_call() {
            Some(("DEFINE", [list])) => list.as_quoted().unwrap_or(list).as_list().map(<[_]>::len) == Some(all.len()),
            Some((name, _)) => matches!(name, "DEFUN" | "DE"),
            None => false,
        };
        if complete && !all.is_empty() && all.iter().all(is_plain) {
            return all.iter().map(|each| self.definition(each)).collect();
        }
        // Bare, `f[x] = y` would be a definition.
        let (layout, level) = self.form(form)?;
        let could_define = matches!(level, Level::Disjunction | Level::Conjunction | Level::Comparison);
        Ok(vec![if could_define { Layout::between("[", layout, "]") } else { layout }])
    }

    fn definition(&mut self, definition: &Definition<'_>) -> Printed {
        let name = self.binder(definition.name)?;
        let (heading, body) = match definition.lambda {
            Some((parameters, [body])) => {
                (Layout::between(name, self.parameters(parameters)?, " ="), self.expression(body)?)
            }
            Some((parameters, body)) => (Layout::text(name + " ="), self.lambda(parameters, body)?),
            None => (Layout::text(name + " ="), self.expression(definition.whole)?),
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

    fn each(&mut self, forms: &[Node]) -> Printed<Vec<Layout>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn name(&self, symbol: &Node) -> Printed<String> {
        let name = symbol.as_symbol().unwrap_or_default();
        let word = name.to_lowercase();
        if is_name_word(&word, name) && (!name.contains('-') || self.bound.contains(name)) {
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

    fn parameters(&mut self, list: &Node) -> Printed {
        let names = list.elements().iter().map(|name| self.binder(name).map(Layout::text));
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
            (Some("F"), Dialect::Manual) => Layout::text(spell::escaped_symbol("F")),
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
        if let Some(layout) = self.special_form(name, arguments)? {
            return Ok((layout, Level::Application));
        }
        let is_parsed_specially = matches!(name, "LAMBDA" | "PROG" | "LABEL" | "GO" | "SETQ" | "CSETQ");
        let is_not_evaluated = matches!(name, "QUOTE" | "COND" | "LET" | "SELECT" | "DEFUN" | "DE" | "DF" | "DEFINE");
        let exact = is_parsed_specially || is_not_evaluated || self.functions.fexprs.contains(name);
        let was_exact = std::mem::replace(&mut self.exact, exact);
        self.exact |= was_exact;
        let arguments = self.each(arguments);
        self.exact = was_exact;
        let word = self.name(&form.elements()[0])?;
        Ok((bracketed(&if is_parsed_specially { format!("[{word}]") } else { word }, arguments?), Level::Application))
    }

    fn special_form(&mut self, name: &str, arguments: &[Node]) -> Printed<Option<Layout>> {
        let free = !self.exact && !self.functions.defined.contains(name);
        let has_progn = free && !self.functions.defined.contains("PROGN");
        let is_clause =
            |clause: &Node| clause.as_list().is_some_and(|forms| forms.len() == 2 || (has_progn && forms.len() > 2));
        Ok(Some(match (name, arguments) {
            ("QUOTE", [datum]) => return Ok(self.constant(datum)),
            ("DEFINE", [list]) if free && list.as_call().is_none() && !list.elements().is_empty() => {
                return Ok(self.constant(list).map(|list| bracketed("define", vec![list])));
            }
            ("COND", [_, ..]) if arguments.iter().all(is_clause) => {
                let clauses = arguments.iter().map(|clause| {
                    let value = match &clause.elements()[1..] {
                        [value] => self.expression(value)?,
                        steps => bracketed("progn", self.each(steps)?),
                    };
                    Ok((self.expression(&clause.elements()[0])?, value))
                });
                conditional(clauses.collect::<Printed<_>>()?)
            }
            ("IF", [test, yes, no]) if free => {
                let first = (self.expression(test)?, self.expression(yes)?);
                conditional(vec![first, (Layout::text("T"), self.expression(no)?)])
            }
            ("LAMBDA", [parameters, body @ ..]) if variables(parameters).is_some() && !body.is_empty() => {
                self.lambda(parameters, body)?
            }
            ("LET", [bindings, body @ ..]) if free && !body.is_empty() => {
                let Some((names, values)) = let_bindings(bindings) else { return Ok(None) };
                let function = self.lambda(&Node::list(names, bindings.span), body)?;
                Layout::aligned(0, [function, bracketed("", self.each(&values)?)])
            }
            ("LABEL", [label, function]) if label.as_symbol().is_some() => {
                let opening = Layout::text(format!("label[{};", self.binder(label)?));
                Layout::aligned(2, [opening, Layout::gap(), self.expression(function)?, Layout::text("]")])
            }
            ("GO", [label]) if label.as_symbol().is_some() => Layout::text(format!("go[{}]", self.label(label)?)),
            ("GO", [label]) if matches!(label.kind, Kind::Integer(_)) => bracketed("go", self.each(arguments)?),
            ("CSETQ", [variable, value]) if variable.as_symbol().is_some() => {
                bracketed("csetq", vec![Layout::text(self.binder(variable)?), self.expression(value)?])
            }
            ("SELECT", [key, cases @ .., default])
                if cases.iter().all(|case| case.as_list().is_some_and(|forms| forms.len() > 1)) =>
            {
                let mut parts = vec![self.expression(key)?];
                for case in cases {
                    parts.push(bracketed("", self.each(case.elements())?));
                }
                parts.push(self.expression(default)?);
                bracketed("select", parts)
            }
            ("PROG", [names, statements @ ..]) if variables(names).is_some() => return self.prog(names, statements),
            _ => return Ok(None),
        }))
    }

    fn lambda(&mut self, parameters: &Node, body: &[Node]) -> Printed {
        let start = [Layout::between("λ[", self.parameters(parameters)?, ";"), Layout::gap()];
        Ok(Layout::aligned(2, start.into_iter().chain(lines(self.each(body)?, ";")).chain([Layout::text("]")])))
    }

    fn prog(&mut self, names: &Node, statements: &[Node]) -> Printed<Option<Layout>> {
        let is_number = |node: &Node| matches!(node.kind, Kind::Integer(_) | Kind::Float(_));
        if statements
            .iter()
            .any(|each| is_number(each) && (self.dialect == Dialect::Linear || each.to_string().starts_with('-')))
        {
            return Ok(None);
        }
        let heading = vec![
            Layout::text("prog["),
            self.parameters(names)?,
            Layout::text(if statements.is_empty() { "" } else { ";" }),
        ];
        let mut lines = Vec::new();
        for statement in statements {
            let is_label = statement.as_symbol().is_some() || is_number(statement);
            let line = match statement.as_symbol() {
                Some(_) => Layout::text(self.label(statement)? + ":"),
                None if is_label => Layout::text(format!("{statement}:")),
                // Bare, a constant would be a label.
                None if statement.as_quoted().is_some() || statement.elements().is_empty() => {
                    Layout::between("[", self.expression(statement)?, "]")
                }
                None => self.expression(statement)?,
            };
            lines.push((is_label, line, if is_label { "" } else { ";" }));
        }
        Ok(Some(Layout::statements(heading, lines, "]")))
    }

    /// The operator that reads back as a call of `name`, or with a liberty as a call of its twin in the library.
    fn operator(&self, name: &str, count: usize) -> Option<Operator> {
        let operator =
            Operator::ALL.into_iter().find(|each| each.functions().contains(&name) || each.alias() == name)?;
        let takes = match (operator, name) {
            (Operator::Arrow | Operator::Assign | Operator::Implies | Operator::Unequal, _) | (_, "~") => false,
            (Operator::Not, _) | (_, "MINUS") => count == 1,
            (_, "-") => count == 1 || count == 2,
            _ => count == 2 || (count > 2 && operator.chains()),
        };
        let long_name = if count == 1 { operator.functions().last() } else { operator.functions().first() };
        let is_linear_equal = self.dialect == Dialect::Linear && operator == Operator::Equal;
        let read_as = long_name
            .copied()
            .filter(|long| !self.bound.contains(*long) && !is_linear_equal)
            .unwrap_or(operator.alias());
        let is_library = |name: &str| !self.functions.defined.contains(name) && !self.bound.contains(name);
        (takes && (read_as == name || (!self.exact && is_library(name) && is_library(read_as))))
            .then_some(operator)
            .filter(|_| read_as != "~")
    }

    fn operation(&mut self, name: &str, operands: &[Node]) -> Printed<Option<(Layout, Level)>> {
        if let ("SETQ", [variable, value]) = (name, operands)
            && variable.as_symbol().is_some()
        {
            let opening = self.binder(variable)? + " := ";
            return Ok(Some((Layout::between(opening, self.expression(value)?, ""), Level::Assignment)));
        }
        let operator_of = |form: &Node| form.as_call().and_then(|(name, operands)| self.operator(name, operands.len()));
        let Some(mut operator) = self.operator(name, operands.len()) else { return Ok(None) };
        let mut operands = operands;
        if operator == Operator::Not && operator_of(&operands[0]) == Some(Operator::Equal) {
            (operator, operands) = (Operator::Unequal, &operands[0].elements()[1..]);
        }
        let (symbol, level) = (operator.spellings()[0], operator.level());
        if let [operand] = operands {
            if operator == Operator::Minus && matches!(operand.kind, Kind::Integer(_) | Kind::Float(_)) {
                return Ok(None);
            }
            let level = if operator == Operator::Minus { Level::Sign } else { level };
            return Ok(Some((Layout::between(symbol, self.operand(operand, Level::Application)?, ""), level)));
        }
        let would_merge =
            level == Level::Comparison || (operator.chains() && operator_of(&operands[0]) == Some(operator));
        let mut parts = vec![self.operand(&operands[0], if would_merge { level.tighter() } else { level })?];
        for operand in &operands[1..] {
            parts.push(self.operand(operand, level.tighter())?);
        }
        // The operator ends the line, so that outside brackets the item goes on.
        Ok(Some((Layout::column(parts, &format!(" {symbol}")), level)))
    }
}

fn bracketed(head: &str, parts: Vec<Layout>) -> Layout {
    Layout::between(format!("{head}["), Layout::column(parts, ";"), "]")
}

fn conditional(clauses: Vec<(Layout, Layout)>) -> Layout {
    let limit = if clauses.len() > 1 { 44 } else { usize::MAX };
    let clauses = clauses.into_iter().map(|(test, value)| {
        let gap = if test.width() <= 4 { Layout::text(" ") } else { Layout::gap() };
        Layout::aligned(2, [test, Layout::text(" →"), gap, value])
    });
    Layout::between("[", Layout::aligned(0, lines(clauses.collect(), ";")).broken_beyond(limit), "]")
}
