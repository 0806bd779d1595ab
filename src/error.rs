//! The crate's one error type.

use std::{fmt, io};

use crate::text::printable;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options contradict each other.
    Usage,
    /// A text, reference or pattern is malformed, or they do not fit together.
    Input,
    /// The input is past one of the [`Limits`](crate::Limits).
    Limit,
    /// The operating system reported a failure.
    Io,
    /// Whoever was taking the rows has stopped.
    Closed,
}

/// A failure with its file, line, cause and likely cure, as far as they are known.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<u64>,
    /// What `line` counts: binary files have records instead.
    unit: &'static str,
    cause: String,
    cure: Option<String>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            line: None,
            unit: "line",
            cause: cause.into(),
            cure: None,
        }))
    }

    pub(crate) fn usage(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn limit(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    pub(crate) fn closed() -> Self {
        Self::new(ErrorKind::Closed, "the reader of the results has gone")
    }

    pub(crate) fn cure(mut self, cure: impl Into<String>) -> Self {
        self.0.cure = Some(cure.into());
        self
    }

    /// Names the file, unless an inner layer has already named one.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, unless an inner layer has already placed the error.
    pub(crate) fn at_line(self, line: u64) -> Self {
        self.at("line", line)
    }

    /// Like [`Self::at_line`], for inputs counted in another unit.
    pub(crate) fn at(mut self, unit: &'static str, number: u64) -> Self {
        if self.0.file.is_none() && self.0.line.is_none() {
            self.0.line = Some(number);
            self.0.unit = unit;
        }
        self
    }

    /// Takes back a line that a reader added to an error that only passed through it.
    pub(crate) fn without_line(mut self) -> Self {
        self.0.line = self.0.line.filter(|_| self.0.file.is_some());
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The input at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault (for BCF, the record), counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, unit, cause, cure, .. } = &*self.0;
        match (file, line) {
            (Some(file), Some(line)) => write!(f, "{}, {unit} {line}: ", printable(file))?,
            (Some(file), None) => write!(f, "{}: ", printable(file))?,
            (None, Some(line)) => write!(f, "{unit} {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&printable(cause))?;
        match cure {
            Some(cure) => write!(f, "; {}", printable(cure)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::closed(),
            _ => Self::new(ErrorKind::Io, error.to_string()),
        }
    }
}
