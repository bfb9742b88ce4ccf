//! The IR as text, for `--emit ir` and the tests of the passes. `read/` reads it back.
//!
//! The text leaves out what is only about the source (sites, and a debugger's variables) and the guesses, which a pass
//! works out afresh.

use std::collections::HashMap;

use lisp60_runtime::internal::common::Rational;
use lisp60_runtime::internal::common::arrays::ElementType;
use lisp60_runtime::internal::{
    AlistUse, Arity, Dialect, Machine, PRIMITIVES, Primitive, Routine, Toward, Value, common, source_of,
};

use super::{
    Access, Arithmetic, Ascii, BlockId, Callee, Class, Closure, Comparison, Entry, Exit, Field, Function, FunctionRef,
    Generic, Kinds, Module, Op, Operand, Register, Test, WordStep,
};

/// What holds of the whole module, and then every function that its entries reach, in the order in which they were made.
pub fn module(module: &Module, machine: &mut Machine) -> String {
    let is_common = machine.store.dialect == Dialect::Common;
    in_one_dialect(machine, |machine| text(module, machine, is_common))
}

/// Constants are spelled as in `1.5` whatever the program's dialect, since in `1960` a blank does not end a name.
pub(super) fn in_one_dialect<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> T) -> T {
    let dialect = std::mem::replace(&mut machine.store.dialect, Dialect::Manual);
    let result = work(machine);
    machine.store.dialect = dialect;
    result
}

fn text(module: &Module, machine: &Machine, is_common: bool) -> String {
    let mut functions = module.reachable();
    functions.sort_unstable();

    // Functions may share a name, as two `LAMBDA`s in one definition do, so the later ones get a number.
    let mut printer =
        Printer { machine, is_common, names: HashMap::new(), seen: HashMap::new(), registers: HashMap::new() };
    for &function in &functions {
        let name = &module[function].name;
        let label = printer.label(name, function.0.into());
        printer.names.insert(function, format!("{name}{label}"));
    }

    let mut lines: Vec<String> = module.entries.iter().map(|entry| entry.spell(&mut printer, "")).collect();
    if module.notes_calls {
        lines.push("notes_calls".to_owned());
    }
    for function in functions {
        printer.function(function, &module[function], &mut lines);
    }
    lines.join("\n") + "\n"
}

struct Printer<'a> {
    machine: &'a Machine,
    /// The constants are Common Lisp's, whose text is only for people to read.
    is_common: bool,
    names: HashMap<FunctionRef, String>,
    /// For each spelling, the different functions or constants that have it.
    seen: HashMap<String, Vec<u64>>,
    /// Registers are numbered as they appear, so that the text does not change with the passes' bookkeeping.
    registers: HashMap<Register, usize>,
}

impl Printer<'_> {
    /// Nothing for the first thing that has this `spelling`, `#2` for the second, and so on.
    fn label(&mut self, spelling: &str, identity: u64) -> String {
        let alike = self.seen.entry(spelling.to_owned()).or_default();
        if !alike.contains(&identity) {
            alike.push(identity);
        }
        match alike.iter().position(|&other| other == identity) {
            Some(index @ 1..) => format!("#{}", index + 1),
            _ => String::new(),
        }
    }

    fn function(&mut self, itself: FunctionRef, function: &Function, lines: &mut Vec<String>) {
        self.registers.clear();
        let parameters = self.operands(function, function.parameters.iter().map(|&parameter| parameter.into()));
        let flags = [
            (function.is_plain, " plain"),
            (function.hides_its_frame, " hides_its_frame"),
            (function.returns_by_jump, " returns_by_jump"),
            (function.runs_once, " runs_once"),
        ];
        let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        lines.push(format!("\nfunction {}({parameters}){flags}", self.names[&itself]));

        for (index, block) in function.blocks.iter().enumerate() {
            lines.push(format!("  b{index}:{}", if block.cold { " cold" } else { "" }));
            for instruction in &block.body {
                let to = self.operands(function, instruction.to.map(Operand::from));
                let equals = if to.is_empty() { "" } else { " = " };
                let operands = self.operands(function, instruction.operands.clone());
                lines.push(format!("    {to}{equals}{}", instruction.op.spell(self, &operands)));
            }
            let operands = self.operands(function, block.end.operands.clone());
            lines.push(format!("    {}", block.end.exit.spell(self, &operands)));
        }

        if !function.bindings.is_empty() {
            let bindings = self.operands(function, function.bindings.iter().map(|&binding| binding.into()));
            lines.push(format!("  bindings {bindings}"));
        }
    }

    fn operands(&mut self, function: &Function, operands: impl IntoIterator<Item = Operand>) -> String {
        let text = |operand| match operand {
            Operand::Constant(value) => Value::spell(&value, self, ""),
            Operand::Register(register) => {
                let letter = match function.class(register) {
                    Class::Value => 'r',
                    Class::Float => 'f',
                    Class::Single => 's',
                    Class::Word => 'w',
                };
                let next = self.registers.len();
                format!("{letter}{}", self.registers.entry(register).or_insert(next))
            }
        };
        operands.into_iter().map(text).collect::<Vec<_>>().join(", ")
    }
}

/// An instruction, or a part of one.
trait Spell {
    /// `operands` is the text of the instruction's operands.
    fn spell(&self, printer: &mut Printer<'_>, operands: &str) -> String;
}

/// Implements [`Spell`] by the rows of the table.
macro_rules! spell_by_rows {
    ($type:ty: $(($($pattern:tt)*) [$($piece:tt)*])*) => {
        impl Spell for $type {
            fn spell(&self, printer: &mut Printer<'_>, operands: &str) -> String {
                match self {
                    $($($pattern)* => [$(spell_by_rows!($piece printer operands)),*].concat(),)*
                }
            }
        }
    };
    (_ $printer:ident $operands:ident) => { $operands.to_owned() };
    ($piece:tt $printer:ident $operands:ident) => { $piece.spell($printer, $operands) };
}

super::spelling::spellings!(spell_by_rows);

/// Implements [`Spell`] for the fields of instructions.
macro_rules! spell_fields {
    ($($($type:ty),+ => |$field:pat_param, $printer:pat_param| $text:expr;)*) => {$($(
        impl Spell for $type {
            fn spell(&self, $printer: &mut Printer<'_>, _: &str) -> String {
                let $field = self;
                $text
            }
        }
    )+)*};
}

spell_fields! {
    str, u8, u32 => |field, _| field.to_string();
    ElementType => |elements, _| elements.number().to_string();
    Access, Toward, Rational, Field, Ascii, Arithmetic, Comparison, AlistUse, WordStep => |field, _| word(field);
    BlockId => |block, _| format!("b{}", block.0);
    Kinds => |kinds, _| kinds.name().unwrap_or("?").to_owned();
    Vec<u32>, Vec<Value>, Vec<BlockId>, Vec<WordStep> => |fields, printer| {
        fields.iter().map(|field| field.spell(printer, "")).collect::<Vec<_>>().join(", ")
    };
    // The body of a closure is left out once it has been inlined everywhere.
    FunctionRef => |function, printer| printer.names.get(function).map_or("_", String::as_str).to_owned();
    // The only field of this type is the index of a primitive.
    u16 => |&index, _| primitive_name(index.into());
    Routine => |routine, printer| match routine {
        Routine::Primitive(index) => index.spell(printer, ""),
        _ => word(routine),
    };
    Value => |&value, printer| {
        let store = &printer.machine.store;
        let text = if printer.is_common {
            format!("'{}", common::show(store, value))
        } else if value.is_symbol() && !store.symbols.is_interned(value) {
            format!("'#<{}>", store.symbols[value].name.trim_start_matches("#<").trim_end_matches('>'))
        } else {
            // A circular list has no text that reads back.
            let text = source_of(store, value).unwrap_or_else(|_| printer.machine.show(value));
            if value.is_number() { text } else { format!("'{text}") }
        };

        // Two lists that look alike need not be `EQ`.
        let label = printer.label(&text, value.bits());
        if label.is_empty() { text } else { format!("{label}={text}") }
    };
}

/// Dialects may have different primitives of one name. They are numbered from the last, as functions are from the first.
pub(super) fn primitive_name(index: usize) -> String {
    let name = Primitive::at(index as u16).name;
    if index >= PRIMITIVES.len() {
        return format!("common:{name}");
    }
    match PRIMITIVES[index..].iter().filter(|primitive| primitive.name == name).count() {
        1 => name.to_owned(),
        count => format!("{name}#{count}"),
    }
}

/// The name of a variant, in lower case.
pub(super) fn word(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
