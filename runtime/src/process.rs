//! What a LISP program does as a whole process: settings from the environment, and statistics at the end.
//! Executables and `lisp60 run` share it. A host that embeds the runtime uses none of it.

use std::ffi::OsStr;

use crate::io::spelled;
use crate::machine::{Access, Machine};
use crate::storage::{Limits, size_text};
use crate::sys::{IS_PROCESS, catch_endings};

/// The limits that `LISP60_HEAP`, `LISP60_STACK`, `LISP60_GC_STRESS` and `LISP60_GC_VERIFY` ask for, or one line
/// that says which is wrong.
pub fn limits_from_environment() -> Result<Limits, String> {
    switch("LISP60_GC_STATS")?;
    Ok(Limits {
        heap: size("LISP60_HEAP")?,
        stack: size("LISP60_STACK")?,
        stress: switch("LISP60_GC_STRESS")?,
        verify: switch("LISP60_GC_VERIFY")?,
        ..Limits::default()
    })
}

/// Gives the program of `machine` all that this process may use, and these `arguments`. What it
/// writes on this thread will arrive even if a signal ends the process.
pub fn start_process(machine: &mut Machine, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) {
    let arguments = arguments.into_iter().map(|argument| spelled(argument.as_ref())).collect();
    let all = IS_PROCESS;
    machine.access = Access { files: all, environment: all, processes: all, foreign: all, arguments };

    catch_endings();
    machine.output.flush_at_ending();
}

/// Reports the collector's work if `LISP60_GC_STATS` asks for it. Call it when the program has run.
pub fn finish_process(machine: &mut Machine) {
    if switch("LISP60_GC_STATS") == Ok(true) {
        let statistics = machine.store.statistics();
        machine.output.message(&format!(
            "gc: {} collections ({} full) in {} ms, {} cells allocated, peak heap {}",
            statistics.collections,
            statistics.full_collections,
            statistics.time.as_millis(),
            statistics.cells,
            size_text(statistics.peak_bytes),
        ));
    }
}

/// The bytes that a setting such as `64M`, `1g`, `512KiB` or `1000000` stands for.
pub fn parse_size(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim_start() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return None,
    };
    digits.parse::<usize>().ok()?.checked_mul(1 << shift).filter(|&bytes| bytes > 0)
}

fn setting(name: &str) -> Option<String> {
    std::env::var_os(name).map(|value| value.to_string_lossy().into_owned()).filter(|value| !value.is_empty())
}

fn size(name: &str) -> Result<Option<usize>, String> {
    let explain = |text| format!("{name} is `{text}`, which is not a size: write one such as 512K, 64M or 2G");
    setting(name).map(|text| parse_size(&text).ok_or_else(|| explain(text))).transpose()
}

fn switch(name: &str) -> Result<bool, String> {
    match setting(name).as_deref() {
        None | Some("0" | "false" | "no" | "off") => Ok(false),
        Some("1" | "true" | "yes" | "on") => Ok(true),
        Some(text) => Err(format!("{name} is `{text}`: write 1 to turn it on, or 0 to turn it off")),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_a_unit_in_either_case() {
        assert_eq!(parse_size("64M"), Some(64 << 20));
        assert_eq!(parse_size(" 2 gib"), Some(2 << 30));
        assert_eq!(parse_size("4096"), Some(4096));
    }

    #[test]
    fn nonsense_zero_and_overflow_are_not_sizes() {
        for text in ["lots", "M", "-1M", "0", "1.5G", "99999999999999T"] {
            assert_eq!(parse_size(text), None, "{text}");
        }
    }
}
