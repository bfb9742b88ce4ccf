//! The runtime's build script, in a checkout that is being edited or has been moved.
//!
//! Cargo runs the real script, between two crates that only pass on what it says.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::{Folder, Run};

const FILES: [(&str, &str); 6] = [
    ("Cargo.toml", "[package]\nname = 'user'\nedition = '2024'\n[workspace]\n[dependencies]\nruntime.path = 'runtime'"),
    (
        "build.rs",
        r#"fn main() { println!("cargo::rustc-env=AT={}", std::env::var("DEP_LISP60_RUNTIME_SOURCE").unwrap()) }"#,
    ),
    ("src/main.rs", r#"fn main() { print!("{} {}", runtime::HASH, env!("AT")) }"#),
    ("runtime/Cargo.toml", "[package]\nname = 'runtime'\nedition = '2024'\nlinks = 'lisp60_runtime'"),
    ("runtime/build.rs", include_str!("../../runtime/build.rs")),
    ("runtime/src/lib.rs", r#"pub const HASH: &str = env!("LISP60_RUNTIME_SOURCE_HASH");"#),
];

/// Builds the checkout called `name`. Gives the hash of the runtime's source, and where that source is said to be.
fn build(folder: &Folder, name: &str) -> (String, String) {
    let mut cargo = folder.command(env!("CARGO"));
    cargo.args(["run", "--quiet", "--offline"]).current_dir(folder.path(name));
    let printed = cargo.env("CARGO_TARGET_DIR", "target").env_remove("CARGO_BUILD_BUILD_DIR").run().ok();
    let (hash, place) = printed.split_once(' ').unwrap();
    (hash.to_owned(), place.to_owned())
}

#[test]
fn a_built_checkout_can_be_moved_and_an_editors_leavings_change_nothing() {
    let folder = Folder::with(&[]);
    FILES.iter().for_each(|(name, text)| _ = folder.write(&format!("old/{name}"), text));
    let (hash, _) = build(&folder, "old");

    fs::rename(folder.path("old"), folder.path("new")).unwrap();
    let (_, place) = build(&folder, "new");
    assert!(place.ends_with("/new/runtime"), "{place}");

    // Emacs's lock is a link to nothing, or a plain file where there are no links.
    symlink("someone@somewhere.1234", folder.path("new/runtime/src/.#lib.rs")).unwrap();
    for name in [".#other.rs", "#lib.rs#", "lib.rs~", ".lib.rs.swp", "._lib.rs", ".history/lib.rs"] {
        folder.write(&format!("new/runtime/src/{name}"), "left behind");
    }
    // The script must run again whatever the files' times are.
    fs::remove_dir_all(folder.path("new/target")).unwrap();
    assert_eq!(build(&folder, "new").0, hash);
}
