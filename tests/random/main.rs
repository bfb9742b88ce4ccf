//! Holds compiled code to the interpreter's results on random programs. `docs/testing.md` gives the settings.

mod built;
mod chance;
mod child;
mod compare;
mod form;
mod generate;
mod search;
mod sessions;
mod shrink;
mod snapshots;
#[path = "../support/mod.rs"]
mod support;
mod ways;

use generate::generate;
use libtest_mimic::{Arguments, Failed, Trial};
use lisp60::testing::Passes;
use search::{Findings, Run, search};
use ways::Way;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

/// Fails with the seeds, among as many as the setting `count` asks for, of which `fault` has something to say.
fn each_seed(count: &str, default: u64, fault: impl Fn(u64) -> Option<String>) -> Result<(), Failed> {
    let first = setting("LISP60_RANDOM_SEED", 0);
    let failed: Vec<u64> = (first..first + setting(count, default))
        .filter(|&seed| fault(seed).inspect(|account| eprintln!("== seed {seed}: {account}")).is_some())
        .collect();
    if failed.is_empty() { Ok(()) } else { Err(format!("failed seeds: {failed:?}").into()) }
}

fn compiled_code_agrees_with_the_interpreter() -> Result<(), Failed> {
    let (first, count) = (setting("LISP60_RANDOM_SEED", 0), setting("LISP60_RANDOM_COUNT", 300));
    let each = setting("LISP60_RANDOM_WAYS", Way::COMPILED.len() as u64);
    let progress = |next: u64, findings: &Findings| {
        let failed: Vec<u64> = findings.failures.iter().map(|run| run.seed).collect();
        eprintln!("{} programs: {:?}; failed seeds: {failed:?}", next - first, findings.counts);
    };
    let Findings { counts, mut failures } = search(first..first + count, &Way::COMPILED, each, progress);
    if !failures.is_empty() {
        failures.dedup_by_key(|run| run.seed);
        failures.iter().take(8).map(Run::report).for_each(|report| eprintln!("{report}"));
        return Err(format!("{} programs failed", failures.len()).into());
    }
    let runs = |outcome: &str| counts.iter().filter(|one| one.0.ends_with(outcome)).map(|one| one.1).sum::<u64>();
    assert!(count < 100 || runs("Clean") > count * 2 / 3, "too few programs run without an error");
    assert!(count < 100 || runs("Same") > count * each * 97 / 100, "too few programs were compared");
    Ok(())
}

fn each_pass_changes_some_programs() -> Result<(), Failed> {
    for (name, _) in Passes::NAMES {
        let is_changed = |&seed: &u64| {
            let text = generate(seed).text();
            ways::ir(&text, Passes::ALL).unwrap() != ways::ir(&text, Passes::ALL.without(name).unwrap()).unwrap()
        };
        assert!((0..400).filter(is_changed).nth(4).is_some(), "`{name}` changes fewer than 5 programs in 400");
    }
    Ok(())
}

/// The fault must be found, in a program that is right without it, and the program must shrink. Only short programs
/// are tried, since those shrink quickly.
fn catches(sabotaged: Way) -> Result<(), Failed> {
    let failure = |seed: u64, way: Way| search(seed..seed + 1, &[way], 1, |_, _| ()).failures.pop();
    let mut short = (0..10_000).filter(|&seed| generate(seed).text().len() < 1000);
    let found = short.find_map(|seed| failure(seed, sabotaged)).ok_or("no program showed the fault")?;
    assert!(failure(found.seed, Way::Stressed).is_none(), "the program fails without the fault");
    let (whole, shrunk) = (generate(found.seed).text(), found.shrunk());
    let account = found.recurs(&shrunk).ok_or("the shrunk program does not fail")?;
    eprintln!("seed {} shows {sabotaged:?}:\n{}{account}", found.seed, shrunk.text());
    assert!(matches!(&*found.outcome, "Differs" | "Crashed"), "it fails for another reason");
    assert!(shrunk.text().len() < whole.len(), "the program did not shrink");
    Ok(())
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.first().map(String::as_str) {
        Some("--child") => return child::serve(&arguments[1..]),
        Some("--show") => return print!("{}", generate(setting("LISP60_RANDOM_SEED", 0)).text()),
        _ => {}
    }
    let trials = vec![
        Trial::test("compiled_code_agrees_with_the_interpreter", compiled_code_agrees_with_the_interpreter),
        Trial::test("executables_agree_with_the_interpreter", built::executables_agree_with_the_interpreter),
        Trial::test("snapshots_agree_with_the_interpreter", snapshots::snapshots_agree_with_the_interpreter),
        Trial::test("compiling_changes_no_session", sessions::compiling_changes_no_session),
        Trial::test("each_pass_changes_some_programs", each_pass_changes_some_programs),
        Trial::test("a_dropped_save_is_caught", || catches(Way::WithoutSave)),
        Trial::test("a_dropped_write_barrier_is_caught", || catches(Way::WithoutBarrier)),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
