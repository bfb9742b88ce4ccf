//! Executables for other computers: static ones, and those for another architecture.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use crate::support::{Folder, Run, lisp60};

const PROGRAM: &str = "(DEFUN FACT (N) (IF (ZEROP N) 1 (TIMES N (FACT (SUB1 N)))))
    (FACT (READ))
    (LET ((L NIL)) (DOTIMES (I 3000000 (LENGTH L)) (PUSH I L)))
    (SQRT 2.0)
    (CAR (CAR (ARGUMENTS)))";
const OUTPUT: &str = "15511210043330985984000000\n3000000\n1.4142135623730951\n";
const ERROR: [&str; 2] = ["CAR of the atom \"last\"", "p.lisp:5:5"];

const ARM: &str = "aarch64-unknown-linux-gnu";
/// A Linux that this computer is not.
const OTHER: &str = if cfg!(target_arch = "aarch64") { "x86_64-unknown-linux-gnu" } else { ARM };

#[test]
fn a_static_executable_runs_in_an_empty_root() {
    let folder = Folder::with(&[("p.lisp", PROGRAM)]);
    fs::create_dir(folder.path("root")).unwrap();
    let in_root = |options: &[&str]| {
        folder.lisp60(&["build", "p.lisp", "-o", "root/p"]).args(options).run().ok();

        // Anyone but root needs a namespace of their own to change the root in.
        let is_root = fs::metadata(folder.path("root")).unwrap().uid() == 0;
        let mut command = folder.command("unshare");
        command.args((!is_root).then_some("--map-root-user")).args(["--root=root", "/p", "last"]).feed("25")
    };
    assert_eq!(in_root(&["--static"]).fails(1, &ERROR).stdout, OUTPUT);
    assert_eq!(in_root(&["--static", "-g"]).fails(1, &ERROR).stdout, OUTPUT);
    in_root(&[]).fails(127, &["No such file"]);
}

#[test]
fn an_executable_needs_only_the_c_library_and_not_its_unwinder() {
    let folder = Folder::with(&[("p.lisp", PROGRAM)]);
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    let dynamic = folder.command("readelf").args(["-dW", "--dyn-syms", "p"]).run().ok();
    let mut needed = dynamic.lines().filter(|line| line.contains("(NEEDED)"));
    let is_c_library =
        |line: &str| ["[libc.", "[libm.", "[ld-", "[libpthread.", "[libdl."].iter().any(|name| line.contains(name));
    assert!(needed.all(is_c_library) && !dynamic.contains("_dl_find_object"), "{dynamic}");
}

#[test]
fn systems_without_a_runtime_are_refused() {
    let build = |target: &str, kind: &str| {
        lisp60(["build", "-e", "1", "-o", "/dev/null", "--target", target, "--emit", kind]).run()
    };
    for target in ["aarch64-apple-darwin", "x86_64-apple-darwin", "x86_64-pc-windows-msvc", "x86_64-pc-windows-gnu"] {
        for kind in ["exe", "obj"] {
            build(target, kind).fails(2, &[target, "only on 64-bit Linux"]);
        }
    }
    build("x86_64-unknown-freebsd", "exe").fails(2, &["the runtime is for Linux"]);
}

#[test]
fn one_line_says_which_cross_tools_are_missing() {
    let folder = Folder::with(&[("tools/.keep", "")]);
    let linker = OTHER.replace("-unknown", "") + "-gcc";
    let missing = || {
        let mut build = folder.lisp60(&["build", "-e", "1", "--target", OTHER]);
        let ran =
            build.env_clear().env("PATH", folder.path("tools")).env("HOME", folder.path("")).run().fails(1, &[OTHER]);
        assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
        ["Rust with Cargo", "rustup target add", &linker].map(|words| ran.stderr.contains(words))
    };
    assert_eq!(missing(), [true, true, true]);

    // A compiler that prints nothing has no folder for the target.
    let install = |name: &str| symlink("/bin/true", folder.path("tools").join(name)).unwrap();
    ["rustc", "cargo"].into_iter().for_each(install);
    assert_eq!(missing(), [false, true, true]);
    install(&linker);
    assert_eq!(missing(), [false, true, false]);
    assert_eq!(folder.names(), ["tools"]);
}

#[test]
#[ignore = "it needs the tools for AArch64, so .ci/aarch64 runs it"]
fn a_cross_built_executable_runs_under_emulation() {
    let (folder, cache) = (Folder::with(&[("p.lisp", PROGRAM)]), Folder::with(&[]));
    let build = |options: &[&str]| {
        let mut build = folder.lisp60(&["build", "p.lisp", "--target", ARM]);
        build.args(options).env("XDG_CACHE_HOME", cache.path(""));
        build
    };
    let emulate = |program: &str| {
        let mut qemu = folder.command("qemu-aarch64");
        qemu.args(["-L", "/usr/aarch64-linux-gnu", program, "last"]).feed("25")
    };

    // The runtime is built once, and Rust is not needed after that.
    build(&[]).run().fails(0, &["building the runtime"]);
    assert_eq!(emulate("p").fails(1, &ERROR).stdout, OUTPUT);
    for options in [&["--static"][..], &["-g"], &["-g", "-O2", "--static"]] {
        let built = build(options).env("RUSTC", "/no/such/rustc").run();
        assert_eq!((built.status, &*built.stderr), (Some(0), ""));
        assert_eq!(emulate("p").fails(1, &ERROR).stdout, OUTPUT, "{options:?}");
    }

    build(&[]).run().ok();
    let bytes = String::from_utf8_lossy(&fs::read(folder.path("p")).unwrap()).into_owned();
    for path in [cache.path("").to_str().unwrap(), ".cargo/", "registry/src", "lib/rustlib"] {
        assert!(!bytes.contains(path), "the executable holds {path}");
    }

    // A snapshot's heap is made here, and loaded there.
    let kept = "(DEFVAR KEPT (VECTOR (EXPT 2 70) 1.5)) (DEFUN MAIN () (PRINT KEPT))";
    let mut snapshot = folder.lisp60(&["build", "--snapshot", "-e", kept, "--main", "main", "--target", ARM]);
    snapshot.env("XDG_CACHE_HOME", cache.path("")).run().ok();
    assert_eq!(emulate("a.out").ok(), "#(1180591620717411303424 1.5)\n");

    // A library for C is made in the same way.
    folder.write("twice.lisp", "(DEFUN TWICE (X) (LIST X X))");
    folder.write(
        "host.c",
        "#include <stdio.h>\n#include \"libtwice.h\"\nint main(void) { lisp60 *lisp = twice_load();\n\
         return puts(lisp60_print(twice_twice(lisp, lisp60_read(lisp, \"A\")))) < 0; }",
    );
    let mut library = folder.lisp60(&["build", "twice.lisp", "--emit", "staticlib", "--target", ARM]);
    library.env("XDG_CACHE_HOME", cache.path("")).run().ok();
    folder.command("aarch64-linux-gnu-gcc").args(["host.c", "libtwice.a", "-lm", "-o", "host"]).run().ok();
    assert_eq!(emulate("host").ok(), "(A A)\n");
}
