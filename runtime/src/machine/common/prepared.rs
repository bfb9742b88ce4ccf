//! The compiled code that an executable has ready for procedures which are yet to be made.
//!
//! An executable loads its source as `LOAD` would, so every macro sees the real run. When a form has been resolved, its
//! procedures are looked up by a fingerprint of all that compiled code depends on. If the [rehearsal](super::rehearsal)
//! made the same ones, they get its code. Otherwise they are interpreted.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::calls::attach;
use super::procedure::{Code, Procedure};
use crate::machine::Machine;
use crate::storage::{Value, tag};

/// The compiled code of one procedure.
#[derive(Clone, Default)]
pub struct Native {
    /// It has none if its code is only inside that of others.
    pub code: Vec<Code>,
    /// The index of each constant that code reads, with its index among the machine's constants.
    pub constants: Vec<(u32, u32)>,
}

/// The procedures of one form.
#[derive(Clone, Copy)]
pub struct Unit {
    /// See [`fingerprint`].
    pub fingerprint: [u64; 2],
    /// The number of the first. Those of the others follow it.
    pub first: u32,
}

/// What an executable has ready.
#[derive(Default)]
pub struct Prepared {
    /// Those that have yet to be made, last first.
    pub units: Vec<Unit>,
    /// By the numbers of their procedures.
    pub natives: HashMap<u32, Native>,
    /// The symbols that the code holds and that have yet to be made, by their names, each with the name of its package.
    pub symbols: HashMap<String, Vec<(String, Value)>>,
}

impl Prepared {
    /// The symbol that was set aside for `name` in `package`.
    pub(super) fn take_symbol(&mut self, name: &str, package: &str) -> Option<Value> {
        let namesakes = self.symbols.get_mut(name)?;
        Some(namesakes.remove(namesakes.iter().position(|(own, _)| own == package)?).1)
    }

    /// Gives `procedure` the code that is ready for its number, if there is any.
    pub(crate) fn link(machine: &mut Machine, procedure: Procedure) {
        let Some(Native { code, constants }) = machine.common.prepared.natives.remove(&procedure.number()) else {
            return;
        };
        for (index, slot) in constants {
            machine.store.constants.put(slot as usize, &[procedure.constant(index as usize)]);
        }
        machine.store.handles.hold(procedure.into());
        code.into_iter().for_each(|code| attach(machine, procedure, code));
    }
}

/// A hash of the code of `procedures`, of the constants that compiled code holds itself, and of the kinds of the others.
/// `rename` gives the symbol that an executable has for each.
pub fn fingerprint(procedures: &[Procedure], rename: &mut dyn FnMut(Value) -> Value) -> [u64; 2] {
    let mut hasher = DefaultHasher::new();
    for procedure in procedures {
        let shape = procedure.shape();
        (shape.range(), shape.parameters(), shape.keys, shape.has_rest, shape.allows_others).hash(&mut hasher);
        (shape.captures, procedure.words()).hash(&mut hasher);

        for (_, constant) in procedure.constants() {
            let bits = match constant.bits() {
                _ if constant.is_symbol() => rename(constant).bits(),
                bits if !constant.is_stored() => bits,
                _ if let Some(inner) = Procedure::of(constant) => {
                    inner.number().wrapping_sub(procedures[0].number()).into()
                }
                _ if constant.is_pair() => tag::PAIR,
                _ if constant.is_closure() => tag::CLOSURE,
                bits => bits & 0xff,
            };
            let big = constant.as_big().map(|big| (big.is_negative, big.digits));
            (constant.is_stored(), bits, constant.as_float().map(f64::to_bits), big).hash(&mut hasher);
        }
    }
    [0u8, 1].map(|half| {
        hasher.write_u8(half);
        hasher.finish()
    })
}

/// Gives the `procedures` of a form that has just been resolved the code that is ready for them.
pub(super) fn adopt(machine: &mut Machine, procedures: &[Procedure]) {
    let prepared = &mut machine.common.prepared;
    if prepared.units.is_empty() {
        return;
    }
    let fingerprint = fingerprint(procedures, &mut |symbol| symbol);
    let Some(position) = prepared.units.iter().rposition(|unit| unit.fingerprint == fingerprint) else { return };
    let numbered = || procedures.iter().copied().zip(prepared.units[position].first..);

    // What was one object in the rehearsal is one constant of the code, and so must be one object now.
    let mut claimed: HashMap<u32, Value> = HashMap::new();
    for (procedure, number) in numbered() {
        for &(index, slot) in prepared.natives.get(&number).map_or(&[][..], |native| &native.constants) {
            let (constant, held) = (procedure.constant(index as usize), machine.store.constants.all()[slot as usize]);
            if *claimed.entry(slot).or_insert(if held == Value::UNBOUND { constant } else { held }) != constant {
                return;
            }
        }
    }

    numbered().for_each(|(procedure, number)| procedure.change(|header| header.number = number));
    prepared.units.remove(position);
    procedures.iter().for_each(|&procedure| Prepared::link(machine, procedure));
}
