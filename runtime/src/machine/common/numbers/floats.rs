//! Making floats, taking them apart, and the functions of them that the C library works out.

use std::fmt::Write;

use super::arithmetic::{quick_double, quick_single};
use super::real::{Format, Real, scaled};
use super::{double, fixnum, integer, single, type_error, word};
use crate::machine::Machine;
use crate::machine::primitives::Arithmetic::{Elementary, Root, Sqrt, ToFloat, ToSingle};
use crate::machine::primitives::Elementary::{Cos, Exp, Log, Sin};
use crate::machine::primitives::Intrinsic::Unary;
use crate::machine::primitives::Returns::{Float, Integer, SingleOrDouble};
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Outcome, Store, Value};
use crate::sys::{acosh, asinh, atanh};

/// The row of a function of one real, which must be in its domain.
macro_rules! function {
    ($usage:literal, $function:ident) => {
        row($usage, |machine, _, values| of_real(&mut machine.store, values[0], f64::$function), PURE, OF_REAL)
            .returns(SingleOrDouble)
    };
}

const OF_REAL: &str = "that function of a real in its domain: a double for a double, and else a single";

pub const ROWS: &[Row] = &[
    row("%DOUBLE x", to_double, PURE, "the nearest double to a real").opens(Unary(ToFloat, 0)).returns(Float),
    row("%SINGLE x", to_single, PURE, "the nearest single").opens(Unary(ToSingle, 0)),
    row("%RATIONAL x", to_rational, PURE, "the exact value of a real"),
    row("%FLOAT-BITS x", bits, PURE, "the bits of a float, as a signed integer").returns(Integer),
    row("%SCALE-FLOAT x n", scale, PURE, "a float times 2^`n`"),
    row("%FLOAT-DIGITS x", shortest_digits, PURE, "a pair of the shortest digits and *k*, for 0.digits times 10^*k*"),
    row("%DECIMAL n k like", decimal, PURE, "the nearest float to `n` times 10^`k` in a format, or `NIL` if none is"),
    row("%SQRT x", sqrt, PURE, "the square root of a double").opens(Unary(Sqrt, 0)).returns(Float),
    function!("%ROOT x", sqrt).opens(Unary(Root, 0)),
    function!("%EXP x", exp).opens(Unary(Elementary(Exp), 0)),
    function!("%LOG x", ln).opens(Unary(Elementary(Log), 0)),
    function!("%LOG2 x", log2),
    function!("%LOG10 x", log10),
    function!("%LOG1P x", ln_1p),
    function!("%SIN x", sin).opens(Unary(Elementary(Sin), 0)),
    function!("%COS x", cos).opens(Unary(Elementary(Cos), 0)),
    function!("%TAN x", tan),
    function!("%ASIN x", asin),
    function!("%ACOS x", acos),
    function!("%ATAN x", atan),
    function!("%SINH x", sinh),
    function!("%COSH x", cosh),
    function!("%TANH x", tanh),
    row("%ASINH x", |machine, _, values| of_real(&mut machine.store, values[0], |x| asinh(x)), PURE, OF_REAL),
    row("%ACOSH x", |machine, _, values| of_real(&mut machine.store, values[0], |x| acosh(x)), PURE, OF_REAL),
    row("%ATANH x", |machine, _, values| of_real(&mut machine.store, values[0], |x| atanh(x)), PURE, OF_REAL),
    row(
        "%ATAN2 y x",
        |machine, _, values| of_reals(&mut machine.store, values, f64::atan2),
        PURE,
        "the angle of a point",
    )
    .returns(SingleOrDouble),
    row(
        "%HYPOT x y",
        |machine, _, values| of_reals(&mut machine.store, values, f64::hypot),
        PURE,
        "its distance from zero",
    ),
    row("%POW x y", |machine, _, values| of_reals(&mut machine.store, values, f64::powf), PURE, "a power that is real")
        .returns(SingleOrDouble),
];

/// The nearest double to `value`, which must be a real.
#[inline(always)]
fn widened(store: &mut Store, value: Value) -> Outcome<f64> {
    quick_double(value).map_or_else(|| Format::Double.nearest(store, value), Ok)
}

/// `value`, which must be a float.
fn float(store: &mut Store, value: Value) -> Outcome<(f64, Format)> {
    Format::of(value).ok_or_else(|| type_error(store, value, "float"))
}

fn to_double(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let number = widened(store, values[0])?;
    store.float(number)
}

fn to_single(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    match quick_single(values[0]).or_else(|| values[0].as_float().map(|number| number as f32)) {
        Some(number) => single(number),
        None => single(Format::Single.nearest(store, values[0])? as f32),
    }
}

fn to_rational(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Real::Exact(Real::required(store, values[0])?.into_fraction()).store(store)
}

fn bits(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let bits = match float(store, values[0])? {
        (number, Format::Single) => i64::from((number as f32).to_bits() as i32),
        (number, Format::Double) => number.to_bits() as i64,
    };
    word(store, bits)
}

fn scale(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let ((number, format), twos) = (float(store, values[0])?, fixnum(store, values[1])?);
    format.store(store, format.round(scaled(number, twos))?)
}

fn shortest_digits(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let mut text = String::with_capacity(32);
    // Writing to a `String` cannot fail.
    let _ = match float(store, values[0])? {
        (number, Format::Single) => write!(text, "{:e}", number.abs() as f32),
        (number, Format::Double) => write!(text, "{:e}", number.abs()),
    };
    let marker = text.bytes().position(|byte| byte == b'e').expect("the format has an exponent");
    let exponent = word(store, text[marker + 1..].parse::<i64>().expect("it is an integer") + 1)?;

    // Only a lone digit has no point after it.
    text.truncate(marker);
    if marker > 1 {
        text.remove(1);
    }
    let digits = store.latin_string(text.as_bytes())?;
    store.cons(digits, exponent)
}

fn decimal(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let text = format!("{}e{}", integer(store, &values[0], &mut 0)?.to_owned(), fixnum(store, values[1])?);
    let (_, format) = float(store, values[2])?;
    let number = if format == Format::Single { text.parse::<f32>().map(f64::from) } else { text.parse() };
    number.ok().filter(|number| number.is_finite()).map_or(Ok(Value::NIL), |number| format.store(store, number))
}

fn sqrt(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let number = widened(store, values[0])?;
    double(store, number.sqrt())
}

#[inline(never)]
fn of_real(store: &mut Store, value: Value, function: fn(f64) -> f64) -> Outcome {
    let result = function(widened(store, value)?);
    if value.as_float().is_some() { double(store, result) } else { single(result as f32) }
}

pub(super) fn of_reals(store: &mut Store, values: &[Value], function: fn(f64, f64) -> f64) -> Outcome {
    let result = function(widened(store, values[0])?, widened(store, values[1])?);
    if values.iter().any(|value| value.as_float().is_some()) { double(store, result) } else { single(result as f32) }
}
