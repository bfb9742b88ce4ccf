//! The M-expressions whose parts are not all expressions: definitions, `λ`, `label`, `prog`, `go` and `select`.

use lisp60_runtime::internal::Special;

use super::Operator;
use super::lexer::Lexeme;
use super::parser::{Parse, Parser, Part, forms_of};
use crate::Node;
use crate::diagnostic::Diagnostic;

/// Whether the brackets after the word for `special` start with a name or a list of names, and not an expression.
pub fn starts_with_names(special: Special) -> bool {
    use Special::*;
    matches!(special, Lambda | Prog | Label | Go | Setq | Csetq)
}

impl Parser<'_> {
    /// Whether the item starts `name[x; y] =` or `name = λ[`.
    pub fn at_definition(&self) -> bool {
        const EQUALS: Lexeme = Lexeme::Operator(Operator::Equal);
        let mut lexer = self.lexer;
        let after_name = lexer.next();
        let mut next = || lexer.next().lexeme;
        match (&self.token.lexeme, after_name.lexeme) {
            (Lexeme::Name(_) | Lexeme::Constant(_), Lexeme::Open) if !after_name.starts_line => loop {
                match next() {
                    Lexeme::Name(_) | Lexeme::Semicolon => {}
                    lexeme => return lexeme == Lexeme::Close && next() == EQUALS,
                }
            },
            (Lexeme::Name(_), EQUALS) => {
                let Lexeme::Name(word) = next() else { return false };
                if !matches!(Special::named(&word), Some(Special::Lambda | Special::Label)) || next() != Lexeme::Open {
                    return false;
                }
                // `y = λ[[x]; x][A]` compares. Constants are not lexed here, but hold no square brackets.
                let mut rest = self.lexer.text[lexer.at..].char_indices().scan(1usize, |depth, (at, c)| {
                    *depth = *depth + usize::from(c == '[') - usize::from(c == ']');
                    Some((at, *depth))
                });
                rest.find(|&(_, depth)| depth == 0)
                    .is_none_or(|(at, _)| !self.lexer.text[lexer.at + at..].starts_with("]["))
            }
            _ => false,
        }
    }

    pub fn definition(&mut self) -> Parse<Node> {
        let start = self.here();
        let name = self.label()?;
        let parameters = if self.token.lexeme == Lexeme::Open { Some(self.variables()?) } else { None };
        self.advance();
        let body = self.top_expression()?;
        let span = self.since(start);
        let function = match parameters {
            Some(parameters) => Node::special(Special::Lambda, [parameters, body], span),
            None => body,
        };
        Ok(Node::special(Special::Define, [Node::list(vec![Node::list(vec![name, function], span)], span)], span))
    }

    /// A word of either case, as a name that the program binds.
    fn label(&mut self) -> Parse<Node> {
        let (Lexeme::Name(name) | Lexeme::Constant(name)) = self.token.lexeme.clone() else {
            return Err(self.unexpected("a name"));
        };
        let symbol = self.name(&name);
        self.names.bound.insert(name);
        Ok(symbol)
    }

    fn variable(&mut self) -> Parse<Node> {
        match self.token.lexeme {
            Lexeme::Name(_) => self.label(),
            Lexeme::Constant(_) => Err(self.unexpected("a variable").note("upper-case words are constants")),
            _ => Err(self.unexpected("a variable")),
        }
    }

    fn variables(&mut self) -> Parse<Node> {
        let start = self.here();
        // The paper also writes `λ[z; e]`.
        let names =
            if self.token.lexeme == Lexeme::Open { self.bracketed(Self::variable)? } else { vec![self.variable()?] };
        Ok(Node::list(names, self.since(start)))
    }

    /// The word `name` and the brackets after it.
    pub fn application(&mut self, name: &str) -> Parse<Node> {
        let head = self.name(if name == "Λ" { Special::Lambda.name() } else { name });
        let special = head.names_special();

        // The names that come first and the statements of a `prog` are no expressions, so they are kept apart.
        let mut operands = Vec::new();
        let mut at_start = true;
        let parts = self.bracketed(|parser| {
            let is_first = std::mem::take(&mut at_start);
            if is_first && let Some(names) = parser.leading_names(special)? {
                operands.push(names);
                return Ok(None);
            }
            match special {
                Some(Special::Prog) => parser.statement(&mut operands).map(|()| None),
                Some(Special::Select) if !is_first && parser.at_pair() => parser.pair().map(Some),
                _ => parser.part().map(Some),
            }
        })?;
        let span = self.since(head.span);
        let expressions = forms_of(parts.into_iter().flatten().collect());

        match special {
            Some(Special::Lambda) if expressions.is_empty() => {
                Err(Diagnostic::error("this λ has no body").at(span, "").help("write `λ[[x; y]; body]`"))
            }
            Some(Special::Label) if expressions.len() != 1 => {
                let error = Diagnostic::error("`label` takes a name and a function").at(span, "");
                Err(error.help("write `label[name; λ[[x]; body]]`"))
            }
            _ => Ok(Node::list([head].into_iter().chain(operands).chain(expressions).collect(), span)),
        }
    }

    /// The first operand of `special`, if that is a name or a list of names.
    fn leading_names(&mut self, special: Option<Special>) -> Parse<Option<Node>> {
        let Some(special) = special.filter(|&special| starts_with_names(special)) else { return Ok(None) };
        let at_lone_word = matches!(self.token.lexeme, Lexeme::Name(_) | Lexeme::Constant(_))
            && matches!(self.peek().lexeme, Lexeme::Semicolon | Lexeme::Close);
        match special {
            Special::Lambda | Special::Prog => self.variables().map(Some),
            _ if special == Special::Label || at_lone_word => self.label().map(Some),
            _ => Ok(None),
        }
    }

    /// The labels and the statement between two semicolons of a `prog`.
    fn statement(&mut self, statements: &mut Vec<Node>) -> Parse<()> {
        loop {
            let is_jump = |word: &str| matches!(Special::named(word), Some(Special::Go | Special::Return));
            let is_label = match (&self.token.lexeme, self.peek().lexeme) {
                (Lexeme::Constant(word), Lexeme::Open) if is_jump(word) => false,
                (Lexeme::Name(_) | Lexeme::Constant(_) | Lexeme::Number(_), next) => match next {
                    Lexeme::Colon | Lexeme::Semicolon | Lexeme::Close | Lexeme::Name(_) => true,
                    Lexeme::Operator(Operator::Not) => true,
                    Lexeme::Open => !matches!(self.token.lexeme, Lexeme::Name(_)) || self.at_bare_conditional(),
                    _ => false,
                },
                _ => false,
            };
            if !is_label {
                statements.push(self.part()?.into_form());
                return Ok(());
            }
            statements.push(match &self.token.lexeme {
                Lexeme::Number(_) => self.number()?,
                _ => self.label()?,
            });
            if self.token.lexeme == Lexeme::Colon {
                self.advance();
            }
            if matches!(self.token.lexeme, Lexeme::Semicolon | Lexeme::Close) {
                return Ok(());
            }
        }
    }

    /// The first `;`, `→` or closing `]` that belongs to the bracket that `lexer` has just passed.
    fn first_divider(mut lexer: super::lexer::Lexer<'_>) -> Lexeme {
        let depth = lexer.depth;
        // The bound keeps nested look-ahead linear.
        for _ in 0..2000 {
            let lexeme = lexer.next().lexeme;
            let divides =
                lexer.depth == depth && matches!(lexeme, Lexeme::Semicolon | Lexeme::Operator(Operator::Arrow));
            if divides || lexer.depth < depth || lexeme == Lexeme::End {
                return lexeme;
            }
        }
        Lexeme::End
    }

    /// Whether this is `loop [p → ...`, a lower-case label and a conditional, and not a call.
    fn at_bare_conditional(&self) -> bool {
        let mut lexer = self.lexer;
        lexer.next().bytes.start > self.token.bytes.end
            && Self::first_divider(lexer) == Lexeme::Operator(Operator::Arrow)
    }

    /// Whether this is `[key; value]`, a case of `select`.
    fn at_pair(&self) -> bool {
        self.token.lexeme == Lexeme::Open && Self::first_divider(self.lexer) == Lexeme::Semicolon
    }

    fn pair(&mut self) -> Parse<Part> {
        let start = self.here();
        let forms = self.bracketed(|parser| Ok(parser.part()?.into_form()))?;
        Ok(Part::Form(Node::list(forms, self.since(start))))
    }
}
