//! Calls, callbacks, errors and threads: `cargo run --release -p embedding-sample`.

#![forbid(unsafe_code)]

use lisp60_runtime::{Error, Settings};

lisp60_runtime::include_lisp!(algebra);

fn main() -> Result<(), Error> {
    calls()?;
    callbacks()?;
    errors()?;
    threads()
}

/// Each LISP function is a Rust function. Its arguments are LISP values, or Rust data.
fn calls() -> Result<(), Error> {
    let lisp = algebra::Program::load()?;
    let (y, x) = (lisp.read("(TIMES X X)")?, lisp.read("X")?);
    println!("the derivative of {y} is {}", algebra::diff(&lisp, &y, &x)?);
    for part in algebra::power(&lisp, &x, 3)? {
        println!("a part of the cube: {:?}", part.kind());
    }
    Ok(())
}

/// LISP calls a Rust closure, which can call LISP again.
fn callbacks() -> Result<(), Error> {
    let lisp = algebra::Program::load()?;
    lisp.register("LOOKUP", |lisp, [variable]| match variable.to::<String>()?.as_str() {
        "SIDE" => lisp.value(1.5),
        "AREA" => algebra::power(lisp, lisp.read("SIDE")?, 2),
        unknown => Err(Error::new(format!("nobody knows {unknown}"))),
    })?;
    let surface: f64 = algebra::value_of(&lisp, lisp.read("(TIMES 6 AREA)")?)?.to()?;
    println!("the surface is {surface}");
    if let Err(error) = algebra::value_of(&lisp, lisp.read("(PLUS AREA DEPTH)")?) {
        println!("{}", error.message());
    }
    Ok(())
}

/// An error, even a full stack, comes back as `Err`, and the system carries on.
fn errors() -> Result<(), Error> {
    let lisp = algebra::Program::load_with(Settings::new().stack_limit(64 << 10))?;
    let x = lisp.read("X")?;
    if let Err(error) = algebra::diff(&lisp, lisp.read("(PLUS X)")?, &x) {
        println!("{error}");
    }
    if let Err(error) = algebra::power(&lisp, &x, -1) {
        println!("{:?}", error.kind());
    }
    println!("still running: {}", algebra::power(&lisp, &x, 2)?);
    Ok(())
}

/// Each thread loads a system of its own. They share nothing, so they run in parallel.
fn threads() -> Result<(), Error> {
    let slope_at_two = |exponent: u32| {
        let lisp = algebra::Program::load_with(Settings::new().function("LOOKUP", |lisp, [_]| lisp.value(2)))?;
        let x = lisp.read("X")?;
        let slope = algebra::diff(&lisp, algebra::power(&lisp, &x, exponent)?, &x)?;
        algebra::value_of(&lisp, slope)?.to::<u128>()
    };
    let workers = [10, 40, 100].map(|exponent| (exponent, std::thread::spawn(move || slope_at_two(exponent))));
    for (exponent, worker) in workers {
        println!("the slope of X^{exponent} at 2 is {}", worker.join().expect("the thread does not panic")?);
    }
    Ok(())
}
