//! From the trees to the closed program: the control structures.
//!
//! Code is only ever reached while its unit is valid. So after each loud step, and before anything more is done, it
//! tests two things. If a `RETURN` is on its way, it leaves. If the unit is no longer valid, the interpreter goes on.

mod calls;
mod dispatch;
mod variables;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lisp60_runtime::internal::ibm::{self, Table, shared};
use lisp60_runtime::internal::{Symbols, Value};

use self::variables::Scope;
use super::code::{Code, choice, fresh, list, quoted, with};
use super::tree::{Callee, Clause, Element, Expression, Kind};
use super::units::Units;

/// The private symbols of one compilation.
struct Names<'a> {
    symbols: &'a mut Symbols,
    /// That of each unit, which names its code and says whether it is valid.
    units: Vec<Value>,
    /// For each of the program's variables, the one that stands for it in quiet functions.
    twins: BTreeMap<Value, Value>,
    /// For each name that may be a constant, the variable that has the pair that holds its `APVAL`.
    holders: BTreeMap<Value, Value>,
    /// The function that applies any value to so many arguments.
    dispatchers: BTreeMap<usize, Value>,
    temporaries: Vec<Value>,
}

/// What is to become of the value of a form.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// It is that of the function, and no `PROG` is around it.
    Tail,
    Value,
    /// It is a statement, or the last form of one, and these statements follow.
    Statement(Value),
}

/// The innermost `PROG`.
#[derive(Clone, Copy)]
struct Prog {
    form: Value,
    statements: Value,
}

struct Emitter<'a, 'b> {
    names: &'b mut Names<'a>,
    units: &'b Units<'b>,
    /// The variable that says whether this unit is valid.
    valid: Value,
    is_loud: bool,
    scope: Scope,
    prog: Option<Prog>,
    /// How many temporaries this function has.
    temporaries: usize,
}

/// The definitions of the closed program, and what the runtime must know of them.
pub fn program(symbols: &mut Symbols, units: &Units) -> (Vec<(Value, Code)>, Table) {
    let mut name = |name: Value| {
        let written = if name == Value::NIL { "lambda".to_owned() } else { symbols[name].name.to_string() };
        fresh(symbols, &written)
    };
    let own = units.all.iter().map(|unit| name(unit.function.name)).collect();
    let (twins, holders, dispatchers, temporaries) = Default::default();
    let mut names = Names { symbols, units: own, twins, holders, dispatchers, temporaries };

    let mut functions: Vec<_> = (0..units.all.len()).map(|index| function(&mut names, units, index)).collect();
    functions.extend(
        names
            .dispatchers
            .clone()
            .into_iter()
            .map(|(count, name)| (name, Emitter::new(&mut names, units, Value::NIL, true).dispatcher(count))),
    );
    (functions, table(names, units))
}

fn function(names: &mut Names, units: &Units, index: usize) -> (Value, Code) {
    let (name, lambda, is_loud) = (names.units[index], &units.all[index].lambda, units.traits(index).is_loud);
    let mut emitter = Emitter::new(names, units, name, is_loud);
    let alist = is_loud.then(|| emitter.scope.alist.clone());
    (name, emitter.function(lambda, alist))
}

fn table(names: Names, units: &Units) -> Table {
    let mut table = Table::default();
    let mut indices = HashMap::new();
    for (index, unit) in units.all.iter().enumerate() {
        let expectation = |&expectation| {
            *indices.entry(expectation).or_insert_with(|| {
                table.expectations.push(expectation);
                table.expectations.len() - 1
            })
        };
        let expects: BTreeSet<usize> = unit.findings.expectations.iter().map(expectation).collect();
        table.units.push(ibm::Unit {
            symbol: names.units[index],
            source: unit.function.source,
            takes_alist: units.traits(index).is_loud,
            expects: expects.into_iter().collect(),
            calls: BTreeSet::from_iter(unit.findings.calls.iter().copied()).into_iter().collect(),
            data: unit.findings.data.clone(),
        });
    }
    Table { constants: names.holders.into_iter().collect(), ..table }
}

impl<'a, 'b> Emitter<'a, 'b> {
    fn new(names: &'b mut Names<'a>, units: &'b Units, valid: Value, is_loud: bool) -> Emitter<'a, 'b> {
        let scope = Scope::on(shared::OUTER.into());
        let mut emitter = Emitter { names, units, valid, is_loud, scope, prog: None, temporaries: 0 };
        if is_loud {
            emitter.scope = Scope::on(emitter.temporary().into());
        }
        emitter
    }

    /// A variable that this function has not used.
    fn temporary(&mut self) -> Value {
        if self.temporaries == self.names.temporaries.len() {
            let made = fresh(self.names.symbols, &format!("t{}", self.temporaries));
            self.names.temporaries.push(made);
        }
        self.temporaries += 1;
        self.names.temporaries[self.temporaries - 1]
    }

    /// `value` in a temporary, for the code that `body` makes.
    fn holding(&mut self, value: Code, body: impl FnOnce(&mut Self, Value) -> Code) -> Code {
        let variable = self.temporary();
        with(variable, value, body(self, variable))
    }

    /// The body of a function, which a `RETURN` on its way can leave.
    fn leavable(&mut self, body: impl FnOnce(&mut Self) -> Code) -> Code {
        let outer = self.prog.take();
        let body = list!["%PROG", Value::NIL, list!["%RETURN", body(self)]];
        self.prog = outer;
        body
    }

    /// `call`, which may come back with a `RETURN` on its way.
    fn leaving_after(&mut self, call: Code, position: Position) -> Code {
        if position == Position::Tail {
            return call;
        }
        let value = match self.prog {
            Some(_) => list![
                "%PROG2",
                Value::NIL,
                list!["%HEAD", shared::LEAVING],
                list!["%CSETQ", shared::LEAVING, Value::NIL]
            ],
            None => Value::NIL.into(),
        };
        self.holding(call, |_, result| choice(shared::LEAVING, list!["%RETURN", value], result))
    }

    /// Has the interpreter apply `what` to the values `done` and those of `forms`, which are left of `form`.
    fn hand_over(&mut self, what: Code, done: &[Code], forms: Value, form: Value, position: Position) -> Code {
        let (done, alist) = (list!["%LIST"; done.iter().cloned()], self.scope.alist.clone());
        self.leaving_after(list!["%FINISH", quoted(what), done, quoted(forms), alist, quoted(form)], position)
    }

    /// The same for the last `forms` of a `COND` or a `PROGN`. As a statement, the rest of its `PROG` goes with it.
    fn hand_over_forms(&mut self, what: &'static str, forms: Value, form: Value, position: Position) -> Code {
        let (Position::Statement(rest), Some(prog)) = (position, self.prog) else {
            return self.hand_over(what.into(), &[], forms, form, position);
        };
        let [statements, rest, forms, form, prog] = [prog.statements, rest, forms, form, prog.form].map(quoted);
        list!["%RETURN", list!["%GO-ON", quoted(what), statements, rest, forms, self.scope.alist.clone(), form, prog]]
    }

    fn value(&mut self, expression: &Expression) -> Code {
        self.expression(expression, Position::Value)
    }

    fn expression(&mut self, expression: &Expression, position: Position) -> Code {
        // Bindings go on the a-list as late as they can, which is in each clause that needs them.
        let is_passed_on = match &expression.kind {
            Kind::Sequence(elements) => elements.len() == 1,
            Kind::Call(Callee::First, arguments) | Kind::CallOfVariable(_, arguments) => {
                position == Position::Tail && !arguments.iter().any(|one| one.expression.traits.needs_alist())
            }
            kind => matches!(kind, Kind::Cond(_)),
        };
        if self.scope.is_pending() && expression.traits.needs_alist() && !is_passed_on {
            return self.listing(|emitter| emitter.expression(expression, position));
        }

        let form = expression.form;
        let inner = if let Position::Statement(_) = position { Position::Value } else { position };
        let code = match &expression.kind {
            &Kind::Constant(value) => quoted(value),
            &Kind::Variable(name) => self.read(name),
            &Kind::MaybeConstant(name) => {
                let holder = self.holder(name);
                choice(holder, list!["%CAR", list!["%HEAD", holder]], self.read(name))
            }
            Kind::Setq(name, value) => {
                let value = self.value(value);
                self.assign(*name, value)
            }
            &Kind::Funarg(function) => {
                list!["%LIST", quoted(Value::FUNARG), quoted(function), self.scope.alist.clone()]
            }

            Kind::Cond(clauses) => self.cond(clauses, form, position),
            Kind::Connective(is_and, elements) => self.connective(*is_and, elements, form),
            Kind::Sequence(elements) => self.sequence(elements, form, position),
            Kind::Select(subject, cases, default) => self.select(subject, cases, default, form, inner),

            Kind::Prog { variables, statements, parsed } => {
                self.prog(Prog { form, statements: *statements }, variables, parsed, expression.traits.needs_alist())
            }
            &Kind::Label(label) => return label.into(),
            &Kind::Go(label) => list!["%GO", label],
            Kind::Return(value) => list!["%RETURN", self.value(value)],

            Kind::Call(callee, arguments) => self.call(callee, Vec::new(), arguments, form, inner),
            Kind::CallOfVariable(name, arguments) => self.call_of_variable(*name, arguments, form, inner),
            Kind::Callback(..) => unreachable!("its call sees to it"),
            &Kind::Interpreted(forms) => self.hand_over_forms("%PROGN", forms, form, position),
        };
        code.at(form)
    }

    fn cond(&mut self, clauses: &[Clause], form: Value, position: Position) -> Code {
        let mut parts = Vec::new();
        for (index, Clause { test, body, rest }) in clauses.iter().enumerate() {
            if self.scope.is_pending() && test.expression.traits.needs_alist() {
                parts.push(list![Value::T, self.listing(|emitter| emitter.cond(&clauses[index..], form, position))]);
                break;
            }
            let value = self.value(&test.expression);
            let body = body.as_ref().map(|body| self.expression(body, position));
            if !test.expression.traits.is_loud {
                parts.push(list![value; body]);
                continue;
            }

            let others = self.cond(&clauses[index + 1..], form, position);
            let others = choice(self.valid, others, self.hand_over_forms("%COND", *rest, form, position));
            let body =
                body.map(|body| choice(self.valid, body, self.hand_over_forms("%PROGN", test.rest, form, position)));
            parts.extend([list![value; body], list![Value::T, others]]);
            break;
        }
        parts.extend(matches!(position, Position::Statement(_)).then(|| list![Value::T, Value::NIL]));
        list!["%COND"; parts].at(form)
    }

    /// `AND` or `OR`, whose value is a truth value.
    fn connective(&mut self, is_and: bool, elements: &[Element], form: Value) -> Code {
        let (what, mut parts) = (if is_and { "%AND" } else { "%OR" }, Vec::new());
        for (index, Element { expression, rest }) in elements.iter().enumerate() {
            parts.push(self.value(expression));
            if expression.traits.is_loud && rest.is_pair() {
                let others = self.connective(is_and, &elements[index + 1..], form);
                parts.push(choice(self.valid, others, self.hand_over(what.into(), &[], *rest, form, Position::Value)));
                break;
            }
        }
        choice(list![what; parts], Value::T, Value::NIL)
    }

    fn sequence(&mut self, elements: &[Element], form: Value, position: Position) -> Code {
        let mut parts = Vec::new();
        for (index, Element { expression, rest }) in elements.iter().enumerate() {
            parts.push(self.expression(expression, if rest.is_pair() { Position::Value } else { position }));
            if expression.traits.is_loud && rest.is_pair() {
                let others = self.sequence(&elements[index + 1..], form, position);
                parts.push(choice(self.valid, others, self.hand_over_forms("%PROGN", *rest, form, position)));
                break;
            }
        }
        list!["%PROGN"; parts]
    }

    fn select(
        &mut self,
        subject: &Element,
        cases: &[(Value, Expression)],
        default: &Expression,
        form: Value,
        position: Position,
    ) -> Code {
        let value = self.value(&subject.expression);
        self.holding(value, |emitter, value| {
            let case = |(key, chosen): &(Value, Expression)| list![quoted(*key), emitter.expression(chosen, position)];
            let mut cases: Vec<Code> = cases.iter().map(case).collect();
            cases.push(emitter.expression(default, position));
            let whole = list!["%SELECT", value; cases];
            if !subject.expression.traits.is_loud {
                return whole;
            }
            choice(
                emitter.valid,
                whole,
                emitter.hand_over("%SELECT".into(), &[value.into()], subject.rest, form, position),
            )
        })
    }

    fn prog(&mut self, prog: Prog, variables: &[Value], statements: &[Element], needs_alist: bool) -> Code {
        let outer = self.prog.replace(prog);
        let body = |emitter: &mut Self| {
            let mut parts = Vec::new();
            for &Element { ref expression, rest } in statements {
                parts.push(emitter.expression(expression, Position::Statement(rest)));
                if expression.traits.is_loud && rest.is_pair() {
                    let others = emitter.hand_over_forms("%PROGN", Value::NIL, prog.form, Position::Statement(rest));
                    parts.push(choice(emitter.valid, Value::NIL, others));
                }
            }
            list!["%PROG", Value::NIL; parts]
        };
        let values = vec![Value::NIL.into(); variables.len()];
        let code =
            self.binding(variables, values, |emitter| if needs_alist { emitter.listing(body) } else { body(emitter) });
        self.prog = outer;
        code
    }
}
