//! The step of the Mersenne Twister MT19937. It is here since the processor can do several of its words at once.

use super::type_error;
use crate::machine::Machine;
use crate::machine::primitives::Effect::Mutates;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};

pub(super) const ROWS: &[Row] = &[row(
    "%TWIST words",
    twist,
    &[Mutates],
    "this vector of 32-bit words. Its first half is the state, which moves on, and its second gets the output",
)];

/// The words of the state.
const LENGTH: usize = 624;
/// How far ahead the word is that each takes in.
const AHEAD: usize = 397;

fn twist(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let vector = values[0].as_packed().filter(|vector| (vector.width(), vector.length()) == (32, 2 * LENGTH));
    let vector = vector.ok_or_else(|| type_error(store, values[0], "vector"))?;
    let (state, output) = vector.words().split_at(LENGTH / 2);

    // The sequence goes on after the old state, so no index has to wrap round.
    let mut sequence = [0u32; 2 * LENGTH];
    for (pair, both) in sequence.as_chunks_mut().0.iter_mut().zip(state) {
        *pair = [both.get() as u32, (both.get() >> 32) as u32];
    }
    for index in 0..LENGTH {
        let joined = sequence[index] & 0x8000_0000 | sequence[index + 1] & 0x7fff_ffff;
        sequence[index + LENGTH] = sequence[index + AHEAD] ^ joined >> 1 ^ (joined & 1).wrapping_neg() & 0x9908_b0df;
    }

    for (&[low, high], (state, output)) in sequence[LENGTH..].as_chunks().0.iter().zip(state.iter().zip(output)) {
        let both = u64::from(low) | u64::from(high) << 32;
        state.set(both);
        output.set(temper(both));
    }
    Ok(values[0])
}

/// The outputs for two words of the state. Each mask keeps the bits of one out of the other.
fn temper(mut both: u64) -> u64 {
    let twice = |mask: u32| u64::from(mask) << 32 | u64::from(mask);
    both ^= both >> 11 & twice(u32::MAX >> 11);
    both ^= both << 7 & twice(0x9d2c_5680);
    both ^= both << 15 & twice(0xefc6_0000);
    both ^ both >> 18 & twice(u32::MAX >> 18)
}
