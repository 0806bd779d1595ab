//! `search --follow`, and what a stream makes of a file that changes.

use std::{fs, io::Write, process::Stdio, thread, time::Duration};

use crate::support::{Folder, Form, Genome, Process, QUERY, matches, wait_for};

/// A followed search whose input is complete once `writer` is dropped.
pub fn follow(folder: &Folder, arguments: &str) -> (Process, Process) {
    let writer = Process::spawn(folder.program("cat".as_ref(), "").stdin(Stdio::piped()));
    (folder.spawn(&format!("search --follow --pid {} {arguments}", writer.id())), writer)
}

pub fn await_rows_on(search: &Process, contig: &str) {
    wait_for("rows", || search.stdout().contains(&format!("\n{contig}\t")));
}

#[test]
fn a_file_that_appears_and_grows_by_any_pieces_gives_the_rows_of_the_whole() {
    for form in [Form::Plain, Form::Bgzf, Form::Gzip] {
        let folder = Folder::new();
        let bytes = form.encode(&Genome::write(&folder, 1, 8_000).vcf());
        let (search, writer) = follow(&folder, &format!("{QUERY} later/live.vcf"));
        search.await_stderr("waiting for later/live.vcf");
        folder.write("later/live.vcf", "");
        let (early, late) = bytes.split_at(bytes.len() * 3 / 4);
        early.chunks(37).for_each(|piece| folder.append("later/live.vcf", piece));
        await_rows_on(&search, "two");
        assert!(!search.stdout().contains("\nbare\t"));
        folder.append("later/live.vcf", late);
        drop(writer);
        search.expect_exit(0, "hits");
        assert_eq!(search.stdout(), folder.stdout(&format!("search {QUERY} all.vcf")), "{form:?}");
    }
}

#[test]
fn rotation_goes_on_in_plain_and_bgzf_files() {
    for form in [Form::Plain, Form::Bgzf] {
        let folder = Folder::new();
        let genome = Genome::write(&folder, 2, 8_000);
        let [first, second, third] =
            genome.parts().map(|part| form.encode(&(genome.header.clone() + &part)));
        folder.write("live", first);
        let (search, writer) = follow(&folder, &format!("{QUERY} live"));
        await_rows_on(&search, "one");
        fs::rename(folder.path("live"), folder.path("put-aside")).unwrap();
        folder.write("live", second);
        await_rows_on(&search, "two");
        fs::remove_file(folder.path("live")).unwrap();
        folder.write("live", third);
        drop(writer);
        search.expect_exit(0, "goes on where the old one ended");
        assert_eq!(search.stdout(), folder.stdout(&format!("search {QUERY} all.vcf")), "{form:?}");
    }
}

#[test]
fn an_occurrence_in_ed_text_may_span_a_rotation() {
    let folder = Folder::new();
    folder.write("live", "GATTACAGAT{T,");
    folder.write("whole", "GATTACAGAT{T,C}ACA");
    let (search, writer) = follow(&folder, "-p GATTACA live");
    await_rows_on(&search, "text");
    fs::rename(folder.path("live"), folder.path("live.1")).unwrap();
    folder.write("live", "C}ACA");
    drop(writer);
    search.expect_exit(0, "2 hits");
    assert_eq!(search.stdout(), folder.stdout("search -p GATTACA whole"));
}

#[test]
fn a_file_that_starts_over_is_said_to_and_searched_again() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 3, 4_000);
    folder.write("live", genome.vcf());
    folder.write("other.vcf", genome.header.clone() + &genome.records[5..].concat());
    let (search, writer) = follow(&folder, &format!("{QUERY} --format bed live"));
    await_rows_on(&search, "two");
    fs::copy(folder.path("other.vcf"), folder.path("live")).unwrap();
    drop(writer);
    search.expect_exit(0, "starts over");
    let again = folder.stdout(&format!("search {QUERY} --format bed other.vcf"));
    let before = search.stdout().strip_suffix(&again).unwrap().to_owned();
    assert!(folder.stdout(&format!("search {QUERY} --format bed all.vcf")).starts_with(&before));
}

#[test]
fn a_stream_has_an_event_where_its_file_starts_over() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 4, 4_000);
    folder.write("live", genome.vcf());
    let serve = format!("--state-dir state {QUERY} live");
    folder.serve(&serve).await_offset("default", genome.vcf().len());
    folder.write("live", genome.header.clone() + &genome.records[5..].concat());

    let events = folder.serve(&format!("{serve} --idle-timeout 0")).events("default");
    let restart = events.iter().position(|event| event["starts_over"] == true).unwrap();
    let (before, after) = (matches(&events[..restart]), matches(&events[restart..]));
    assert_eq!(events[restart]["next_seq"], before.len());
    assert!(
        !before.is_empty() && folder.expected(&format!("{QUERY} all.vcf")).starts_with(&before)
    );
    let mut again = folder.expected(&format!("{QUERY} live"));
    again.iter_mut().zip(before.len()..).for_each(|(event, seq)| event["seq"] = seq.into());
    assert_eq!(after, again);
}

#[test]
fn growth_is_seen_with_no_event_from_the_file_system() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 5, 4_000);
    let [first, second, third] = genome.parts();
    // Writes through a link in another folder reach no watch on this one.
    folder.write("elsewhere/file", genome.header + &first);
    fs::hard_link(folder.path("elsewhere/file"), folder.path("live")).unwrap();
    let search = folder.spawn(&format!("search --follow {QUERY} live"));
    await_rows_on(&search, "one");
    folder.append("elsewhere/file", second + &third);
    await_rows_on(&search, "two");
}

#[test]
fn an_idle_timeout_or_the_bgzf_end_marker_completes_the_input() {
    let folder = Folder::new();
    let bgzf = Form::Bgzf.encode(&Genome::write(&folder, 6, 4_000).vcf());
    let whole = folder.stdout(&format!("search {QUERY} all.vcf"));
    assert_eq!(
        folder.stdout(&format!("search --follow --idle-timeout 50ms {QUERY} all.vcf")),
        whole
    );

    let (blocks, marker) = bgzf.split_at(bgzf.len() - 28);
    folder.write("live.gz", blocks);
    let search = folder.spawn(&format!("search --follow --until-bgzf-end {QUERY} live.gz"));
    await_rows_on(&search, "two");
    assert!(!search.stdout().contains("\nbare\t"));
    folder.append("live.gz", marker);
    search.expect_exit(0, "hits");
    assert_eq!(search.stdout(), whole);
}

#[test]
fn a_writer_that_dies_in_the_middle_of_a_line_is_an_error() {
    let folder = Folder::new();
    folder.write("live", Genome::write(&folder, 7, 2_000).vcf() + "two\t1950\t.");
    let (search, writer) = follow(&folder, &format!("{QUERY} live"));
    await_rows_on(&search, "two");
    // It has exited, but nobody has waited for it.
    writer.take_stdin().flush().unwrap();
    search.expect_exit(1, "live, line");
}

#[test]
fn a_signal_stops_the_search_without_ending_the_input() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = Folder::new();
        Genome::write(&folder, 8, 4_000);
        let search = folder.spawn(&format!("search --follow {QUERY} all.vcf"));
        await_rows_on(&search, "two");
        search.signal(signal);
        search.expect_exit(0, "stopped before the input was complete");
        assert!(folder.stdout(&format!("search {QUERY} all.vcf")).starts_with(&search.stdout()));
        assert!(!search.stdout().contains("\nbare\t"));
    }
}

#[test]
fn a_signal_that_ends_the_writer_too_does_not_end_the_input() {
    let folder = Folder::new();
    Genome::write(&folder, 8, 4_000);
    let (search, writer) = follow(&folder, &format!("{QUERY} all.vcf"));
    await_rows_on(&search, "two");
    drop(writer);
    // Wakes the search, which sees that the writer has gone.
    folder.append("all.vcf", "\n");
    thread::sleep(Duration::from_millis(20));
    search.signal(libc::SIGINT);
    search.expect_exit(0, "stopped before the input was complete");
    assert!(!search.stdout().contains("\nbare\t"));
}

#[test]
fn a_rotation_may_cut_a_line_in_or_near_its_chrom() {
    for cut in 1..=5 {
        let folder = Folder::new();
        let genome = Genome::write(&folder, 10, 4_000);
        let (vcf, [first, _, _]) = (genome.vcf(), genome.parts());
        let (old, new) = vcf.split_at(genome.header.len() + first.len() + cut);
        folder.write("live", old);
        let (search, writer) = follow(&folder, &format!("{QUERY} live"));
        await_rows_on(&search, "one");
        fs::rename(folder.path("live"), folder.path("live.1")).unwrap();
        folder.write("live", new);
        drop(writer);
        search.expect_exit(0, "goes on");
        assert_eq!(search.stdout(), folder.stdout(&format!("search {QUERY} all.vcf")), "{cut}");
    }
}

#[test]
fn a_reference_that_changes_is_an_error() {
    let folder = Folder::new();
    Genome::write(&folder, 11, 4_000);
    let (search, writer) = follow(&folder, &format!("{QUERY} all.vcf"));
    await_rows_on(&search, "two");
    folder.append("ref.fa", "GATTACA\n");
    drop(writer);
    search.expect_exit(1, "ref.fa: it changed during the search");
}

#[test]
fn earlier_inputs_are_read_whole_and_the_last_is_followed() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 9, 4_000);
    let [first, second] = genome.parts();
    folder.write("first.vcf", genome.header.clone() + &first);
    let (search, writer) = follow(&folder, &format!("{QUERY} first.vcf second.vcf"));
    await_rows_on(&search, "one");
    folder.write("second.vcf", genome.header + &second);
    drop(writer);
    search.expect_exit(0, "hits");
    assert_eq!(search.stdout(), folder.stdout(&format!("search {QUERY} all.vcf")));
}

#[test]
fn signs_of_completion_need_a_followed_file() {
    let folder = Folder::new();
    folder.write("text", "ACGT");
    for arguments in ["search -p A --pid 1 text", "search -p A --follow --idle-timeout 1"] {
        folder.spawn(arguments).expect_exit(2, "are for a followed file");
    }
}
