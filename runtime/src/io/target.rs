//! What a path that is to be written leads to. Its spelling says nothing: any link may lead to `/dev/stdout`.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::sys::{self, Descriptor, is_in_proc};

/// Linux follows no more symbolic links than this.
const MOST_LINKS: usize = 40;

/// The end of a path's symbolic links.
pub struct Target {
    /// Where that is, whether or not anything is there.
    pub path: PathBuf,
    /// What is there.
    pub existing: Option<Metadata>,
}

impl Target {
    /// Follows the links of `path`.
    pub fn of(path: &Path) -> io::Result<Target> {
        // The kernel follows them first, since it refuses a circle, and a link that it does not trust.
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };

        // A link in `/proc` stands for an open descriptor, and its text is only a description.
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            match fs::read_link(&path) {
                Ok(next) if !is_in_proc(folder_of(&path)) => path = folder_of(&path).join(next),
                _ => break,
            }
        }
        Ok(Target { path, existing })
    }

    /// Whether it is a device, a pipe or an open descriptor. Those are written to as they are, and never replaced.
    pub fn is_stream(&self) -> bool {
        self.existing.as_ref().is_some_and(|existing| !existing.is_file() || is_in_proc(self.folder()))
    }

    /// Opens a stream for writing, after all that it has.
    pub fn open_stream(&self) -> io::Result<File> {
        let Some(mut file) = self.own_descriptor().and_then(Descriptor::copy_for_writing) else {
            return OpenOptions::new().append(true).open(&self.path);
        };
        // A pipe has no end to go to.
        let _ = file.seek(SeekFrom::End(0));
        Ok(file)
    }

    /// The descriptor of this process that it names. Opening that afresh would fail for a socket, and for a file would
    /// leave the descriptor's other users to write over the new text.
    fn own_descriptor(&self) -> Option<Descriptor> {
        let descriptor = Descriptor(self.path.file_name()?.to_str()?.parse().ok()?);
        let identity = self.existing.as_ref().map(sys::identity);
        (is_in_proc(self.folder()) && descriptor.identity() == identity).then_some(descriptor)
    }

    /// The folder that it is in.
    pub fn folder(&self) -> &Path {
        folder_of(&self.path)
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
