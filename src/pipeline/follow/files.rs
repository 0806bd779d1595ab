//! Opens the followed file, and finds the files that it was rotated to.

use std::{
    cmp::Reverse,
    fs::{self, File, Metadata},
    io,
    os::{
        fd::AsRawFd,
        unix::fs::{DirEntryExt, MetadataExt, OpenOptionsExt},
    },
    path::{Component, Path, PathBuf},
    time::UNIX_EPOCH,
};

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A hint at which file this is; content decides. Part of the state folder's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct FileId {
    inode: u64,
    /// Tells apart the files that had one inode in turn, where the file system records it.
    born_nanos: Option<u64>,
}

impl FileId {
    fn of(metadata: &Metadata) -> Self {
        let born = metadata.created().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        Self { inode: metadata.ino(), born_nanos: born.map(|age| age.as_nanos() as u64) }
    }
}

/// A rotated file that needs no reading. Part of the state folder's format.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Rotated {
    pub id: FileId,
    pub length: u64,
}

impl Rotated {
    /// With no time of birth, a new file on a reused inode differs only in its length.
    pub fn is(self, other: Self) -> bool {
        self.id == other.id && (self.id.born_nanos.is_some() || self.length == other.length)
    }
}

/// An open regular file.
pub(super) struct Opened {
    pub file: File,
    pub id: FileId,
    /// Its length when it was opened.
    pub length: u64,
    pub path: PathBuf,
}

impl Opened {
    pub fn as_rotated(&self) -> Rotated {
        Rotated { id: self.id, length: self.length }
    }

    /// Whether it still has a name.
    pub fn is_kept(&self) -> io::Result<bool> {
        Ok(self.file.metadata()?.nlink() > 0)
    }

    pub fn length_now(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }
}

/// A followed path, with the folders that its files must lie in.
pub(super) struct Files {
    pub path: PathBuf,
    /// With links resolved. `None` allows any.
    pub folders: Option<Vec<PathBuf>>,
}

impl Files {
    /// Opens `path`, if it exists.
    pub fn open(&self, path: &Path) -> Result<Option<Opened>> {
        self.confine(|| resolve(path))?;
        // Without O_NONBLOCK, opening a named pipe would wait for its writer.
        let file = match File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened?,
        };
        // A link may have been swapped in since the first check, so ask what was really opened.
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        self.confine(|| fs::read_link(descriptor).ok().or_else(|| resolve(path)))?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(Error::usage("only a regular file can be followed"));
        }
        let (id, length) = (FileId::of(&metadata), metadata.len());
        Ok(Some(Opened { file, id, length, path: path.to_owned() }))
    }

    fn confine(&self, real_path: impl FnOnce() -> Option<PathBuf>) -> Result<()> {
        match &self.folders {
            Some(folders) if !real_path().is_some_and(|path| is_under(&path, folders)) => {
                Err(Error::usage("it leads out of the folders in which clients may follow files"))
            }
            _ => Ok(()),
        }
    }

    /// The file with this id, under whatever name it now has in the folder.
    pub fn find(&self, id: FileId) -> Result<Option<Opened>> {
        let renamed = self.entries().filter(|entry| entry.ino() == id.inode);
        for path in [self.path.clone()].into_iter().chain(renamed.map(|entry| entry.path())) {
            if let Some(opened) = self.open(&path)?.filter(|opened| opened.id == id) {
                return Ok(Some(opened));
            }
        }
        Ok(None)
    }

    /// The files named like `NAME.1` or `NAME-20260131`, oldest first.
    pub fn rotated(&self) -> Vec<(Rotated, PathBuf)> {
        let name = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        let describe = |entry: fs::DirEntry| {
            let suffix = entry.file_name().as_encoded_bytes().strip_prefix(name)?.to_vec();
            let metadata = is_rotation(&suffix).then(|| entry.metadata().ok())??;
            let modified = metadata.modified().ok().filter(|_| metadata.is_file())?;
            // Clocks are coarse. Within one tick, a higher count or an earlier date is older.
            let count =
                str::from_utf8(&suffix[1..]).ok().and_then(|count| count.parse::<u16>().ok());
            let age = (modified, Reverse(count), suffix);
            Some((age, Rotated { id: FileId::of(&metadata), length: metadata.len() }, entry.path()))
        };
        let mut found: Vec<_> = self.entries().filter_map(describe).collect();
        found.sort_by(|(one, ..), (other, ..)| one.cmp(other));
        found.into_iter().map(|(_, rotated, path)| (rotated, path)).collect()
    }

    fn entries(&self) -> impl Iterator<Item = fs::DirEntry> {
        fs::read_dir(folder_of(&self.path)).into_iter().flatten().flatten()
    }
}

fn is_rotation(suffix: &[u8]) -> bool {
    matches!(suffix, [b'.' | b'-' | b'_', b'0'..=b'9', ..])
        && suffix.iter().all(|byte| byte.is_ascii_digit() || b".-_:T".contains(byte))
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether `path`, which need not exist yet, lies in one of `folders` once links are resolved.
#[cfg(feature = "daemon")]
pub(crate) fn is_confined(path: &Path, folders: &[PathBuf]) -> bool {
    resolve(path).is_some_and(|path| is_under(&path, folders))
}

fn is_under(real_path: &Path, folders: &[PathBuf]) -> bool {
    folders.iter().any(|folder| real_path.starts_with(folder))
}

/// `path` with the links in its existing part resolved.
fn resolve(path: &Path) -> Option<PathBuf> {
    let (existing, real) =
        path.ancestors().find_map(|part| Some((part, part.canonicalize().ok()?)))?;
    let rest = path.strip_prefix(existing).ok()?;
    rest.components().all(|part| matches!(part, Component::Normal(_))).then(|| real.join(rest))
}
