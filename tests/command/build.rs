//! What `lisp60 build` makes.

use std::fs;
use std::path::Path;

use crate::FIB;
use crate::support::{Folder, Run, lisp60, root};

#[test]
fn outputs_are_named_after_the_first_file() {
    let folder = Folder::with(&[("src/p.lisp", "1"), ("bare", "2"), ("src.lisp", "3")]);
    for arguments in ["src/p.lisp", "bare", "src.lisp", "-e 4", "--emit obj src/p.lisp", "--emit staticlib src/p.lisp"]
    {
        let built = folder.lisp60(&["build"]).args(arguments.split(' ')).run();
        assert_eq!((built.status, &*built.stdout, &*built.stderr), (Some(0), "", ""));
    }
    assert_eq!(
        folder.names(),
        ["a.out", "bare", "bare.out", "libp.a", "libp.h", "p", "p.o", "src", "src.lisp", "src.out"]
    );
    let printed = ["p", "bare.out", "src.out", "a.out"].map(|name| folder.command(folder.path(name)).run().ok());
    assert_eq!(printed.concat(), "1\n2\n3\n4\n");
}

#[test]
fn an_entry_is_applied_to_the_arguments() {
    let folder = Folder::with(&[("p.lisp", "(DEFUN JOIN (A B) (APPEND A (LIST B)))")]);
    folder.lisp60(&["build", "p.lisp", "--entry", "join"]).run().ok();
    let run = |arguments: &[&str]| folder.command(folder.path("p")).args(arguments).run();
    assert_eq!(run(&["(a b)", "-1.5"]).ok(), "(A B -1.5)\n");
    run(&["(A)"]).fails(2, &["JOIN"]);
    run(&["(A", "B"]).fails(2, &["argument 1"]);
    run(&["A", "B"]).fails(1, &["error"]);
    folder.lisp60(&["build", "p.lisp", "--entry", "absent"]).run().fails(1, &["ABSENT"]);
}

#[test]
fn text_goes_to_standard_output_or_to_a_file() {
    let folder = Folder::with(&[("p.lisp", &format!("{FIB} (FIB (READ))"))]);
    for (kind, word) in [("ir", "UNSAVE"), ("clif", "brif"), ("asm", "ret")] {
        let text = folder.lisp60(&["build", "p.lisp", "--emit", kind]).run().ok();
        assert!(text.contains("FIB") && text.contains(word), "{text}");
        folder.lisp60(&["build", "p.lisp", "--emit", kind, "-o", "text"]).run().ok();
        assert_eq!(folder.read("text"), text);
    }
    let ir = |option: &[&str]| folder.lisp60(&["build", "p.lisp", "--emit", "ir"]).args(option).run().ok();
    assert_ne!(ir(&["-O0"]), ir(&[]));
}

#[test]
fn objects_are_made_for_either_architecture() {
    let folder = Folder::with(&[("p.lisp", &format!("{FIB} (FIB 9)"))]);
    for (architecture, elf_machine) in [("x86_64", 62), ("aarch64", 183)] {
        let target = format!("{architecture}-unknown-linux-gnu");
        folder.lisp60(&["build", "p.lisp", "--emit", "obj", "--target", &target]).run().ok();
        let object = fs::read(folder.path("p.o")).unwrap();
        assert_eq!((&object[..4], object[18]), (&b"\x7fELF"[..], elf_machine));
    }
    folder.lisp60(&["build", "p.lisp", "--native"]).run().ok();
    assert_eq!(folder.command(folder.path("p")).run().ok(), "34\n");
}

#[test]
fn an_executable_keeps_function_names_and_has_no_executable_stack() {
    let folder = Folder::with(&[("p.lisp", &format!("{FIB} (FIB (READ))"))]);
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    assert!(folder.command("nm").arg("p").run().ok().contains(" t FIB"));
    let segments = folder.command("readelf").args(["-lW", "p"]).run().ok();
    assert!(segments.lines().any(|line| line.contains("GNU_STACK") && line.contains(" RW ")), "{segments}");
}

#[test]
fn a_small_program_makes_a_small_executable() {
    let folder = Folder::with(&[]);
    for (dialect, most) in [("1.5", 900_000), ("1962", 1_000_000)] {
        folder.lisp60(&["build", "--dialect", dialect, "-e", "(CAR '(A B))"]).run().ok();
        assert_eq!(folder.command(folder.path("a.out")).run().ok(), "A\n");

        // The quick runtime is for development, and is built without the optimisation that makes it small.
        let most = if cfg!(quick_runtime) { 3_000_000 } else { most };
        let size = fs::metadata(folder.path("a.out")).unwrap().len();
        assert!(size <= most, "{size} bytes in {dialect}");
    }
}

#[test]
fn only_an_executable_of_1962_holds_that_dialect() {
    let folder = Folder::with(&[]);
    let [manual, paper, ibm] = ["1.5", "1960", "1962"].map(|dialect| {
        folder.lisp60(&["build", "--dialect", dialect, "-e", "(READ)"]).run().ok();
        let bytes = fs::read(folder.path("a.out")).unwrap();

        // Setting the dialect up makes this name.
        assert_eq!(String::from_utf8_lossy(&bytes).contains("%UNTIL-TRIM"), dialect == "1962", "{dialect}");
        bytes.len()
    });
    assert!(ibm > manual.max(paper) + 50_000, "{manual}, {paper} and {ibm} bytes");
}

#[test]
fn no_output_holds_a_path_of_the_computer_that_made_it() {
    let (folder, temporary) = (Folder::with(&[("p.lisp", FIB)]), Folder::with(&[]));

    // Where lisp60 and its dependencies were built from and into, and where it runs now.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let places = [root().join("runtime"), root().join("compiler"), target.into(), folder.path(""), temporary.path("")];
    let mut paths = Vec::from(places.map(|place| place.to_str().unwrap().to_owned()));
    paths.extend(option_env!("CARGO_HOME").map(|home| format!("{home}/")));
    paths.extend([".cargo/", ".rustup/", "registry/src", "git/checkouts", "lib/rustlib"].map(str::to_owned));

    for kind in ["exe", "obj", "staticlib"] {
        folder.lisp60(&["build", "p.lisp", "--emit", kind]).env("TMPDIR", temporary.path("")).run().ok();
    }
    for output in ["p", "p.o", "libp.a", "libp.h"] {
        let bytes = fs::read(folder.path(output)).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        for path in &paths {
            assert!(!text.contains(path), "{output} holds {path}");
        }
    }
}

#[test]
fn trouble_with_the_linker_is_explained() {
    let build = || lisp60(["build", "-e", "1", "-o", "/dev/null"]);
    build().env("PATH", "").env_remove("CC").run().fails(1, &["cannot find `cc`", "install", "lisp60 run"]);
    build().env("CC", "no-such-cc -O2").run().fails(1, &["cannot find `no-such-cc`"]);
    build().env("CC", "false").run().fails(1, &["`false` could not link"]);
    build().env("TMPDIR", "/no/such/folder").run().fails(1, &["/no/such/folder", "TMPDIR"]);
    build().env("CC", "cc -O2").run().ok();
}
