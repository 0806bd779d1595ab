//! Finds the file that comes after the one being read, and judges it by its content.

use std::time::{Duration, Instant};

use super::{Follower, Loss, STARTS_OVER};
use crate::{
    Result,
    pipeline::follow::{
        Change, Cursor, Effect, TextSoFar,
        control::FileEvents,
        cursor::checksum,
        files::Opened,
        opening::{FirstLine, OPENING_BYTES, first_bytes, first_line},
        trial::{Trial, Verdict},
    },
};

/// How long a file that is being written again gets to catch up with what was read.
const CATCH_UP: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 1000 });

/// The outcome of a look for the next file.
pub(super) enum Look {
    Nothing,
    /// Files are being renamed just now.
    Later,
    /// There is more to read, or to look at.
    Again,
    Changed(Change),
}

impl Follower {
    /// An empty file is no successor yet: the writer may still be adding to the renamed one.
    pub(super) fn look(&mut self, text: &mut dyn TextSoFar, complete: bool) -> Result<Look> {
        let current_id = self.current.as_ref().map(|current| current.id);
        let mut next = self.files.open(&self.files.path)?;
        if next.as_ref().is_some_and(|opened| Some(opened.id) == current_id) {
            return Ok(Look::Nothing);
        }
        let rotated = self.files.rotated();
        let passed = &mut self.place.passed;
        // A listing can miss a file that is being renamed, so few are forgotten, and seldom.
        if passed.len() > rotated.len() + 64 {
            passed.retain(|passed| rotated.iter().any(|(file, _)| file.is(*passed)));
        }
        let unread = rotated.iter().find(|(file, _)| {
            file.length > 0 && Some(file.id) != current_id && !passed.iter().any(|it| it.is(*file))
        });
        if let Some((file, path)) = unread {
            next = self.files.open(path)?.filter(|opened| opened.id == file.id);
            if next.is_none() {
                return Ok(Look::Later);
            }
        }
        let Some(next) = next.filter(|next| next.length > 0) else { return Ok(Look::Nothing) };
        let limit = self.owed.map_or(u64::MAX, |owed| owed.to.offset);
        if let Some(current) = &self.current
            && current.length_now()?.min(limit) > self.place.cursor.offset
        {
            return Ok(Look::Again);
        }
        self.judge(next, text, complete)
    }

    fn judge(&mut self, next: Opened, text: &mut dyn TextSoFar, complete: bool) -> Result<Look> {
        let read = self.owed.map_or(self.place.cursor, |owed| owed.to);
        if read.offset == 0 {
            self.adopt(next)?;
            return Ok(Look::Again);
        }
        let old_is_kept = match &self.current {
            Some(current) => current.is_kept()?,
            None => self.loss == Some(Loss::Copied),
        };
        // A few letters of ED text can come twice by chance.
        let may_be_chance =
            old_is_kept && !text.is_variants() && self.place.opening.len() < OPENING_BYTES;
        if !may_be_chance && read.is_prefix_of(&next.file)? {
            let what =
                format!("repeats the {} bytes that were read; going on after them", read.offset);
            let change = self.change_to(&next, Effect::None, &what);
            let is_first = self.place.file.is_none();
            self.adopt(next)?;
            return Ok(if is_first { Look::Again } else { Look::Changed(change) });
        }
        let (is_rotated, is_shorter) = (next.path != self.files.path, next.length < read.offset);
        if is_rotated
            && is_shorter
            && !may_be_chance
            && let Some(look) = self.pass_copy(&next)?
        {
            return Ok(look);
        }

        if let Some(later) = self.owed_later.front()
            && self.place.cursor == read
            && later.to.ends_are_in(&next.file)?
        {
            // The earlier run joined these two, and has said so.
            self.adopt(next)?;
            (self.place.cursor, self.owed) = (Cursor::default(), self.owed_later.pop_front());
            (self.place.trial, self.trial_decoder) = (None, None);
            return Ok(Look::Again);
        }

        let is_final = complete || is_rotated;
        let may_wait = self.await_growth(&next) < CATCH_UP && !is_final;
        let effect = if self.owed.is_some() {
            Effect::StartOver
        } else if text.is_variants() {
            match first_line(&next.file, is_final) {
                FirstLine::Awaited if !is_final => return Ok(Look::Nothing),
                FirstLine::Fragment => Effect::None,
                FirstLine::Record { contig, after_header: false }
                    if ends_old_line(&contig, old_is_kept, text)? =>
                {
                    Effect::None
                }
                FirstLine::Record { after_header: true, .. } if text.is_empty() => {
                    Effect::StartOver
                }
                _ if Trial::of_file(&next.file, is_final, text) == Some(Verdict::GoesBack) => {
                    Effect::StartOver
                }
                _ => Effect::NextFile,
            }
        } else {
            // ED text has no positions. It goes on if the old file was put aside, not destroyed.
            let opening = first_bytes(&next.file);
            let agrees = self.place.opening.starts_with(&opening) && !may_be_chance;
            match (old_is_kept, agrees, opening.len() == OPENING_BYTES) {
                (false, ..) | (true, true, true) => Effect::StartOver,
                (true, true, false) if may_wait => return Ok(Look::Nothing),
                (true, ..) => Effect::NextFile,
            }
        };
        if effect == Effect::StartOver && is_shorter && may_wait {
            return Ok(Look::Nothing);
        }
        let is_on_trial = effect == Effect::NextFile && text.is_variants();
        (self.place.trial, self.trial_decoder) = (is_on_trial.then(Trial::default), None);
        self.begin(next, effect).map(Look::Changed)
    }

    /// Leaves out a short rotated file if it is a copy that was made while the file was growing.
    fn pass_copy(&mut self, copy: &Opened) -> Result<Option<Look>> {
        let look = match &self.current {
            Some(current)
                if checksum(&copy.file, copy.length)? == checksum(&current.file, copy.length)? =>
            {
                Look::Again
            }
            None if self.loss == Some(Loss::Truncated) && Some(copy.id) != self.place.file => {
                self.loss = Some(Loss::Copied);
                let what = "is taken for a copy of bytes that were read, and is left out";
                Look::Changed(self.change_to(copy, Effect::None, what))
            }
            _ => return Ok(None),
        };
        self.place.passed.push(copy.as_rotated());
        Ok(Some(look))
    }

    /// Notes a file that may need time to show what it is, and says how long it has had.
    fn await_growth(&mut self, next: &Opened) -> Duration {
        let seen = self.awaited.filter(|(id, ..)| *id == next.id);
        if seen.is_none_or(|(_, length, _)| length != next.length) {
            self.last_change = Instant::now();
        }
        let since = seen.map_or_else(Instant::now, |(.., since)| since);
        self.awaited = Some((next.id, next.length, since));
        since.elapsed()
    }

    /// Goes to the first byte of `next`.
    fn begin(&mut self, next: Opened, effect: Effect) -> Result<Change> {
        let offset = self.place.cursor.offset;
        let what = if effect == Effect::StartOver {
            self.place.opening.clear();
            STARTS_OVER.into()
        } else if self.current.is_some() {
            "goes on where the old one ended".into()
        } else {
            format!("goes on; if the old one had more than {offset} bytes, the rest is lost")
        };
        let change = self.change_to(&next, effect, &what);
        self.adopt(next)?;
        self.rewind();
        Ok(Change { leaves_file: true, ..change })
    }

    fn adopt(&mut self, next: Opened) -> Result<()> {
        self.place.file = Some(next.id);
        self.previous = None;
        if let Some(old) = self.current.replace(next)
            && old.is_kept()?
        {
            let old = Opened { length: self.place.cursor.offset, ..old };
            self.place.passed.push(old.as_rotated());
            self.previous = Some(old);
        }
        (self.loss, self.awaited) = (None, None);
        if !self.events.cover(&self.files.path) {
            self.events = FileEvents::watch(&self.files.path, &self.control);
        }
        Ok(())
    }

    fn change_to(&self, next: &Opened, effect: Effect, what: &str) -> Change {
        let name = next.path.file_name().unwrap_or_default().display();
        match next.path == self.files.path {
            true => self.change(effect, &format!("is a new file, which {what}")),
            false => self.change(effect, &format!("was rotated to {name}, which {what}")),
        }
    }
}

/// Whether a first line that looks like a record on `contig` is the rest of the old file's last.
fn ends_old_line(contig: &[u8], old_is_kept: bool, text: &mut dyn TextSoFar) -> Result<bool> {
    let tabs = match text.unfinished_line() {
        [] => return Ok(false),
        line => memchr::memchr_iter(b'\t', line).count(),
    };
    // The rest of a CHROM can be a contig too, as with 1 and 21.
    Ok((tabs == 0 && old_is_kept) || (tabs < 7 && text.least_position(contig)?.is_none()))
}
