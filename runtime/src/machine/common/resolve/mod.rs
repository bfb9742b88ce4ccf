//! From a form to procedures: this is the one place that knows the special operators.
//!
//! 1. The [`Resolver`] expands macros and decides what each name means, which gives a [`tree`].
//! 2. [`emit`] gives variables their registers, and writes the bytecode.
//!
//! | file | job |
//! |---|---|
//! | `environment.rs` | the names that are in scope |
//! | `special.rs` | the special operators, but for those below |
//! | `bindings.rs` | `LET` and lambda lists |
//! | `declarations.rs` | declarations, and the checks of types |
//! | `calls.rs` | calls, `FUNCTION`, and local functions and macros |
//! | `exits.rs` | blocks, tags, `CATCH` and `UNWIND-PROTECT` |
//!
//! Each part of a form, and whatever a macro gives, is saved on the push-down list until the procedures are made. So the
//! tree needs no roots, even if a macro changes the form.

mod bindings;
mod calls;
mod declarations;
mod emit;
mod environment;
mod exits;
mod special;
mod tree;

pub use environment::{is_local_function, macro_function, symbol_macro};

use self::environment::Meaning;
use self::tree::{Expression, Function, FunctionId, Kind, Unit, Use, Variable, VariableId};
use super::calls::call_named;
use super::procedure::{Procedure, Shape};
use super::rows::{Open, index_of, tables};
use super::{faults, interpreter, names, prepared, rehearsal};
use crate::error::Fault;
use crate::machine::Machine;
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Store, Value, spine};
use crate::sys::{is_stack_low, on_next_stack};

/// The values of `form` in `environment`, as at the top level: the forms of a `PROGN` are evaluated one by one, so each
/// can use the macros of those before it.
pub fn evaluate(machine: &mut Machine, form: Value, environment: Value) -> Outcome {
    let outcome = machine.recovering(|machine| {
        machine.store.push_down_list.save(form);
        machine.store.push_down_list.save(environment);
        top_level(machine, form, environment, 0)
    });
    outcome.map_err(|fault| machine.signal(fault))
}

fn top_level(machine: &mut Machine, form: Value, environment: Value, place: u64) -> Outcome {
    let place = Some(place_of(&machine.store, form)).filter(|&own| own != 0).unwrap_or(place);
    machine.recovering(|machine| {
        let outcome = match Resolver::working(machine, place, |resolver| resolver.top_level(form, environment)) {
            Ok(Step::Value(value)) => Ok(value),
            Ok(Step::Forms(forms, inner)) => {
                forms.into_iter().try_fold(Value::NIL, |_, form| top_level(machine, form, inner, place))
            }
            Ok(Step::Run(procedure)) => {
                let start = machine.store.push_down_list.save(procedure.into());
                interpreter::run(machine, procedure, start).and_then(|values| machine.finish(values))
            }
            Err(fault) => Err(fault),
        };
        outcome.map_err(|fault| faults::leaving(machine, fault, |it| faults::named_place(it, place, Value::NIL)))
    })
}

/// The packed place where the reader found the list `form`, or 0.
pub fn place_of(store: &Store, form: Value) -> u64 {
    let place = tables::value_of(store, store.symbols[names::PLACES].value, form);
    place.ok().flatten().and_then(Value::as_small).unwrap_or(0) as u64
}

/// What is to be done with a form of the top level.
enum Step {
    Value(Value),
    /// Each is a form of the top level too, in this environment.
    Forms(Vec<Value>, Value),
    Run(Procedure),
}

/// How much had been made when the text of a function began. Only what is older can be captured.
#[derive(Clone, Copy)]
struct Start {
    variables: usize,
    functions: usize,
    uses: usize,
    jumps: usize,
}

struct Resolver<'a> {
    machine: &'a mut Machine,
    unit: Unit,
    /// It tells this resolver's entries in an environment from those of another, whose variables are out of reach.
    serial: u64,
    place: u64,
    /// The outermost named function around the form.
    owner: Value,
    /// What has been used, and may be from outside the function that is being resolved.
    uses: Vec<Use>,
    /// The jumps whose targets are not yet finished.
    jumps: Vec<usize>,
    /// The blocks and the `TAGBODY`s around the form, innermost last.
    targets: Vec<exits::Target>,
    /// The inline functions whose bodies are around it.
    inlining: Vec<Value>,
    /// The arguments of the calls around it whose values are functions that will only be called.
    only_called: Vec<Value>,
    /// The program may run on even if the form is malformed.
    may_be_spared: bool,
}

impl Resolver<'_> {
    /// Has a new resolver do `work` on a form at `place`.
    fn working<T>(machine: &mut Machine, place: u64, work: impl FnOnce(&mut Resolver) -> Outcome<T>) -> Outcome<T> {
        let (serial, depth) = machine.common.resolvers;
        machine.common.resolvers = (serial + 1, depth + 1);
        let outcome = work(&mut Resolver {
            machine,
            unit: Unit::default(),
            serial: serial as u64 % (1 << 28),
            place,
            owner: Value::NIL,
            uses: Vec::new(),
            jumps: Vec::new(),
            targets: Vec::new(),
            inlining: Vec::new(),
            only_called: Vec::new(),
            may_be_spared: false,
        });
        machine.common.resolvers.1 = depth;
        outcome
    }

    fn top_level(&mut self, mut form: Value, environment: Value) -> Outcome<Step> {
        self.machine.store.push_down_list.check()?;
        while let Some(expansion) = self.expand(form, environment)? {
            // Each is saved, so an expansion that never ends fills the stack.
            self.machine.store.push_down_list.check()?;
            form = expansion;
        }
        match form.as_pair() {
            None if !form.is_symbol() => return Ok(Step::Value(form)),
            Some((head, _)) if self.is_builtin(head, environment) => {
                if let Some((forms, inner)) = self.forms_in_turn(form, environment)? {
                    return Ok(Step::Forms(forms, inner));
                }
            }
            _ => {}
        }

        let (start, id) = (self.start(), self.new_function());
        let body = self.expression(form, environment)?;
        self.finish_function(id, start, body);
        if let Kind::Constant(value) = self.unit.functions[id].body.kind {
            return Ok(Step::Value(value));
        }

        let procedures = emit::emit(self.machine, std::mem::take(&mut self.unit))?;
        prepared::adopt(self.machine, &procedures);
        rehearsal::note_unit(self.machine, &procedures);
        Ok(Step::Run(procedures[0]))
    }

    fn expression(&mut self, form: Value, environment: Value) -> Outcome<Expression> {
        if !form.is_pair() {
            return self.atom(form, environment);
        }
        if is_stack_low() {
            return on_next_stack(|| self.expression(form, environment));
        }
        self.machine.store.push_down_list.check()?;

        let (outer, own) = (self.place, place_of(&self.machine.store, form));
        self.place = if own == 0 { outer } else { own };
        let resolved = match self.expand(form, environment) {
            Ok(Some(expansion)) => self.expression(expansion, environment),
            Ok(None) => self.list_or_deferred(form, environment),
            Err(fault) => Err(fault),
        };

        let (place, owner) = (std::mem::replace(&mut self.place, outer), self.owner);
        resolved.map_err(|fault| faults::leaving(self.machine, fault, |it| faults::named_place(it, place, owner)))
    }

    /// A form may be broken and never be run, so its errors then wait until it is reached.
    fn defers_errors(&self) -> bool {
        self.may_be_spared && !self.machine.common.is_loading
    }

    /// The call or the special `form`, or if it is malformed a call that says so.
    fn list_or_deferred(&mut self, form: Value, environment: Value) -> Outcome<Expression> {
        let (start, targets, inlining) = (self.start(), self.targets.len(), self.inlining.len());
        let fault = match self.list(form, environment) {
            Err(fault) if self.defers_errors() && faults::is_new_malformation(&fault) => fault,
            resolved => return resolved,
        };

        // Forget what had been made of its parts.
        self.unit.functions.truncate(start.functions);
        self.uses.truncate(start.uses);
        self.jumps.truncate(start.jumps);
        self.targets.truncate(targets);
        self.inlining.truncate(inlining);

        let message = self.machine.store.string(&fault.message)?;
        let deferred = self.call_lisp(names::DEFER_ERROR, &[message])?;
        self.list(deferred, Value::NIL)
    }

    fn expressions(&mut self, forms: &[Value], environment: Value) -> Outcome<Vec<Expression>> {
        forms.iter().map(|&form| self.expression(form, environment)).collect()
    }

    fn sequence(&mut self, forms: &[Value], environment: Value) -> Outcome<Expression> {
        self.expressions(forms, environment).map(|all| self.in_turn(all))
    }

    fn in_turn(&self, mut all: Vec<Expression>) -> Expression {
        match all.len() {
            0 | 1 => all.pop().unwrap_or_else(|| self.constant(Value::NIL)),
            _ => self.at(Kind::Sequence(all)),
        }
    }

    fn atom(&mut self, atom: Value, environment: Value) -> Outcome<Expression> {
        if !atom.is_symbol() {
            return Ok(self.constant(atom));
        }
        if let Some(variable) = self.lexical(atom, environment) {
            return Ok(self.read(variable));
        }
        if let Some(expansion) = self.expand(atom, environment)? {
            self.machine.store.push_down_list.check()?;
            return self.expression(expansion, environment);
        }

        let value = self.machine.store.symbols[atom].value;
        let is_known = self.is_constant(atom) && value != Value::UNBOUND && (!value.is_stored() || value.is_number());
        self.keep(value);
        if is_known {
            return Ok(self.constant(value));
        }

        // The check of a value that is read tells the compiler its type.
        let global = self.open(Open::Global, vec![self.constant(atom)]);
        self.checked_as_proclaimed(atom, names::READ_TYPE, global)
    }

    /// The variable of this unit that `name` means, if there is one.
    fn lexical(&self, name: Value, environment: Value) -> Option<VariableId> {
        environment::variable(environment, name)
            .filter(|found| found.0 == Meaning::Lexical)
            .and_then(|it| self.own(it.1))
    }

    /// The datum of an entry for the variable or the function `id`.
    fn datum(&self, id: usize) -> Value {
        Value::natural(self.serial << 32 | id as u64)
    }

    /// The reverse, if this resolver made the entry.
    fn own(&self, datum: Value) -> Option<usize> {
        datum
            .as_small()
            .map(|datum| datum as u64)
            .filter(|datum| datum >> 32 == self.serial)
            .map(|it| it as u32 as usize)
    }

    fn is_constant(&self, symbol: Value) -> bool {
        matches!(names::get(&self.machine.store, symbol, names::KIND), names::CONSTANT_KIND | names::KEYWORD_KIND)
    }

    /// What `form` expands to, if it is a call of a macro that the resolver does not take apart itself.
    fn expand(&mut self, form: Value, environment: Value) -> Outcome<Option<Value>> {
        let store = &self.machine.store;
        let Some((head, _)) = form.as_pair() else {
            return Ok(symbol_macro(store, form, environment).car().map(|expansion| self.keep(expansion)));
        };
        let expander = macro_function(store, head, environment);
        if expander == Value::NIL || special::is_special(head) && self.is_builtin(head, environment) {
            return Ok(None);
        }
        if self.defers_errors() {
            return self.call_lisp(names::EXPAND_OR_DEFER, &[expander, form, environment]).map(Some);
        }
        self.call_lisp(expander, &[form, environment]).map(Some)
    }

    /// Whether `head` has no meaning of the program's own.
    fn is_builtin(&self, head: Value, environment: Value) -> bool {
        head.is_symbol() && names::in_force(&self.machine.store, head) == head && !is_local_function(head, environment)
    }

    /// The first value of a call, which is saved.
    fn call_lisp(&mut self, function: Value, arguments: &[Value]) -> Outcome {
        call_named(self.machine, function, arguments).map(|values| self.keep(values.primary()))
    }

    /// A new list of the rooted `elements`, which is saved.
    fn form(&mut self, elements: &[Value]) -> Outcome {
        self.machine.store.list(elements).map(|form| self.keep(form))
    }

    fn keep(&mut self, value: Value) -> Value {
        self.machine.store.push_down_list.save(value);
        value
    }

    /// The elements of `list`, which is a part of the form `whole`. They are saved.
    fn elements(&mut self, list: Value, whole: Value) -> Outcome<Vec<Value>> {
        match spine(list) {
            Some((_, Value::NIL)) => {
                list.elements().map(|element| self.machine.store.save_checked(element).map(|_| element)).collect()
            }
            _ => Err(self.malformed(whole)),
        }
    }

    fn malformed(&self, form: Value) -> Fault {
        self.refusal("this form is malformed", form)
    }

    fn refusal(&self, what: &str, part: Value) -> Fault {
        faults::malformed(&self.machine.store, what, part)
    }

    fn at(&self, kind: Kind) -> Expression {
        Expression { kind, place: self.place }
    }

    fn constant(&self, value: Value) -> Expression {
        self.at(Kind::Constant(value))
    }

    fn primitive(&self, intrinsic: Intrinsic, operands: Vec<Expression>) -> Expression {
        self.at(Kind::Primitive(index_of(intrinsic), operands))
    }

    fn open(&self, open: Open, operands: Vec<Expression>) -> Expression {
        self.primitive(Intrinsic::Common(open), operands)
    }

    fn choice(&self, test: Expression, then: Expression, otherwise: Expression) -> Expression {
        self.at(Kind::If(Box::new([test, then, otherwise])))
    }

    fn new_variable(&mut self) -> VariableId {
        self.unit.variables.push(Variable { is_assigned: false, is_captured: false, declared: Value::T, name: None });
        self.unit.variables.len() - 1
    }

    fn read(&mut self, variable: VariableId) -> Expression {
        self.uses.push(Use::Variable(variable));
        self.at(Kind::Variable(variable))
    }

    fn assign(&mut self, variable: VariableId, value: Expression) -> Expression {
        self.uses.push(Use::Variable(variable));
        self.unit.variables[variable].is_assigned = true;
        self.at(Kind::Assign(variable, Box::new(value)))
    }

    /// A function of no arguments, whose body is yet to be given.
    fn new_function(&mut self) -> FunctionId {
        let (keywords, parameters, uses) = Default::default();
        let (name, owner, shape, body) = (Value::NIL, self.owner, Shape::default(), self.constant(Value::NIL));
        self.unit.functions.push(Function { name, owner, shape, keywords, parameters, body, uses, closure: None });
        self.unit.functions.len() - 1
    }

    fn start(&self) -> Start {
        let Unit { variables, functions, .. } = &self.unit;
        Start { variables: variables.len(), functions: functions.len(), uses: self.uses.len(), jumps: self.jumps.len() }
    }

    /// Makes all that has been resolved since `start` the `body` of the function `id`.
    fn finish_function(&mut self, id: FunctionId, start: Start, body: Expression) {
        let mut uses = self.uses.split_off(start.uses);
        uses.retain(|&used| match used {
            Use::Variable(variable) => variable < start.variables,
            Use::Function(function) => function < start.functions,
        });
        let uses = super::in_order(uses);

        // The function around it must have them to give.
        self.uses.extend(&uses);
        self.jumps[start.jumps..].iter().for_each(|&jump| self.unit.jumps[jump].is_far = true);
        (self.unit.functions[id].uses, self.unit.functions[id].body) = (uses, body);
    }

    /// The same for a new function of no arguments.
    fn delayed(&mut self, start: Start, body: Expression) -> FunctionId {
        let id = self.new_function();
        self.finish_function(id, start, body);
        id
    }
}
