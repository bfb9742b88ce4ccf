//! Calls: the rules for function position, and what is known of the system's own functions.

use std::collections::HashSet;

use lisp60_runtime::internal::ibm::{Expectation, is_indicator};
use lisp60_runtime::internal::{
    Builtin, Effect, Intrinsic, Library, Machine, PRIMITIVES, Parameters, Special, Value, check, is_function_expression,
};

use super::forecast::Function;
use super::parse::{Parser, parts, with_rests};
use super::report::Note;
use super::tree::{Callee, Element, Kind};

/// What a call of a function of the system's must allow for.
#[derive(Clone)]
pub struct Subroutine {
    /// The fewest and the most arguments.
    counts: (usize, usize),
    /// For each parameter that it calls, the count of the arguments.
    calls: Vec<Option<usize>>,
    is_loud: bool,
    /// It needs the bindings or the cons counter.
    is_interpreted: bool,
}

impl Subroutine {
    /// `None` if `name` is no such function.
    fn of(machine: &mut Machine, name: Value) -> Option<Subroutine> {
        let plain = Subroutine { counts: (1, 1), calls: Vec::new(), is_loud: false, is_interpreted: false };
        match machine.store.builtin(name) {
            Builtin::Accessor => Some(plain),
            Builtin::Primitive(index) => {
                let primitive = &PRIMITIVES[index];
                let is_interpreted = primitive.evaluation().is_some() || primitive.has(Effect::Counts);
                Some(Subroutine {
                    counts: (primitive.min, primitive.max),
                    is_loud: is_loud(index),
                    is_interpreted,
                    ..plain
                })
            }
            Builtin::Library(index) => {
                let source = machine.library.source(&mut machine.store, index).ok()?;
                let parameters = Parameters::of(source.elements().nth(1)?, false)?;
                let count = |parameter: Value| {
                    let call = lists_in(source.cdr()?.cdr()?).find(|list| list.car() == Some(parameter));
                    call.filter(|_| Library::is_functional(&machine.store, parameter))
                        .map(|call| call.elements().count() - 1)
                };
                let calls = parameters.required.iter().copied().map(count).collect();
                Some(Subroutine {
                    counts: parameters.arity().range(),
                    calls,
                    is_loud: reaches_loud(machine, name),
                    ..plain
                })
            }
            Builtin::Special(Special::Return | Special::Define) => {
                Some(Subroutine { counts: (0, 1), is_interpreted: true, ..plain })
            }
            Builtin::Special(_) | Builtin::Macro(_) | Builtin::None => None,
        }
    }
}

/// Whether the primitive at `index` can change what a name means.
fn is_loud(index: usize) -> bool {
    let is_quiet =
        |effect: &Effect| matches!(effect, Effect::UsesState | Effect::MakesNames | Effect::ReadsDefinitions);
    !PRIMITIVES[index].effects.iter().all(is_quiet) || PRIMITIVES[index].name == "COMPILE"
}

/// Whether the library's function `name` can reach such a primitive.
fn reaches_loud(machine: &mut Machine, name: Value) -> bool {
    let (mut pending, mut seen) = (vec![name], HashSet::new());
    while let Some(name) = pending.pop() {
        match machine.store.builtin(name) {
            Builtin::Primitive(index) if is_loud(index) => return true,
            Builtin::Library(index) if seen.insert(index) => match machine.library.source(&mut machine.store, index) {
                Ok(source) => pending.extend(lists_in(source).filter_map(Value::car)),
                Err(_) => return true,
            },
            _ => {}
        }
    }
    false
}

/// `text` and all the lists inside it.
fn lists_in(text: Value) -> impl Iterator<Item = Value> {
    let mut pending = vec![text];
    std::iter::from_fn(move || {
        pending.pop().inspect(|list| pending.extend(list.elements().filter(|one| one.is_pair())))
    })
}

impl Parser<'_> {
    /// The proper list `form`. It is `None` if the interpreter must see to it.
    pub(super) fn list(&mut self, form: Value, statement: bool) -> Option<Kind> {
        let (head, operands) = form.as_pair()?;
        if is_function_expression(head) {
            return self.call_of_expression(head, operands);
        }
        if !head.is_symbol() {
            return None;
        }

        let meaning = self.meaning(head);
        match (meaning.kind, self.machine.store.builtin(meaning.value)) {
            (Value::FSUBR, Builtin::Special(special)) => self.special(special, operands, statement),
            (Value::NIL, _) => {
                self.uses(head);
                self.note(Note::Undefined(head));
                self.traits.is_loud = true;
                Some(Kind::CallOfVariable(head, self.elements(operands, false)))
            }
            (Value::SUBR, Builtin::Special(Special::Return))
                if self.labels.is_some() && operands.elements().count() < 2 =>
            {
                Some(Kind::Return(Box::new(self.expression(operands.car().unwrap_or(Value::NIL), false))))
            }
            (_, Builtin::Special(Special::Define)) => None,
            _ => self.call(meaning, operands),
        }
    }

    /// A call of a function that is written at the head of the form.
    pub(super) fn call_of_expression(&mut self, function: Value, operands: Value) -> Option<Kind> {
        self.check_count(function.car()?, parts(function)?.parameters.len(), operands.elements().count())?;
        let arguments = self.elements(operands, false);
        Some(Kind::Call(Callee::Inline(Box::new(self.lambda(function)?)), arguments))
    }

    fn check_count(&mut self, name: Value, wanted: usize, given: usize) -> Option<()> {
        if wanted != given {
            self.note(Note::Count { name, wanted, given });
        }
        (wanted == given).then_some(())
    }

    fn call(&mut self, meaning: Expectation, operands: Value) -> Option<Kind> {
        let forms: Vec<Value> = operands.elements().collect();
        let is = |parser: &Self, name: &str| {
            meaning.kind == Value::SUBR && check::is_named(&parser.machine.store, meaning.value, name)
        };

        // These two change a property list, but with these arguments never what a name is expected to mean.
        if let (true, &[name, _]) = (is(self, "CSET"), &forms[..])
            && let Some(name) = self.quotation(name).filter(|&name| self.is_plain_constant(name))
        {
            return Some(Kind::Call(Callee::Constant(name), self.elements(operands.cdr()?, false)));
        }
        if let (true, &[_, _, indicator]) = (is(self, "PUTPROP"), &forms[..])
            && self.quotation(indicator).is_some_and(|indicator| !is_indicator(indicator))
        {
            let callee = Callee::Builtin { name: meaning.value, calls: Vec::new(), is_loud: false };
            return Some(Kind::Call(callee, self.elements(operands, false)));
        }

        let mut callee = self.callee(meaning, forms.len())?;
        let Callee::Builtin { calls, is_loud, .. } = &mut callee else {
            return Some(Kind::Call(callee, self.elements(operands, false)));
        };

        // The functions come last. If the text shows them all, no FUNARG need be made.
        let shown: Vec<_> =
            forms.iter().zip(&*calls).map(|(&form, count)| count.and_then(|_| self.shown(form))).collect();
        let are_shown = shown.iter().zip(&*calls).all(|(function, count)| function.is_some() == count.is_some());
        let mut arguments = Vec::new();
        for (index, (form, rest)) in with_rests(operands).enumerate() {
            let expression = match shown.get(index).copied().flatten().zip(calls.get(index).copied().flatten()) {
                Some((function, count)) if are_shown => self.at(self.form, |parser| parser.callback(function, count)),
                _ => self.expression(form, false),
            };
            *is_loud |= calls.get(index).is_some_and(Option::is_some) && (!are_shown || expression.traits.is_loud);
            arguments.push(Element { expression, rest });
        }
        self.traits.is_loud |= *is_loud;

        // The compiled library would not count its pairs, if one of those functions started the counter.
        if *is_loud && self.survey.counts && calls.iter().any(Option::is_some) {
            return None;
        }
        Some(Kind::Call(callee, arguments))
    }

    /// The datum that `form` quotes.
    fn quotation(&mut self, form: Value) -> Option<Value> {
        self.operand_of(form, &[Special::Quote])
    }

    /// The name or the function expression that `form` gives, alone or as a `FUNARG`.
    fn shown(&mut self, form: Value) -> Option<Value> {
        let bare = self.special_at(form).filter(|special| matches!(special, Special::Lambda | Special::Label));
        let function = bare.map(|_| form).or_else(|| self.operand_of(form, &[Special::Quote, Special::Function]));
        function.or((form == Value::NIL).then_some(form)).filter(|&one| one.is_symbol() || parts(one).is_some())
    }

    fn operand_of(&mut self, form: Value, wanted: &[Special]) -> Option<Value> {
        let (operand, rest) = form.cdr()?.as_pair()?;
        (rest == Value::NIL && wanted.contains(&self.special_at(form)?)).then_some(operand)
    }

    fn special_at(&mut self, form: Value) -> Option<Special> {
        let meaning = self.meaning(form.car().filter(|head| head.is_symbol())?);
        match (meaning.kind, self.machine.store.builtin(meaning.value)) {
            (Value::FSUBR, Builtin::Special(special)) => Some(special),
            _ => None,
        }
    }

    /// `function` as the library will call it, with `count` arguments.
    fn callback(&mut self, function: Value, count: usize) -> Kind {
        // A RETURN inside it is a call, which the library is left by.
        let labels = self.labels.take();
        let callee = match parts(function) {
            Some(parts) if parts.parameters.len() == count => self.lambda(function).map(Box::new).map(Callee::Inline),
            None if function != Value::NIL => {
                let meaning = self.meaning(function);
                let callee = (meaning.kind != Value::FSUBR).then(|| self.callee(meaning, count)).flatten();
                callee.filter(
                    |callee| !matches!(callee, Callee::Builtin { calls, .. } if calls.iter().any(Option::is_some)),
                )
            }
            _ => None,
        };
        self.labels = labels;
        self.traits.is_loud |= callee.is_none() && function != Value::NIL;
        Kind::Callback(function, callee, count)
    }

    /// How to apply what `meaning` expects to `count` values. It is `None` if the interpreter must see to that.
    fn callee(&mut self, meaning: Expectation, count: usize) -> Option<Callee> {
        let Expectation { name, kind, value } = meaning;
        let callee = match kind {
            Value::EXPR => {
                self.check_count(name, parts(value)?.parameters.len(), count)?;
                match self.directory.unit(Function { name, source: value }) {
                    Some((index, traits)) => {
                        self.findings.calls.push(index);
                        self.traits |= traits.of_call();
                        Callee::Unit(index)
                    }
                    None => Callee::Interpreted(value),
                }
            }
            Expectation::ARRAY if self.machine.store.builtin(value) == Builtin::None => {
                self.findings.arrays.push((value, self.forecast.rank(&self.machine.store, value)?));
                Callee::Builtin { name: value, calls: Vec::new(), is_loud: false }
            }
            Expectation::HOST => Callee::Interpreted(value),
            Value::SUBR | Value::FSUBR if value.is_symbol() => self.subroutine(value, count)?,
            _ => return None,
        };
        self.traits.is_loud |=
            matches!(callee, Callee::First | Callee::Interpreted(_) | Callee::Builtin { is_loud: true, .. });
        Some(callee)
    }

    fn subroutine(&mut self, name: Value, count: usize) -> Option<Callee> {
        let machine = &mut *self.machine;
        let known = self.directory.subroutines.entry(name).or_insert_with(|| Subroutine::of(machine, name));
        let Subroutine { counts: (fewest, most), calls, is_loud, is_interpreted } = known.clone()?;
        if count < fewest {
            self.note(Note::Count { name, wanted: fewest, given: count });
        }

        Some(match self.machine.store.builtin(name) {
            _ if !(fewest..=most).contains(&count) => Callee::Interpreted(name),
            Builtin::Primitive(index) if PRIMITIVES[index].intrinsic == Some(Intrinsic::Call) => Callee::First,
            _ if is_interpreted => Callee::Interpreted(name),
            _ => Callee::Builtin { name, calls, is_loud },
        })
    }
}
