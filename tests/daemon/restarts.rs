//! Stops and failures after which a stream must go on at the next start.

use std::{fs, io::Write, process::Stdio, thread, time::Duration};

use crate::support::{Daemon, Folder, Form, Genome, QUERY, matches, rpc};

fn failure(daemon: &Daemon, stream: &str) -> String {
    daemon.events(stream).pop().unwrap()["message"].to_string()
}

/// Starts again with `serve`, and expects all the matches of `all.vcf` once.
#[track_caller]
fn expect_whole(folder: &Folder, serve: &str) {
    let events = folder.serve(&format!("{serve} --idle-timeout 0")).events("default");
    assert_eq!(matches(&events), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn a_signal_that_closes_the_pipe_too_does_not_end_the_stream() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 1, 2_000);
    let mut command = folder.serve_command(&format!("--state-dir state {QUERY}"));
    let daemon = Daemon::start(command.stdin(Stdio::piped()));
    let (mut stdin, begun) = (daemon.take_stdin(), genome.header.clone() + &genome.records[0]);
    stdin.write_all(begun.as_bytes()).unwrap();
    daemon.await_offset("default", begun.len());
    drop(stdin);
    thread::sleep(Duration::from_millis(20));
    daemon.signal(libc::SIGINT);
    daemon.expect_exit(0, "stopped");

    let daemon = Daemon::start(command.stdin(fs::File::open(folder.path("all.vcf")).unwrap()));
    assert_eq!(matches(&daemon.events("default")), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn gzip_that_is_rotated_inside_a_member_survives_kills() {
    let folder = Folder::new();
    let bytes = Form::Gzip.encode(&Genome::write(&folder, 2, 30_000).vcf());
    let serve = format!("--state-dir state {QUERY} live");
    let fifth = bytes.len() / 5;
    folder.write("live", &bytes[..fifth]);
    // Each file has another length, so that its offset shows when it has been read.
    for (number, part) in [fifth..2 * fifth + 1, 2 * fifth + 1..3 * fifth].into_iter().enumerate() {
        let daemon = folder.serve(&serve);
        daemon.await_offset("default", fifth + number);
        fs::rename(folder.path("live"), folder.path(&format!("live-2026010{number}"))).unwrap();
        folder.write("live", &bytes[part.clone()]);
        daemon.await_offset("default", part.len());
    }
    folder.append("live", &bytes[3 * fifth..]);
    expect_whole(&folder, &serve);
}

#[test]
fn a_changed_reference_fails_the_stream_until_it_is_put_back() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 3, 4_000);
    let [first, second] = genome.parts();
    let (first, serve) = (genome.header + &first, format!("--state-dir state {QUERY} live"));
    folder.write("live", &first);
    let daemon = folder.serve(&serve);
    daemon.await_offset("default", first.len());
    let reference = fs::read(folder.path("ref.fa")).unwrap();
    folder.write("ref.fa", &reference[..5_000]);
    folder.append("live", second);
    assert!(failure(&daemon, "default").contains("ref.fa: it changed during the search"));
    drop(daemon);
    folder.write("ref.fa", reference);
    expect_whole(&folder, &serve);
}

#[test]
fn large_checkpoints_stay_in_proportion_to_the_input() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 4, 2_000).vcf();
    let serve = format!("--state-dir state {QUERY} live");
    let daemon = folder.serve(&serve);
    // An unfinished line is all in the checkpoint.
    let piece = "#".repeat(10_000);
    folder.write("live", "##fileformat=VCFv4.2\n");
    for _ in 0..60 {
        folder.append("live", &piece);
        daemon.await_offset("default", fs::metadata(folder.path("live")).unwrap().len() as usize);
    }
    if let Ok(counts) = fs::read_to_string(format!("/proc/{}/io", daemon.id())) {
        let written = counts.lines().find_map(|line| line.strip_prefix("wchar: ")).unwrap();
        // A checkpoint for each piece would be 55 MB.
        assert!(written.parse::<u64>().unwrap() < 20_000_000, "{written}");
    }
    drop(daemon);
    folder.append("live", format!("\n{vcf}"));
    expect_whole(&folder, &serve);
}

#[tokio::test]
async fn streams_that_failed_on_a_limit_go_on_under_a_higher_one() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 5, 4_000);
    let [first, second] = genome.parts();
    let vcf = format!("{}{first}##{}\n{second}", genome.header, "long".repeat(50));
    folder.write("all.vcf", &vcf);
    let serve = format!("--state-dir state {QUERY} all.vcf");
    let daemon = folder.serve(&format!("{serve} --max-line-bytes 100"));
    let mut client = daemon.client().await;
    client.create_stream(rpc::pushed("s")).await.unwrap();
    let _ = rpc::push(&mut client, "s", 0, vcf.as_bytes()).await;
    for stream in ["default", "s"] {
        assert!(failure(&daemon, stream).contains("--max-line-bytes"));
    }
    drop(daemon);

    expect_whole(&folder, &serve);
    let daemon = folder.serve(&serve);
    folder.stdout(&format!("push s all.vcf -s {}", daemon.address));
    assert_eq!(matches(&daemon.events("s")), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn a_stored_stream_whose_reference_is_gone_fails_alone_until_it_is_back() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 6, 2_000).vcf();
    let serve = format!("--state-dir state {QUERY} all.vcf");
    folder.serve(&serve).await_offset("default", vcf.len());
    fs::rename(folder.path("ref.fa"), folder.path("away.fa")).unwrap();
    assert!(failure(&folder.serve("--state-dir state"), "default").contains("ref.fa"));
    fs::rename(folder.path("away.fa"), folder.path("ref.fa")).unwrap();
    expect_whole(&folder, &serve);
}
