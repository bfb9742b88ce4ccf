//! Calls from compiled code into the runtime.
//!
//! On an error, a routine jumps over compiled frames, as `unwind.rs` describes. No Rust frame that owns anything is ever skipped.

use super::request::{Request, Routine};
use crate::error::Fault;
use crate::machine::common::Rational;
use crate::machine::interpreter::{Arguments, Callee, HIDES_NOTHING, is_function_expression};
use crate::machine::primitives::{Elementary, Implementation, PRIMITIVES, Primitive, refuse_index};
use crate::machine::{Machine, common, faults, ibm};
use crate::storage::{Counter, Definition, Outcome, Value};
use crate::sys::{divide_two, read_fresh};

/// A primitive that is given up to so many arguments is called by the shortest way.
const FEW: usize = 5;

/// The addresses that compiled code calls, which it finds in its machine: an object then has no undefined symbol.
#[repr(C)]
pub struct Routines {
    pub(super) call: unsafe extern "C" fn(*mut Machine, *mut Value, u64, usize) -> Value,
    pub(super) fail: unsafe extern "C" fn(*mut Machine, *const [u64; 3], u64, usize) -> Value,
    pub(super) refill: unsafe extern "C" fn(*mut Machine, *mut Value, usize, usize) -> Value,
    pub(super) box_float: unsafe extern "C" fn(*mut Machine, *mut Value, u64, usize) -> Value,
    pub(super) remainder: extern "C" fn(u64, u64, u64) -> u64,
    pub(super) elementary: extern "C" fn(u64, Elementary) -> u64,
    pub(super) rational: extern "C" fn(&mut Machine, Value, Value, Rational) -> Value,
}

impl Routines {
    /// Those for Common Lisp if it `IS_COMMON`, or else for the other dialects. Neither kind leads to the interpreter or
    /// the primitives of the other, so the linker leaves those out of an executable.
    pub(super) fn new<const IS_COMMON: bool>() -> Routines {
        let (call, fail, rational) = (call::<IS_COMMON>, fail::<IS_COMMON>, rational::<IS_COMMON>);
        Routines { call, fail, refill, box_float, remainder, elementary, rational }
    }
}

/// Runs `work` with the push-down list at `top`, and leaves the compiled code if it fails.
///
/// # Safety
/// The caller must have been called by compiled code of `machine`, through a stub whose frame pointer is `frame`, and
/// must own nothing. Every slot below `top` must hold a value.
#[inline(always)]
unsafe fn serve(
    machine: *mut Machine,
    top: *mut Value,
    site: u32,
    frame: usize,
    work: impl FnOnce(&mut Machine) -> Outcome,
) -> Value {
    // SAFETY: the Rust code that entered compiled code lent it the machine, and is waiting.
    let borrowed = unsafe { &mut *machine };
    let entered_at = std::mem::replace(&mut borrowed.store.push_down_list.top, top);
    let closure_site = borrowed.native.site;
    let outcome = work(borrowed).map_err(|fault| borrowed.signal(fault));
    borrowed.store.push_down_list.top = entered_at;
    match outcome {
        Ok(value) => value,
        Err(fault) => {
            borrowed.native.site = closure_site;
            // SAFETY: the caller's promise.
            unsafe { borrowed.unwind(fault, site, frame) }
        }
    }
}

/// The operands are the last values before `top`. The result may be `PENDING`.
unsafe extern "C" fn call<const IS_COMMON: bool>(
    machine: *mut Machine,
    top: *mut Value,
    request: u64,
    frame: usize,
) -> Value {
    let Request { routine, count, site } = Request::from_bits(request);
    // SAFETY: only the stub for this routine has its address. The list has room for a few words beyond its top, and
    // those are not used.
    unsafe {
        if let (Routine::Primitive(index), count @ ..=FEW) = (routine, count as usize)
            && let primitive @ Primitive { name, .. } = primitive::<IS_COMMON>(index)
            && let Some(run) = primitive.plain(&*machine)
        {
            let values: [Value; FEW] = std::array::from_fn(|index| read_fresh(top.sub(count).add(index)));
            return answer(machine, top, site, frame, |machine| run(machine, name, &values[..count]));
        }
        call_any::<IS_COMMON>(machine, top, request, frame)
    }
}

/// The same for any request. It is kept apart so that the usual ones need not save the registers that it uses.
#[inline(never)]
unsafe extern "C" fn call_any<const IS_COMMON: bool>(
    machine: *mut Machine,
    top: *mut Value,
    request: u64,
    frame: usize,
) -> Value {
    let Request { routine, count, site } = Request::from_bits(request);
    // SAFETY: as for `call`.
    unsafe {
        let site = if routine == Routine::Apply { (*machine).native.site as u32 } else { site };
        answer(machine, top, site, frame, |machine| run::<IS_COMMON>(machine, routine, count as usize))
    }
}

/// [`serve`] for `work` that may leave a call pending.
///
/// # Safety
/// The same.
#[inline(always)]
unsafe fn answer(
    machine: *mut Machine,
    top: *mut Value,
    site: u32,
    frame: usize,
    work: impl FnOnce(&mut Machine) -> Outcome,
) -> Value {
    // SAFETY: the caller's promise.
    unsafe {
        let noted = (*machine).native.site as u32;
        let value = serve(machine, top, site, frame, work);
        if value == Value::PENDING {
            (*machine).native.adopt_call(site, noted);
        }
        value
    }
}

/// Never returns. The values of the frames above the innermost handler are no longer needed, so the code does not bring
/// the push-down list up to date, unless a debugger will show them.
unsafe extern "C" fn fail<const IS_COMMON: bool>(
    machine: *mut Machine,
    operands: *const [u64; 3],
    request: u64,
    frame: usize,
) -> Value {
    let Request { routine, count, .. } = Request::from_bits(request);
    // SAFETY: only the stub for this routine has its address, and it passes three words.
    unsafe {
        if (routine, count) == (Routine::Throw, 2) {
            let [tag, value] = [0, 1].map(|index| read_fresh(operands.cast::<Value>().add(index)));
            (*machine).throw_directly(tag, value);
        }
        fail_any::<IS_COMMON>(machine, operands, request, frame)
    }
}

/// The same for any request, and kept apart as [`call_any`] is.
#[inline(never)]
unsafe extern "C" fn fail_any<const IS_COMMON: bool>(
    machine: *mut Machine,
    operands: *const [u64; 3],
    request: u64,
    frame: usize,
) -> Value {
    let Request { routine, count, site } = Request::from_bits(request);
    // SAFETY: as for `fail`.
    unsafe {
        let operands = &operands.read()[..count as usize & 3];
        let top = (*machine).store.push_down_list.top.max((*machine).end_of_handlers());
        serve(machine, top, site, frame, |machine| {
            // Boxing a float may collect, so the other operands are saved first.
            let is_float = |index: usize| count >> (4 + index) & 1 != 0;
            let start = machine.store.push_down_list.mark();
            for (index, &bits) in operands.iter().enumerate() {
                machine.store.push_down_list.save(if is_float(index) { Value::NIL } else { Value::from_bits(bits) });
            }
            for index in (0..operands.len()).filter(|&index| is_float(index)) {
                machine.store.push_down_list.since(start)[index] =
                    machine.store.float(f64::from_bits(operands[index]))?;
            }
            run::<IS_COMMON>(machine, routine, operands.len())?;
            Err(Fault::program(format!("internal error: {routine:?} was expected to fail")))
        })
    }
}

/// Makes the current run one of at least `bytes`.
unsafe extern "C" fn refill(machine: *mut Machine, top: *mut Value, bytes: usize, frame: usize) -> Value {
    // SAFETY: only the stub for this routine has its address. The code that calls that unsaves all its values, and
    // `enter_pending` has spoken for the Rust code that waits.
    unsafe { serve(machine, top, 0, frame, |machine| machine.store.refill_moving(bytes).map(|()| Value::NIL)) }
}

/// The float with these `bits`, which does not fit in a tagged word.
unsafe extern "C" fn box_float(machine: *mut Machine, top: *mut Value, bits: u64, frame: usize) -> Value {
    // SAFETY: only the stub for this routine has its address.
    unsafe { serve(machine, top, 0, frame, |machine| machine.store.float(f64::from_bits(bits))) }
}

/// The remainder of two words by a `modulus`, for which 0 stands if it is 2^64. Cranelift has no such division.
extern "C" fn remainder(low: u64, high: u64, modulus: u64) -> u64 {
    if modulus == 0 {
        return low;
    }
    divide_two(if high < modulus { high } else { high % modulus }, low, modulus).1
}

/// The bits of `function` of the double that has these `bits`.
extern "C" fn elementary(bits: u64, function: Elementary) -> u64 {
    let number = f64::from_bits(bits);
    f64::to_bits(match function {
        Elementary::Sin => number.sin(),
        Elementary::Cos => number.cos(),
        Elementary::Exp => number.exp(),
        Elementary::Log => number.ln(),
    })
}

/// The result of `operation`, or `NIL` if it is for the primitive to find. Only Common Lisp has ratios.
extern "C" fn rational<const IS_COMMON: bool>(
    machine: &mut Machine,
    left: Value,
    right: Value,
    operation: Rational,
) -> Value {
    if IS_COMMON { operation.of(&mut machine.store, left, right).unwrap_or(Value::NIL) } else { Value::NIL }
}

/// Does what `routine` asks, with the last `count` values of the push-down list as its operands.
#[inline(always)]
fn run<const IS_COMMON: bool>(machine: &mut Machine, routine: Routine, count: usize) -> Outcome {
    let Routine::Primitive(index) = routine else {
        // Compiled code does not check the stack before it calls the runtime, and its stub makes a pending call
        // without checking either. So a recursion that goes through here must be stopped here.
        let value = if IS_COMMON { run_common(machine, routine, count) } else { run_other(machine, routine, count) }?;
        return if value == Value::PENDING { machine.store.push_down_list.check().map(|()| value) } else { Ok(value) };
    };

    let arguments = Arguments { start: machine.store.push_down_list.last(count), count };
    let primitive = primitive::<IS_COMMON>(index);
    if !IS_COMMON {
        return run_primitive(machine, primitive, arguments);
    }
    let run = primitive.plain(machine).expect("every primitive of Common Lisp is plain");
    machine.with_values(arguments, |machine, values| run(machine, primitive.name, values))
}

#[inline(always)]
fn primitive<const IS_COMMON: bool>(index: u16) -> &'static Primitive {
    if IS_COMMON { &common::PRIMITIVES[usize::from(index) - PRIMITIVES.len()] } else { &PRIMITIVES[usize::from(index)] }
}

#[inline(never)]
pub(super) fn run_primitive(machine: &mut Machine, primitive: &Primitive, arguments: Arguments) -> Outcome {
    machine.with_values(arguments, |machine, values| match primitive.routine {
        Implementation::Ibm(row) => ibm::routine(machine, row)(machine, primitive.name, values),
        Implementation::Plain(run) => run(machine, primitive.name, values),
        Implementation::Scoped(run) => machine.without_bindings(run, primitive.name, values),
    })
}

/// Applies `closure` to `arguments`, which end the push-down list.
fn apply(machine: &mut Machine, closure: Value, arguments: Arguments) -> Outcome {
    let direct = machine.call_directly(closure, arguments, Value::NIL, false);
    direct.unwrap_or_else(|| machine.apply_value(closure, arguments.count, Value::NIL, 0))
}

#[inline(never)]
fn run_common(machine: &mut Machine, routine: Routine, count: usize) -> Outcome {
    common::serve(machine, routine, count).unwrap_or_else(|| Err(failure(machine, routine, count)))
}

#[inline(never)]
fn run_other(machine: &mut Machine, routine: Routine, count: usize) -> Outcome {
    let list = &mut machine.store.push_down_list;
    let start = list.last(count);
    let operands = &*list.since(start);
    let in_scope = || match *operands {
        [.., subject, alist, locals] => (subject, alist, locals.as_small().unwrap_or(0) as usize),
        _ => unreachable!("a routine that takes an a-list has a subject too"),
    };

    match routine {
        Routine::Primitive(_) => unreachable!("`run` runs the primitives"),
        Routine::Apply => {
            let (closure, arguments) = (operands[0], Arguments { start, count }.without_first());
            apply(machine, closure, arguments)
        }
        Routine::Spread => {
            let (closure, list) = (operands[0], operands[1]);
            machine.forget_expansions();
            let arguments = machine.spread("APPLY", list)?;
            apply(machine, closure, arguments)
        }
        Routine::CountList => {
            let pairs = operands[0].elements().count();
            machine.store.counter.add(pairs).map(|()| Value::NIL)
        }
        Routine::ApplyName => {
            let (name, alist, locals) = in_scope();
            machine
                .call_directly(name, Arguments { start, count: count - 3 }, alist, locals >= HIDES_NOTHING)
                .unwrap_or_else(|| {
                    machine.store.push_down_list.unsave(machine.store.push_down_list.last(3));
                    machine.apply_name(name, count - 3, alist, locals)
                })
        }
        Routine::Evaluate | Routine::Deoptimise => {
            let (form, alist, locals) = in_scope();
            list.unsave(list.last(3));
            machine.evaluate_in(form, count - 3, alist, locals)
        }
        Routine::Classify => {
            let (name, alist, _) = in_scope();
            Ok(if machine.is_callable_name(name, alist)? == Callee::Function { Value::NIL } else { Value::T })
        }
        Routine::Variable => {
            let (name, alist, _) = in_scope();
            machine.variable_value(name, alist)
        }
        Routine::Function => {
            let (function, alist, locals) = in_scope();
            machine.enclose(function, alist, locals)
        }
        Routine::Callable => {
            // The name's definition comes before the variable, unless that holds a function expression.
            let (value, (name, alist, locals)) = (operands[0], in_scope());
            let by_name = machine.store.symbols[name].definition != Definition::None && !is_function_expression(value);
            machine.close_over(if by_name { name } else { value }, alist, locals)
        }
        Routine::Throw => {
            let (tag, value) = (operands[0], operands[1]);
            Err(machine.throw(tag, value))
        }
        Routine::Index | Routine::Unsatisfied | Routine::ConsTrap | Routine::StackFull | Routine::Interrupted => {
            Err(failure(machine, routine, count))
        }
    }
}

/// The error of a `routine` that always fails, and in the same way in every dialect.
fn failure(machine: &mut Machine, routine: Routine, count: usize) -> Fault {
    let list = &mut machine.store.push_down_list;
    match (routine, &*list.since(list.last(count))) {
        (Routine::Index, &[name, index, form, ..]) => {
            refuse_index(&machine.store, name, index, form.as_small().unwrap_or(0) as usize)
        }
        (Routine::Unsatisfied, _) => faults::unsatisfied_cond(),
        (Routine::ConsTrap, _) => Counter::trap(),
        (Routine::StackFull, _) => list.full(),
        (Routine::Interrupted, _) => machine.store.interrupt.take(),
        _ => unreachable!("the dialect has no such routine"),
    }
}
