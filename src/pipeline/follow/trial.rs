//! Checks a VCF that seems to go on from the file before it, since a rerun may start like one.

use std::{collections::BTreeSet, fs::File};

use serde::{Deserialize, Serialize};

use super::{
    TextSoFar,
    opening::{BREAK, CONTINUE, Lines, decode, locus},
};
use crate::{
    Result,
    input::decode::{Decoder, DecoderState},
};

/// So many records that go on in the old file's last contig settle it. One may be a faulty record.
const CONVINCING_RECORDS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Verdict {
    GoesOn,
    GoesBack,
}

/// Sees a file's records before the search does. Part of the state folder's format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Trial {
    /// As of the last byte outside a gzip member, which is where checkpoints are taken.
    decoder: DecoderState,
    lines: Lines,
    evidence: Evidence,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Evidence {
    /// The contigs that earlier files lack, as this one spells them.
    own_contigs: BTreeSet<Vec<u8>>,
    /// The reference has one of them, so the old file's last contig is done with.
    has_moved_on: bool,
    records_in_order: u32,
    verdict: Option<Verdict>,
}

impl Trial {
    /// What `file` shows so far. With `complete`, a last line needs no newline.
    pub fn of_file(file: &File, complete: bool, text: &mut dyn TextSoFar) -> Option<Verdict> {
        let Self { mut lines, mut evidence, .. } = Self::default();
        // The search reports unreadable input when it gets there.
        let decoded = decode(file, |bytes| {
            lines.push(bytes, &mut |line| evidence.weigh(line, text))?;
            Ok(if evidence.verdict.is_some() { BREAK } else { CONTINUE })
        });
        if complete {
            let _ = decoded.and_then(|()| lines.finish(&mut |line| evidence.weigh(line, text)));
        }
        evidence.verdict
    }

    /// A decoder for [`Self::push`].
    pub fn decoder(&self) -> Decoder {
        Decoder::restore(self.decoder.clone(), 1)
    }

    /// Takes the file's next bytes, which `text` has not had yet.
    pub fn push(
        &mut self,
        decoder: &mut Decoder,
        bytes: &[u8],
        text: &mut dyn TextSoFar,
    ) -> Option<Verdict> {
        let Self { lines, evidence, .. } = self;
        let mut out = |bytes: &[u8]| lines.push(bytes, &mut |line| evidence.weigh(line, text));
        let decoded = decoder.push(bytes, &mut out).and_then(|()| decoder.flush(&mut out));
        if let Some(state) = decoder.snapshot() {
            self.decoder = state;
        }
        self.evidence.verdict.or(decoded.is_err().then_some(Verdict::GoesOn))
    }
}

impl Evidence {
    fn weigh(&mut self, line: &[u8], text: &mut dyn TextSoFar) -> Result<()> {
        let chrom = line.split(|&byte| byte == b'\t').next().unwrap_or_default();
        if self.verdict.is_some() || self.own_contigs.contains(chrom) {
            return Ok(());
        }
        let Some((contig, position)) = locus(line) else { return Ok(()) };
        match text.least_position(contig)? {
            least @ (None | Some(0)) => {
                self.own_contigs.insert(contig.into());
                self.has_moved_on |= least.is_some();
            }
            Some(least) if position < least || self.has_moved_on => {
                self.verdict = Some(Verdict::GoesBack);
            }
            Some(_) => {
                self.records_in_order += 1;
                self.verdict =
                    (self.records_in_order == CONVINCING_RECORDS).then_some(Verdict::GoesOn);
            }
        }
        Ok(())
    }
}
