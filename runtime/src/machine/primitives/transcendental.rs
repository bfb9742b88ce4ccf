//! The functions of floats that the C library works out, and random numbers.

use std::f64::consts::LN_2;

use dashu_int::{IBig, Sign};

use super::Effect::UsesState;
use super::Returns::{self, Float};
use super::number::{Number, any_number, division_by_zero, finite, operand};
use super::row::{PURE, Row, today};
use crate::error::Fault;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Store, Value};
use crate::sys::words_of;

pub const ROWS: &[Row] = &[
    today(
        "SIN x",
        |machine, name, values| of_float(&mut machine.store, name, values[0], f64::sin),
        PURE,
        "the sine of `x` radians",
    )
    .returns(Float),
    today("COS x", |machine, name, values| of_float(&mut machine.store, name, values[0], f64::cos), PURE, "the cosine")
        .returns(Float),
    today("ATAN y [x]", atan, PURE, "the angle whose tangent is `y`, or that of the point (`x`, `y`)").returns(Float),
    today(
        "EXP x",
        |machine, name, values| of_float(&mut machine.store, name, values[0], f64::exp),
        PURE,
        "*e* to the power `x`",
    )
    .returns(Float),
    today("LOG x [base]", log, PURE, "the logarithm, by default the natural one").returns(Float),
    today(
        "RANDOM limit",
        random,
        &[UsesState],
        "an integer or a float, as `limit` is, from 0 up to it. `LISP60_SEED` makes them repeat. \
         They are not fit for secrets",
    )
    .returns(Returns::Number),
];

fn float(store: &Store, name: &str, value: Value) -> Outcome<f64> {
    operand(name, any_number(store, name, &value)?)
}

fn of_float(store: &mut Store, name: &str, value: Value, function: fn(f64) -> f64) -> Outcome {
    finite(store, name, function(float(store, name, value)?))
}

fn atan(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let Some(&x) = values.get(1) else { return of_float(store, name, values[0], f64::atan) };
    finite(store, name, float(store, name, values[0])?.atan2(float(store, name, x)?))
}

fn log(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;

    let split = |value: &Value| match any_number(store, name, value)? {
        number if number.sign().is_le() => Err(faults::wrong_kind(store, name, "a number above 0", *value)),
        number => Ok(number.scaled()).map(|(float, twos)| (float, twos as f64)),
    };
    let (number, twos) = split(&values[0])?;
    let logarithm = match values.get(1).map(split).transpose()? {
        None => number.ln() + twos * LN_2,
        Some((1.0, _)) => return Err(division_by_zero(name)),
        Some((10.0, _)) if twos == 0.0 => number.log10(),
        Some((base, its_twos)) => (number.log2() + twos) / (base.log2() + its_twos),
    };
    finite(store, name, logarithm)
}

/// The next 64 bits of SplitMix (Steele, Lea and Flood, 2014).
#[inline]
fn next_word(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

#[cold]
fn seed(store: &Store) -> Outcome<u64> {
    let Some(text) = std::env::var_os("LISP60_SEED").filter(|text| !text.is_empty()) else {
        return Ok(store.hashing.of_bytes(b"RANDOM"));
    };
    let seed = text.to_str().and_then(|text| text.trim().parse::<i128>().ok());
    seed.map(|seed| seed as u64)
        .ok_or_else(|| Fault::program(format!("LISP60_SEED is `{}`, which is not an integer", text.display())))
}

fn random(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let state = match &mut machine.primitives.random {
        Some(state) => state,
        unseeded => unseeded.insert(seed(store)?),
    };

    // Each case draws again until the number is in range, which makes all equally likely.
    match any_number(store, name, &values[0])? {
        limit if limit.sign().is_le() => Err(faults::wrong_kind(store, name, "a number above 0", values[0])),
        Number::Small(limit) => loop {
            let (limit, product) = (limit as u64, u128::from(next_word(state)) * limit as u128);
            if product as u64 >= limit || product as u64 >= limit.wrapping_neg() % limit {
                return Ok(Value::natural((product >> 64) as u64));
            }
        },
        Number::Float(limit) => loop {
            let number = (next_word(state) >> 11) as f64 / (1u64 << 53) as f64 * limit;
            if number < limit {
                return store.float(number);
            }
        },
        Number::Big(limit) => loop {
            let digits: Vec<u64> = limit.digits.iter().map(|_| next_word(state)).collect();
            let number = IBig::from_sign_words(Sign::Positive, words_of(&digits))
                >> limit.digits[digits.len() - 1].leading_zeros() as usize;
            if number < limit.to_owned() {
                return store.integer(number);
            }
        },
    }
}

impl Machine {
    /// Makes `RANDOM` give the numbers that follow from `seed`.
    pub fn seed_random(&mut self, seed: u64) {
        self.primitives.random = Some(seed);
    }
}
