//! Making symbols, taking their names apart, and the list of all of them.

use crate::error::Outcome;
use crate::io::read;
use crate::machine::Machine;
use crate::storage::Value;

/// The count of lists that the manual's `OBLIST` has.
const BUCKETS: usize = 127;

pub fn gensym(machine: &mut Machine, _: &[Value]) -> Outcome {
    machine.check_symbol_room()?;
    machine.primitives.generated += 1;
    Ok(machine.symbols.uninterned(format!("G{:05}", machine.primitives.generated).into()))
}

pub fn remob(machine: &mut Machine, values: &[Value]) -> Outcome {
    let symbol = machine.symbol_argument("REMOB", values[0])?;
    machine.symbols.remove(symbol);
    Ok(Value::NIL)
}

pub fn oblist(machine: &mut Machine, _: &[Value]) -> Outcome {
    let symbols = machine.objects();
    machine.counted_list(&symbols)
}

pub fn intern(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let spelling = machine.spelling(name, values[0])?;
    machine.atom_value(read::Atom::Symbol(&spelling))
}

/// Unlike `INTERN`, it gives a number if the characters spell one.
pub fn implode(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let spelling = machine.spelling(name, values[0])?;
    machine.atom_value(read::number(&spelling).unwrap_or(read::Atom::Symbol(&spelling)))
}

pub fn explode(machine: &mut Machine, values: &[Value]) -> Outcome {
    let text = machine.text_of(values[0])?;
    machine.characters_of(&text)
}

pub fn unpack(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let spelling = machine.spelling(name, values[0])?;
    machine.characters_of(&spelling)
}

impl Machine {
    /// `value`, which `function` needs to be a symbol.
    pub(super) fn symbol_argument(&self, function: &str, value: Value) -> Outcome {
        if value.is_symbol() { Ok(value) } else { Err(self.wrong_kind(function, "a symbol", value)) }
    }

    /// The elements of `list`, which `function` needs to be symbols. One symbol stands for a list of itself.
    pub(super) fn symbol_arguments(&self, function: &str, list: Value) -> Outcome<Vec<Value>> {
        if list.is_symbol() && list != Value::NIL {
            return Ok(vec![list]);
        }
        self.elements_of(function, list)?.into_iter().map(|value| self.symbol_argument(function, value)).collect()
    }

    /// `name` as the value of `PNAME`: a list of the words of the name, of which there is always one.
    pub(super) fn print_name(&mut self, name: &str) -> Outcome {
        let word = self.atom_value(read::Atom::Text(name))?;
        self.counted_list(&[word])
    }

    /// The text of an atom, or the texts of a list of atoms run together.
    pub(super) fn spelling(&self, function: &str, value: Value) -> Outcome<String> {
        let atoms =
            if value.is_pair() || value == Value::NIL { self.elements_of(function, value)? } else { vec![value] };
        let mut text = String::new();
        for atom in atoms {
            if atom.is_pair() {
                return Err(self.wrong_kind(function, "a list of characters", value));
            }
            text += &self.text_of(atom)?;
            self.check_size(function, 8 * text.len())?;
        }
        Ok(text)
    }

    fn characters_of(&mut self, text: &str) -> Outcome {
        self.count_pairs(text.chars().count())?;
        text.chars().rev().try_fold(Value::NIL, |rest, c| {
            let character = self.character(c);
            self.cons(character, rest)
        })
    }

    /// The symbols that reading can give, in the order in which they were made.
    fn objects(&self) -> Vec<Value> {
        let all = (0..self.symbols.all().len()).map(Value::symbol);
        all.filter(|&symbol| self.symbols.find(&self.symbols[symbol].name) == Some(symbol)).collect()
    }

    /// The value of the variable `OBLIST`, which in the manual is a list of lists of symbols.
    pub(crate) fn object_buckets(&mut self) -> Outcome {
        let symbols = self.objects();
        symbols.chunks(symbols.len().div_ceil(BUCKETS)).rev().try_fold(Value::NIL, |rest, bucket| {
            let bucket = self.keeping(rest, |machine| machine.list(bucket))?;
            self.cons(bucket, rest)
        })
    }
}
