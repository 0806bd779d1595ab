//! Where one contig's text goes.

use std::{
    fs,
    io::{self, BufWriter, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use tempfile::TempPath;

use crate::{Error, Result};

pub(super) struct Destination {
    out: BufWriter<Box<dyn Write>>,
    /// A file gets its name only when it is whole.
    rename: Option<(TempPath, PathBuf)>,
}

impl Destination {
    pub(super) fn stream(out: Box<dyn Write>) -> Self {
        Self { out: BufWriter::with_capacity(64 << 10, out), rename: None }
    }

    pub(super) fn file(folder: &Path, contig: &str) -> Result<Self> {
        let create = || {
            fs::create_dir_all(folder)?;
            // As for any new file, the umask decides.
            tempfile::Builder::new()
                .permissions(fs::Permissions::from_mode(0o666))
                .tempfile_in(folder)
        };
        let (file, temporary) = create().map_err(|error| failure(error, folder))?.into_parts();
        let rename = Some((temporary, folder.join(file_name(contig))));
        Ok(Self { rename, ..Self::stream(Box::new(file)) })
    }

    /// Call after a flush.
    pub(super) fn close(self) -> Result<()> {
        let Some((temporary, path)) = self.rename else { return Ok(()) };
        temporary.persist(&path).map_err(|error| failure(error.error, &path))
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A name that stays in its folder, is not hidden, and differs for each contig.
fn file_name(contig: &str) -> String {
    let spell = |(at, byte): (usize, u8)| match byte {
        b'.' | b'-' if at > 0 => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() || byte == b'_' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    contig.bytes().enumerate().map(spell).collect::<String>() + ".eds"
}

fn failure(error: io::Error, path: &Path) -> Error {
    Error::from(error).in_file(path.display()).cure("check --out-dir")
}
