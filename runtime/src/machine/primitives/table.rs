//! The table of primitives. To add one, write its routine in a neighbouring module, add a row here, and describe it
//! in `docs/library.md`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::Audience::{self, All, Library, Linear};
use super::Returns::{self, Any, Float, Integer, Number, Truth};
use super::characters::{self, is_character};
use super::comparison::{self, ordered, stands};
use super::integers::{self, logical};
use super::system::{self, declare, set_special};
use super::{Primitive, Routine, arithmetic, arrays, counter, evaluation, pairs, properties, symbols};
use crate::storage::Value;

/// As the most arguments: there is no limit.
const ANY: usize = usize::MAX;

const fn row(name: &'static str, min: usize, max: usize, run: Routine, doc: &'static str) -> Primitive {
    Primitive {
        name,
        min,
        max,
        run,
        doc,
        pure: false,
        result: Any,
        evaluates: false,
        audience: Audience::Lists,
        run_in_scope: None,
    }
}

impl Primitive {
    const fn pure(self, result: Returns) -> Primitive {
        Primitive { pure: true, result, ..self }
    }

    const fn named_by(self, audience: Audience) -> Primitive {
        Primitive { audience, ..self }
    }
}

macro_rules! evaluating {
    ($name:literal, $min:expr, $max:expr, $run:path, $doc:literal) => {
        Primitive {
            evaluates: true,
            run_in_scope: Some($run),
            ..row($name, $min, $max, |machine, values| machine.without_bindings($run, values), $doc)
        }
    };
}

/// Every primitive. In the routines, `m` is the machine and `v` the values of the arguments.
pub static PRIMITIVES: &[Primitive] = &[
    // The elementary functions and their neighbours
    row("ATOM", 1, 1, |m, v| Ok(m.store.truth(!v[0].is_pair())), "Whether the argument is not a pair.").pure(Truth),
    row("EQ", 2, 2, |m, v| Ok(m.store.truth(v[0] == v[1])), "Whether the arguments are the same object.").pure(Truth),
    row("CAR", 1, 1, pairs::car, "The first part of a pair.").pure(Any),
    row("CDR", 1, 1, pairs::cdr, "The second part of a pair.").pure(Any),
    row("CONS", 2, 2, pairs::cons, "A new pair.").pure(Any),
    row("NULL", 1, 1, |m, v| Ok(m.store.truth(v[0] == Value::NIL)), "Whether the argument is NIL.")
        .pure(Truth)
        .named_by(All),
    row("NOT", 1, 1, |m, v| Ok(m.store.truth(!m.store.is_true(v[0]))), "Whether the argument is false.")
        .pure(Truth)
        .named_by(All),
    row("EQUAL", 2, 2, pairs::equal, "Whether the arguments have the same structure and equal atoms.")
        .pure(Truth)
        .named_by(All),
    row("=", 2, 2, pairs::equal, "EQUAL.").pure(Truth).named_by(All),
    row("LIST", 0, ANY, |m, v| m.store.counted_list(v), "A new list of the arguments.").pure(Any),
    row("COPY", 1, 1, pairs::copy, "A copy of every pair of the argument.").pure(Any),
    row("PROG2", 2, ANY, |_, v| Ok(v[1]), "The second argument.").pure(Any),
    row("RPLACA", 2, 2, pairs::rplaca, "Replaces the CAR of a pair, and gives the pair."),
    row("RPLACD", 2, 2, pairs::rplacd, "Replaces the CDR of a pair, and gives the pair."),
    row("CONC", 0, ANY, pairs::conc, "Joins lists by changing the end of each."),
    row("CHAR", 1, 1, |m, v| Ok(m.store.truth(m.store.is_text(v[0]))), "Whether a string is one character.")
        .pure(Truth)
        .named_by(Linear),
    // Arithmetic
    row("PLUS", 0, ANY, |m, v| arithmetic::plus(&mut m.store, "PLUS", v), "The sum.").pure(Number),
    row("+", 0, ANY, |m, v| arithmetic::plus(&mut m.store, "+", v), "PLUS.").pure(Number),
    row("DIFFERENCE", 2, 2, |m, v| arithmetic::difference(&mut m.store, "DIFFERENCE", v), "The first less the second.")
        .pure(Number),
    row(
        "-",
        1,
        ANY,
        |m, v| arithmetic::difference(&mut m.store, "-", v),
        "MINUS of one argument, or the first less the others.",
    )
    .pure(Number),
    row("MINUS", 1, 1, |m, v| arithmetic::minus(&mut m.store, "MINUS", v), "The negation.").pure(Number),
    row("TIMES", 0, ANY, |m, v| arithmetic::times(&mut m.store, "TIMES", v), "The product.").pure(Number),
    row("*", 0, ANY, |m, v| arithmetic::times(&mut m.store, "*", v), "TIMES.").pure(Number),
    row(
        "QUOTIENT",
        2,
        2,
        |m, v| arithmetic::quotient(&mut m.store, "QUOTIENT", v),
        "The quotient, cut toward zero if both are integers.",
    )
    .pure(Number),
    row("/", 2, ANY, |m, v| arithmetic::quotient(&mut m.store, "/", v), "QUOTIENT of the first by each of the others.")
        .pure(Number),
    row(
        "REMAINDER",
        2,
        2,
        |m, v| arithmetic::remainder(&mut m.store, "REMAINDER", v),
        "The remainder, with the sign of the first.",
    )
    .pure(Number),
    row("REM", 2, 2, |m, v| arithmetic::remainder(&mut m.store, "REM", v), "REMAINDER.").pure(Number),
    row(
        "DIVIDE",
        2,
        2,
        |m, v| arithmetic::divide(&mut m.store, "DIVIDE", v),
        "The list of the quotient and the remainder.",
    )
    .pure(Any),
    row("ADD1", 1, 1, |m, v| arithmetic::add1(&mut m.store, "ADD1", v), "One more.").pure(Number),
    row("SUB1", 1, 1, |m, v| arithmetic::sub1(&mut m.store, "SUB1", v), "One less.").pure(Number),
    row("ABS", 1, 1, |m, v| arithmetic::abs(&mut m.store, "ABS", v), "The magnitude.").pure(Number),
    row(
        "RECIP",
        1,
        1,
        |m, v| arithmetic::recip(&mut m.store, "RECIP", v),
        "The reciprocal of a float, or 0 for an integer.",
    )
    .pure(Number),
    row("EXPT", 2, 2, |m, v| arithmetic::expt(&mut m.store, "EXPT", v), "The first to the power of the second.")
        .pure(Number),
    row("SQRT", 1, 1, |m, v| arithmetic::sqrt(&mut m.store, "SQRT", v), "The square root.").pure(Float),
    row("FIX", 1, 1, |m, v| arithmetic::fix(&mut m.store, "FIX", v), "The whole part.").pure(Integer),
    row("FLOAT", 1, 1, |m, v| arithmetic::float(&mut m.store, "FLOAT", v), "The nearest float.").pure(Float),
    row(
        "MAX",
        1,
        ANY,
        |m, v| comparison::extreme(&mut m.store, "MAX", v, Greater),
        "The greatest, as a float if any is one.",
    )
    .pure(Number),
    row(
        "MIN",
        1,
        ANY,
        |m, v| comparison::extreme(&mut m.store, "MIN", v, Less),
        "The least, as a float if any is one.",
    )
    .pure(Number),
    row(
        "LESSP",
        2,
        2,
        |m, v| ordered(&mut m.store, "LESSP", v, Ordering::is_lt),
        "Whether the first is less than the second.",
    )
    .pure(Truth),
    row(
        "GREATERP",
        2,
        2,
        |m, v| ordered(&mut m.store, "GREATERP", v, Ordering::is_gt),
        "Whether the first is greater than the second.",
    )
    .pure(Truth),
    row("<", 2, ANY, |m, v| ordered(&mut m.store, "<", v, Ordering::is_lt), "Whether each is less than the next.")
        .pure(Truth),
    row(">", 2, ANY, |m, v| ordered(&mut m.store, ">", v, Ordering::is_gt), "Whether each is greater than the next.")
        .pure(Truth),
    row("<=", 2, ANY, |m, v| ordered(&mut m.store, "<=", v, Ordering::is_le), "Whether none is greater than the next.")
        .pure(Truth),
    row(">=", 2, ANY, |m, v| ordered(&mut m.store, ">=", v, Ordering::is_ge), "Whether none is less than the next.")
        .pure(Truth),
    row("ZEROP", 1, 1, |m, v| stands(&mut m.store, "ZEROP", v[0], Equal, 0), "Whether a number is 0.").pure(Truth),
    row("ONEP", 1, 1, |m, v| stands(&mut m.store, "ONEP", v[0], Equal, 1), "Whether a number is 1.").pure(Truth),
    row("MINUSP", 1, 1, |m, v| stands(&mut m.store, "MINUSP", v[0], Less, 0), "Whether a number is less than 0.")
        .pure(Truth),
    row("NUMBERP", 1, 1, |m, v| Ok(m.store.truth(v[0].is_number())), "Whether the argument is a number.").pure(Truth),
    row(
        "FIXP",
        1,
        1,
        |m, v| Ok(m.store.truth(v[0].is_number() && v[0].as_float().is_none())),
        "Whether the argument is an integer.",
    )
    .pure(Truth),
    row("FLOATP", 1, 1, |m, v| Ok(m.store.truth(v[0].as_float().is_some())), "Whether the argument is a float.")
        .pure(Truth),
    row(
        "LOGAND",
        0,
        ANY,
        |m, v| logical(&mut m.store, "LOGAND", v, -1, |a, b| a & b, |a, b| a & b),
        "The bits that are set in all.",
    )
    .pure(Integer),
    row(
        "LOGOR",
        0,
        ANY,
        |m, v| logical(&mut m.store, "LOGOR", v, 0, |a, b| a | b, |a, b| a | b),
        "The bits that are set in any.",
    )
    .pure(Integer),
    row(
        "LOGXOR",
        0,
        ANY,
        |m, v| logical(&mut m.store, "LOGXOR", v, 0, |a, b| a ^ b, |a, b| a ^ b),
        "The bits that are set in an odd number.",
    )
    .pure(Integer),
    row(
        "LEFTSHIFT",
        2,
        2,
        |m, v| integers::leftshift(&mut m.store, "LEFTSHIFT", v),
        "The first times 2 to the power of the second, rounded down.",
    )
    .pure(Integer),
    row("ARRAY", 1, 1, arrays::array, "Declares arrays, each as (name (size ...) LIST)."),
    // Evaluation
    evaluating!("EVAL", 1, 2, evaluation::eval, "The value of a form, in the current bindings or in an a-list."),
    evaluating!(
        "APPLY",
        2,
        3,
        evaluation::apply,
        "Applies a function to a list, in the current bindings or in an a-list."
    ),
    evaluating!("FUNCALL", 1, ANY, evaluation::funcall, "Applies the first argument to the others.").named_by(All),
    evaluating!("EVLIS", 1, 2, evaluation::evlis, "The list of the values of a list of forms."),
    evaluating!("EVALQUOTE", 2, 2, evaluation::evalquote, "Applies a function to a list, as a doublet does."),
    evaluating!("SET", 2, 2, evaluation::set, "Like SETQ, with the variable evaluated."),
    evaluating!("ERRORSET", 1, 4, evaluation::errorset, "The list of the value of a form, or NIL if it fails."),
    // Property lists and symbols
    row("GET", 2, 2, properties::get, "The property of a symbol under an indicator, or NIL."),
    row("%PROPERTY", 2, 2, properties::property, "The tail of a property list that starts with an indicator.")
        .named_by(Library),
    row("PUTPROP", 3, 3, properties::putprop, "Gives a symbol a value under an indicator."),
    row("DEFLIST", 2, 2, properties::deflist, "Gives each name of ((name value) ...) its value under an indicator."),
    row("ATTRIB", 2, 2, properties::attrib, "Adds indicators and values to the end of a property list."),
    row("REMPROP", 2, 2, properties::remprop, "Removes a symbol's property."),
    row("FLAG", 2, 2, properties::flag, "Puts a flag on each of a list of symbols."),
    row("REMFLAG", 2, 2, properties::remflag, "Removes a flag from each of a list of symbols."),
    row("CSET", 2, 2, properties::cset, "Sets the global value of a symbol."),
    row("PRINTPROP", 1, 1, properties::printprop, "Prints a symbol's properties."),
    row("PUNCHDEF", 1, 1, properties::punchdef, "Prints the definitions of a list of functions."),
    row("GENSYM", 0, 0, symbols::gensym, "A new symbol: G00001, G00002 and so on."),
    row("REMOB", 1, 1, symbols::remob, "Makes READ and INTERN forget a symbol."),
    row("OBLIST", 0, 0, symbols::oblist, "The list of every symbol that READ can give."),
    // Characters
    row("EXPLODE", 1, 1, symbols::explode, "The list of the characters that the argument prints as."),
    row(
        "IMPLODE",
        1,
        1,
        |m, v| symbols::implode(m, "IMPLODE", v),
        "The symbol or number that a list of characters spells.",
    ),
    row("UNPACK", 1, 1, |m, v| symbols::unpack(m, "UNPACK", v), "The list of the characters of a print name."),
    row("INTERN", 1, 1, |m, v| symbols::intern(m, "INTERN", v), "The symbol that has a print name."),
    row("PACK", 1, 1, characters::pack, "Adds a character to the buffer."),
    row("CLEARBUFF", 0, 0, characters::clearbuff, "Empties the buffer."),
    row("MKNAM", 0, 0, characters::mknam, "Empties the buffer into a print name."),
    row("NUMOB", 0, 0, characters::numob, "Empties the buffer into a number."),
    row("LITER", 1, 1, |m, v| is_character(m, v[0], char::is_alphabetic), "Whether a character is a letter.")
        .pure(Truth),
    row("DIGIT", 1, 1, |m, v| is_character(m, v[0], |c| c.is_ascii_digit()), "Whether a character is a digit.")
        .pure(Truth),
    row(
        "OPCHAR",
        1,
        1,
        |m, v| is_character(m, v[0], |c| "+-*/=".contains(c)),
        "Whether a character is one of + - * / =.",
    )
    .pure(Truth),
    row("DASH", 1, 1, |m, v| is_character(m, v[0], |c| c == '-'), "Whether a character is the minus sign.").pure(Truth),
    row("STARTREAD", 0, 0, characters::startread, "The first character of the next line of input."),
    row("ADVANCE", 0, 0, characters::advance, "The next character of input."),
    row("ENDREAD", 0, 0, characters::endread, "Skips the rest of the line of input."),
    row("ERROR1", 0, 0, characters::error1, "Marks the character that was just read, to be shown with its line."),
    // Input, output and control
    row("READ", 0, 0, system::read, "The next S-expression of input, or the value of EOF.").named_by(All),
    row("PRINT", 1, 1, system::print, "Prints the argument and ends the line.").named_by(All),
    row("PUNCH", 1, 1, system::print, "PRINT."),
    row("PRIN1", 1, 1, system::prin1, "Prints the argument.").named_by(All),
    row("PRINC", 1, 1, system::prin1, "PRIN1.").named_by(All),
    row("TERPRI", 0, 0, system::terpri, "Ends the line.").named_by(All),
    row("ERROR", 0, ANY, system::error, "Fails, and shows the arguments.").named_by(All),
    row("%REFUSE", 1, 2, system::refuse, "Fails with a text and a value.").named_by(Library),
    row("%UNPAIRED", 2, 2, system::unpaired, "Fails because PAIR was given lists of two lengths.").named_by(Library),
    row("EXIT", 0, 1, system::exit, "Ends the program with a status, or with 0.").named_by(All),
    row("COUNT", 0, 1, counter::count, "Allows so many more pairs; with NIL, goes on counting."),
    row("UNCOUNT", 0, 1, counter::uncount, "Stops counting pairs."),
    row("SPEAK", 0, 1, counter::speak, "The pairs that have been counted."),
    row("RECLAIM", 0, 0, system::reclaim, "Collects garbage."),
    row(
        "TRACE",
        1,
        1,
        |m, v| declare(m, "TRACE", v[0], |m, name| m.set_traced(name, true)),
        "Shows the calls of a list of functions.",
    )
    .named_by(All),
    row("UNTRACE", 1, 1, |m, v| declare(m, "UNTRACE", v[0], |m, name| m.set_traced(name, false)), "Undoes TRACE.")
        .named_by(All),
    row(
        "TRACESET",
        1,
        1,
        |m, v| declare(m, "TRACESET", v[0], |m, name| m.set_traces_sets(name, true)),
        "Shows each SETQ in a list of functions.",
    ),
    row(
        "UNTRACESET",
        1,
        1,
        |m, v| declare(m, "UNTRACESET", v[0], |m, name| m.set_traces_sets(name, false)),
        "Undoes TRACESET.",
    ),
    row(
        "SPECIAL",
        1,
        1,
        |m, v| declare(m, "SPECIAL", v[0], |m, name| set_special(m, name, true)),
        "Lets code made at run time see a list of variables.",
    ),
    row("COMMON", 1, 1, |m, v| declare(m, "COMMON", v[0], |m, name| set_special(m, name, true)), "SPECIAL."),
    row(
        "UNSPECIAL",
        1,
        1,
        |m, v| declare(m, "UNSPECIAL", v[0], |m, name| set_special(m, name, false)),
        "Undoes SPECIAL.",
    ),
    row("UNCOMMON", 1, 1, |m, v| declare(m, "UNCOMMON", v[0], |m, name| set_special(m, name, false)), "Undoes COMMON."),
    row("COMPILE", 1, 1, system::compile, "Compiles a list of functions in the REPL, and gives the list.")
        .named_by(All),
    // The IBM 7090
    row("LAP", 0, ANY, |m, v| system::unavailable(m, "LAP", v), "Not available."),
    row("OPDEFINE", 0, ANY, |m, v| system::unavailable(m, "OPDEFINE", v), "Not available."),
    row("READLAP", 0, ANY, |m, v| system::unavailable(m, "READLAP", v), "Not available."),
    row("PUNCHLAP", 0, ANY, |m, v| system::unavailable(m, "PUNCHLAP", v), "Not available."),
    row("DUMP", 0, ANY, |m, v| system::unavailable(m, "DUMP", v), "Not available."),
    row("PLB", 0, ANY, |m, v| system::unavailable(m, "PLB", v), "Not available."),
    row("PAUSE", 0, ANY, |m, v| system::unavailable(m, "PAUSE", v), "Not available."),
    row("LOAD", 0, ANY, |m, v| system::unavailable(m, "LOAD", v), "Not available."),
    row("EXCISE", 0, ANY, |m, v| system::unavailable(m, "EXCISE", v), "Not available."),
    row("CP1", 0, ANY, |m, v| system::unavailable(m, "CP1", v), "Not available."),
    row("TEMPUS-FUGIT", 0, ANY, |m, v| system::unavailable(m, "TEMPUS-FUGIT", v), "Not available."),
];
