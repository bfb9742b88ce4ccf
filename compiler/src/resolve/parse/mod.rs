//! From list structure to a [`Tree`]: variables, functions, and the scopes that they make.
//!
//! The interpreter is the reference for every rule here. A form that it would refuse is left to it, so that the error
//! comes when the form is reached, and in the same words.

mod calls;
mod data;
mod environment;
pub mod exits;
mod functions;
mod labels;
mod ranks;
mod running;
mod special;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use environment::{Binding, Environment};
pub use functions::function_parts;
use labels::{CompiledLabel, OpenLabel};
use lisp60_runtime::internal::{Assumed, Assumption, Builtin, Frame, Machine, Value};
use lisp60_syntax::SExpression;

use super::Input;
use super::names::{Findings, Names};
use super::slow::Slow;
use super::tree::{At, Event, Expression, Given, Kind, LambdaId, ProgId, Role, Tree, Variable, VariableId, run_after};
use super::warnings::Warning;

/// What parsing a program gives.
#[derive(Default)]
pub struct Parsed {
    pub tree: Tree,
    /// The function of each item that evaluates a form.
    pub items: Vec<Option<LambdaId>>,
    /// The function of each definition that is compiled, then those of the fragments, and then those of the library.
    pub compiled: Vec<Option<LambdaId>>,
    pub findings: Findings,
    /// What the meanings of the names take for granted, each with a function that relies on it.
    pub assumptions: Vec<(Assumption, LambdaId)>,
    /// A function that runs as part of a `CATCH` or an `UNWIND-PROTECT`, and a `PROG` to which a jump leaves that.
    pub leaving: Vec<(LambdaId, Value)>,
    /// The tags of the `CATCH`es that have no handlers.
    pub caught: HashSet<Value>,
    /// The constant tags that are thrown out of sight of their `CATCH`es.
    pub thrown: HashSet<Value>,
    /// The names that rank last, and that the program calls.
    pub late_calls: HashSet<Value>,
    pub labels: Vec<CompiledLabel>,
    /// A name whose meaning depends on whether its binding is local, and a `LABEL` expression whose recursion changes
    /// the count of local bindings. Compiled code would give the interpreter the wrong count.
    pub miscounted: Vec<(Value, Value)>,
    pub warnings: Vec<(Warning, At)>,
    pub slow: Vec<(Slow, At)>,
}

pub fn parse(machine: &mut Machine, names: &Names, input: &Input<'_>) -> Parsed {
    let mut parser = Parser::new(machine, names, input.first_function);

    // Every definition is declared first, so that any can call any other.
    for definition in &names.definitions {
        let declared = parser.declare_definition(definition.name, definition.source);
        parser.parsed.compiled.push(declared);
    }

    let fragments: Vec<_> =
        input.fragments.iter().map(|&fragment| (parser.declare_fragment(fragment), fragment)).collect();

    // Then their bodies. One that is left to the interpreter still shows which names it may use.
    for (index, definition) in names.definitions.iter().enumerate() {
        let at = parser.place_of_function(definition.name, definition.source);
        parser.context = Context { item: definition.item, at, ..Context::default() };
        match parser.parsed.compiled[index] {
            Some(lambda) => parser.definition(lambda, definition.source),
            None => {
                if names.findings.interpreted.contains(&definition.name) {
                    parser.note_slow(Slow::TracedAssignments(definition.name));
                }
                parser.check_function(definition.source);
                parser.note_code(definition.source);
            }
        }
    }

    for (lambda, fragment) in fragments {
        let compiled = lambda.filter(|&lambda| parser.fragment(lambda, fragment));
        parser.parsed.compiled.push(compiled);
    }
    for &index in &input.library {
        let compiled = parser.library_function(index, parser.machine.library.name(index));
        parser.parsed.compiled.push(compiled);
    }

    // Each item that evaluates a form becomes a function of no arguments.
    for (item, &form) in input.forms.iter().enumerate() {
        parser.context = Context { item, runs_at_once: true, ..Context::default() };
        let lambda = form.map(|form| {
            let lambda = parser.declare(format!("top-level.{}", item + 1), Role::Item, &[]);
            parser.function(lambda, |parser| parser.expression(form));
            lambda
        });
        parser.parsed.items.push(lambda);
    }

    // What a macro makes at run time is not known, but its text shows which names that may use.
    if names.macros.iter().any(|(name, _)| parser.parsed.tree.quoted.in_data.contains_key(name)) {
        parser.context = Context::default();
        names.macros.iter().for_each(|&(_, expander)| parser.note_code(expander));
    }

    parser.parse_library();

    // What the library's macros are written with may itself call macros, whose expansions would not see its registers.
    if !input.library.is_empty() && !parser.parsed.slow.is_empty() {
        parser.parsed.compiled.fill(None);
    }
    parser.share_label_captures();
    names.findings.labels_as_data.iter().for_each(|&form| parser.note_slow_form(Slow::Label, form));
    parser.parsed
}

/// A form that a jump can leave, and whose text is being parsed.
#[derive(Clone)]
struct OpenProg {
    id: ProgId,
    block: Block,
}

#[derive(Clone)]
enum Block {
    /// A `PROG`, and the run of statements that each of its labels starts.
    Prog(Value, Rc<HashMap<Value, usize>>),
    /// A `CATCH`, with its tag if that is a constant.
    Catch(Option<Value>),
}

impl OpenProg {
    /// The form, if it is a `PROG`.
    fn form(&self) -> Option<Value> {
        if let Block::Prog(form, _) = self.block { Some(form) } else { None }
    }

    /// The run of statements that `label` starts here.
    fn run_at(&self, label: Value) -> Option<usize> {
        if let Block::Prog(_, labels) = &self.block { run_after(labels, label) } else { None }
    }
}

/// Where the parser is.
#[derive(Default)]
pub(super) struct Context {
    /// The item of the top level.
    item: usize,
    /// The code runs when that item is reached, and not when something calls it.
    runs_at_once: bool,
    is_library: bool,
    /// The next closure is only called by the function that it is given to.
    is_downward: bool,
    /// How many arguments that function will give it.
    likely_count: Option<usize>,
    pub at: At,
    /// The rest of the list whose elements are being parsed.
    unparsed: Option<Value>,
    pub lambda: Option<LambdaId>,
    scope: Environment,
    innermost: Option<VariableId>,
    /// The forms that a jump can reach, outermost first.
    progs: Vec<OpenProg>,
    /// How a jump leaves this function, if it is the body of a `CATCH` or an `UNWIND-PROTECT`.
    exits: Option<exits::Exits>,
    prog_count: u32,
    /// How many forms are around the one that is being parsed.
    depth: usize,
    labels: Vec<OpenLabel>,
}

/// What [`Parser::leave_scope`] puts back.
pub(super) struct OuterScope {
    depth: usize,
    innermost: Option<VariableId>,
    /// How many events there had been.
    events: usize,
}

/// The front for `1962` builds its tree through one of these too, and leaves the library to it.
pub(super) struct Parser<'a> {
    pub machine: &'a mut Machine,
    names: &'a Names,
    pub parsed: Parsed,
    pub first_function: u32,
    library: HashMap<usize, LambdaId>,
    /// The library functions that are yet to be parsed.
    waiting: Vec<(LambdaId, Value)>,
    /// A function, and a `LABEL` function that it calls or makes a closure of.
    label_uses: Vec<(LambdaId, LambdaId)>,
    pub context: Context,
}

impl<'a> Parser<'a> {
    pub fn new(machine: &'a mut Machine, names: &'a Names, first_function: u32) -> Parser<'a> {
        let parsed = Parsed { findings: names.findings.clone(), ..Parsed::default() };
        let (library, waiting, label_uses, context) = Default::default();
        Parser { machine, names, parsed, first_function, library, waiting, label_uses, context }
    }

    /// Parses the library functions that the program has called, and those that they call.
    pub fn parse_library(&mut self) {
        while let Some((lambda, source)) = self.waiting.pop() {
            self.context = Context { is_library: true, ..Context::default() };
            self.definition(lambda, source);
        }
    }

    pub fn tree(&mut self) -> &mut Tree {
        &mut self.parsed.tree
    }

    pub fn here(&self, kind: Kind) -> Expression {
        Expression { kind, at: self.context.at, atom_at: None, form: None }
    }

    fn constant(&self, value: Value) -> Expression {
        self.here(Kind::Constant(value))
    }

    pub fn event(&mut self, event: Event) {
        if !self.context.is_library {
            self.parsed.tree.events.push((event, self.context.at));
        }
    }

    pub fn lambda(&self) -> LambdaId {
        self.context.lambda.expect("every form is in a function")
    }

    /// Notes that the code being parsed is right only while this is so of `name`. The library's names never change.
    fn assume(&mut self, assumed: Assumed, name: Value) {
        if !self.context.is_library {
            self.parsed.assumptions.push(((assumed, name), self.lambda()));
        }
    }

    /// Notes that the value of `name` is read or assigned where no enclosing form binds it.
    pub fn free_variable(&mut self, name: Value) {
        self.event(Event::Free(name));
        if !self.context.is_library {
            self.parsed.tree.free_variables.push((name, self.lambda()));
        }
    }

    /// A closure of `lambda`.
    fn enclose(&mut self, lambda: LambdaId) -> Expression {
        if self.names.findings.is_guarded && !self.context.is_library {
            self.tree().lambdas[lambda].is_enclosed = true;
            self.event(Event::Encloses);
        }
        self.here(Kind::Closure(lambda))
    }

    /// Notes a call of a value that is not known until run time.
    fn unknown_call(&mut self, function: Given) {
        if let (Given::Variable(variable), false) = (function, self.context.is_library) {
            let tree = self.tree();
            tree.called_variables.insert(tree.events.len(), variable);
        }
        self.event(Event::UnknownCall);
    }

    /// Notes that the bindings go to the interpreter, for more than the call of a value.
    fn evaluates(&mut self) {
        self.event(Event::UnknownCall);
        self.event(Event::Evaluates);
    }

    fn warn(&mut self, warning: Warning) {
        self.parsed.warnings.push((warning, self.context.at));
    }

    fn note_slow(&mut self, slow: Slow) {
        self.parsed.slow.push((slow, self.context.at));
    }

    /// Notes the list `form` as slow, at its own place.
    fn note_slow_form(&mut self, slow: Slow, form: Value) {
        let at = self.place_of(form);
        self.parsed.slow.push((slow, at));
    }

    pub fn place_of(&mut self, form: Value) -> At {
        self.machine.store.origins.of(form).map(Frame::Source)
    }

    /// Where an error in the function `source` is, unless a form in it has a place. `name` may be `NIL`.
    fn place_of_function(&mut self, name: Value, source: Value) -> At {
        self.place_of(source).or(Some(Frame::Unplaced(name.name())))
    }

    fn expression(&mut self, form: Value) -> Expression {
        self.form(form, false)
    }

    fn expressions(&mut self, forms: &[Value]) -> Vec<Expression> {
        forms.iter().map(|&form| self.expression(form)).collect()
    }

    /// In a `statement` of a `PROG`, a `COND` need have no true clause.
    fn form(&mut self, form: Value, statement: bool) -> Expression {
        let holder = self.holder_of(form);
        let Some((head, operands)) = form.as_pair() else {
            let atom_at = holder.and_then(|pair| self.place_of(pair));
            return Expression { atom_at, form: Some(form), ..self.atom(form) };
        };
        self.along(operands, |parser| parser.at_form(form, |parser| parser.list(form, head, operands, statement)))
    }

    /// Parses some of the elements of `list`, in order.
    fn along<T>(&mut self, list: Value, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.context.unparsed.replace(list);
        let parsed = parse(self);
        self.context.unparsed = outer;
        parsed
    }

    /// The pair that holds `form`, if it comes soon in that list. Only a debugger's lines depend on it.
    fn holder_of(&mut self, form: Value) -> Option<Value> {
        const MOST_SKIPPED: usize = 8;
        let pairs = std::iter::successors(self.context.unparsed, |pair| pair.cdr());
        let holder = pairs.take(MOST_SKIPPED).find(|pair| pair.car() == Some(form))?;
        self.context.unparsed = holder.cdr();
        Some(holder)
    }

    fn at_form(&mut self, form: Value, parse: impl FnOnce(&mut Self) -> Kind) -> Expression {
        let outer = self.context.at;
        self.context.at = self.place_of(form).or(outer);
        self.context.depth += 1;
        let kind = parse(self);
        self.context.depth -= 1;
        Expression { kind, at: std::mem::replace(&mut self.context.at, outer), atom_at: None, form: Some(form) }
    }

    fn list(&mut self, form: Value, head: Value, operands: Value, statement: bool) -> Kind {
        let is_redefined = !self.context.is_library && self.names.is_defined(head);
        let parsed = operands.proper_list().and_then(|operands| match self.machine.store.builtin(head) {
            // Whether this is still the special form is known only when it is reached.
            Builtin::Special(_) if is_redefined && self.names.can_change(head) => {
                self.note_slow(Slow::Redefined(head));
                Some(self.interpret(form))
            }
            Builtin::Special(special) if !is_redefined => {
                if !special.is_fixed() {
                    self.assume(Assumed::Meaning, head);
                }
                self.special(special, form, &operands, statement)
            }
            _ => self.expanded(form, head, statement).or_else(|| self.call(form, head, &operands)),
        });

        parsed.unwrap_or_else(|| {
            self.warn(Warning::Malformed(head));
            self.interpret(form)
        })
    }

    fn body(&mut self, forms: &[Value], statement: bool) -> Expression {
        match forms {
            [] => self.constant(Value::NIL),
            &[only] => self.form(only, statement),
            [first @ .., last] => {
                let mut all = self.expressions(first);
                all.push(self.form(*last, statement));
                self.here(Kind::Sequence(all))
            }
        }
    }

    fn atom(&mut self, atom: Value) -> Expression {
        if !self.machine.store.is_variable(atom) {
            self.tree().has_wide_constants |= atom.as_big().is_some_and(|big| matches!(big.digits, [_] | [0, 1]))
                || atom.as_small().is_some_and(|small| small > Value::MAX_SMALL / 2);
            return self.constant(atom);
        }
        match self.look_up(atom) {
            Some(Binding::Variable(variable)) => self.here(Kind::Variable(variable)),
            Some(Binding::Label(lambda)) => {
                self.label_is_data(lambda);
                self.constant(Value::NIL)
            }
            None if atom == Value::F => self.constant(self.machine.store.truth(false)),
            // A global variable of the runtime's own always has a value, so it needs no check.
            None if self.context.is_library && !self.machine.store.symbols.is_interned(atom) => {
                self.here(Kind::FreeOrUnbound(atom))
            }
            None if self.may_be_hidden(atom) => {
                let kind = self.interpret(atom);
                self.here(kind)
            }
            None => {
                self.free_variable(atom);
                self.note_function_as_variable(atom);
                self.warn(Warning::Unbound(atom));
                self.here(Kind::Free(atom))
            }
        }
    }

    /// The local binding of `name`, which is being used.
    fn look_up(&mut self, name: Value) -> Option<Binding> {
        // Temporaries are in the scope under the name NIL.
        let found = self.context.scope.bindings_of(name).next().filter(|_| name != Value::NIL);
        self.note_use_in_labels(name, found.map(|(depth, _)| depth));

        let (_, binding) = found?;
        if let Binding::Variable(variable) = binding {
            self.capture(variable, self.context.lambda);
        }
        Some(binding)
    }

    /// Makes `variable` reach the function `user`. Gives whether that is news.
    pub fn capture(&mut self, variable: VariableId, mut user: Option<LambdaId>) -> bool {
        let (tree, mut news) = (self.tree(), false);
        while let Some(lambda) = user.filter(|&lambda| lambda != tree.variables[variable].owner)
            && !tree.lambdas[lambda].captures.contains(&variable)
        {
            tree.lambdas[lambda].captures.push(variable);
            (tree.variables[variable].captured, news, user) = (true, true, tree.lambdas[lambda].parent);
        }
        news
    }

    pub fn new_prog(&mut self) -> ProgId {
        self.context.prog_count += 1;
        ProgId::from_u32(self.context.prog_count - 1)
    }

    pub fn variables(&mut self, names: &[Value], owner: LambdaId) -> Vec<VariableId> {
        let at = self.context.at;
        let variable = |&name: &Value| Variable {
            name,
            owner,
            at,
            outer: None,
            shadows: None,
            events: 0..0,
            assigned: false,
            captured: false,
            is_functional: false,
            is_given: false,
        };
        names.iter().map(|name| self.tree().variables.push(variable(name))).collect()
    }

    /// Parses in the scope of `variables`. Of two with the same name, the first is the inner.
    fn binding<T>(&mut self, variables: &[VariableId], parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.enter_scope(variables);
        let parsed = parse(self);
        self.leave_scope(variables, outer);
        parsed
    }

    pub fn enter_scope(&mut self, variables: &[VariableId]) -> OuterScope {
        let (depth, innermost, events) = (self.context.scope.len(), self.context.innermost, self.tree().events.len());
        for &id in variables.iter().rev() {
            let variable = &mut self.parsed.tree.variables[id];
            variable.outer = self.context.innermost.replace(id);
            variable.shadows = self.context.scope.bindings_of(variable.name).find_map(|(_, binding)| match binding {
                Binding::Variable(outer) => Some(outer),
                Binding::Label(_) => None,
            });
            self.context.scope.push(variable.name, Binding::Variable(id));
        }
        OuterScope { depth, innermost, events }
    }

    pub fn leave_scope(&mut self, variables: &[VariableId], outer: OuterScope) {
        self.context.scope.truncate(outer.depth);
        self.context.innermost = outer.innermost;
        let tree = self.tree();
        variables.iter().for_each(|&variable| tree.variables[variable].events = outer.events..tree.events.len());
    }

    /// `(LET ((name value) ...) body)`, whose values have been parsed.
    fn bind(
        &mut self,
        names: &[Value],
        values: Vec<Expression>,
        body: impl FnOnce(&mut Self, &[VariableId]) -> Expression,
    ) -> Kind {
        let variables = self.variables(names, self.lambda());
        let body = self.binding(&variables, |parser| body(parser, &variables));
        Kind::Let(variables, values, Box::new(body))
    }
}
