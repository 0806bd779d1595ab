use std::{
    fs::{self, File},
    io::Write,
    os::unix::fs::symlink,
    path::PathBuf,
    sync::Arc,
};

use fastrand::Rng;
use tempfile::TempDir;

use super::{cursor::WINDOW, *};

const HEADER: &str = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n";

/// Stands in for a search: the bytes given since each start.
struct Texts {
    is_variants: bool,
    texts: Vec<Vec<u8>>,
}

impl Texts {
    fn last_position(&self) -> Option<u64> {
        let text = str::from_utf8(self.texts.last().unwrap()).unwrap();
        records(text).last().map(|record| record.split('\t').nth(1).unwrap().parse().unwrap())
    }
}

impl TextSoFar for Texts {
    fn is_variants(&self) -> bool {
        self.is_variants
    }

    fn is_empty(&self) -> bool {
        self.last_position().is_none()
    }

    fn least_position(&mut self, contig: &[u8]) -> Result<Option<u64>> {
        Ok((contig == b"c").then(|| self.last_position().unwrap_or(0)))
    }

    fn unfinished_line(&self) -> &[u8] {
        self.texts.last().unwrap().rsplit(|&byte| byte == b'\n').next().unwrap()
    }

    fn at_bgzf_end(&self) -> bool {
        false
    }
}

fn records(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive('\n').filter(|line| line.ends_with('\n') && !line.starts_with('#'))
}

fn record(position: u64, info: &str) -> String {
    format!("c\t{position}\t.\tA\tC\t.\t.\t{info}\n")
}

struct Rig {
    folder: TempDir,
    path: PathBuf,
    control: Arc<Control>,
    follower: Follower,
    read: Texts,
    messages: Vec<String>,
}

impl Rig {
    fn new(is_variants: bool) -> Self {
        let folder = TempDir::new().unwrap();
        let (path, control) = (folder.path().join("live"), Control::new());
        let follower = Follower::new(&path, None, Completion::default(), Arc::clone(&control));
        let read = Texts { is_variants, texts: vec![Vec::new()] };
        Self { folder, path, control, follower, read, messages: Vec::new() }
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn append_to(&self, name: &str, text: &str) {
        let mut file = File::options().create(true).append(true).open(self.beside(name)).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }

    fn append(&self, text: &str) {
        self.append_to("live", text);
    }

    fn replace(&self, text: &str) {
        fs::write(self.beside("live.tmp"), text).unwrap();
        fs::rename(self.beside("live.tmp"), &self.path).unwrap();
    }

    /// Moves `live.1` to `live.2` and so on, and returns the name that is then free.
    fn make_room(&self) -> PathBuf {
        let numbered = |number: usize| self.beside(&format!("live.{number}"));
        let count = (1..).take_while(|&number| numbered(number).exists()).count();
        (1..=count).rev().for_each(|n| fs::rename(numbered(n), numbered(n + 1)).unwrap());
        numbered(1)
    }

    fn rotate(&self) {
        fs::rename(&self.path, self.make_room()).unwrap();
        self.append("");
    }

    fn copy_and_truncate(&self) {
        fs::copy(&self.path, self.make_room()).unwrap();
        fs::write(&self.path, "").unwrap();
    }

    /// Reads all that there is, and says whether the input is complete.
    fn drain(&mut self) -> bool {
        loop {
            match self.follower.next(&mut self.read).unwrap() {
                Next::Bytes => self.read.texts.last_mut().unwrap().extend(self.follower.bytes()),
                Next::Changed(change) => {
                    self.read.texts.extend((change.effect == Effect::StartOver).then(Vec::new));
                    self.messages.push(change.message);
                }
                Next::Pause => {}
                Next::Idle => return false,
                Next::Complete => return true,
            }
        }
    }

    fn resume(&mut self, place: &follower::Place, read_to: Cursor, complete: bool) {
        let stored = serde_json::from_str(&serde_json::to_string(place).unwrap()).unwrap();
        self.follower =
            Follower::new(&self.path, None, Completion::default(), Arc::clone(&self.control));
        self.follower.resume(stored, &[read_to], complete);
    }

    fn restart(&mut self) {
        let place = self.follower.place().clone();
        self.resume(&place, place.cursor, false);
    }

    fn texts(&mut self) -> Vec<&str> {
        self.drain();
        self.read.texts.iter().map(|text| str::from_utf8(text).unwrap()).collect()
    }

    fn has_said(&self, words: &str) -> bool {
        self.messages.iter().any(|message| message.contains(words))
    }
}

/// A writer that knows what a follower should have been given.
struct Model {
    rng: Rng,
    is_variants: bool,
    /// What was written since each start, without headers.
    texts: Vec<String>,
    /// What the file at the path holds.
    file: String,
    position: u64,
}

impl Model {
    /// More of the text, for a file that needs a header or not.
    fn more(&mut self, header: bool) -> String {
        let mut more = String::new();
        for _ in 0..self.rng.usize(2..6) {
            let length = if self.rng.u8(..10) == 0 { WINDOW } else { self.rng.usize(20..60) };
            let letters: String =
                (0..length).map(|_| self.rng.choice(['A', 'C', 'G', 'T']).unwrap()).collect();
            more += &if self.is_variants { record(self.position, &letters) } else { letters };
            self.position += self.rng.u64(1..9);
        }
        *self.texts.last_mut().unwrap() += &more;
        more.insert_str(0, if header && self.is_variants { HEADER } else { "" });
        self.file += &more;
        more
    }

    fn new_file(&mut self) -> String {
        self.file.clear();
        let header = self.rng.bool();
        self.more(header)
    }

    fn start_over(&mut self) -> String {
        self.texts.push(String::new());
        self.position = 0;
        self.file.clear();
        self.more(true)
    }

    /// Writes `text` in two parts, which the follower may see apart.
    fn write(&mut self, rig: &mut Rig, text: &str) {
        let (first, second) = text.split_at(self.rng.usize(..text.len()));
        rig.append(first);
        if self.rng.u8(..3) == 0 {
            rig.drain();
        }
        rig.append(second);
    }

    fn step(&mut self, rig: &mut Rig) {
        let choice = self.rng.u8(..11);
        if choice >= 7 {
            // These destroy the file, and with it whatever has not been read.
            rig.drain();
        }
        let text = match choice {
            0 | 1 => self.more(false),
            2 => {
                rig.rotate();
                self.new_file()
            }
            3 => {
                rig.copy_and_truncate();
                self.new_file()
            }
            4 => {
                self.more(false);
                return rig.replace(&self.file);
            }
            5 => {
                self.more(false);
                return fs::write(&rig.path, &self.file).unwrap();
            }
            6 => return rig.restart(),
            7 => {
                fs::write(&rig.path, "").unwrap();
                self.start_over()
            }
            8 => {
                // The new file is likely to get the old one's inode.
                rig.restart();
                fs::remove_file(&rig.path).unwrap();
                if self.is_variants && self.rng.bool() {
                    self.new_file()
                } else {
                    self.start_over()
                }
            }
            9 => {
                rig.replace(&self.start_over());
                String::new()
            }
            _ => return,
        };
        if !text.is_empty() {
            self.write(rig, &text);
        }
        if choice >= 7 {
            rig.drain();
        }
    }
}

#[test]
fn random_histories_give_every_byte_once_and_announce_each_new_start() {
    for seed in 0..150 {
        let is_variants = seed % 3 != 0;
        let mut rig = Rig::new(is_variants);
        let texts = vec![String::new()];
        let mut model = Model {
            rng: Rng::with_seed(seed),
            is_variants,
            texts,
            file: String::new(),
            position: 0,
        };
        rig.append(&model.more(true));
        (0..25).for_each(|_| model.step(&mut rig));
        rig.control.complete();
        assert!(rig.drain(), "seed {seed}");
        let read: Vec<String> = rig.texts().iter().map(|text| text.replace(HEADER, "")).collect();
        assert!(read == model.texts, "seed {seed}: {:#?}", rig.messages);
        let starts = rig.messages.iter().filter(|message| message.contains("starts over")).count();
        assert_eq!(starts + 1, model.texts.len(), "seed {seed}");
    }
}

#[test]
fn a_renamed_file_is_read_until_the_new_one_has_a_record() {
    let mut rig = Rig::new(true);
    let [first, second, third, late] = [1, 2, 3, 4].map(|position| record(position, "."));
    rig.append(&first);
    rig.drain();
    rig.rotate();
    rig.append(HEADER);
    rig.drain();
    rig.append_to("live.1", &second);
    rig.append(&third);
    assert_eq!(rig.texts(), [[&first, &second, HEADER, &third].concat()]);

    rig.append_to("live.1", &late);
    rig.drain();
    assert!(rig.has_said("come too late"));
}

#[test]
fn a_line_may_be_split_between_two_files() {
    let whole = [HEADER, &record(10, "AF=1"), &record(20, "AF=1"), &record(30, "AF=1")].concat();
    for cut in 1..record(20, "AF=1").trim_end().len() {
        let mut rig = Rig::new(true);
        let (old, new) = whole.split_at(HEADER.len() + record(10, "AF=1").len() + cut);
        rig.append(old);
        rig.drain();
        rig.rotate();
        rig.append(new);
        let Ok(Next::Changed(change)) = rig.follower.next(&mut rig.read) else {
            panic!("cut {cut}")
        };
        assert_eq!((change.effect, change.leaves_file), (Effect::None, true), "cut {cut}");
    }
}

#[test]
fn a_replacement_that_differs_only_in_the_middle_starts_over() {
    let padding = "A".repeat(2 * WINDOW);
    let text = |middle| [record(1, &padding), record(2, middle), record(3, &padding)].concat();
    let mut rig = Rig::new(true);
    rig.append(&text("x"));
    rig.drain();
    rig.replace(&text("y"));
    assert!(rig.texts() == [text("x"), text("y")]);
}

#[test]
fn copies_and_older_rotated_files_are_not_read() {
    let mut rig = Rig::new(true);
    let [older, first, second, third, fourth] =
        [1, 2, 3, 4, 5].map(|position| record(position, "."));
    rig.append_to("live-20250101", &older);
    rig.follower = Follower::new(&rig.path, None, Completion::default(), Control::new());
    rig.append(&first);
    rig.drain();
    fs::copy(&rig.path, rig.beside("live-20260101")).unwrap();
    rig.append(&second);
    rig.drain();
    rig.replace(&[&*first, &second, &third].concat());
    rig.drain();

    // A copy that lacks the last record, which was written just before the truncation.
    fs::write(rig.make_room(), [&*first, &second].concat()).unwrap();
    fs::write(&rig.path, &fourth).unwrap();
    assert_eq!(rig.texts(), [[first, second, third, fourth].concat()]);
    assert!(rig.has_said("taken for a copy"));
}

#[test]
fn ed_text_that_is_written_again_after_a_rotation_starts_over() {
    let text = "ACGT{A,C}".repeat(10);
    let mut rig = Rig::new(false);
    rig.append(&text);
    rig.drain();
    rig.rotate();
    rig.append(&text[..40]);
    assert_eq!(rig.texts(), [&text, &text[..40]]);
}

#[test]
fn a_replay_stops_where_the_input_was_complete_and_starts_over_if_its_bytes_are_gone() {
    let mut rig = Rig::new(true);
    let [first, second, third] = [1, 2, 3].map(|position| record(position, "."));
    rig.append(&first);
    rig.drain();
    let checkpoint = rig.follower.place().clone();
    rig.append(&second);
    rig.drain();
    let read_to = rig.follower.place().cursor;
    rig.append(&third);

    rig.read.texts = vec![first.clone().into()];
    rig.resume(&checkpoint, read_to, true);
    assert!(rig.drain());
    assert_eq!(rig.read.texts, [[&*first, &second].concat().as_bytes()]);

    rig.read.texts = vec![first.clone().into()];
    rig.replace(&[&*first, &third].concat());
    rig.resume(&checkpoint, read_to, false);
    assert_eq!(rig.texts(), [first.clone(), first + &third]);
}

#[test]
fn a_file_that_never_appears_is_an_error_and_an_empty_one_is_not() {
    let mut rig = Rig::new(true);
    assert!(!rig.drain());
    rig.control.complete();
    let error = rig.follower.next(&mut rig.read).err().unwrap();
    assert!(error.to_string().contains("never appeared"), "{error}");
    rig.append("");
    assert!(rig.drain());
}

#[test]
fn a_link_that_leaves_the_allowed_folders_later_is_refused() {
    let (mut rig, outside) = (Rig::new(false), TempDir::new().unwrap());
    let folders = Some(vec![rig.folder.path().canonicalize().unwrap()]);
    rig.follower = Follower::new(&rig.path, folders, Completion::default(), Control::new());
    rig.append_to("inside", "ACGT");
    symlink("inside", &rig.path).unwrap();
    assert_eq!(rig.texts(), ["ACGT"]);

    fs::write(outside.path().join("other"), "ACGTTTTT").unwrap();
    fs::remove_file(&rig.path).unwrap();
    symlink(outside.path().join("other"), &rig.path).unwrap();
    let error = rig.follower.next(&mut rig.read).err().unwrap();
    assert!(error.to_string().contains("leads out of the folders"), "{error}");
}
