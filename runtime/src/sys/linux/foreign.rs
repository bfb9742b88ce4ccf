//! Calls between LISP and C functions whose types are known only at run time.
//!
//! On Linux, both x86-64 and AArch64 pass integers in one set of registers and floats in another, and what does not fit
//! in words of the stack, in order. A function ignores what it does not expect. So one call that fills every register
//! and some words of the stack serves for any function that takes no structure by value.

use std::cell::Cell;
use std::ffi::c_void;
use std::mem::transmute;
use std::ptr::null_mut;

const WORD_REGISTERS: usize = if cfg!(target_arch = "x86_64") { 6 } else { 8 };
const FLOAT_REGISTERS: usize = 8;

/// The arguments of one call.
#[derive(Default)]
pub struct Arguments {
    /// The registers for integers, and then the stack.
    words: [u64; 24],
    floats: [f64; FLOAT_REGISTERS],
    word_count: usize,
    float_count: usize,
    stack_count: usize,
}

impl Arguments {
    /// Adds an integer or a pointer, if there is room.
    pub fn push_word(&mut self, word: u64) -> Option<()> {
        if self.word_count == WORD_REGISTERS {
            return self.push_on_stack(word);
        }
        self.words[self.word_count] = word;
        self.word_count += 1;
        Some(())
    }

    /// The same for the `bits` of a double, or of a single float in the low half.
    pub fn push_float(&mut self, bits: u64) -> Option<()> {
        if self.float_count == FLOAT_REGISTERS {
            return self.push_on_stack(bits);
        }
        self.floats[self.float_count] = f64::from_bits(bits);
        self.float_count += 1;
        Some(())
    }

    fn push_on_stack(&mut self, word: u64) -> Option<()> {
        *self.words.get_mut(WORD_REGISTERS + self.stack_count)? = word;
        self.stack_count += 1;
        Some(())
    }

    /// Calls the function at `address`, and gives the bits of its result. Meanwhile `listener` serves the callbacks.
    ///
    /// # Safety
    /// That must be a C function that may be called with these arguments.
    pub unsafe fn call(&self, address: usize, gives_float: bool, mut listener: Listener<'_>) -> u64 {
        let outer = LISTENER.replace((&raw mut listener).cast());
        // SAFETY: the caller's promise.
        let result =
            unsafe { if gives_float { self.call_for::<f64>(address).to_bits() } else { self.call_for(address) } };
        LISTENER.set(outer);
        result
    }

    /// The call is variadic because on x86-64 a function such as `printf` must be told that floats are in registers.
    #[rustfmt::skip]
    unsafe fn call_for<T>(&self, address: usize) -> T {
        let (f, w) = (&self.floats, &self.words);
        // SAFETY: the promise of the caller of `call`.
        unsafe {
            transmute::<usize, unsafe extern "C" fn(f64, ...) -> T>(address)(
                f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7],
                w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10], w[11],
                w[12], w[13], w[14], w[15], w[16], w[17], w[18], w[19], w[20], w[21], w[22], w[23],
            )
        }
    }
}

/// What C has given to a callback: six integers and then eight floats. The last word is for the result.
pub type Frame = [u64; 15];

/// What serves a callback, given its number.
pub type Listener<'a> = &'a mut dyn FnMut(usize, &mut Frame);

thread_local! {
    /// The listener of the call of C that this thread is in. It is null while LISP runs.
    static LISTENER: Cell<*mut c_void> = const { Cell::new(null_mut()) };
}

/// A type that a callback can give, which decides the register of its result.
trait FromBits {
    fn from_bits(bits: u64) -> Self;
}

impl FromBits for u64 {
    fn from_bits(bits: u64) -> u64 {
        bits
    }
}

impl FromBits for f64 {
    fn from_bits(bits: u64) -> f64 {
        f64::from_bits(bits)
    }
}

#[rustfmt::skip]
extern "C" fn callback<const NUMBER: usize, T: FromBits>(
    w0: u64, w1: u64, w2: u64, w3: u64, w4: u64, w5: u64,
    f0: f64, f1: f64, f2: f64, f3: f64, f4: f64, f5: f64, f6: f64, f7: f64,
) -> T {
    let [f0, f1, f2, f3, f4, f5, f6, f7] = [f0, f1, f2, f3, f4, f5, f6, f7].map(f64::to_bits);
    T::from_bits(serve(NUMBER, &mut [w0, w1, w2, w3, w4, w5, f0, f1, f2, f3, f4, f5, f6, f7, 0]))
}

/// A callback gives zero if no call of C is waiting for it, as on another thread or at the exit.
#[inline(never)]
fn serve(number: usize, frame: &mut Frame) -> u64 {
    let pointer = LISTENER.replace(null_mut());
    // SAFETY: it is null, or a local of the `call` that is under way. Taking it keeps anything else from using it.
    if let Some(listener) = unsafe { pointer.cast::<Listener<'_>>().as_mut() } {
        listener(number, frame);
    }
    LISTENER.set(pointer);
    frame[frame.len() - 1]
}

/// The C function for the callback with this `number`. There is a fixed stock, so no code is made at run time.
pub fn callback_address(number: usize, gives_float: bool) -> Option<usize> {
    macro_rules! choose {
        ($($each:literal)*) => {
            match (number, gives_float) {
                $(($each, false) => callback::<$each, u64> as *const (),
                  ($each, true) => callback::<$each, f64> as *const (),)*
                _ => return None,
            }
        };
    }
    Some(choose!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31) as usize)
}
