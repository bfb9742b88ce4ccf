//! What a file keeps when `:SUPERSEDE` or `-o` gives it new content.

use std::ffi::{CStr, CString};
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::Command;

use crate::support::{Folder, Run, lisp60};

/// Shell commands that each give `team/out` the content `(NEW)`.
const WRITERS: [&str; 2] = [
    r#"./lisp60 run -q -e '(WITH-OPEN-FILE (S "team/out" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE)
                             (PRINT (QUOTE (NEW)) S))'"#,
    "./lisp60 translate --to forms -e '(NEW)' -o team/out",
];

const ACL: &CStr = c"system.posix_acl_access";

/// A folder that any user can enter, with the command, and with `team/out`.
fn workplace() -> Folder {
    let folder = Folder::with(&[("team/out", "the old content")]);
    let command = lisp60([""; 0]);
    shell(&folder, r#"ln "$0" lisp60 || cp "$0" lisp60"#).arg(command.get_program()).run().ok();
    set_mode(&folder, "", 0o755);
    folder
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
}

fn is_root(folder: &Folder) -> bool {
    fs::metadata(folder.path("")).unwrap().uid() == 0
}

/// Runs `script` with mounts of its own.
pub fn with_own_mounts(folder: &Folder, script: &str) -> Command {
    let mut command = folder.command("unshare");
    command.args((!is_root(folder)).then_some("--map-root-user")).args(["--mount", "sh", "-c", script]);
    command
}

/// Runs `script` without root's rights: as user 2002, who is also in group 2000, or else as whoever runs the tests.
fn as_ordinary_user(folder: &Folder, script: &str) -> Command {
    let mut command = folder.command("setpriv");
    if is_root(folder) {
        command.args(["--reuid=2002", "--regid=2002", "--groups=2000"]);
    }
    command.args(["sh", "-c", script]);
    command
}

fn set_attribute(folder: &Folder, name: &str, attribute: &CStr, value: &[u8]) {
    let path = CString::new(folder.path(name).to_str().unwrap()).unwrap();
    // SAFETY: the call only reads the two names and the value.
    assert_eq!(unsafe { libc::setxattr(path.as_ptr(), attribute.as_ptr(), value.as_ptr().cast(), value.len(), 0) }, 0);
}

/// An ACL that lets the owner, the group and one named user read and write.
fn acl(folder: &Folder) -> Vec<u8> {
    let user = fs::metadata(folder.path("")).unwrap().uid();
    let entries: [(u16, u16, u32); 5] = [(1, 6, !0), (2, 6, user), (4, 6, !0), (16, 6, !0), (32, 0, !0)];
    let entries =
        entries.map(|(tag, rights, id)| [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
    [vec![2, 0, 0, 0], entries.concat()].concat()
}

/// The owner, the group, the mode, the count of links and the ACL of `team/out`.
fn rights(folder: &Folder) -> (u32, u32, u32, u64, Vec<u8>) {
    let (path, mut acl) = (CString::new(folder.path("team/out").to_str().unwrap()).unwrap(), vec![0u8; 256]);
    // SAFETY: the call reads the two names, and fills in the buffer no further than its length.
    let length = unsafe { libc::getxattr(path.as_ptr(), ACL.as_ptr(), acl.as_mut_ptr().cast(), acl.len()) };
    acl.truncate(length.try_into().unwrap_or(0));
    let file = fs::metadata(folder.path("team/out")).unwrap();
    (file.uid(), file.gid(), file.mode(), file.nlink(), acl)
}

/// Has each writer replace a file that `prepare` has set up. Only its content may change.
#[track_caller]
fn keeps_its_rights(prepare: impl Fn(&Folder), run: impl Fn(&Folder, &str) -> Command) {
    for writer in WRITERS {
        let folder = workplace();
        prepare(&folder);
        let before = rights(&folder);
        let ran = run(&folder, writer).run();
        set_mode(&folder, "team", 0o755);

        ran.ok();
        assert_eq!((folder.read("team/out"), rights(&folder)), ("(NEW)\n".to_owned(), before), "{writer}");
        assert_eq!(fs::read_dir(folder.path("team")).unwrap().count(), 1, "{writer}");
    }
}

pub fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = folder.command("sh");
    command.args(["-c", script]);
    command
}

#[test]
fn a_private_file_stays_private() {
    keeps_its_rights(|folder| set_mode(folder, "team/out", 0o600), shell);
}

#[test]
fn a_file_keeps_its_acl_and_gains_none() {
    keeps_its_rights(|folder| set_attribute(folder, "team/out", ACL, &acl(folder)), shell);
    keeps_its_rights(|folder| set_attribute(folder, "team", c"system.posix_acl_default", &acl(folder)), shell);
}

#[test]
fn a_file_of_a_teammate_keeps_its_owner_and_its_group() {
    for owner in [2001, 2002] {
        let share = |folder: &Folder| {
            // Only root can make a file of another user's.
            if is_root(folder) {
                chown(folder.path("team/out"), Some(owner), Some(2000)).unwrap();
            }
            set_mode(folder, "team", 0o777);
            set_attribute(folder, "team/out", ACL, &acl(folder));
        };
        keeps_its_rights(share, as_ordinary_user);
    }
}

#[test]
fn a_hard_link_is_not_split() {
    keeps_its_rights(|folder| fs::hard_link(folder.path("team/out"), folder.path("other")).unwrap(), shell);
}

#[test]
fn the_folder_need_not_be_writable() {
    let lock = |folder: &Folder| {
        [("team/out", 0o666), ("team", 0o555)].iter().for_each(|&(name, mode)| set_mode(folder, name, mode))
    };
    keeps_its_rights(lock, as_ordinary_user);
    keeps_its_rights(lock, |folder, writer| as_ordinary_user(folder, &format!("TMPDIR=team {writer}")));
}

#[test]
fn a_mounted_file_is_replaced() {
    keeps_its_rights(
        |_| {},
        |folder, writer| with_own_mounts(folder, &format!("mount --bind team/out team/out && {writer}")),
    );
}

#[test]
fn a_full_disk_leaves_a_file_that_cannot_be_renamed_as_it_was() {
    // The disk has room for the draft, but not for a second copy.
    let program = r#"(WITH-OPEN-FILE (S "team/out" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE)
                       (DOTIMES (N 60000) (WRITE-LINE "123456789" S)))"#;
    let folder = workplace();
    folder.write("p.lisp", program);
    let script = "mount -t tmpfs -o size=1m none team && echo old > team/out && ln team/out team/other
                  ./lisp60 p.lisp; echo $?; cat team/out; ls -A team";
    let ran = with_own_mounts(&folder, script).run().fails(0, &["`team/out`", "no space"]);
    assert_eq!(ran.stdout, "1\nold\nother\nout\n");
}

#[test]
fn content_of_any_length_is_copied_in() {
    let folder = Folder::with(&[("out", "")]);
    fs::hard_link(folder.path("out"), folder.path("other")).unwrap();
    for count in [30_000, 50_000, 20_000, 0] {
        let program = format!(
            r#"(WITH-OPEN-FILE (S "out" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE)
                 (DOTIMES (N {count}) (PRINT (+ N {count}) S)))"#
        );
        folder.lisp60(&["run", "-e", &program]).run().ok();
        assert!(folder.read("other") == String::from_iter((count..2 * count).map(|number| format!("{number}\n"))));
    }
}

#[test]
fn a_link_that_leads_nowhere_is_written_through() {
    for options in [":SUPERSEDE", ":APPEND :IF-DOES-NOT-EXIST :CREATE"] {
        let folder = Folder::with(&[("sub/other", "")]);
        symlink("real", folder.path("sub/link")).unwrap();
        let program = format!(r#"(WITH-OPEN-FILE (S "sub/link" :DIRECTION :OUTPUT :IF-EXISTS {options}) (PRINT 1 S))"#);
        folder.lisp60(&["run", "-e", &program]).run().ok();
        assert_eq!(folder.read("sub/real"), "1\n");
    }
}

#[test]
fn an_executable_in_the_place_of_another_file_can_be_run() {
    let folder = Folder::with(&[("out", "text")]);
    for (before, after) in [(0o640, 0o750), (0o4711, 0o711), (0o444, 0o555)] {
        set_mode(&folder, "out", before);
        folder.lisp60(&["build", "-e", "1", "-o", "out"]).run().ok();
        assert_eq!(fs::metadata(folder.path("out")).unwrap().mode() & 0o7777, after);
    }
    assert_eq!(folder.command(folder.path("out")).run().ok(), "1\n");
}

#[test]
fn a_descriptor_is_written_to_under_any_name() {
    let folder = workplace();
    symlink("/dev/stdout", folder.path("link")).unwrap();
    for name in ["/dev/stdout", "/dev/../dev/fd/1", "/proc/thread-self/fd/1", "link"] {
        for writer in WRITERS.map(|writer| writer.replace("team/out", name)) {
            shell(&folder, &format!("(echo one; {writer}; echo two) > log; {writer} >> log")).run().ok();
            assert_eq!(folder.read("log"), "one\n(NEW)\ntwo\n(NEW)\n", "{writer}");
        }
    }
    shell(&folder, "./lisp60 build -e 1 --emit staticlib -o link > log").run().fails(2, &["needs a file"]);

    // An ordinary file is no descriptor for being named through `/proc`.
    for writer in WRITERS {
        shell(&folder, &writer.replace("team/out", "/proc/self/cwd/log")).run().ok();
        assert_eq!(folder.read("log"), "(NEW)\n", "{writer}");
    }
}
