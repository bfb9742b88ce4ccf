//! The process in which programs run. Compiled code is never freed, and wrong code may crash or never end, so the
//! tests start this same executable again for each batch, and read from its output how far it got.
//!
//! It writes `SEED WAY` before each run, and what came of it after, on the same line.

use std::io::{Read, Write, stdin, stdout};

use crate::compare::{agree, outcome};
use crate::generate::generate;
use crate::ways::Way;

/// Milliseconds of processor time after which a run is taken to be endless: interpreted, and compiled. A usual one
/// takes a few, and shrinking makes many that are endless.
const PATIENCE: [i64; 2] = [100, 10_000];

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
    let run = |way: Way| {
        print!("{seed} {way:?} ");
        stdout().flush().unwrap();
        limit_time(PATIENCE[usize::from(way != Way::Interpreted)]);
        way.run(text, seed)
    };
    let reference = match run(Way::Interpreted) {
        Ok(reference) => reference,
        Err(error) => return println!("Unreadable {error}"),
    };
    println!("{}", outcome(&reference));
    for way in ways {
        match run(way) {
            Ok(ran) => {
                println!("{}", if agree(text, &reference, &ran) { "Same" } else { "Differs" });
                if explains {
                    eprint!("-- interpreted:\n{}{}", reference.output, reference.messages);
                    eprint!("-- compiled:\n{}{}", ran.output, ran.messages);
                }
            }
            Err(error) => {
                println!("Refused");
                eprintln!("{error}");
            }
        }
    }
}

/// Has the system end this process once it has computed for so much longer.
fn limit_time(milliseconds: i64) {
    let time = |count: i64| libc::timeval { tv_sec: count / 1000, tv_usec: (count % 1000 * 1000) as _ };
    let timer = libc::itimerval { it_interval: time(0), it_value: time(milliseconds) };
    // SAFETY: the call only reads `timer`.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
}
