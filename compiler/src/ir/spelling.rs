//! How each instruction is spelled in the IR's text. `print.rs` and `read/` are both made from this one table, so a
//! new instruction needs only its row.
//!
//! The left of a row serves as a pattern when printing, and as an expression when reading. On the right, a string
//! stands for itself, a name for that field, and `_` for the operands.

/// Hands each type and its rows to the macro `$define`.
macro_rules! spellings {
    ($define:ident) => {
        $define! { Op:
            (Op::Move) [_]
            (Op::Load(field)) [field " " _]
            (Op::Store(field)) ["set_" field " " _]
            (Op::Element(place)) ["element(" place ") " _]
            (Op::SetElement(place)) ["set_element(" place ") " _]
            (Op::RememberElement(place)) ["remember_element(" place ") " _]
            (Op::Access(access, primitive)) [access " " _ " as " primitive]
            (Op::Unpack(elements)) ["unpack(" elements ") " _]
            (Op::Pack(elements)) ["pack(" elements ") " _]
            (Op::Rarely) ["rarely"]
            (Op::Keep) ["keep " _]
            (Op::Ascii(operation)) ["ascii." operation " " _]
            (Op::Touch) ["touch " _]
            (Op::Remember) ["remember " _]
            (Op::RememberRecord) ["remember_record " _]
            (Op::SlotAt) ["slot_at " _]
            (Op::SetSlotAt) ["set_slot_at " _]
            (Op::Search) ["search " _]
            (Op::Record) ["record(" _ ")"]
            (Op::Bundle) ["bundle(" _ ")"]
            (Op::CharacterCode) ["code_of " _]
            (Op::Character) ["character_of " _]
            (Op::Cons) ["cons " _]
            (Op::Vector) ["vector(" _ ")"]
            (Op::Closure(Closure { entry, body, arity, named: false })) ["closure " entry " for " body "(" _ ") takes " arity]
            (Op::Closure(Closure { entry, body, arity, named: true })) ["named_closure " entry " for " body "(" _ ") takes " arity]
            (Op::Box { slots }) ["box(" _ ") slots [" slots "]"]
            (Op::Capture(index)) ["capture " index " of " _]
            (Op::Global(name)) ["global " name]
            (Op::SetGlobal(name)) ["set_global " name ", " _]
            (Op::ValueCell(cell)) ["value_cell " cell]
            (Op::SetValueCell(cell)) ["set_value_cell " cell ", " _]
            (Op::Enclose(routine)) ["enclose " routine "(" _ ")"]
            (Op::Arithmetic(operation, generic)) [operation " " _ " as " generic]
            (Op::Small(operation)) [operation ".small " _]
            (Op::Select(comparison)) ["select." comparison " " _]
            (Op::Rational(operation)) ["rational." operation " " _]
            (Op::Float(operation)) [operation ".float " _]
            (Op::Round(toward)) ["round." toward " " _]
            (Op::Tag) ["tag " _]
            (Op::Words { steps, bits }) ["words(" _ ") by [" steps "] to " bits " bits"]
            (Op::Word(steps)) ["word(" _ ") by [" steps "]"]
            (Op::Unbox) ["unbox " _]
            (Op::Convert) ["convert " _]
            (Op::Call(callee)) ["call " callee "(" _ ")"]
            (Op::Push) ["push " _]
            (Op::Pop) ["pop"]
            (Op::Top) ["top"]
            (Op::Count(pairs)) ["count " pairs]
            (Op::Poll) ["poll"]
            (Op::CheckStack) ["check_stack"]
            (Op::Reserve { cells, slots }) ["reserve " cells " keeping (" _ ") in [" slots "]"]
            (Op::Fill(cell)) ["fill " cell]
            (Op::Save(slot)) ["SAVE [" slot "], " _]
            (Op::Unsave(slot)) ["UNSAVE [" slot "]"]
            (Op::Frame(slots)) ["frame " slots]
            (Op::Show(slot)) ["show [" slot "], " _]
            (Op::Line) ["line"]
        }
        $define! { Exit:
            (Exit::Jump(target)) ["jump " target]
            (Exit::Branch(test, [yes, no])) ["branch " test " ? " yes " : " no]
            (Exit::Switch(symbols, targets)) ["switch " _ " among (" symbols ") ? " targets]
            (Exit::Return) ["return " _]
            (Exit::TailCall(callee)) ["tail_call " callee "(" _ ")"]
            (Exit::Fail(routine)) ["fail " routine "(" _ ")"]
            (Exit::Unreachable) ["unreachable"]
        }
        $define! { Test:
            (Test::Is(kinds)) [kinds " " _]
            (Test::Eq) ["eq " _]
            (Test::Same) ["same " _]
            (Test::Stamp(name, stamp)) ["stamp " name " is " stamp]
            (Test::Valid(flag)) ["valid " flag]
            (Test::HasCode) ["has_code " _]
            (Test::Word) ["word " _]
            (Test::Narrow) ["narrow " _]
            (Test::Digit) ["digit " _]
            (Test::WordLimit) ["word_limit " _]
            (Test::WordAtLeast) ["word_at_least " _]
            (Test::NamesFunction) ["names_function " _]
            (Test::Compare(comparison, generic)) [comparison " " _ " as " generic]
            (Test::Small(comparison)) [comparison ".small " _]
            (Test::Float(comparison)) [comparison ".float " _]
            (Test::Fits(operation)) [operation ".fits " _]
            (Test::Finite) ["finite " _]
            (Test::Code(entry)) ["code " _ " is " entry]
            (Test::Below) ["below " _]
            (Test::SystemIndicator) ["system_indicator " _]
            (Test::Watched) ["watched " _]
            (Test::BoxedNumber) ["boxed_number " _]
            (Test::Elements(elements)) ["has_elements(" elements ") " _]
            (Test::Instance(slot)) ["instance(" slot ") " _]
            (Test::Shallow) ["shallow"]
        }
        $define! { Callee:
            (Callee::Function(function)) [function]
            (Callee::Catching(function)) ["catching " function]
            (Callee::Closure) ["closure"]
            (Callee::Runtime(routine)) ["runtime " routine]
        }
        $define! { Generic:
            (Generic { primitive, arity: 2 }) [primitive]
            (Generic { primitive, arity }) [primitive " of " arity]
        }
        $define! { Entry:
            (Entry { function, arity, alist: AlistUse::Unneeded }) ["entry " function " takes " arity]
            (Entry { function, arity, alist }) ["entry " function " takes " arity ", a-list " alist]
        }
        $define! { Arity:
            (Arity { required, optional: 0, has_rest: false }) [required]
            (Arity { required, optional, has_rest: false }) [required " + " optional]
            (Arity { required, optional, has_rest: true }) [required " + " optional " + rest"]
        }
    };
}

pub(super) use spellings;
