//! What Linux can do with files, and not every system can.

use std::ffi::{CStr, CString, OsString, c_int};
use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::ops::Range;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

/// The most bytes of an extended attribute, and of a list of their names.
const LARGEST_ATTRIBUTE: usize = 1 << 16;

fn c_path(path: &Path) -> io::Result<CString> {
    CString::new(path.as_os_str().as_bytes()).map_err(|_| io::ErrorKind::InvalidInput.into())
}

fn checked(status: c_int) -> io::Result<()> {
    if status < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// A name that has just these `bytes`.
#[inline]
pub fn system_text(bytes: Vec<u8>) -> OsString {
    OsString::from_vec(bytes)
}

/// The device and the inode, as a [descriptor](super::descriptor::Descriptor) gives them too.
#[inline]
pub fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

/// Whether it has more hard links than one, or none.
#[inline]
pub fn has_other_names(file: &Metadata) -> bool {
    file.nlink() != 1
}

/// When it was last written, since 1970.
#[inline]
pub fn seconds_written(file: &Metadata) -> i64 {
    file.mtime()
}

/// The end of a new pipe that is read, and the one that is written.
pub fn pipe() -> io::Result<(File, File)> {
    io::pipe().map(|(reader, writer)| (OwnedFd::from(reader).into(), OwnedFd::from(writer).into()))
}

/// A new file at `path`, which must be free.
#[inline]
pub fn named_file(path: &Path, mode: u32) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(mode).open(path)
}

/// A new file in `folder` that has no name, and so vanishes however the process ends. Not every file system has these.
pub fn unnamed_file(folder: &Path, mode: u32) -> io::Result<File> {
    let file = OpenOptions::new().read(true).write(true).custom_flags(libc::O_TMPFILE).mode(mode).open(folder)?;
    // Without `/proc`, it could never be given a name.
    std::fs::metadata(name_in_proc(&file)).map(|_| file)
}

/// Gives an [`unnamed_file`] the name `path`, which must be free.
pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
    let (from, to) = (c_path(name_in_proc(file).as_ref())?, c_path(path)?);
    // SAFETY: the call only reads the two names.
    checked(unsafe {
        libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW)
    })
}

fn name_in_proc(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd().unsigned_abs())
}

/// A new file that is in no file system.
pub fn file_in_memory() -> io::Result<File> {
    // SAFETY: the call only reads the name, and nothing else owns the new descriptor.
    unsafe {
        let descriptor = libc::memfd_create(c"lisp60".as_ptr(), libc::MFD_CLOEXEC);
        checked(descriptor).map(|()| File::from_raw_fd(descriptor))
    }
}

/// Whether `folder` is in the kernel's file system of processes, wherever that is mounted.
pub fn is_in_proc(folder: &Path) -> bool {
    // SAFETY: a zeroed `statfs` is valid, and the call only reads the name and fills that in.
    c_path(folder).is_ok_and(|name| unsafe {
        let mut system: libc::statfs = std::mem::zeroed();
        libc::statfs(name.as_ptr(), &mut system) == 0 && i128::from(system.f_type) == libc::PROC_SUPER_MAGIC.into()
    })
}

/// Sets aside the space for the first `length` bytes of `file`, if its file system can, and leaves its content alone.
pub fn reserve_space(file: &File, length: u64) -> io::Result<()> {
    // SAFETY: the call touches no memory.
    match checked(unsafe { libc::fallocate(file.as_raw_fd(), libc::FALLOC_FL_KEEP_SIZE, 0, length as libc::off_t) }) {
        Err(error) if matches!(error.raw_os_error(), Some(libc::ENOSPC | libc::EDQUOT | libc::EFBIG)) => Err(error),
        _ => Ok(()),
    }
}

/// Has `file` written at its position from now on, and not at its end.
pub fn stop_appending(file: &File) -> io::Result<()> {
    // SAFETY: the calls touch no memory.
    checked(unsafe {
        libc::fcntl(file.as_raw_fd(), libc::F_SETFL, libc::fcntl(file.as_raw_fd(), libc::F_GETFL) & !libc::O_APPEND)
    })
}

/// Copies the bytes of `range` to the same place, and moves the position of neither file.
pub fn copy_range(from: &File, to: &File, range: Range<u64>) -> io::Result<()> {
    const PIECE: usize = 1 << 16;
    let mut buffer = vec![0; PIECE];
    for start in range.clone().step_by(PIECE) {
        let piece = &mut buffer[..PIECE.min((range.end - start) as usize)];
        from.read_exact_at(piece, start)?;
        to.write_all_at(piece, start)?;
    }
    Ok(())
}

/// Gives `file` as much as it may have of the owner, the group, the attributes and the mode of the `old` file at `path`.
/// Gives whether that is all of them.
pub fn imitate(file: &File, path: &Path, old: &Metadata) -> bool {
    let has_group = fchown(file, None, Some(old.gid())).is_ok();
    let has_attributes = copy_attributes(path, file);
    let has_owner = fchown(file, Some(old.uid()), None).is_ok();
    let has_mode = file.set_permissions(old.permissions()).is_ok();
    has_group && has_attributes && has_owner && has_mode
}

/// Gives `file` the extended attributes of the one at `model`, its ACL among them. Gives whether it has got them all.
fn copy_attributes(model: &Path, file: &File) -> bool {
    let Ok(model) = c_path(model) else { return false };
    let (mut names, mut value) = (vec![0u8; LARGEST_ATTRIBUTE], vec![0u8; LARGEST_ATTRIBUTE]);

    // SAFETY: each call reads names that end in a zero, and reads or fills in a buffer no further than its length.
    unsafe {
        // The folder may have given the new file an ACL that the model lacks.
        libc::fremovexattr(file.as_raw_fd(), c"system.posix_acl_access".as_ptr());

        let Ok(length) = usize::try_from(libc::listxattr(model.as_ptr(), names.as_mut_ptr().cast(), names.len()))
        else {
            return io::Error::last_os_error().raw_os_error() == Some(libc::EOPNOTSUPP);
        };
        let (mut rest, mut has_all) = (&names[..length], true);
        while let Ok(name) = CStr::from_bytes_until_nul(rest) {
            let size = libc::getxattr(model.as_ptr(), name.as_ptr(), value.as_mut_ptr().cast(), value.len());
            has_all &= size >= 0
                && libc::fsetxattr(file.as_raw_fd(), name.as_ptr(), value.as_ptr().cast(), size as usize, 0) == 0;
            rest = &rest[name.count_bytes() + 1..];
        }
        has_all
    }
}
