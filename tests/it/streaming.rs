//! Rows come while the input is open, and the reader sets the pace.

use std::{
    io::{BufRead, BufReader, Read, Write},
    process::{Child, Stdio},
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
    thread,
    time::Duration,
};

use noodles::bgzf;

use crate::support::{Folder, Live, ROOT, VCF_HEADER, command, vcf_line};

/// Each record completes GATTACA; the record after it is all that its row waits for.
fn rows_follow_records(options: &str, encode: impl Fn(&str) -> Vec<u8>) {
    let folder = Folder::new();
    folder.write("ref.fa", format!(">c\n{}\n", "GATTCCATTTTTTTTTTTTT".repeat(10)));
    let mut live =
        Live::start(command(folder.path(), &format!("search -q -r ref.fa -p GATTACA {options}")));
    assert!(live.line().unwrap().starts_with("#contig"));
    live.write(encode(VCF_HEADER));
    for start in (0..200).step_by(20) {
        let position = start + 5;
        live.write(encode(&vcf_line(&format!("c {position} C A"))));
        live.write(encode(&vcf_line(&format!(
            "c {} T G",
            start + if options.contains("ends") { 9 } else { 10 }
        ))));
        let row = format!("c {start} {} GATTACA 0 + . GATTACA 7= {position}:C>A 0", start + 7);
        assert_eq!(live.line(), Some(row));
    }
    assert_eq!(live.finish(), (Vec::new(), Some(0)));
}

#[test]
fn each_vcf_row_arrives_before_the_next_record_is_written() {
    for options in ["-t1 --report ends", "-t2 --report ends", "-t1", "-t2"] {
        rows_follow_records(options, |text| text.into());
    }
}

#[test]
fn each_bgzf_row_arrives_before_the_next_block_is_written() {
    rows_follow_records("-t2", |text| {
        let mut writer = bgzf::io::Writer::new(Vec::new());
        writer.write_all(text.as_bytes()).unwrap();
        writer.finish().unwrap()
    });
}

#[test]
fn each_ed_row_arrives_with_its_last_letter_or_closing_brace() {
    for threads in [1, 2] {
        let mut live = Live::start(command(
            ROOT,
            &format!("search -q -t{threads} -p GATTACA --report ends --format bed"),
        ));
        live.write("GATTACA");
        assert_eq!(live.line().unwrap(), "text 0 1 GATTACA 0 +");
        live.write("GATT{C,ACA}");
        assert_eq!(live.line().unwrap(), "text 0 2 GATTACA 0 +");
        live.write("{GAT,T}TACA");
        assert_eq!(live.line().unwrap(), "text 2 4 GATTACA 0 +");
        assert_eq!(live.finish(), (Vec::new(), Some(0)));
    }
}

#[test]
fn an_error_ends_the_run_while_the_pipe_is_still_open() {
    let mut live = Live::start(command(ROOT, "search -p GATTACA --report ends --format bed"));
    live.write("{A,C}GATTACA{A,C}TT}\n");
    assert_eq!(live.line().unwrap(), "text 1 2 GATTACA 0 +");
    assert_eq!(live.line(), None);
    assert_eq!(live.finish().1, Some(1));
}

const PIECE: usize = 1 << 16;

/// A search that hits at every base of what it is fed.
fn hits_everywhere(threads: usize) -> Child {
    let mut search = command(ROOT, &format!("search -t{threads} -p AAAA --format bed"));
    let mut child =
        search.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b">c\n").unwrap();
    child
}

#[test]
fn a_stalled_reader_stalls_the_input_and_a_closed_pipe_ends_the_run_quietly() {
    const OFFERED: usize = 256 << 20;
    for threads in [1, 2] {
        let mut child = hits_everywhere(threads);
        let (mut stdin, mut stdout) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let taken = AtomicUsize::new(0);
        thread::scope(|scope| {
            scope.spawn(|| {
                while taken.load(SeqCst) < OFFERED && stdin.write_all(&[b'A'; PIECE]).is_ok() {
                    taken.fetch_add(PIECE, SeqCst);
                }
            });
            let mut first = String::new();
            stdout.read_line(&mut first).unwrap();
            assert_eq!(first, "c\t0\t4\tAAAA\t0\t+\n");
            let mut seen = usize::MAX;
            while std::mem::replace(&mut seen, taken.load(SeqCst)) != seen {
                thread::sleep(Duration::from_millis(300));
            }
            drop(stdout);
        });
        assert!(taken.into_inner() < OFFERED / 8);
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    }
}

#[test]
fn a_slow_reader_gets_every_row() {
    let mut child = hits_everywhere(2);
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let writer = thread::spawn(move || stdin.write_all(&[b'A'; 4 * PIECE]).unwrap());
    let (mut rows, mut bytes) = (0, vec![0; PIECE]);
    while let length @ 1.. = stdout.read(&mut bytes).unwrap() {
        rows += bytes[..length].iter().filter(|&&byte| byte == b'\n').count();
        thread::sleep(Duration::from_millis(1));
    }
    writer.join().unwrap();
    assert_eq!((rows, child.wait().unwrap().code()), (4 * PIECE - 3, Some(0)));
}
