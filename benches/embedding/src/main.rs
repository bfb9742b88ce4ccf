//! What crossing from Rust into LISP costs, beside a plain Rust call and beside Steel, an embedded Scheme.
//!
//! Run `cargo run --release` in this folder; `--no-default-features` leaves Steel out.

use std::hint::black_box;
use std::time::{Duration, Instant};

lisp60_runtime::include_lisp!(small);

const BATCH: Duration = Duration::from_millis(20);
const BATCHES: usize = 25;

/// Prints the time that `work` takes in the best and in the median of many batches.
fn measure<T>(name: &str, mut work: impl FnMut() -> T) {
    let mut time = |count: u32| {
        let start = Instant::now();
        (0..count).for_each(|_| drop(black_box(work())));
        start.elapsed()
    };
    let count = (0..31).map(|power| 1 << power).find(|&count| time(count) > BATCH).expect("work that takes time");
    let mut times = [(); BATCHES].map(|()| time(count).as_nanos() as f64 / f64::from(count));
    times.sort_by(f64::total_cmp);
    println!("{name:40} {:>14.1} {:>14.1}", times[0], times[BATCHES / 2]);
}

fn main() -> Result<(), lisp60_runtime::Error> {
    println!("{:40} {:>14} {:>14}", "", "best, ns", "median, ns");
    let next: fn(i64) -> i64 = black_box(|n| n + 1);
    measure("Rust: call, integer", || next(black_box(1)));

    let lisp = small::Program::load()?;
    lisp.register("HOST", |_, [n]| Ok(n))?;
    let list = lisp.read("((A) B)")?;
    measure("lisp60: call, integer", || small::next(&lisp, black_box(1)).unwrap().to::<i64>().unwrap());
    measure("lisp60: call, list", || small::first(&lisp, black_box(&list)).unwrap().is_nil());
    measure("lisp60: call that calls the host", || small::ask(&lisp, black_box(1)).unwrap().is_nil());
    measure("lisp60: (FIB 20)", || small::fib(&lisp, black_box(20)).unwrap().is_nil());
    measure("lisp60: load and drop", || small::Program::load().unwrap());

    #[cfg(feature = "steel")]
    steel();
    Ok(())
}

#[cfg(feature = "steel")]
fn steel() {
    use steel::SteelVal;
    use steel::steel_vm::engine::Engine;
    use steel::steel_vm::register_fn::RegisterFn;

    const SMALL: &str = "
        (define (next n) (+ n 1))
        (define (first-of l) (car l))
        (define (ask n) (host n))
        (define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
    let load = || {
        let mut engine = Engine::new();
        engine.register_fn("host", |n: isize| n);
        engine.run(SMALL).unwrap();
        engine
    };
    let mut engine = load();
    let list = engine.run("'((a) b)").unwrap().remove(0);
    let calls = [
        ("Steel: call, integer", "next", SteelVal::IntV(1)),
        ("Steel: call, list", "first-of", list),
        ("Steel: call that calls the host", "ask", SteelVal::IntV(1)),
        ("Steel: (fib 20)", "fib", SteelVal::IntV(20)),
    ];
    for (name, function, argument) in calls {
        let function = engine.extract_value(function).unwrap();
        measure(name, || {
            engine.call_function_with_args_from_mut_slice(function.clone(), &mut [argument.clone()]).unwrap()
        });
    }
    measure("Steel: load and drop", load);
}
