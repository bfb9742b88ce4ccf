//! The process in which programs run. Compiled code is never freed, and wrong code may crash or never end, so the
//! tests start this same executable again for each batch, and read from its output how far it got.
//!
//! It writes `SEED WAY` before each run, and what came of it after, on the same line.

use std::io::{Read, Write, stdin, stdout};

use crate::compare::{agree, may_be_fragmented, outcome, with_functions_of_loops};
use crate::form::{CRAMPED, is_cramped};
use crate::generate::generate;
use crate::ways::Way;

/// Seconds of processor time after which a run is taken to hang. A usual one takes a few milliseconds, and the slowest
/// that is known, under stress, two minutes.
const PATIENCE: i64 = 600;
/// The same while a failing program is being shrunk, which makes many that hang.
const PATIENCE_IN_SHRINKING: i64 = 5;

/// `seeds FIRST COUNT WAYS_EACH WAY...`, or `text SEED WAY` for the program on standard input.
pub fn serve(arguments: &[String]) {
    let number = |index: usize| arguments[index].parse::<u64>().unwrap();
    let ways = |from: usize| arguments[from..].iter().map(|name| Way::named(name).unwrap()).collect::<Vec<_>>();
    if arguments[0] == "text" {
        let mut text = String::new();
        stdin().read_to_string(&mut text).unwrap();
        return try_program(&text, number(1), ways(2), true);
    }
    let (each, ways) = (number(3), ways(4));
    for seed in number(1)..number(1) + number(2) {
        let chosen = (0..each).map(|turn| ways[(seed.wrapping_mul(each) + turn) as usize % ways.len()]);
        try_program(&generate(seed).text(), seed, chosen.collect(), false);
    }
}

fn try_program(text: &str, seed: u64, ways: Vec<Way>, explains: bool) {
    let run = |way: Way, text: &str| {
        print!("{seed} {way:?} ");
        stdout().flush().unwrap();
        limit_time(if explains { PATIENCE_IN_SHRINKING } else { PATIENCE });
        way.run(text, seed)
    };
    let reference = match run(Way::Interpreted, text) {
        Ok(reference) if reference.messages.contains("it does not end") => return println!("Skipped"),
        Ok(reference) => reference,
        Err(error) => return println!("Unreadable {error}"),
    };
    println!("{}", outcome(&reference));
    for way in ways {
        // A program that has been rewritten has other places, and so a reference of its own.
        let rewritten = way.rewritten(text).and_then(|text| Some((Way::Interpreted.run(&text, seed).ok()?, text)));
        let rewritten = rewritten.filter(|(reference, _)| !reference.messages.contains("it does not end"));
        let (reference, text) = rewritten.as_ref().map_or((&reference, text), |(reference, text)| (reference, text));

        let ran = run(way, text).and_then(|ran| match way.is_hot() && may_be_fragmented(text, reference, &ran) {
            true => way.run_in((2 * CRAMPED.0, CRAMPED.1), text, seed),
            false => Ok(ran),
        });
        match ran {
            Ok(ran) => {
                let ran = if way.is_hot() { with_functions_of_loops(text, reference, ran) } else { ran };
                println!("{}", if agree(text, reference, &ran) { "Same" } else { "Differs" });
                if explains {
                    eprint!("-- interpreted:\n{}{}", reference.output, reference.messages);
                    eprint!("-- compiled:\n{}{}", ran.output, ran.messages);
                }
            }
            // The forms for deoptimising are in the program's heap, which may have been made too small for them.
            Err(error) if is_cramped(text) && error.starts_with("out of free storage") => println!("Skipped"),
            Err(error) => {
                println!("Refused");
                eprintln!("{error}");
            }
        }
    }
}

/// Has the system end this process once it has computed for so much longer.
fn limit_time(seconds: i64) {
    let time = |tv_sec: i64| libc::timeval { tv_sec, tv_usec: 0 };
    let timer = libc::itimerval { it_interval: time(0), it_value: time(seconds) };
    // SAFETY: the call only reads `timer`.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
}
