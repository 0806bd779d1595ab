//! The four formats say the same, whatever the names.

use serde_json::{Value, json};

use crate::support::{Folder, edstream};

const GUIDE: &str = "search -r examples/reference.fa -f examples/guide.fa -k 2 examples/cohort.vcf";

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_and_bed_repeat_the_tsv() {
    let (tsv, jsonl) = (edstream(GUIDE, ""), edstream(&format!("{GUIDE} --format jsonl"), ""));
    let (rows, objects) = (tsv.rows(), objects(jsonl.ok()));
    assert_eq!((rows.len(), objects.len()), (5, 5));
    for (row, object) in rows.iter().zip(&objects) {
        assert_eq!(object["type"], "match");
        for (&name, &value) in row {
            let expected = match (name, value.parse::<u64>()) {
                _ if value == "." => Value::Null,
                ("alleles", _) => value.split(',').collect(),
                (_, Ok(number)) => number.into(),
                _ => value.into(),
            };
            assert_eq!(object.get(name), Some(&expected), "{name}");
        }
    }
    let bed = edstream(&format!("{GUIDE} --format bed"), "").ok().replace('\t', " ");
    assert_eq!(
        bed.lines().collect::<Vec<_>>(),
        tsv.columns("contig start end pattern distance strand")
    );
}

#[test]
fn json_gives_the_id_and_frequency_of_each_allele() {
    let run = edstream(&format!("{GUIDE} --format jsonl --region chr2:1-200"), "");
    let [object] = &objects(run.ok())[..] else { panic!("{}", run.stdout) };
    assert_eq!(object["allele_ids"], json!(["v11", "v12"]));
    assert_eq!(object["allele_frequencies"], json!([0.25, 0.167]));
}

#[test]
fn pretty_marks_an_allele_on_the_reverse_strand_and_has_no_colour_in_a_pipe() {
    let run = edstream("search -p GATTACA --format pretty", "TG{C,T}AATC");
    let expected = "\
text 0..3 (-)  GATTACA  distance 0
  pattern  GATTACA
           |||||||
  text     GATTACA
               ^ 1:1

";
    assert_eq!(run.ok(), expected);
}

#[test]
fn names_break_no_row_and_reach_no_terminal() {
    let folder = Folder::new();
    folder
        .write("patterns.csv", "name,sequence\n\"a\tb\nc\"\"\x1b[31m\",GATTACA\nabsent,CCCCCCC\n");
    folder.write("ref.fa", ">\x1b]0;title\x07\"\nGATTACA\n");
    let run = |format| folder.run(&format!("search -f patterns.csv ref.fa --format {format}"));
    for (format, lines) in [("tsv", 2), ("bed", 1), ("jsonl", 1), ("pretty", 5)] {
        let run = run(format);
        assert_eq!(run.ok().lines().count(), lines, "{}", run.stdout);
        assert!(!run.stdout.contains(['\x1b', '\x07']), "{}", run.stdout);
    }
    assert_eq!(run("tsv").columns("pattern"), [r#"a\tb\nc"\u{1b}[31m"#]);
    assert_eq!(objects(run("jsonl").ok())[0]["pattern"], "a\tb\nc\"\x1b[31m");
}

/// What `edstream` shows on a terminal.
#[cfg(target_os = "linux")]
fn on_terminal(arguments: &str, no_color: &str) -> String {
    use std::{
        fs::File,
        io::Read,
        os::fd::FromRawFd,
        ptr::{null, null_mut},
    };

    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: both pointers are to live integers, and the descriptors put there are ours alone.
    let [mut screen, terminal] = unsafe {
        assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null(), null()), 0);
        [ours, theirs].map(|descriptor| {
            libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
            File::from_raw_fd(descriptor)
        })
    };
    let mut search = crate::support::command(crate::support::ROOT, arguments);
    assert!(
        search
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color)
            .stdout(terminal)
            .status()
            .unwrap()
            .success()
    );
    let mut shown = vec![0; 4096];
    let length = screen.read(&mut shown).unwrap();
    String::from_utf8_lossy(&shown[..length]).into_owned()
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let pretty = format!("{GUIDE} -q --format pretty");
    assert!(on_terminal(&pretty, "").contains("\x1b["));
    let plain = on_terminal(&pretty, "1");
    assert!(plain.contains("chr1") && !plain.contains('\x1b'));
}
