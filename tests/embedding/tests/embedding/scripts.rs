//! Code that arrives at run time.

use embedding_tests::work;
use lisp60_runtime::{Capture, Error, ErrorKind, Lisp, Settings};

use crate::{DIALECTS, kind_of, settings_for};

const FIB: &str = "(DEFUN FIB (N) (COND ((LESSP N 2) N) (T (PLUS (FIB (SUB1 N)) (FIB (DIFFERENCE N 2))))))";
const COMMON_FIB: &str = "(defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";

/// Runs `test` again in a process of its own, which has `variable` set. Gives whether this is that process.
fn is_alone_with(variable: &str, test: &str) -> bool {
    if std::env::var_os(variable).is_some() {
        return true;
    }
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    let ran = again.args(["--exact", test, "--include-ignored"]).env(variable, "1").output().unwrap();
    let report = String::from_utf8_lossy(&ran.stdout);
    assert!(report.contains("ok. 1 passed"), "{report}");
    false
}

#[test]
fn what_gets_hot_is_compiled_if_the_host_asks() -> Result<(), Error> {
    if !is_alone_with("LISP60_COMPILE_LOG", "scripts::what_gets_hot_is_compiled_if_the_host_asks") {
        return Ok(());
    }
    let log = Capture::new();
    let check = |lisp: &Lisp, text, expected| {
        lisp.load_text("fib", text)?;
        assert_eq!(lisp.call("FIB", &[&24])?.to::<i32>()?, 46_368);
        assert_eq!(log.take().contains("; compiled FIB"), expected);
        Ok::<(), Error>(())
    };

    for dialect in DIALECTS {
        let text = if dialect == "common" { COMMON_FIB } else { FIB };
        check(&Lisp::with(settings_for(dialect).error_output(log.clone()))?, text, true)?;
    }
    check(&*work::Program::load_with(settings_for("1.5").error_output(log.clone()))?, FIB, true)?;
    check(&Lisp::with(Settings::new().error_output(log.clone()))?, FIB, false)?;

    let lisp = Lisp::with(settings_for("1.5").error_output(log.clone()))?;
    lisp.load_text("cold", "(DEFUN COLD (X) X) (COMPILE '(COLD))")?;
    assert_eq!(log.take(), "; compiled COLD\n");
    Ok(())
}

#[test]
fn a_dialect_is_chosen_by_its_name() -> Result<(), Error> {
    let paper = Lisp::with(Settings::new().dialect("1960"))?;
    paper.load_text("paper", "(DEFINE, ((FIRST, (LAMBDA, (X), (CAR, X)))))")?;
    assert_eq!(paper.call("FIRST", &[&paper.read("(APPLE PIE, TEA)")?])?.to_string(), "APPLE PIE");

    assert_eq!(kind_of(Lisp::with(Settings::new().dialect("scheme"))), ErrorKind::Misuse);
    assert_eq!(kind_of(Lisp::with(Settings::new().dialect("common"))), ErrorKind::Misuse);
    assert_eq!(kind_of(work::Program::load_with(Settings::new().dialect("1960"))), ErrorKind::Misuse);
    Ok(())
}

#[test]
fn errors_have_places_before_and_after_compiling() -> Result<(), Error> {
    let text = "; é\r\n(DEFUN HEAD (X) (CAR X))\r\n(DEFUN USE (X)\r\n  (CONS X (HEAD X)))";
    for dialect in ["1.5", "common"] {
        let lisp = Lisp::with(settings_for(dialect))?;
        lisp.load_text("a.lisp", text)?;
        for _ in 0..2 {
            let report = lisp.call("USE", &[&7]).unwrap_err().to_string();
            assert!(report.contains("\n  --> a.lisp:2:17 in HEAD\n      called from a.lisp:4:11 in USE"), "{report}");
            (0..100_000).try_for_each(|_| lisp.call("USE", &[&[7]]).map(drop))?;
            lisp.collect();
        }

        let report = |text| lisp.load_text("b.lisp", text).unwrap_err().to_string();
        assert!(report("1\n  (CAR (CDR").contains("b.lisp:2:"), "{}", report("1\n  (CAR (CDR"));
        assert!(report("\n\n (USE 1)").contains("called from b.lisp:3:2"));
    }
    Ok(())
}

#[test]
fn a_file_is_loaded_by_the_host() -> Result<(), Error> {
    for stress in [false, true] {
        let lisp = Lisp::with(Settings::new().gc_stress(stress))?;
        lisp.load_file(concat!(env!("CARGO_MANIFEST_DIR"), "/lisp/work.lisp"))?;
        assert!(lisp.call("FIRST-OF", &[&1]).unwrap_err().to_string().ends_with("work.lisp:8:21 in FIRST-OF"));
        assert_eq!(lisp.load_file("absent").unwrap_err().message(), "cannot load `absent`: no such file or directory");

        // In the older dialects, a text that cannot be read defines nothing.
        assert!(lisp.load_text("half", "(DEFUN HALF () 1) )").is_err() && lisp.function("HALF").is_err());
    }
    Ok(())
}

/// A version of a rule that gets hot at once.
fn rule(dialect: &str, version: usize) -> String {
    match dialect {
        "common" => format!("(defun rule (n) (loop for i below n sum {version}))"),
        _ => format!(
            "(DEFUN RULE (N) (PROG (SUM) (SETQ SUM 0)
               A (COND ((ZEROP N) (RETURN SUM))) (SETQ SUM (PLUS SUM {version})) (SETQ N (SUB1 N)) (GO A)))"
        ),
    }
}

#[test]
fn a_reload_leaves_nothing_in_the_heap() -> Result<(), Error> {
    for dialect in DIALECTS {
        let lisp = Lisp::with(settings_for(dialect))?;
        let reload = |version| {
            lisp.load_text("rule", &rule(dialect, version))?;
            lisp.call("RULE", &[&3])?.to::<usize>().map(|sum| assert_eq!(sum, 3 * version))
        };

        // Common Lisp reads the rest of its library when it first compiles.
        (0..100).try_for_each(reload)?;
        lisp.call("RULE", &[&100_000])?;
        let before = lisp.collect();
        (100..400).try_for_each(reload)?;
        assert!(lisp.collect() < before + 10_000, "{dialect}: from {before} bytes to {}", lisp.collect());
    }
    Ok(())
}

/// The bytes of memory that this process has in use.
fn resident() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    1024 * line.trim().trim_end_matches(" kB").parse::<usize>().unwrap()
}

#[test]
#[ignore = "it takes minutes"]
fn ten_thousand_reloads_use_bounded_memory() -> Result<(), Error> {
    for (dialect, is_fresh) in DIALECTS.into_iter().flat_map(|dialect| [(dialect, false), (dialect, true)]) {
        let new = || Lisp::with(settings_for(dialect).heap_limit(16 << 20));
        let (mut lisp, mut after_warming) = (new()?, 0);
        for version in 0..10_000 {
            if is_fresh {
                lisp = new()?;
            }
            lisp.load_text("rule", &rule(dialect, version))?;
            assert_eq!(lisp.call("RULE", &[&30_000])?.to::<usize>()?, 30_000 * version);
            if version == 2_000 {
                after_warming = resident();
            }
        }
        println!("{dialect}, fresh {is_fresh}: from {after_warming} bytes to {}", resident());
        assert!(resident() < after_warming + (8 << 20));
    }
    Ok(())
}
