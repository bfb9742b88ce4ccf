//! Does once all the linking that does not depend on a LISP program.
//!
//! The result is one small object with few sections, which any linker joins to a program in about the time of an
//! empty C program. Leaving the unused sections for that link to drop would nearly double its time, so an executable
//! that needs less of the runtime has an object of its own.
//!
//! Making it takes a *partial link* (`ld -r`) that drops unused sections and follows a script. gold and mold cannot do
//! that, so this does not use the linker that the system or Cargo has chosen. It uses GNU ld if that is installed
//! beside the other, and otherwise the lld that comes with Rust.
//!
//! The build script includes this file too, for the runtime that the command carries.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// The objects that are made from the runtime's static library.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Object {
    /// For most executables. It leaves out the `1962` dialect, and what only a snapshot needs.
    Lean,
    /// For executables of the `1962` dialect.
    Ibm,
    /// For executables of Common Lisp.
    Common,
    /// For snapshots of any other dialect.
    Snapshot,
    /// For executables of any dialect that `gdb` or `perf` will look into.
    Named,
    /// For libraries, with the C interface in place of `main`.
    Interface,
    /// For those of Common Lisp. It serves the other dialects too.
    CommonInterface,
}

impl Object {
    pub const ALL: [Object; 7] = [
        Object::Lean,
        Object::Ibm,
        Object::Common,
        Object::Snapshot,
        Object::Named,
        Object::Interface,
        Object::CommonInterface,
    ];

    pub fn file(self) -> &'static str {
        match self {
            Object::Lean => "main.o",
            Object::Ibm => "1962.o",
            Object::Common => "common.o",
            Object::Snapshot => "snapshot.o",
            Object::Named => "named.o",
            Object::Interface => "interface.o",
            Object::CommonInterface => "common-interface.o",
        }
    }

    /// Whether it does without the runtime's own symbols and the tables for unwinding. Panics abort, so only a
    /// debugger or a host needs those.
    pub fn is_stripped(self) -> bool {
        matches!(self, Object::Lean | Object::Ibm | Object::Common | Object::Snapshot)
    }

    fn is_interface(self) -> bool {
        matches!(self, Object::Interface | Object::CommonInterface)
    }

    /// The functions of `carried/` that it exports. It holds what they reach.
    pub fn roots(self) -> Vec<&'static str> {
        let lines = include_str!("../../../carried/lisp60.h").lines().filter(|line| !line.starts_with("typedef"));
        let declarations = lines.filter(|line| line.starts_with(char::is_alphabetic) && line.ends_with(");"));
        let declared = declarations.filter_map(|line| line.split('(').next()?.rsplit([' ', '*']).next());

        let exported = if self.is_interface() { declared.collect() } else { vec!["main"] };
        let own = |name| self.stand_ins().iter().find(|it| it.1 == name).map_or(name, |it| it.0);
        exported.into_iter().map(own).collect()
    }

    /// Each function that it exports under the name of another.
    fn stand_ins(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Object::Lean => &[("main_lean", "main")],
            Object::Ibm => &[("main_1962", "main")],
            Object::Common => &[("main_common", "main")],
            Object::CommonInterface => &[("lisp60_new_common", "lisp60_new"), ("lisp60_load_common", "lisp60_load")],
            Object::Snapshot | Object::Named | Object::Interface => &[],
        }
    }
}

/// The compilers that serve the runtime's target.
pub struct Compilers {
    pub rustc: PathBuf,
    pub cc: PathBuf,
}

impl Compilers {
    /// What `rustc` says of itself, such as its `sysroot`.
    pub fn rust(&self, question: &str) -> Fallible<PathBuf> {
        Ok(run(Command::new(&self.rustc).args(["--print", question]))?.trim_end().into())
    }

    /// The tool called `name` that goes with the C compiler, which may be for another architecture.
    fn gnu_tool(&self, name: &str) -> PathBuf {
        let answer = run(Command::new(&self.cc).arg(format!("-print-prog-name={name}")));
        answer.as_deref().map_or(name, str::trim).into()
    }
}

/// A linker that can do the partial link, and the `objcopy` that goes with it.
struct Tools {
    linker: PathBuf,
    objcopy: PathBuf,
    /// Where they find their shared libraries, if the system does not know.
    libraries: Option<PathBuf>,
}

/// Makes `object` from `library` at `path`, with the first tools that can. See [`Object::is_stripped`].
pub fn prelink(compilers: &Compilers, library: &Path, object: Object, is_stripped: bool, path: &Path) -> Fallible {
    let mut failures = String::new();
    for tools in Tools::candidates(compilers)? {
        match tools
            .collect(library, object, is_stripped, path)
            .and_then(|()| tools.hide_symbols(object, is_stripped, path))
        {
            Ok(()) => return Ok(()),
            Err(error) => failures += &format!("{}\n", error.to_string().trim_end()),
        }
    }
    Err(format!("no linker could join its parts\n{failures}help: install GNU binutils, or lld and LLVM").into())
}

impl Tools {
    /// GNU's come first, since only that linker drops unused code while it keeps the tables for unwinding. The last
    /// are for a Rust that a distribution has packaged without its own.
    fn candidates(compilers: &Compilers) -> Fallible<[Tools; 3]> {
        let sysroot = compilers.rust("sysroot")?;
        let bundled = sysroot.join("lib/rustlib").join(compilers.rust("host-tuple")?).join("bin");
        Ok([
            Tools { linker: compilers.gnu_tool("ld.bfd"), objcopy: compilers.gnu_tool("objcopy"), libraries: None },
            Tools {
                linker: bundled.join("gcc-ld/ld.lld"),
                objcopy: bundled.join("rust-objcopy"),
                libraries: Some(sysroot.join("lib")),
            },
            Tools { linker: "ld.lld".into(), objcopy: "llvm-objcopy".into(), libraries: None },
        ])
    }

    /// The partial link, which keeps what the roots reach.
    fn collect(&self, library: &Path, object: Object, is_stripped: bool, path: &Path) -> Fallible {
        let script = path.with_extension("ld");
        fs::write(&script, linker_script(is_stripped))?;

        let mut linker = self.command(&self.linker);
        linker.args(["-r", "--gc-sections", "--strip-debug", "--force-group-allocation", "-z", "noexecstack"]);
        linker.args(object.roots().iter().map(|root| format!("--undefined={root}")));
        run(linker.arg("-T").arg(script).arg(library).arg("-o").arg(path)).map(drop)
    }

    /// Makes every symbol but the roots local, so that none clashes with a host's own, and drops those of no use.
    fn hide_symbols(&self, object: Object, is_stripped: bool, path: &Path) -> Fallible {
        let mut localise = self.command(&self.objcopy);
        localise.args(object.roots().iter().map(|root| format!("--keep-global-symbol={root}")));
        if object.is_interface() {
            // lld keeps all that the tables for unwinding mention, so `main` may be left, with its use of this.
            localise.arg("--weaken-symbol=lisp60_image");
        } else {
            // Nothing in an executable unwinds. This keeps out the C compiler's unwinder, which wants a newer glibc.
            localise.args(["--wildcard", "--weaken-symbol=_Unwind_*"]);
        }
        run(localise.arg(path))?;

        // This is a second run, since what can be stripped depends on what the first has made local.
        let mut strip = self.command(&self.objcopy);
        strip.args(["--wildcard", "--discard-locals", "--strip-unneeded-symbol=GCC_except_table*"]);
        strip.args(is_stripped.then_some("--strip-unneeded"));
        strip.args(object.stand_ins().iter().map(|(own, other)| format!("--redefine-sym={own}={other}")));
        run(strip.arg(path)).map(drop)
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.envs(self.libraries.iter().map(|folder| ("LD_LIBRARY_PATH", folder)));
        command
    }
}

/// Joins the one-per-function sections that are left after collection, which the final link would place one by one.
fn linker_script(is_stripped: bool) -> String {
    let unwinding = if is_stripped {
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

/// Runs `command` to its end, and gives its standard output.
pub fn run(command: &mut Command) -> Fallible<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run `{name}`: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(format!("`{name}` failed:\n{}", String::from_utf8_lossy(&output.stderr)).into())
}
