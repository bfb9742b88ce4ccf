//! Does once all the linking that does not depend on a LISP program.
//!
//! The result is one small object with few sections, which `cc` links in about the time of an empty C program.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::{Fallible, run};

/// Joins the one-per-function sections that are left after collection, which the final link would place one by one.
const MERGE_SECTIONS: &str = "SECTIONS {
  .text 0 : { *(.text .text.*) }
  .rodata 0 : { *(.rodata .rodata.*) }
  .eh_frame 0 : { KEEP(*(.eh_frame)) }
  .gcc_except_table 0 : { *(.gcc_except_table .gcc_except_table.*) }
  .data.rel.ro 0 : { *(.data.rel.ro .data.rel.ro.*) }
  .data 0 : { *(.data .data.*) }
  .bss 0 : { *(.bss .bss.*) }
  /DISCARD/ : { *(.llvmbc .llvmcmd .llvm_addrsig .comment .debug_gdb_scripts) }
}";

/// Writes one object that holds what `roots` reach in `library`, and exports nothing else. A `lean` one also loses
/// the runtime's own symbols, Rust's backtraces and the tables for unwinding, which together are two fifths of its size.
pub fn prelink(library: &Path, roots: &[&str], lean: bool, object: &Path) -> Fallible {
    let collected = object.with_extension("collected.o");
    run(collect(roots).arg(library).arg("-o").arg(&collected))?;
    if let Err(error) = tidy(&collected, roots, lean, object) {
        let error = error.to_string().replace('\n', " ");
        println!("cargo::warning=executables will be larger, and slower to link, than with GNU binutils: {error}");
        fs::copy(&collected, object)?;
    }
    Ok(())
}

fn tidy(collected: &Path, roots: &[&str], lean: bool, object: &Path) -> Fallible {
    let (patched, script) = (object.with_extension("patched.o"), object.with_extension("ld"));
    fs::copy(collected, &patched)?;
    if lean && disable_backtraces(&patched)? {
        // Panics abort, so nothing unwinds, and `gdb` and `perf` can follow the frame pointers.
        run(objcopy()?.args(["--remove-section=.eh_frame", "--wildcard", "--weaken-symbol=_Unwind_*"]).arg(&patched))?;
    }
    fs::write(&script, MERGE_SECTIONS)?;
    run(collect(roots).args(["-Wl,--force-group-allocation", "-T"]).args([&script, &patched]).arg("-o").arg(object))?;

    run(objcopy()?.args(roots.iter().map(|root| format!("--keep-global-symbol={root}"))).arg(object))?;
    let mut strip = objcopy()?;
    strip.args(["--wildcard", "--discard-locals", "--strip-unneeded-symbol=GCC_except_table*"]);
    if lean {
        strip.arg("--strip-unneeded");
    }
    run(strip.arg(object))
}

/// Makes the standard library's printer of backtraces return at once, so that its 200 KB, mostly a reader of DWARF,
/// can be collected. Stable Rust has no setting for this. Gives `false` if this Rust has no such function.
fn disable_backtraces(object: &Path) -> Fallible<bool> {
    let return_ok: &[u8] = match env::var("CARGO_CFG_TARGET_ARCH")?.as_str() {
        "x86_64" => &[0x31, 0xC0, 0xC3],                                // xor eax, eax; ret
        "aarch64" => &[0x00, 0x00, 0x80, 0x52, 0xC0, 0x03, 0x5F, 0xD6], // mov w0, #0; ret
        _ => return Ok(false),
    };
    let bytes = fs::read(object)?;
    let names = bytes.split(|&byte| byte == 0).filter_map(|name| str::from_utf8(name).ok()?.strip_prefix(".rela"));
    let is_printer =
        |name: &&str| name.starts_with(".text.") && name.contains("DisplayBacktrace") && name.ends_with("7Display3fmt");
    let [section] = names.filter(is_printer).collect::<Vec<_>>()[..] else { return Ok(false) };

    let code_file = object.with_extension("code");
    let assignment = format!("{section}={}", code_file.display());
    run(objcopy()?.args(["--dump-section", &assignment]).arg(object))?;
    let mut code = fs::read(&code_file)?;
    code.get_mut(..return_ok.len()).ok_or("the printer of backtraces is too short")?.copy_from_slice(return_ok);
    fs::write(&code_file, code)?;
    run(objcopy()?.args(["--update-section", &assignment, "--remove-relocations", section]).arg(object))?;
    Ok(true)
}

/// A partial link that keeps only what `roots` reach.
fn collect(roots: &[&str]) -> Command {
    let mut cc = cc();
    cc.args(["-r", "-nostdlib", "-Wl,-S,--gc-sections,-z,noexecstack"]);
    cc.args(roots.iter().map(|root| format!("-Wl,-u,{root}")));
    cc
}

fn cc() -> Command {
    Command::new(env::var_os("RUSTC_LINKER").unwrap_or_else(|| "cc".into()))
}

/// The `objcopy` that goes with that `cc`, which may be for another architecture.
fn objcopy() -> Fallible<Command> {
    Ok(Command::new(String::from_utf8(cc().arg("-print-prog-name=objcopy").output()?.stdout)?.trim()))
}
