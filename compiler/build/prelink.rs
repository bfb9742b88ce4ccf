//! Does once all the linking that does not depend on a LISP program.
//!
//! The result is one small object with few sections, which any linker joins to a program in about the time of an
//! empty C program.
//!
//! Making it takes a *partial link* (`ld -r`) that drops unused sections and follows a script. gold and mold cannot do
//! that, so this does not use the linker that the system or Cargo has chosen. It uses GNU ld if that is installed
//! beside the other, and otherwise the lld that comes with Rust.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::{Fallible, run, sysroot, variable};

/// An object to make from the runtime's static library.
pub struct Object<'a> {
    pub path: PathBuf,
    /// The symbols that it exports. It holds what they reach.
    pub roots: &'a [&'a str],
    /// It does without the runtime's own symbols and the tables for unwinding. Panics abort, so nothing unwinds, and
    /// `gdb` and `perf` can follow the frame pointers.
    pub is_lean: bool,
}

/// A linker that can do the partial link, and the `objcopy` that goes with it.
struct Tools {
    linker: PathBuf,
    objcopy: PathBuf,
    /// Where they find their shared libraries, if the system does not know.
    libraries: Option<PathBuf>,
}

/// Makes `object` from `library`, with the first tools that can.
pub fn prelink(library: &Path, object: &Object) -> Fallible {
    let mut failures = String::new();
    for tools in Tools::candidates()? {
        match tools.collect(library, object).and_then(|()| tools.hide_symbols(object)) {
            Ok(()) => return Ok(()),
            Err(error) => failures += &format!("{}\n", error.to_string().trim_end()),
        }
    }
    Err(format!("no linker could join its parts\n{failures}help: install GNU binutils, or lld and LLVM").into())
}

impl Tools {
    /// GNU's come first, since only that linker drops unused code while it keeps the tables for unwinding. The last
    /// are for a Rust that a distribution has packaged without its own.
    fn candidates() -> Fallible<[Tools; 3]> {
        let sysroot = sysroot()?;
        let bundled = sysroot.join("lib/rustlib").join(variable("HOST")?).join("bin");
        Ok([
            Tools { linker: gnu_tool("ld.bfd"), objcopy: gnu_tool("objcopy"), libraries: None },
            Tools {
                linker: bundled.join("gcc-ld/ld.lld"),
                objcopy: bundled.join("rust-objcopy"),
                libraries: Some(sysroot.join("lib")),
            },
            Tools { linker: "ld.lld".into(), objcopy: "llvm-objcopy".into(), libraries: None },
        ])
    }

    /// The partial link, which keeps what the roots reach.
    fn collect(&self, library: &Path, object: &Object) -> Fallible {
        let script = object.path.with_extension("ld");
        fs::write(&script, linker_script(object.is_lean))?;

        let mut linker = self.command(&self.linker);
        linker.args(["-r", "--gc-sections", "--strip-debug", "--force-group-allocation", "-z", "noexecstack"]);
        linker.args(object.roots.iter().map(|root| format!("--undefined={root}")));
        run(linker.arg("-T").arg(script).arg(library).arg("-o").arg(&object.path)).map(drop)
    }

    /// Makes every symbol but the roots local, so that none clashes with a host's own, and drops those of no use.
    fn hide_symbols(&self, object: &Object) -> Fallible {
        let mut localise = self.command(&self.objcopy);
        localise.args(object.roots.iter().map(|root| format!("--keep-global-symbol={root}")));
        if !object.roots.contains(&"main") {
            // lld keeps all that the tables for unwinding mention, so `main` may be left, with its use of this.
            localise.arg("--weaken-symbol=lisp60_image");
        }
        run(localise.arg(&object.path))?;

        // This is a second run, since what can be stripped depends on what the first has made local.
        let mut strip = self.command(&self.objcopy);
        strip.args(["--wildcard", "--discard-locals", "--strip-unneeded-symbol=GCC_except_table*"]);
        if object.is_lean {
            strip.arg("--strip-unneeded");
        }
        run(strip.arg(&object.path)).map(drop)
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.envs(self.libraries.iter().map(|folder| ("LD_LIBRARY_PATH", folder)));
        command
    }
}

/// Joins the one-per-function sections that are left after collection, which the final link would place one by one.
fn linker_script(is_lean: bool) -> String {
    let unwinding = if is_lean {
        "/DISCARD/ : { *(.eh_frame .gcc_except_table .gcc_except_table.*) }"
    } else {
        ".eh_frame 0 : { KEEP(*(.eh_frame)) }
         .gcc_except_table 0 : { *(.gcc_except_table .gcc_except_table.*) }"
    };
    format!(
        "SECTIONS {{
         .text 0 : {{ *(.text .text.*) }}
         .rodata 0 : {{ *(.rodata .rodata.*) }}
         {unwinding}
         .data.rel.ro 0 : {{ *(.data.rel.ro .data.rel.ro.*) }}
         .data 0 : {{ *(.data .data.*) }}
         .bss 0 : {{ *(.bss .bss.*) }}
         /DISCARD/ : {{ *(.llvmbc .llvmcmd .llvm_addrsig .comment .debug_*) }}
         }}"
    )
}

/// The tool called `name` that goes with the target's C compiler, which may be for another architecture.
fn gnu_tool(name: &str) -> PathBuf {
    let cc = env::var_os("RUSTC_LINKER").unwrap_or_else(|| OsString::from("cc"));
    let answer = run(Command::new(cc).arg(format!("-print-prog-name={name}")));
    answer.as_deref().map_or(name, str::trim).into()
}
