//! Turns a path whose file grows, rotates and is replaced into one series of bytes and changes.

mod succession;

use std::{
    collections::VecDeque,
    mem,
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};

use self::succession::Look;
use super::{
    Change, Completion, Control, Cursor, Effect, Next, TextSoFar,
    control::{FileEvents, STOP_GRACE},
    files::{FileId, Files, Opened, Rotated},
    opening::{OPENING_BYTES, first_bytes},
    trial::{Trial, Verdict},
};
use crate::{Error, ErrorKind, Result, input::decode::Decoder};

/// How often the file is looked at when the file system reports nothing.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

const STARTS_OVER: &str = "starts over; searching it from its start, so matches may come again";

/// All that a follower needs to go on after a restart. Part of the state folder's format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Place {
    /// In the file being read.
    pub cursor: Cursor,
    file: Option<FileId>,
    /// Rotated files that were read, or were there before following began.
    passed: Vec<Rotated>,
    /// The first bytes of an ED text.
    opening: Vec<u8>,
    /// While the file may yet turn out to start over.
    trial: Option<Trial>,
}

/// Bytes that an earlier run read past its last [`Place`], and that must come again unchanged.
#[derive(Clone, Copy)]
struct Owed {
    to: Cursor,
    /// The input was declared complete there.
    complete: bool,
}

pub(crate) struct Follower {
    files: Files,
    completion: Completion,
    control: Arc<Control>,
    events: FileEvents,
    place: Place,
    /// The file that holds the bytes of `place`, if any still does.
    current: Option<Opened>,
    loss: Option<Loss>,
    /// The rotated file before it, with the length that was read.
    previous: Option<Opened>,
    owed: Option<Owed>,
    /// What is owed of the files that were joined to this one.
    owed_later: VecDeque<Owed>,
    trial_decoder: Option<Decoder>,
    /// When the writer was first seen to have exited.
    writer_exit: Option<Instant>,
    /// A file that cannot be judged yet, its length, and when it was first seen.
    awaited: Option<(FileId, u64, Instant)>,
    last_change: Instant,
    buffer: Vec<u8>,
    new_bytes: Range<usize>,
}

/// What became of the file being read, where there is none now.
#[derive(Clone, Copy, PartialEq)]
enum Loss {
    Truncated,
    /// Truncated after a copy was made, but the copy lacks the last bytes read.
    Copied,
    Gone,
}

impl Follower {
    /// Follows `path` from its start. With `folders`, refuses any file that lies outside them.
    pub fn new(
        path: &Path,
        folders: Option<Vec<PathBuf>>,
        completion: Completion,
        control: Arc<Control>,
    ) -> Self {
        let files = Files { path: path.to_owned(), folders };
        let passed = files.rotated().into_iter().map(|(rotated, _)| rotated).collect();
        Self {
            files,
            completion,
            events: FileEvents::watch(path, &control),
            control,
            place: Place { passed, ..Place::default() },
            current: None,
            loss: None,
            previous: None,
            owed: None,
            owed_later: VecDeque::new(),
            trial_decoder: None,
            writer_exit: None,
            awaited: None,
            last_change: Instant::now(),
            buffer: Vec::new(),
            new_bytes: 0..0,
        }
    }

    /// Goes on from `place`. The earlier run had read its file, and then each that was joined to
    /// it, up to `read_to`; if those bytes are gone, the next file starts over. With `complete`,
    /// the input ends after the last.
    #[cfg(any(feature = "daemon", test))]
    pub fn resume(&mut self, place: Place, read_to: &[Cursor], complete: bool) {
        self.place = place;
        self.owed_later = read_to.iter().map(|&to| Owed { to, complete }).collect();
        self.owed = self.owed_later.pop_front();
    }

    /// How many of the files that the earlier run had read come after the one being read.
    #[cfg(feature = "daemon")]
    pub fn files_owed(&self) -> usize {
        self.owed_later.len()
    }

    /// The place after the last bytes or change given.
    #[cfg(any(feature = "daemon", test))]
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Call after [`Next::Idle`].
    pub fn wait(&self) {
        self.control.wait(POLL_INTERVAL);
    }

    /// Never blocks.
    pub fn next(&mut self, text: &mut dyn TextSoFar) -> Result<Next> {
        self.advance(text).map_err(|error| error.in_file(self.files.path.display()))
    }

    /// After [`Next::Bytes`], those bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.new_bytes.clone()]
    }

    /// Finds the file that an earlier run was reading.
    fn reopen(&mut self, id: FileId) -> Result<()> {
        let read = self.owed.map_or(self.place.cursor, |owed| owed.to);
        match self.files.find(id)? {
            Some(opened) if read.ends_are_in(&opened.file)? => self.current = Some(opened),
            Some(_) => self.loss = Some(Loss::Truncated),
            None => self.loss = Some(Loss::Gone),
        }
        Ok(())
    }

    fn advance(&mut self, text: &mut dyn TextSoFar) -> Result<Next> {
        if let (Some(id), None, None) = (self.place.file, &self.current, self.loss) {
            self.reopen(id)?;
        }
        let offset = self.place.cursor.offset;
        let paid = self.owed.take_if(|owed| owed.to.offset <= offset && self.owed_later.is_empty());
        if paid.is_some_and(|owed| owed.complete) {
            return Ok(Next::Complete);
        }
        if self.writer_exit.is_none() && self.completion.writer_has_exited() {
            self.writer_exit = Some(Instant::now());
        }
        // Asked before reading, so that the writer's last bytes are not missed.
        let complete = self.control.is_complete()
            || self.writer_exit.is_some_and(|exit| exit.elapsed() >= STOP_GRACE)
            || self.completion.is_due(self.last_change.elapsed(), text.at_bgzf_end());
        loop {
            if let Some(current) = &self.current {
                let limit = self.owed.map_or(u64::MAX, |owed| owed.to.offset);
                match self.place.cursor.read(&current.file, limit, &mut self.buffer)? {
                    Some(bytes) if bytes.is_empty() => {
                        if !mem::take(&mut self.new_bytes).is_empty() {
                            return Ok(Next::Pause);
                        }
                    }
                    Some(bytes) => {
                        self.last_change = Instant::now();
                        if !text.is_variants() && self.place.opening.len() < OPENING_BYTES {
                            self.place.opening = first_bytes(&current.file);
                        }
                        self.new_bytes = bytes;
                        return Ok(self.try_new_bytes(text).map_or(Next::Bytes, Next::Changed));
                    }
                    None => {
                        (self.current, self.loss) = (None, Some(Loss::Truncated));
                        let what =
                            format!("was truncated or rewritten after {offset} bytes were read");
                        return Ok(Next::Changed(self.change(Effect::None, &what)));
                    }
                }
            }
            // Once deleted, it must not be kept on the disk by us.
            self.previous.take_if(|previous| !previous.is_kept().unwrap_or(false));
            if let Some(previous) = &self.previous
                && previous.length_now()? > previous.length
            {
                self.previous = None;
                let what = "was rotated, and the old file has grown since the new one began; \
                            those bytes come too late, and are not searched";
                return Ok(Next::Changed(self.change(Effect::None, what)));
            }
            match self.look(text, complete)? {
                Look::Again => {}
                Look::Changed(change) => return Ok(Next::Changed(change)),
                Look::Nothing if complete => return self.end(),
                Look::Nothing | Look::Later => return Ok(Next::Idle),
            }
        }
    }

    /// Goes back to the start of a file that was wrongly taken to go on.
    fn try_new_bytes(&mut self, text: &mut dyn TextSoFar) -> Option<Change> {
        let trial = self.place.trial.as_mut()?;
        let decoder = self.trial_decoder.get_or_insert_with(|| trial.decoder());
        let verdict = trial.push(decoder, &self.buffer[self.new_bytes.clone()], text)?;
        (self.place.trial, self.trial_decoder) = (None, None);
        (verdict == Verdict::GoesBack).then(|| {
            self.rewind();
            let what = format!("goes back after all, and so {STARTS_OVER}");
            Change { leaves_file: true, ..self.change(Effect::StartOver, &what) }
        })
    }

    fn rewind(&mut self) {
        (self.place.cursor, self.owed) = (Cursor::default(), None);
        self.owed_later.clear();
    }

    fn end(&self) -> Result<Next> {
        let cause = if self.owed.is_some() {
            "the bytes that were being searched when the daemon stopped are gone"
        } else if self.place.file.is_none() && !self.files.path.exists() {
            "the input was declared complete, but the file never appeared"
        } else {
            return Ok(Next::Complete);
        };
        Err(Error::new(ErrorKind::Io, cause).cure("check the path, and that its writer ran"))
    }

    fn change(&self, effect: Effect, what: &str) -> Change {
        Change {
            effect,
            leaves_file: false,
            message: format!("{} {what}", self.files.path.display()),
        }
    }
}
