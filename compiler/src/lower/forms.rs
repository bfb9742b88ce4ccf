//! List structure that has been planned, but is not yet in a store.
//!
//! Lowering plans a form for every place where a function may hand over to the interpreter. The passes drop most of
//! those places, so only the forms that are left are built, after them.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Builtin, Outcome, PlaceId, PrintName, Routine, Store, Value};

use crate::ir::{Block, Callee, Module, Operand};

#[derive(Clone, Copy)]
pub enum Datum {
    Value(Value),
    /// The name of a special form or a primitive, which keeps that meaning whatever the program defines.
    System(&'static str),
    /// The same for the built-in meaning of a symbol.
    Builtin(Value),
    /// A variable that no program can spell, by its number.
    Temporary(u32),
    /// A pair, by its index among the [`Forms`].
    Pair(usize),
}

impl Datum {
    pub const NIL: Datum = Datum::Value(Value::NIL);
}

impl From<Value> for Datum {
    fn from(value: Value) -> Datum {
        Datum::Value(value)
    }
}

struct Pair {
    parts: [Datum; 2],
    /// Where an error in the form that it starts is reported.
    place: Option<PlaceId>,
}

/// The planned pairs. Each comes after its parts.
#[derive(Default)]
pub struct Forms(Vec<Pair>);

impl Forms {
    /// The list of `elements` that ends with `tail`.
    pub fn list(&mut self, elements: &[Datum], tail: Datum) -> Datum {
        elements.iter().rfold(tail, |rest, &first| {
            self.0.push(Pair { parts: [first, rest], place: None });
            Datum::Pair(self.0.len() - 1)
        })
    }

    /// The same as a form, which stands at `place`.
    pub fn form(&mut self, elements: &[Datum], tail: Datum, place: Option<PlaceId>) -> Datum {
        let form = self.list(elements, tail);
        self.0.last_mut().expect("a form has a head").place = place;
        form
    }

    /// The CAR and the CDR of `list`, which is a planned pair.
    pub fn parts(&self, list: Datum) -> [Datum; 2] {
        self.0[index(list)].parts
    }

    /// What stands for `form` among the operands of [`Routine::Deoptimise`], until it is [built](Forms::build).
    pub fn operand(&mut self, form: Datum) -> Operand {
        Operand::small(index(self.list(&[form], Datum::NIL)) as i64)
    }

    /// Builds in `store` the forms that `module` still uses, and puts them in its code.
    pub fn build(&self, store: &mut Store, module: &mut Module) -> Outcome<()> {
        let reachable = module.reachable();
        let mut is_reachable = vec![false; module.functions.len()];
        reachable.iter().for_each(|function| is_reachable[function.index()] = true);
        let functions = module.functions.iter_mut().zip(is_reachable).filter(|(_, is_reachable)| *is_reachable);
        let calls = functions.flat_map(|(function, _)| &mut function.blocks).flat_map(Block::calls_mut);

        // The form comes before the a-list and the count of its local bindings.
        let uses: Vec<(&mut Operand, Datum)> = calls
            .filter(|(callee, _)| **callee == Callee::Runtime(Routine::Deoptimise))
            .filter_map(|(_, operands)| {
                let operand = operands.iter_mut().nth_back(2)?;
                let form = self.0[operand.constant()?.as_small()? as usize].parts[0];
                Some((operand, form))
            })
            .collect();

        let built = Store::without_stress(store, |store| self.build_pairs(store, uses.iter().map(|&(_, form)| form)))?;
        uses.into_iter().for_each(|(operand, form)| *operand = value_of(store, &built, form).into());
        Ok(())
    }

    /// The value of each pair that `forms` reach, and `NIL` for the others.
    fn build_pairs(&self, store: &mut Store, forms: impl Iterator<Item = Datum>) -> Outcome<Vec<Value>> {
        let (mut is_used, mut pending) = (vec![false; self.0.len()], Vec::from_iter(forms));
        while let Some(datum) = pending.pop() {
            if let Datum::Pair(index) = datum
                && !std::mem::replace(&mut is_used[index], true)
            {
                pending.extend(self.0[index].parts);
            }
        }

        let mut built = vec![Value::NIL; self.0.len()];
        for (index, pair) in self.0.iter().enumerate().filter(|&(index, _)| is_used[index]) {
            let [first, rest] = pair.parts.map(|part| value_of(store, &built, part));
            built[index] = store.cons(first, rest)?;
            store.constants.add(built[index]);
            pair.place.into_iter().for_each(|place| store.origins.attach(built[index], place));
        }
        Ok(built)
    }
}

fn index(list: Datum) -> usize {
    if let Datum::Pair(index) = list { index } else { unreachable!("the caller has planned a pair") }
}

fn value_of(store: &mut Store, built: &[Value], datum: Datum) -> Value {
    let name = match datum {
        Datum::Value(value) => return value,
        Datum::Pair(index) => return built[index],
        Datum::Builtin(name) if !store.symbols.is_interned(name) => return name,
        Datum::Builtin(name) => format!("%{}", store.symbols[name].name),
        Datum::Temporary(number) => format!("%TEMPORARY-{number}"),
        // A name that programs know has a private alias. Any other is private itself.
        Datum::System(name) => match store.symbols.find(name).map(|symbol| store.builtin(symbol)) {
            None | Some(Builtin::None) => name.to_owned(),
            Some(_) => format!("%{name}"),
        },
    };
    store.symbols.private(PrintName::new(&name))
}
