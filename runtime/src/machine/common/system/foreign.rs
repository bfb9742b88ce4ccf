//! The primitives under CFFI: C's functions, libraries and memory. An address is an integer.
#![expect(unsafe_code, reason = "a program that may call C is trusted as C code is")]

use std::ffi::CString;
use std::{ptr, slice};

use super::{natural, string};
use crate::io::{spelled, system_name};
use crate::machine::Machine;
use crate::machine::common::calls::call_named;
use crate::machine::common::faults::{fault, type_error};
use crate::machine::common::numbers;
use crate::machine::primitives::Effect::{Calls, UsesState};
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Store, Value};
use crate::sys::foreign::{Arguments, Frame, callback_address};
use crate::sys::{libraries, system_text};

pub const ROWS: &[Row] = &[
    row("%NOTE-FOREIGN-NAME name", note_name, &[UsesState], "`NIL`. A static executable will be linked with that name"),
    row("%FOREIGN-SYMBOL name", symbol, &[UsesState], "the address of that function or variable, or 0"),
    row("%STATIC-P", is_static, &[UsesState], "whether this is a static executable"),
    row("%OPEN-LIBRARY name", open_library, &[UsesState], "a handle, or a string that says why not"),
    row("%CLOSE-LIBRARY handle", close_library, &[UsesState], "`NIL`"),
    row(
        "%FOREIGN-CALL address scalar listener x ...",
        call,
        &[Calls],
        "the result of that function of these numbers. A callback calls the function of the symbol `listener` with its \
         number and the address of its frame",
    ),
    row(
        "%CALLBACK-ADDRESS number scalar",
        callback,
        &[UsesState],
        "that of a C function, or `NIL` if there are no more",
    ),
    row("%FOREIGN-ALLOCATE size", allocate, &[UsesState], "the address of that many zero bytes"),
    row("%FOREIGN-FREE address", free, &[UsesState], "`NIL`"),
    row("%FOREIGN-READ address offset scalar", read, &[UsesState], "the number there"),
    row("%FOREIGN-WRITE address offset scalar x", write, &[UsesState], "`NIL`"),
    row("%FOREIGN-TEXT address count", text, &[UsesState], "a string of that many bytes of UTF-8"),
    row("%TEXT-TO-FOREIGN string", copy_text, &[UsesState], "the address and the length of a new C string, as a pair"),
];

/// No page is ever this low, so such an address comes from a null pointer.
const LOWEST_ADDRESS: usize = 4096;

/// A type of C's that is a number. The library gives an integer's width in bytes, which is negative if it has a sign,
/// or else a float of that kind.
#[derive(Clone, Copy)]
enum Scalar {
    Unsigned(usize),
    Signed(usize),
    Single,
    Double,
}

impl Scalar {
    fn of(value: Value) -> Scalar {
        match value.as_small() {
            Some(width @ 1..) => Scalar::Unsigned(width.min(8) as usize),
            Some(width) => Scalar::Signed(width.unsigned_abs().clamp(1, 8) as usize),
            None if value.as_single().is_some() => Scalar::Single,
            None => Scalar::Double,
        }
    }

    fn width(self) -> usize {
        match self {
            Scalar::Unsigned(width) | Scalar::Signed(width) => width,
            Scalar::Single => 4,
            Scalar::Double => 8,
        }
    }

    fn is_float(self) -> bool {
        matches!(self, Scalar::Single | Scalar::Double)
    }

    /// The number in the low bytes of `bits`.
    fn value(self, store: &mut Store, bits: u64) -> Outcome {
        let spare = 64 - 8 * self.width();
        match self {
            Scalar::Unsigned(_) => integer(store, (bits << spare >> spare).into()),
            Scalar::Signed(_) => integer(store, ((bits as i64) << spare >> spare).into()),
            Scalar::Single => numbers::single(f32::from_bits(bits as u32)),
            Scalar::Double => numbers::double(store, f64::from_bits(bits)),
        }
    }
}

fn integer(store: &mut Store, number: i128) -> Outcome {
    i64::try_from(number).ok().and_then(Value::small).map_or_else(|| store.integer(number.into()), Ok)
}

/// The bits of an integer that fits in a word, with or without a sign.
fn word(store: &mut Store, value: Value) -> Outcome<u64> {
    match (value.as_small(), value.as_big()) {
        (Some(small), _) => Ok(small as u64),
        (_, Some(big)) if big.digits.len() == 1 && big.is_negative => Ok(big.digits[0].wrapping_neg()),
        (_, Some(big)) if big.digits.len() == 1 => Ok(big.digits[0]),
        _ => Err(type_error(store, value, "(signed-byte 64)")),
    }
}

fn float_bits(value: Value) -> Option<u64> {
    value.as_single().map(|single| single.to_bits().into()).or(value.as_float().map(f64::to_bits))
}

/// Fails unless the program may use C.
pub fn permit(machine: &Machine) -> Outcome<()> {
    machine.outside()?;
    if machine.access.foreign { Ok(()) } else { Err(fault("simple-error", "this program may not call C".to_owned())) }
}

/// The address that is `offset` bytes after `base`, if the program may follow it.
fn place(machine: &mut Machine, base: Value, offset: Value) -> Outcome<usize> {
    permit(machine)?;
    let (base, offset) = (word(&mut machine.store, base)? as usize, word(&mut machine.store, offset)? as usize);
    if base < LOWEST_ADDRESS {
        return Err(fault("simple-error", "a null pointer cannot be followed".to_owned()));
    }
    Ok(base.wrapping_add(offset))
}

fn c_name(machine: &mut Machine, value: Value) -> Outcome<CString> {
    permit(machine)?;
    let bytes = system_name(&string(&mut machine.store, value)?).into_encoded_bytes();
    CString::new(bytes).map_err(|_| fault("simple-error", "a name for C cannot hold a zero byte".to_owned()))
}

fn note_name(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (name, names) = (string(&mut machine.store, values[0])?, &mut machine.common.system.foreign_names);
    if !names.contains(&name) {
        names.push(name);
    }
    Ok(Value::NIL)
}

fn symbol(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(Value::count(libraries::find_symbol(&c_name(machine, values[0])?)))
}

fn is_static(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    permit(machine)?;
    Ok(machine.store.truth(libraries::is_static()))
}

fn open_library(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    // SAFETY: `c_name` has seen that the program is trusted.
    match unsafe { libraries::open_library(&c_name(machine, values[0])?) } {
        Ok(handle) => Ok(Value::count(handle)),
        Err(reason) => machine.store.string(&reason),
    }
}

fn close_library(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    // SAFETY: `place` has seen that the program is trusted.
    unsafe { libraries::close_library(place(machine, values[0], Value::count(0))?) };
    Ok(Value::NIL)
}

fn call(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (address, result, listener) = (place(machine, values[0], Value::count(0))?, Scalar::of(values[1]), values[2]);
    let mut arguments = Arguments::default();
    for &value in &values[3..] {
        let pushed = match float_bits(value) {
            Some(bits) => arguments.push_float(bits),
            None => arguments.push_word(word(&mut machine.store, value)?),
        };
        pushed.ok_or_else(|| fault("program-error", "this call of C has too many arguments".to_owned()))?;
    }
    machine.output.flush()?;

    // C's frames cannot be unwound. So an exit from a callback waits until C returns, and no more LISP runs meanwhile.
    let mut outcome = Ok(());
    let mut serve = |number: usize, frame: &mut Frame| {
        if outcome.is_ok() {
            libraries::flush_c_output();
            let called = call_named(machine, listener, &[number, frame.as_mut_ptr() as usize].map(Value::count));
            outcome = called.and_then(|_| machine.output.flush());
        }
    };
    // SAFETY: `place` has seen that the program is trusted.
    let bits = unsafe { arguments.call(address, result.is_float(), &mut serve) };

    libraries::flush_c_output();
    outcome.and_then(|()| result.value(&mut machine.store, bits))
}

fn callback(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    permit(machine)?;
    let address = callback_address(natural(&mut machine.store, values[0])?, Scalar::of(values[1]).is_float());
    Ok(address.map_or(Value::NIL, Value::count))
}

fn new_memory(machine: &Machine, size: usize) -> Outcome<usize> {
    permit(machine)?;
    match libraries::allocate(size) {
        0 => Err(fault("storage-condition", format!("there is no room for {size} bytes of foreign memory"))),
        address => Ok(address),
    }
}

fn allocate(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let size = natural(&mut machine.store, values[0])?;
    new_memory(machine, size).map(Value::count)
}

fn free(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    permit(machine)?;
    // SAFETY: the program is trusted.
    unsafe { libraries::free(word(&mut machine.store, values[0])? as usize) };
    Ok(Value::NIL)
}

fn read(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (address, scalar, mut bytes) = (place(machine, values[0], values[1])?, Scalar::of(values[2]), [0; 8]);
    // SAFETY: `place` has seen that the program is trusted, and no scalar is wider than the buffer.
    unsafe { ptr::copy(address as *const u8, bytes.as_mut_ptr(), scalar.width()) };
    scalar.value(&mut machine.store, u64::from_le_bytes(bytes))
}

fn write(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let address = place(machine, values[0], values[1])?;
    let bits = float_bits(values[3]).map_or_else(|| word(&mut machine.store, values[3]), Ok)?;
    // SAFETY: as in `read`.
    unsafe { ptr::copy(bits.to_le_bytes().as_ptr(), address as *mut u8, Scalar::of(values[2]).width()) };
    Ok(Value::NIL)
}

fn text(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let start = place(machine, values[0], Value::count(0))? as *const u8;
    let count = natural(&mut machine.store, values[1])?;
    // SAFETY: `place` has seen that the program is trusted.
    let bytes = unsafe { slice::from_raw_parts(start, count) };
    machine.store.string(&spelled(&system_text(bytes.to_vec())))
}

fn copy_text(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let bytes = system_name(&string(&mut machine.store, values[0])?).into_encoded_bytes();
    let address = new_memory(machine, bytes.len() + 1)?;
    // SAFETY: the memory is new, and has room for these bytes and a zero.
    unsafe { ptr::copy(bytes.as_ptr(), address as *mut u8, bytes.len()) };
    machine.store.cons(Value::count(address), Value::count(bytes.len()))
}
