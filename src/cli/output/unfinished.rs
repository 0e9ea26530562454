//! Output that is still being written. It takes its place in one step at the end, or vanishes.
//!
//! On Linux a new file has no name until then, so that not even SIGKILL leaves it behind. Elsewhere, and for a folder,
//! it has a hidden name, which is removed on failure and on Ctrl-C.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The hidden names in use. Whoever makes, commits or removes one holds the lock, so an interruption never comes between.
static HIDDEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// How often a folder is tried for a moment at which it can be renamed.
const RENAMES: u32 = if cfg!(windows) { 200 } else { 1 };

fn hidden_names() -> MutexGuard<'static, Vec<PathBuf>> {
    HIDDEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all unfinished output, and keeps any from being committed. The process must exit next.
///
/// It takes a lock, so call it from a thread that waits for signals, and not from a signal handler itself.
pub(in crate::cli) fn discard_unfinished() {
    let names = hidden_names();
    names.iter().for_each(|name| remove(name));
    std::mem::forget(names);
}

fn remove(path: &Path) {
    if fs::remove_file(path).is_ok() {
        return;
    }
    // The command may still be adding pages to a folder, but cannot once the folder has another name. Windows refuses
    // the new name for as long as a page is open.
    let moved = path.with_extension("old");
    for _ in 0..RENAMES {
        match fs::rename(path, &moved) {
            Ok(()) => return drop(fs::remove_dir_all(&moved)),
            Err(error) if error.kind() == ErrorKind::NotFound => return,
            Err(_) => std::thread::sleep(std::time::Duration::from_millis(1)),
        }
    }
    let _ = fs::remove_dir_all(path);
}

/// A name in use for unfinished output. Whatever still has the name is removed when this is dropped.
struct Hidden(PathBuf);

impl Hidden {
    fn create<T>(folder: &Path, mut make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut names = hidden_names();
        let mut attempt = 0_u64;
        loop {
            let path = folder.join(format!(".dcstore-{}-{attempt}.tmp", std::process::id()));
            match make(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(error),
                Ok(made) => {
                    names.push(path.clone());
                    return Ok((Self(path), made));
                }
            }
        }
    }
}

impl Drop for Hidden {
    fn drop(&mut self) {
        let mut names = hidden_names();
        remove(&self.0);
        names.retain(|name| *name != self.0);
    }
}

/// The next contents of a file.
pub(super) struct NewFile {
    file: File,
    hidden: Option<Hidden>,
    target: PathBuf,
}

impl NewFile {
    pub(super) fn create(target: PathBuf) -> io::Result<Self> {
        let file = nameless::create(folder_of(&target));
        Self::with(file, target)
    }

    fn with(nameless: Option<File>, target: PathBuf) -> io::Result<Self> {
        // A rename would replace a read-only file too, so see first that the file itself may be written.
        let old = match File::options().append(true).open(&target) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            old => Some(old?.metadata()?),
        };
        let (hidden, file) = match nameless {
            Some(file) => (None, file),
            None => Hidden::create(folder_of(&target), |path| File::create_new(path))
                .map(|(hidden, file)| (Some(hidden), file))?,
        };
        if let Some(old) = old {
            inherit(&file, &old);
        }
        Ok(Self { file, hidden, target })
    }

    pub(super) fn as_file(&self) -> &File {
        &self.file
    }

    pub(super) fn commit(self) -> io::Result<()> {
        let Self { file, hidden, target } = self;
        file.sync_all()?;
        let hidden = match hidden {
            Some(hidden) => Some(hidden),
            None if nameless::link(&file, &target).is_ok() => None,
            // A link cannot replace a file.
            None => Some(Hidden::create(folder_of(&target), |path| nameless::link(&file, path))?.0),
        };
        drop(file);
        if let Some(hidden) = &hidden {
            let _uninterrupted = hidden_names();
            fs::rename(&hidden.0, &target)?;
        }
        sync_folder(folder_of(&target));
        Ok(())
    }
}

/// Pages for a folder. They join what is there, and replace those of the same name.
pub(super) struct NewPages {
    hidden: Hidden,
    target: PathBuf,
}

impl NewPages {
    pub(super) fn create(target: &Path) -> io::Result<Self> {
        let beside = if target.is_dir() { target } else { folder_of(target) };
        let (hidden, ()) = Hidden::create(beside, |path| fs::create_dir(path))?;
        Ok(Self { hidden, target: target.to_owned() })
    }

    /// An empty folder to write the pages in.
    pub(super) fn path(&self) -> &Path {
        &self.hidden.0
    }

    pub(super) fn commit(self) -> io::Result<()> {
        let pages = || fs::read_dir(self.path());
        for page in pages()? {
            let page = page?;
            match fs::metadata(self.target.join(page.file_name())) {
                Ok(old) if old.is_dir() => {
                    return Err(io::Error::other(format!("{} in it is a folder", page.file_name().display())));
                }
                Ok(old) => {
                    let new = File::options().append(true).open(page.path())?;
                    inherit(&new, &old);
                    new.sync_all()?;
                }
                Err(_) => {}
            }
        }
        let _uninterrupted = hidden_names();
        if self.target.is_dir() {
            let names = pages()?.map(|page| Ok(page?.file_name())).collect::<io::Result<Vec<_>>>()?;
            names.iter().try_for_each(|name| fs::rename(self.path().join(name), self.target.join(name)))?;
        } else {
            fs::rename(self.path(), &self.target)?;
        }
        sync_folder(&self.target);
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Gives a file the owner and permissions of the one that it replaces, as far as the user and the file system allow.
fn inherit(file: &File, old: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    let _ = file.set_permissions(old.permissions());
}

/// Makes a rename last through a power cut, on the systems that can.
fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` if the file system has no such files, or there is no `/proc` through which to name one later.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        descriptor(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn descriptor(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_with_a_hidden_name_replaces_its_target_or_vanishes() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out.ttl");
        fs::write(&target, "old").unwrap();
        for (commits, wanted) in [(false, "old"), (true, "new")] {
            let file = NewFile::with(None, target.clone()).unwrap();
            file.as_file().write_all(b"new").unwrap();
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
            if commits {
                file.commit().unwrap()
            } else {
                drop(file)
            }
            assert_eq!(fs::read_to_string(&target).unwrap(), wanted);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        }
    }
}
