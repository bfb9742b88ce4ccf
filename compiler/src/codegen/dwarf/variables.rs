//! Variables and their scopes, and the type that they all have.
//!
//! `gdb` runs an executable's script only where its user allows that, so the type does what it can without one. It is
//! an enumeration, and a variable's location computes a word of it from the tagged word: a small integer becomes
//! itself, which makes `break F if N == 7` work too, and each symbol has a name. Any other value becomes a number that
//! is too large to be small, from which the script finds it again.

use gimli::write::{Address, AttributeValue, Expression, Range, RangeList, Unit, UnitEntryId};
use lisp60_runtime::internal::{Value, offset, tag};

use super::frames::frame_pointer;
use super::{Attribute, MACHINE, Subject, entry, text};
use crate::codegen::Code;
use crate::codegen::assembler::WORD;
use crate::ir::{Holds, Shown, ShownVariable, written_name};

const TAG_BITS: u64 = tag::INTEGER_BITS as u64;

pub struct Variables<'a> {
    subject: &'a Subject<'a>,
    /// The type of a variable.
    value: UnitEntryId,
    /// That of a function's result, which is the tagged word itself.
    word: UnitEntryId,
}

impl<'a> Variables<'a> {
    /// Adds the types and the global variables to `unit`.
    pub fn new(unit: &mut Unit, subject: &'a Subject<'a>) -> Variables<'a> {
        let (root, symbols) = (unit.root(), &subject.machine.store.symbols);
        let [name, size] = [gimli::DW_AT_name, gimli::DW_AT_byte_size];
        let signed = (gimli::DW_AT_encoding, AttributeValue::Encoding(gimli::DW_ATE_signed));
        let long = entry(
            unit,
            root,
            gimli::DW_TAG_base_type,
            [(name, text("long")), (size, AttributeValue::Udata(8)), signed],
        );
        let opaque = [(name, text("lisp60_word")), (gimli::DW_AT_declaration, AttributeValue::Flag(true))];
        let opaque = entry(unit, root, gimli::DW_TAG_structure_type, opaque);
        let word = entry(unit, root, gimli::DW_TAG_pointer_type, [(size, AttributeValue::Udata(8)), of_type(opaque)]);
        let attributes = [(name, text("lisp60_variable")), (size, AttributeValue::Udata(8)), of_type(long)];
        let value = entry(unit, root, gimli::DW_TAG_enumeration_type, attributes);

        // With its quote, a symbol cannot be taken for a variable that is out of scope.
        for symbol in symbols.interned().chain([Value::UNBOUND]) {
            let quote = if [Value::NIL, Value::T, Value::UNBOUND].contains(&symbol) { "" } else { "'" };
            let number = symbol.bits() as i64 >> TAG_BITS ^ (symbol.bits() << (64 - TAG_BITS)) as i64;
            let spelling = text(&format!("{quote}{}", &*symbols[symbol].name));
            let attributes = [(name, spelling), (gimli::DW_AT_const_value, AttributeValue::Sdata(number))];
            entry(unit, value, gimli::DW_TAG_enumerator, attributes);
        }

        let mut machine = Expression::new();
        machine.op_addr(Address::Symbol { symbol: MACHINE, addend: 0 });
        entry(unit, root, gimli::DW_TAG_variable, [(name, text("lisp60_machine")), of_type(long), located(machine)]);

        let variables = Variables { subject, value, word };
        for &(name, held) in &subject.plan.module.shown_globals {
            let mut location = Expression::new();
            push_global(&mut location, held);
            variables.add_variable(unit, root, gimli::DW_TAG_variable, name, location);
        }
        variables
    }

    /// Adds what is `shown` of a `function`, whose `code` is at the offset `start`.
    pub fn add(&self, unit: &mut Unit, function: UnitEntryId, shown: &Shown, code: &Code, start: u64) {
        // On AArch64 the result is not in the register where C has it, and a debugger cannot be told of another.
        let is_x86 = self.subject.plan.is_x86;
        if is_x86 {
            unit.get_mut(function).set(gimli::DW_AT_type, AttributeValue::UnitRef(self.word));
        }
        if shown.scopes.is_empty() {
            return;
        }
        let mut slots = Expression::new();
        slots.op_breg(frame_pointer(is_x86), code.shown_at);
        slots.op_deref();
        unit.get_mut(function).set(gimli::DW_AT_frame_base, AttributeValue::Exprloc(slots));

        let mut blocks = Vec::new();
        for (scope, ranges) in shown.scopes.iter().zip(self.ranges(shown, code, start)) {
            let block = match blocks.get(scope.outer as usize) {
                None => function,
                Some(&outer) if ranges.is_empty() => {
                    blocks.push(outer);
                    continue;
                }
                Some(&outer) => {
                    let ranges = AttributeValue::RangeListRef(unit.ranges.add(RangeList(ranges)));
                    entry(unit, outer, gimli::DW_TAG_lexical_block, [(gimli::DW_AT_ranges, ranges)])
                }
            };
            blocks.push(block);
            for variable in &scope.variables {
                let tag = if variable.is_parameter { gimli::DW_TAG_formal_parameter } else { gimli::DW_TAG_variable };
                self.add_variable(unit, block, tag, variable.name, tagged_word(variable));
            }
        }
    }

    /// The code that is in each scope but the first.
    fn ranges(&self, shown: &Shown, code: &Code, start: u64) -> Vec<Vec<Range>> {
        let mut ranges = vec![Vec::new(); shown.scopes.len()];
        let ends = code.stretches.iter().skip(1).map(|stretch| stretch.0).chain([code.bytes.len() as u32]);
        for (&(first, site), last) in code.stretches.iter().zip(ends).filter(|(stretch, end)| stretch.0 < *end) {
            let (begin, end) = (start + u64::from(first), start + u64::from(last));
            let mut scope = self.subject.plan.module.sites.step(site).scope as usize;
            while scope != 0 {
                match ranges[scope].last_mut() {
                    Some(Range::OffsetPair { end: earlier, .. }) if *earlier == begin => *earlier = end,
                    _ => ranges[scope].push(Range::OffsetPair { begin, end }),
                }
                scope = shown.scopes[scope].outer as usize;
            }
        }
        ranges
    }

    /// `location` computes the tagged word.
    fn add_variable(
        &self,
        unit: &mut Unit,
        parent: UnitEntryId,
        tag: gimli::DwTag,
        name: Value,
        mut location: Expression,
    ) {
        location.op(gimli::DW_OP_dup);
        with_constant(&mut location, gimli::DW_OP_shra, TAG_BITS);
        location.op(gimli::DW_OP_swap);
        with_constant(&mut location, gimli::DW_OP_shl, 64 - TAG_BITS);
        location.op(gimli::DW_OP_xor);
        location.op(gimli::DW_OP_stack_value);

        let store = &self.subject.machine.store;
        let name = text(written_name(store, name).unwrap_or(&store.symbols[name].name));
        entry(unit, parent, tag, [(gimli::DW_AT_name, name), of_type(self.value), located(location)]);
    }
}

fn of_type(id: UnitEntryId) -> Attribute {
    (gimli::DW_AT_type, AttributeValue::UnitRef(id))
}

fn located(expression: Expression) -> Attribute {
    (gimli::DW_AT_location, AttributeValue::Exprloc(expression))
}

fn tagged_word(variable: &ShownVariable) -> Expression {
    let mut word = Expression::new();
    word.op_fbreg(i64::from(variable.slot) * i64::from(WORD));
    word.op_deref();
    match variable.holds {
        Holds::Value => {}
        Holds::Pair => cdr(&mut word),
        Holds::Car => car(&mut word),
        Holds::Alist => look_up(&mut word, variable.name),
    }
    word
}

/// Replaces the a-list on top by the value of `name`.
fn look_up(word: &mut Expression, name: Value) {
    let again = word.next_index();
    word.op(gimli::DW_OP_dup);
    with_constant(word, gimli::DW_OP_and, tag::PAIR);
    let has_more = word.op_bra();
    word.op(gimli::DW_OP_drop);
    push_global(word, name);
    let is_global = word.op_skip();

    word.set_target(has_more, word.next_index());
    word.op(gimli::DW_OP_dup);
    car(word);
    car(word);
    with_constant(word, gimli::DW_OP_eq, name.bits());
    let is_found = word.op_bra();
    cdr(word);
    let onward = word.op_skip();
    word.set_target(onward, again);

    word.set_target(is_found, word.next_index());
    car(word);
    cdr(word);
    word.set_target(is_global, word.next_index());
}

fn push_global(word: &mut Expression, name: Value) {
    let entry = name.as_symbol().unwrap_or(0) as u64 * offset::SYMBOL_SIZE as u64;
    word.op_addr(Address::Symbol { symbol: MACHINE, addend: 0 });
    for offset in [0, offset::SYMBOLS as u64, entry + offset::SYMBOL_VALUE as u64] {
        word.op_plus_uconst(offset);
        word.op_deref();
    }
}

fn car(word: &mut Expression) {
    with_constant(word, gimli::DW_OP_minus, tag::PAIR);
    word.op_deref();
}

fn cdr(word: &mut Expression) {
    word.op_plus_uconst(WORD as u64 - tag::PAIR);
    word.op_deref();
}

fn with_constant(word: &mut Expression, operation: gimli::DwOp, constant: u64) {
    word.op_constu(constant);
    word.op(operation);
}
