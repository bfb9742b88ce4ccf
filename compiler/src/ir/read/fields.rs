//! Reads the parts of an instruction: its operands, and the fields that the table in `spelling.rs` names.

use std::sync::LazyLock;

use lisp60_runtime::internal::common::Rational;
use lisp60_runtime::internal::common::arrays::ElementType;
use lisp60_runtime::internal::read::{Characters, Spelling, Text};
use lisp60_runtime::internal::{
    AlistUse, Dialect, Machine, PRIMITIVES, PrintName, Request, Routine, Toward, Value, read_from,
};

use super::{Read, Reader};
use crate::ir::print::{in_one_dialect, primitive_name, word};
use crate::ir::{
    Access, Arithmetic, Ascii, BlockId, Comparison, Field, FunctionRef, Kinds, Operand, Register, WordStep,
};

impl Reader<'_> {
    /// Of these values and their spellings, the longest one that is next.
    fn one_of<T>(&mut self, choices: impl IntoIterator<Item = (T, impl AsRef<str>)>) -> Option<T> {
        let next = choices.into_iter().filter(|(_, spelling)| self.rest.starts_with(spelling.as_ref()));
        let (value, spelling) = next.max_by_key(|(_, spelling)| spelling.as_ref().len())?;
        self.expect(spelling.as_ref()).map(|()| value)
    }

    /// The same for variants that are spelled by their names.
    fn variant<T: Copy + std::fmt::Debug>(&mut self, variants: &[T]) -> Option<T> {
        self.one_of(variants.iter().map(|&variant| (variant, word(variant))))
    }

    /// A symbol that is not interned, from just after its `#<`. It is the machine's own of that name, such as a marker,
    /// unless there is none or it has a label.
    fn uninterned(&mut self, has_label: bool) -> Option<Value> {
        let (name, rest) = self.rest.split_at(self.rest.find(['\n', '>'])?);
        self.rest = rest.strip_prefix('>')?;

        let (symbols, marker) = (&mut self.machine.store.symbols, format!("#<{name}>"));
        let is_named = |&symbol: &Value| [name, &marker].contains(&&*symbols[symbol].name);
        let mut named = (0..symbols.all().len()).map(Value::symbol).filter(is_named);
        let known = named.find(|&symbol| !has_label && !symbols.is_interned(symbol));
        Some(known.unwrap_or_else(|| symbols.uninterned(PrintName::new(name))))
    }

    /// An S-expression, by the runtime's own reader.
    fn datum(&mut self) -> Option<Value> {
        let mut text = Text::new(self.rest);
        let read = |machine: &mut Machine| read_from(&mut machine.store, &mut text, Spelling::of_data(Dialect::Manual));
        let (value, _) = in_one_dialect(self.machine, read).ok()??;
        self.rest = &self.rest[text.position()..];
        Some(value)
    }
}

impl Read for Value {
    fn read(reader: &mut Reader<'_>) -> Option<Value> {
        let (start, has_label) = (reader.rest, reader.takes("#"));
        if has_label {
            reader.read::<u32>()?;
            reader.expect("=")?;
        }

        let value = if reader.takes("'#<") {
            reader.uninterned(has_label)?
        } else if reader.takes("'") {
            reader.datum()?
        } else if reader.rest.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
            reader.datum().filter(|value| value.is_number())?
        } else {
            return None;
        };

        // The collector does not look into the IR.
        let store = &mut reader.machine.store;
        if value.is_symbol() {
            store.symbols.keep(value);
        } else if value.is_stored() {
            store.constants.add(value);
        }
        Some(*reader.constants.entry(&start[..start.len() - reader.rest.len()]).or_insert(value))
    }
}

impl Read for Operand {
    fn read(reader: &mut Reader<'_>) -> Option<Operand> {
        reader.attempt(|reader| reader.read()).map(Operand::Register).or_else(|| reader.read().map(Operand::Constant))
    }
}

impl Read for Register {
    fn read(reader: &mut Reader<'_>) -> Option<Register> {
        let (letter, number) = (reader.one_of([('r', "r"), ('f', "f"), ('s', "s"), ('w', "w")])?, reader.read()?);
        Some(reader.register(letter, number))
    }
}

/// None or more, with commas between them.
impl<T: Read> Read for Vec<T> {
    fn read(reader: &mut Reader<'_>) -> Option<Vec<T>> {
        let mut all = Vec::from_iter(reader.attempt(|reader| reader.read()));
        while !all.is_empty() && reader.takes(", ") {
            all.push(reader.read()?);
        }
        Some(all)
    }
}

impl Read for u32 {
    fn read(reader: &mut Reader<'_>) -> Option<u32> {
        let start = reader.rest;
        reader.rest = start.trim_start_matches(|next: char| next.is_ascii_digit());
        start[..start.len() - reader.rest.len()].parse().ok()
    }
}

impl Read for Routine {
    fn read(reader: &mut Reader<'_>) -> Option<Routine> {
        // The routines that are not primitives have the first codes.
        let all = (0..).map(|code| Request::from_bits(code).routine);
        let named: Vec<Routine> = all.take_while(|routine| !matches!(routine, Routine::Primitive(_))).collect();
        reader.variant(&named).or_else(|| reader.read().map(Routine::Primitive))
    }
}

macro_rules! read_fields {
    ($($type:ty => |$reader:ident| $value:expr;)*) => {$(
        impl Read for $type {
            fn read($reader: &mut Reader<'_>) -> Option<Self> {
                $value
            }
        }
    )*};
}

read_fields! {
    u8 => |reader| reader.read::<u32>()?.try_into().ok();
    // The only field of this type is the index of a primitive.
    u16 => |reader| {
        static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| (0..PRIMITIVES.len()).map(primitive_name).collect());
        reader.one_of((0..).zip(&*NAMES))
    };
    BlockId => |reader| reader.expect("b").and_then(|()| reader.read()).map(BlockId);
    FunctionRef => |reader| reader.one_of((0..).map(FunctionRef).zip(reader.names.clone()));
    Kinds => |reader| reader.one_of(Kinds::TESTED);
    AlistUse => |reader| reader.variant(&[AlistUse::Taken, AlistUse::Dropped]);
    ElementType => |reader| ElementType::numbered(reader.read::<u32>()?.into());
    Access => |reader| reader.variant(&[Access::Read, Access::Write, Access::CheckedWrite]);
    Rational => |reader| {
        reader.variant(&[Rational::Add, Rational::Subtract, Rational::Multiply, Rational::Divide, Rational::Compare])
    };
    Toward => |reader| reader.variant(&[Toward::Below, Toward::Above, Toward::Zero, Toward::Nearest]);
    Ascii => |reader| reader.variant(&[Ascii::OfShort, Ascii::OfLong, Ascii::Code, Ascii::OfCode, Ascii::Length]);
    Comparison => |reader| {
        use Comparison::*;
        reader.variant(&[Less, Greater, AtMost, AtLeast, Equal])
    };
    Arithmetic => |reader| {
        use Arithmetic::*;
        reader.variant(&[Add, Subtract, Multiply, Quotient, Remainder, And, Or, Xor, Max, Min, Abs, Shift, Sqrt, ToFloat])
    };
    WordStep => |reader| {
        use WordStep::*;
        if reader.takes("constant(") {
            let (digits, rest) = reader.rest.split_once(')')?;
            reader.rest = rest;
            return digits.parse().ok().map(Constant);
        }
        reader.variant(&[
            Operand, Small, Digit, Add, Subtract, Multiply, Quotient, And, Or, Xor, Left, Right, Shift, Modulus, Signed,
            Sum, Difference, Product, Reduce,
        ])
    };
    Field => |reader| {
        use Field::*;
        if reader.takes("bound(") {
            return reader.read().filter(|_| reader.takes(")")).map(Bound);
        }
        reader.variant(&[Car, Cdr, Properties, Shape, Elements, Length, Bytes])
    };
}
