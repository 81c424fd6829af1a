//! [`Replacement`]: a file that takes the place of another in one step.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

/// Where a file that is being written will go. Dropping it discards the file.
pub struct Replacement {
    path: PathBuf,
    /// `None` where the system can keep a file without a name, which not even a kill leaves behind.
    temporary: Option<TempPath>,
}

impl Replacement {
    /// Opens a file that will get the permissions of any now at `path`.
    pub fn begin(path: &Path) -> io::Result<(File, Self)> {
        // Write through a symbolic link rather than replace it.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let (file, temporary) = match unnamed::create(folder(&path)) {
            Some(file) => (file, None),
            None => {
                let (file, name) = beside(&path, |name| File::create_new(name))?.into_parts();
                (file, Some(name))
            }
        };
        if let Ok(existing) = fs::metadata(&path) {
            file.set_permissions(existing.permissions())?;
        }
        Ok((file, Self { path, temporary }))
    }

    /// Puts `file`, which came from [`Self::begin`], in its place.
    pub fn commit(self, file: &File) -> io::Result<()> {
        file.sync_all()?;
        let temporary = match self.temporary {
            Some(name) => name,
            // A link cannot replace a file; only a rename can.
            None => beside(&self.path, |name| unnamed::link(file, name))?.into_temp_path(),
        };
        Ok(temporary.persist(self.path)?)
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Calls `make` with an unused name in the folder of `path`.
fn beside<T>(
    path: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    Builder::new()
        .prefix(".syscomb-")
        .make_in(folder(path), make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// `None` if the file system has no such files, or there is no `/proc` to link one through.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)
            .map_err(Into::into)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
