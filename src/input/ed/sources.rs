//! Reads SOPanG's source files, which say who has which string of each segment.
//!
//! The first line is the number of sources. Then each segment with several strings has an entry,
//! with a list of sources for each string but the last. As text (`.edss`) that is `{0,2}` for two
//! strings and `{{0,2}{3}}` for more. Packed (`.edsz`) it is byte 127, and then each list as its
//! length and the differences of its numbers.

use std::{fs::File, path::Path, sync::Arc};

use crate::{
    Error, InputOptions, Result,
    input::decode::DecodedReader,
    text::{Cohort, Samples, SegmentSources},
};

const PACKED_ENTRY: u8 = 127;

pub(in crate::input) struct Sources {
    reader: DecodedReader<File>,
    text: Vec<u8>,
    at: usize,
    line: u64,
    is_packed: bool,
    count: usize,
    /// The entries read.
    pub taken: u64,
    /// After a fault the entries no longer line up with the text.
    failure: Option<Error>,
    pub cohort: Arc<Cohort>,
}

impl Sources {
    pub(in crate::input) fn open(path: &Path, options: &InputOptions) -> Result<Self> {
        let file: Arc<str> = path.display().to_string().into();
        let cohort = |samples: Samples| {
            let ploidy = vec![1; samples.names.len()];
            Cohort::new(Arc::new(samples), ploidy, file.clone())
        };
        let reader = File::open(path).map_err(|error| Error::from(error).in_file(&file))?;
        let mut sources = Self {
            reader: DecodedReader::new(reader, 1),
            text: Vec::new(),
            at: 0,
            line: 1,
            is_packed: false,
            count: 0,
            taken: 0,
            failure: None,
            cohort: cohort(Samples::choose(Vec::new(), &[])?),
        };
        sources.cohort =
            cohort(sources.read_count(options).map_err(|error| sources.placed(error))?);
        Ok(sources)
    }

    fn read_count(&mut self, options: &InputOptions) -> Result<Samples> {
        self.count = self
            .decimal()?
            .filter(|&count| count > 0)
            .ok_or_else(|| malformed("the number of sources"))? as usize;
        if self.count > options.limits.samples {
            let cause = format!(
                "there are {} sources, over the limit of {}",
                self.count, options.limits.samples
            );
            return Err(Error::limit(cause).cure("raise --max-samples"));
        }
        let samples = Samples::choose(
            (0..self.count).map(|source| source.to_string()).collect(),
            &options.samples,
        )?;
        self.is_packed = self.next_sign()? == Some(PACKED_ENTRY);
        Ok(samples)
    }

    /// The entry for the next segment with several strings. None at the end of the file.
    pub(in crate::input) fn next(&mut self) -> Result<Option<SegmentSources>> {
        let entry = if self.is_packed { self.packed_entry() } else { self.text_entry() };
        let entry = entry.map_err(|error| self.placed(error))?;
        self.taken += u64::from(entry.is_some());
        Ok(entry.map(Arc::new))
    }

    /// Like [`Self::next`], for a segment of so many strings.
    pub(super) fn next_for(&mut self, strings: usize) -> Result<SegmentSources> {
        self.failure.clone().map_or(Ok(()), Err)?;
        self.fitting(strings).inspect_err(|error| self.failure = Some(error.clone()))
    }

    fn fitting(&mut self, strings: usize) -> Result<SegmentSources> {
        match self.next()? {
            Some(lists) if lists.len() + 1 == strings => Ok(lists),
            Some(lists) => Err(self.mismatch(&format!(
                "entry {} is for {} strings, but its segment has {strings}",
                self.taken,
                lists.len() + 1
            ))),
            None => Err(self
                .mismatch(&format!("it ends after {} entries, before the text does", self.taken))),
        }
    }

    /// The text is complete.
    pub(in crate::input) fn finish(&mut self) -> Result<()> {
        let used = self.taken;
        self.next()?.map_or(Ok(()), |_| {
            Err(self.mismatch(&format!("it goes on after the {used} entries that the text needs")))
        })
    }

    fn mismatch(&self, cause: &str) -> Error {
        self.placed(
            Error::input(format!("the sources do not fit the text: {cause}"))
                .cure("give the file that was made with this text"),
        )
    }

    fn placed(&self, error: Error) -> Error {
        error.at_line(self.line).in_file(&self.cohort.file)
    }

    fn text_entry(&mut self) -> Result<Option<Vec<Vec<u32>>>> {
        if self.next_sign()?.is_none() {
            return Ok(None);
        }
        self.expect(b'{')?;
        if self.next_sign()? != Some(b'{') {
            return Ok(Some(vec![self.text_list()?]));
        }
        let mut lists = Vec::new();
        while self.skip(b'{')? {
            lists.push(self.text_list()?);
        }
        self.expect(b'}').map(|()| Some(lists))
    }

    /// Reads up to the closing brace.
    fn text_list(&mut self) -> Result<Vec<u32>> {
        let mut list = Vec::new();
        while !self.skip(b'}')? {
            if !list.is_empty() {
                self.expect(b',')?;
            }
            let source = self.decimal()?.ok_or_else(|| malformed("a source's number"))?;
            self.add(source, &mut list)?;
        }
        Ok(list)
    }

    fn packed_entry(&mut self) -> Result<Option<Vec<Vec<u32>>>> {
        if !self.skip(PACKED_ENTRY)? {
            return Ok(None);
        }
        let mut lists = Vec::new();
        while self.peek()?.is_some_and(|byte| byte != PACKED_ENTRY) {
            let (mut list, mut source) = (Vec::new(), 0);
            for _ in 0..self.packed_number()? {
                source += self.packed_number()?;
                self.add(source, &mut list)?;
            }
            lists.push(list);
        }
        Ok(Some(lists))
    }

    /// The last of its one or two bytes has the high bit set.
    fn packed_number(&mut self) -> Result<u32> {
        let mut number = 0;
        for _ in 0..2 {
            let Some(byte) = self.peek()? else { break };
            self.at += 1;
            number = number << 7 | u32::from(byte & 127);
            if byte > 127 {
                return Ok(number);
            }
        }
        Err(malformed("a packed number"))
    }

    fn add(&self, source: u32, list: &mut Vec<u32>) -> Result<()> {
        if source as usize >= self.count || list.len() >= self.count {
            let cause = format!(
                "source {source} is one too many, or not below their number, {}",
                self.count
            );
            return Err(Error::input(cause).cure("number the sources from 0, and list each once"));
        }
        list.push(source);
        Ok(())
    }

    fn decimal(&mut self) -> Result<Option<u32>> {
        self.next_sign()?;
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.peek()? {
            number = Some(
                number.unwrap_or(0u32).saturating_mul(10).saturating_add((digit - b'0').into()),
            );
            self.at += 1;
        }
        Ok(number)
    }

    fn expect(&mut self, sign: u8) -> Result<()> {
        if self.skip(sign)? { Ok(()) } else { Err(malformed(&format!("'{}'", char::from(sign)))) }
    }

    fn skip(&mut self, sign: u8) -> Result<bool> {
        let is_there = self.next_sign()? == Some(sign);
        self.at += usize::from(is_there);
        Ok(is_there)
    }

    /// Skips white space, and shows the byte after it.
    fn next_sign(&mut self) -> Result<Option<u8>> {
        while let Some(space) = self.peek()?.filter(u8::is_ascii_whitespace) {
            self.line += u64::from(space == b'\n');
            self.at += 1;
        }
        self.peek()
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        if self.at == self.text.len() {
            self.text.clear();
            self.at = 0;
            self.reader.read(&mut self.text)?;
        }
        Ok(self.text.get(self.at).copied())
    }
}

fn malformed(wanted: &str) -> Error {
    Error::input(format!("{wanted} is missing here"))
        .cure("give a whole .edss or .edsz file: the number of sources, then entries such as {0,2} or {{0,2}{3}}")
}
