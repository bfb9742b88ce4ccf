//! The grammar of M-expressions: items, operators by precedence, application and conditionals.

use std::collections::HashSet;

use lisp60_runtime::internal::read::{Atom, Problem, Spelling, number};
use lisp60_runtime::internal::{Dialect, Special};

use super::lexer::{Lexeme, Lexer, Token};
use super::{Level, Names, Operator};
use crate::brackets::line_end;
use crate::diagnostic::Diagnostic;
use crate::reading::Reading;
use crate::source::Span;
use crate::{DEEPEST_CODE, Item, Kind, Node, depth, spell};

pub(super) type Parse<T> = Result<T, Diagnostic>;

pub(super) struct Parser<'a> {
    pub reading: &'a mut Reading,
    /// Stands just after `token`.
    pub lexer: Lexer<'a>,
    pub token: Token,
    /// The end of the token before `token`.
    pub end: usize,
    /// Where each open square bracket is.
    pub open: Vec<usize>,
    pub names: Names,
    /// The error being reported is one that more text could cure.
    pub ran_out: bool,
    pub nesting: usize,
}

/// What stands between semicolons: a form, or a clause `p → e` whose neighbours may join it in one `COND`.
pub(super) enum Part {
    Form(Node),
    Clause(Node),
}

impl Part {
    pub fn into_form(self) -> Node {
        match self {
            Part::Form(form) => form,
            Part::Clause(clause) => {
                let span = clause.span;
                Node::special(Special::Cond, [clause], span)
            }
        }
    }
}

/// The `COND` of `clauses`.
fn conditional(clauses: Vec<Part>, span: Span) -> Node {
    Node::special(Special::Cond, clauses.into_iter().map(|(Part::Clause(node) | Part::Form(node))| node), span)
}

/// The forms of `parts`; or, when all are clauses, the one conditional that they make.
pub(super) fn forms_of(parts: Vec<Part>) -> Vec<Node> {
    match (parts.first(), parts.last()) {
        (Some(Part::Clause(first)), Some(Part::Clause(last)))
            if parts.iter().all(|part| matches!(part, Part::Clause(_))) =>
        {
            let span = first.span.to(last.span);
            vec![conditional(parts, span)]
        }
        _ => parts.into_iter().map(Part::into_form).collect(),
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, reading: &'a mut Reading, bound: Option<&'a HashSet<String>>) -> Self {
        let mut lexer = Lexer { text, at: 0, depth: 0, dialect: reading.dialect, bound };
        let token = lexer.next();
        Parser { reading, lexer, token, end: 0, open: Vec::new(), names: Names::default(), ran_out: false, nesting: 0 }
    }

    pub fn program(mut self) -> Names {
        while self.token.lexeme != Lexeme::End && !self.reading.has_given_up() {
            let start = self.token.bytes.start;
            match self.item() {
                Ok(form) => self.reading.parsed.items.push(Item::Form(form)),
                Err(error) => self.recover(error, start),
            }
        }
        self.names
    }

    pub fn advance(&mut self) -> Span {
        let span = self.here();
        self.end = self.token.bytes.end;
        self.token = self.lexer.next();
        span
    }

    pub fn here(&self) -> Span {
        self.reading.span(self.token.bytes.clone())
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        Span { end: self.end as u32, ..start }
    }

    pub fn peek(&self) -> Token {
        { self.lexer }.next()
    }

    /// Whether a line break before the current token ends the item.
    fn after_line_break(&self) -> bool {
        self.token.starts_line && self.open.is_empty()
    }

    fn item(&mut self) -> Parse<Node> {
        let form = if self.at_definition() { self.definition()? } else { self.top_expression()? };
        if self.token.lexeme != Lexeme::End && !self.token.starts_line {
            return Err(self.unexpected("the end of the line"));
        }
        Ok(form)
    }

    /// An expression outside all brackets, where a `;` starts a comment and so cannot go on to another clause.
    pub fn top_expression(&mut self) -> Parse<Node> {
        let part = self.part()?;
        let rest = &self.lexer.text[self.end..self.token.bytes.start];
        let comment = rest[..line_end(rest, 0)].trim();
        let has_arrow = comment.contains('→') || comment.contains("->");
        if matches!(part, Part::Clause(_)) && comment.starts_with(';') && !comment.starts_with(";;") && has_arrow {
            let warning =
                Diagnostic::warning("outside brackets `;` starts a comment, so this conditional has one clause")
                    .at(self.reading.span(self.end..self.end + line_end(rest, 0)), "this is ignored")
                    .help("put the whole conditional in brackets: `[p → a; T → b]`");
            self.reading.warn(warning);
        }
        Ok(part.into_form())
    }

    pub fn part(&mut self) -> Parse<Part> {
        let start = self.here();
        let test = self.expression(Level::Assignment)?;
        if self.token.lexeme != Lexeme::Operator(Operator::Arrow) {
            return Ok(Part::Form(test));
        }
        self.advance();
        let value = self.nested(Self::part)?.into_form();
        Ok(Part::Clause(Node::list(vec![test, value], self.since(start))))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.nesting > DEEPEST_CODE {
            return Err(depth::too_deep(self.here()));
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    /// The infix operator that comes next, if it binds at least as tightly as `level`.
    fn infix(&self, level: Level) -> Option<Operator> {
        match self.token.lexeme {
            Lexeme::Operator(Operator::Not) => None,
            Lexeme::Operator(Operator::Minus) if self.after_line_break() => None,
            Lexeme::Operator(operator) if operator.level() >= level => Some(operator),
            _ => None,
        }
    }

    fn expression(&mut self, level: Level) -> Parse<Node> {
        let start = self.here();
        let mut left = self.nested(Self::operand)?;
        while let Some(operator) = self.infix(level) {
            let place = self.advance();
            let groups_right = matches!(operator, Operator::Assign | Operator::Implies);
            let mut operands = vec![left];
            if groups_right {
                operands.push(self.nested(|parser| parser.expression(operator.level()))?);
            } else {
                operands.push(self.expression(operator.level().tighter())?);
            }
            while operator.chains() && self.infix(level) == Some(operator) {
                self.advance();
                operands.push(self.expression(operator.level().tighter())?);
            }
            if operator.level() == Level::Comparison && self.infix(Level::Comparison).is_some() {
                let error = Diagnostic::error("comparisons cannot be chained").at(self.here(), "").also(place, "");
                return Err(error.help("join them with `∧`, or group one in brackets"));
            }
            left = self.operation(operator, operands, place, self.since(start))?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parse<Node> {
        let start = self.here();
        let signs_number =
            self.token.lexeme == Lexeme::Operator(Operator::Plus) && matches!(self.peek().lexeme, Lexeme::Number(_));
        match self.token.lexeme {
            Lexeme::Operator(Operator::Not) => {
                self.advance();
                let operand = self.expression(Level::Negation)?;
                self.operation(Operator::Not, vec![operand], start, self.since(start))
            }
            Lexeme::Operator(Operator::Minus) => {
                self.advance();
                let is_literal = matches!(self.token.lexeme, Lexeme::Number(_));
                let mut operand = self.expression(Level::Sign)?;
                match &mut operand.kind {
                    Kind::Integer(integer) if is_literal => *integer = -&*integer,
                    Kind::Float(float) if is_literal => *float = -*float,
                    _ => return self.operation(Operator::Minus, vec![operand], start, self.since(start)),
                }
                operand.span = self.since(start);
                Ok(operand)
            }
            _ => {
                if signs_number {
                    self.advance();
                }
                let mut form = self.primary()?;
                while self.token.lexeme == Lexeme::Open && !self.after_line_break() {
                    let arguments = forms_of(self.bracketed(Self::part)?);
                    form = Node::list([form].into_iter().chain(arguments).collect(), self.since(start));
                }
                Ok(form)
            }
        }
    }

    fn is_bound(&self, name: &str) -> bool {
        self.lexer.bound.is_some_and(|bound| bound.contains(name))
    }

    fn operation(&mut self, operator: Operator, mut operands: Vec<Node>, place: Span, span: Span) -> Parse<Node> {
        let is_ibm = self.lexer.dialect == Dialect::Ibm;
        let truth = |name| Node::symbol(if name == "T" && is_ibm { "*T*" } else { name }, place).quoted();
        if operator.level() >= Level::Implication && !matches!(operator, Operator::Equal | Operator::Unequal) {
            self.check_operands(operator, &operands);
        }
        let function = match operator {
            Operator::Assign => {
                let Kind::Symbol(name) = &operands[0].kind else {
                    let error = Diagnostic::error("only a variable can be assigned").at(operands[0].span, "");
                    return Err(error.note("variables are written in lower case"));
                };
                self.names.bound.insert(name.to_string());
                Special::Setq.name()
            }
            Operator::Implies => {
                let clauses = [Node::list(operands, span), Node::list(vec![truth("T"), truth("T")], place)];
                return Ok(Node::special(Special::Cond, clauses, span));
            }
            Operator::Unequal => {
                let equal = self.operation(Operator::Equal, operands, place, span)?;
                return self.operation(Operator::Not, vec![equal], place, span);
            }
            Operator::Not if self.is_bound("NOT") => {
                operands.push(truth(if self.lexer.dialect.is_nil_false() { "NIL" } else { "F" }));
                let clauses = [Node::list(operands, span), Node::list(vec![truth("T"), truth("T")], place)];
                return Ok(Node::special(Special::Cond, clauses, span));
            }
            Operator::Equal if self.lexer.dialect == Dialect::Linear => "=",
            _ => {
                let long_name =
                    if operands.len() == 1 { operator.functions().last() } else { operator.functions().first() };
                long_name.copied().filter(|name| !self.is_bound(name)).unwrap_or(operator.alias())
            }
        };
        operands.insert(0, Node::symbol(function, place));
        Ok(Node::list(operands, span))
    }

    /// Warns of `n × (n - 1)`, in which the parentheses make a constant list.
    fn check_operands(&mut self, operator: Operator, operands: &[Node]) {
        for list in operands.iter().filter_map(Node::as_quoted).filter(|datum| !datum.elements().is_empty()) {
            if operator.level() >= Level::Comparison || self.lexer.text[list.span.range()].contains(char::is_lowercase)
            {
                let warning = Diagnostic::warning("parentheses make a constant list; they do not group");
                self.reading.warn(warning.at(list.span, "").help("group with square brackets: `n × [n - 1]`"));
            }
        }
    }

    /// `[`, elements separated by `;`, and `]`.
    pub fn bracketed<T>(&mut self, mut element: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        if self.token.lexeme != Lexeme::Open {
            return Err(self.unexpected("`[`"));
        }
        self.open.push(self.token.bytes.start);
        self.advance();
        let mut elements = Vec::new();
        while self.token.lexeme != Lexeme::Close {
            elements.push(element(self)?);
            match self.token.lexeme {
                Lexeme::Semicolon => drop(self.advance()),
                Lexeme::Close => {}
                _ => return Err(self.unexpected("`;` or `]`")),
            }
        }
        self.open.pop();
        self.advance();
        Ok(elements)
    }

    fn primary(&mut self) -> Parse<Node> {
        let next = self.peek();
        let is_applied = next.lexeme == Lexeme::Open && !(next.starts_line && self.open.is_empty());
        match self.token.lexeme.clone() {
            Lexeme::Name(name) | Lexeme::Constant(name) if is_applied => self.application(&name),
            Lexeme::Name(name) => Ok(self.name(&name)),
            Lexeme::Constant(word) => Ok(self.constant(word)),
            Lexeme::Number(_)
                if self.lexer.dialect == Dialect::Paper
                    && !next.starts_line
                    && matches!(next.lexeme, Lexeme::Constant(_)) =>
            {
                Ok(self.constant(self.lexer.text[self.token.bytes.clone()].to_owned()))
            }
            Lexeme::Number(_) => self.number(),
            Lexeme::Datum => self.datum(),
            Lexeme::Open => self.group(),
            _ => Err(self.unexpected("an expression")),
        }
    }

    pub fn number(&mut self) -> Parse<Node> {
        let value = if let Lexeme::Number(digits) = &self.token.lexeme { number(digits) } else { None };
        let value = value.ok_or_else(|| Diagnostic::error("number too large").code("R6").at(self.here(), ""))?;
        let span = self.advance();
        Ok(self.reading.node(value, span.range()))
    }

    /// Takes the current token, which is the word `name`, as a symbol.
    pub fn name(&mut self, name: &str) -> Node {
        if self.lexer.text[self.token.bytes.clone()].contains(char::is_lowercase) && name.contains('-') {
            self.names.hyphenated.insert(name.to_owned());
        }
        let span = self.advance();
        self.reading.node(Atom::Symbol(name), span.range())
    }

    /// Takes an upper-case word, with those that follow it on the line in the 1960 dialect.
    pub fn words(&mut self, mut word: String) -> Node {
        let start = self.advance();
        while let Lexeme::Constant(more) | Lexeme::Number(more) = &self.token.lexeme
            && self.lexer.dialect == Dialect::Paper
            && !self.token.starts_line
        {
            word.extend([" ", more]);
            self.advance();
        }
        self.reading.node(Atom::Symbol(&word), self.since(start).range())
    }

    fn constant(&mut self, word: String) -> Node {
        let symbol = self.words(word);
        match (self.lexer.dialect, symbol.as_symbol().unwrap_or_default()) {
            (Dialect::Manual | Dialect::Ibm, "F") => Node::symbol("NIL", symbol.span).quoted(),
            (Dialect::Ibm, "T") => Node::symbol("*T*", symbol.span).quoted(),
            (Dialect::Linear, "Λ") => self.reading.node(Atom::Text(""), symbol.span.range()),
            (Dialect::Linear, string) if !matches!(string, "T" | "F") => {
                self.reading.node(Atom::Text(string), symbol.span.range())
            }
            _ => symbol.quoted(),
        }
    }

    fn datum(&mut self) -> Parse<Node> {
        let (text, start, dialect) = (self.lexer.text, self.token.bytes.start, self.lexer.dialect);
        let spelling = Spelling { semicolon_comments: self.open.is_empty(), ..spell::of_constants(dialect) };
        let datum = match self.reading.datum(text, start, spelling) {
            Ok(Some(datum)) => datum,
            Ok(None) => return Err(self.unexpected("an expression")),
            Err(error) => {
                self.ran_out = error.is_incomplete();
                let Problem::Illegal(c @ ('[' | ']' | ';')) = error.problem else {
                    return Err(self.reading.describe(text, &error));
                };
                let error = Diagnostic::error("unclosed `(`: a `)` is missing")
                    .at(self.here(), "this constant is still open...")
                    .also(self.reading.span(error.span), format!("...at this `{c}`"));
                return Err(error.note("parentheses make constant lists; grouping and arguments take square brackets"));
            }
        };
        if dialect == Dialect::Linear && !matches!(datum.kind, Kind::Text(_)) {
            let error = Diagnostic::error("linear LISP has strings only").at(datum.span, "");
            return Err(error.help("put a string with punctuation in quotes: `\"(A, B)\"`"));
        }
        self.token.bytes.end = datum.span.end as usize;
        self.lexer.at = self.token.bytes.end;
        self.advance();
        Ok(if matches!(datum.kind, Kind::Text(_)) { datum } else { datum.quoted() })
    }

    /// A conditional, or one expression in brackets.
    fn group(&mut self) -> Parse<Node> {
        let start = self.here();
        let mut parts = self.bracketed(Self::part)?;
        let span = self.since(start);
        let has_clause = parts.iter().any(|part| matches!(part, Part::Clause(_)));
        let stray = parts.iter().find_map(|part| if let Part::Form(form) = part { Some(form.span) } else { None });
        match stray {
            None if has_clause => Ok(conditional(parts, span)),
            None => Err(Diagnostic::error("empty brackets").at(span, "").help("the empty list is `NIL`")),
            Some(_) if parts.len() == 1 => Ok(parts.remove(0).into_form()),
            Some(stray) => {
                let error = Diagnostic::error("this clause of a conditional has no `→`").at(stray, "");
                Err(error.help(if has_clause {
                    "the last resort is written `T → e`, and several steps `p → progn[a; b]`"
                } else {
                    "a conditional is `[p → a; T → b]`, and a list of values is `list[a; b]`"
                }))
            }
        }
    }
}
