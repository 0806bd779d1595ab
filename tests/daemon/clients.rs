//! `edstream subscribe` and `edstream push`.

use std::{
    io::{BufRead, BufReader, Write},
    process::Stdio,
};

use crate::support::{Daemon, Folder, Form, Genome, Process, QUERY, json_lines, matches, wait_for};

/// On a Unix socket, whose address a restart keeps.
fn serve(folder: &Folder, arguments: &str) -> Daemon {
    Daemon::start(&mut folder.command(&format!("serve --listen unix:socket {arguments}")))
}

#[test]
fn subscribe_prints_what_search_prints_in_every_format() {
    let folder = Folder::new();
    Genome::write(&folder, 1, 3_000);
    folder.write("text", b"GAT{T,C,}ACAGATTACA");
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    for name in ["reference.fa", "cohort.vcf"] {
        folder.write(name, std::fs::read(format!("{examples}/{name}")).unwrap());
    }
    folder.write("sources", b"3 {{0}{2}}");
    folder.write("bytes", b"caf\xe9 au{lait,}caf\xe9");
    for query in [
        &format!("{QUERY} all.vcf"),
        "-r ref.fa -p GATTACA -k 1 --metric hamming --pam NG all.vcf",
        "-r reference.fa -p GACTTGCAGTCAGGCTAACG -k 2 --samples S1,S2,S5 --list-carriers cohort.vcf",
        "-p GATTACA -k 1 --report segments --sources sources text",
        "-p TACAGAT --circular --report ends text",
        "-p GATTACA -k 1 --report segments text",
        "-p cafe -k 1 --metric hamming --alphabet text bytes",
    ] {
        let _daemon = serve(&folder, &format!("{query} --idle-timeout 0"));
        for format in ["tsv", "bed", "pretty"] {
            let output = |arguments| {
                folder.command(&format!("{arguments} --format {format}")).output().unwrap()
            };
            let printed = output("subscribe -s unix:socket".to_owned());
            assert!(printed.status.success() && !printed.stdout.is_empty(), "{query}");
            assert!(
                printed.stdout == output(format!("search {query}")).stdout,
                "{query} as {format}"
            );
        }
        let events = json_lines(&folder.stdout("subscribe -s unix:socket --format jsonl --from 1"));
        assert_eq!(matches(&events), folder.expected(query)[1..]);
        assert_eq!(events.last().unwrap()["type"], "end");
    }
}

#[test]
fn subscribe_resumes_through_restarts_with_or_without_a_state_folder() {
    for state in ["--state-dir state", ""] {
        let folder = Folder::new();
        let genome = Genome::write(&folder, 2, 5_000);
        folder.write("live", &genome.header);
        let subscriber = folder.spawn("subscribe -s unix:socket -p GATTACA --retry-for 60");
        for part in genome.parts::<3>() {
            let printed = subscriber.stdout().lines().count();
            folder.append("live", part);
            let _daemon = serve(&folder, &format!("{state} {QUERY} live"));
            wait_for("more rows", || subscriber.stdout().lines().count() > printed + 20);
        }
        let _daemon = serve(&folder, &format!("{state} {QUERY} live --idle-timeout 0"));
        subscriber.expect_exit(0, "trying again");
        assert_eq!(subscriber.stdout(), folder.stdout("search -r ref.fa -p GATTACA -k 1 all.vcf"));
    }
}

#[test]
fn subscribe_refuses_a_new_stream_with_other_matches() {
    let folder = Folder::new();
    folder.write("live", "GATTACATT");
    let daemon = serve(&folder, "-p GATTACA live");
    let subscriber = folder.spawn("subscribe -s unix:socket --format tsv");
    wait_for("a row", || subscriber.stdout().lines().count() == 2);
    drop(daemon);
    folder.write("live", "TTGATTACAGATTACA");
    let _daemon = serve(&folder, "-p GATTACA live");
    subscriber.expect_exit(1, "was created anew, with other matches");
    assert_eq!(subscriber.stdout().lines().count(), 2);
}

#[test]
fn clients_report_a_failed_stream_a_wrong_name_and_an_absent_daemon() {
    let folder = Folder::new();
    folder
        .spawn("subscribe -s unix:socket --retry-for 0")
        .expect_exit(1, "cannot reach the daemon");
    folder.spawn("subscribe -s nonsense").expect_exit(2, "HOST:PORT or unix:PATH");
    let _daemon = serve(&folder, "-p GATTACA --push");
    folder.spawn("subscribe other -s unix:socket").expect_exit(1, "no stream is called");
    folder.write("text", "GATTACA{A,");
    folder.spawn("push default text -s unix:socket").expect_exit(1, "stream default failed");
    let subscriber = folder.spawn("subscribe -s unix:socket");
    subscriber.expect_exit(1, "stream default failed");
    assert_eq!(subscriber.stdout().lines().count(), 2);
}

#[test]
fn push_carries_a_pipe_through_kills_of_the_daemon() {
    for form in [Form::Plain, Form::Gzip] {
        let folder = Folder::new();
        let bytes = form.encode(&Genome::write(&folder, 3, 10_000).vcf());
        let arguments = format!("--listen 127.0.0.1:0 --state-dir state {QUERY} --push");
        let pusher = Process::spawn(
            folder.command("push -s unix:socket --retry-for 60").stdin(Stdio::piped()),
        );
        let mut stdin = pusher.take_stdin();
        let mut sent = 0;
        for piece in bytes.chunks(bytes.len() / 3 + 1) {
            let daemon = Daemon::start(
                &mut folder.command(&format!("serve {arguments} --listen unix:socket")),
            );
            let (awaited, in_flight) = piece.split_at(piece.len() / 2);
            stdin.write_all(awaited).unwrap();
            daemon.await_offset("default", sent + awaited.len());
            stdin.write_all(in_flight).unwrap();
            sent += piece.len();
        }
        drop(stdin);
        let _daemon = serve(&folder, &arguments);
        pusher.expect_exit(0, "has ended");
        assert_eq!(
            folder.stdout("subscribe -s unix:socket"),
            folder.stdout(&format!("search {QUERY} all.vcf"))
        );
    }
}

#[test]
fn push_passes_over_what_the_stream_has_or_appends_to_it() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 4, 5_000).vcf();
    folder.write("start", &vcf[..1_000]);
    folder.write("longer", &vcf[..2_000]);
    folder.write("rest", &vcf[2_000..]);
    let _daemon = serve(&folder, &format!("{QUERY} --push"));
    let push = |arguments| folder.spawn(&format!("push default -s unix:socket {arguments}"));
    push("start --keep-open").expect_exit(0, "has 1000 bytes");
    push("longer --keep-open").expect_exit(0, "has 2000 bytes");
    push("start").expect_exit(1, "does not begin with the 2000 bytes");
    push("rest").expect_exit(1, "does not begin with the 2000 bytes");
    push("rest --append").expect_exit(0, "has ended");
    push("all.vcf").expect_exit(0, "has ended");
    assert_eq!(
        folder.stdout("subscribe -s unix:socket"),
        folder.stdout(&format!("search {QUERY} all.vcf"))
    );
}

#[test]
fn a_closed_pipe_ends_a_waiting_subscriber_or_follower_quietly() {
    let folder = Folder::new();
    folder.write("live", "GATTACATT");
    let _daemon = serve(&folder, "-p GATTACA live");
    for arguments in ["subscribe -s unix:socket", "search --follow -p GATTACA live"] {
        let mut command = folder.command(&format!("{arguments} --format bed"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let only_row = BufReader::new(child.stdout.take().unwrap()).lines().next();
        assert!(only_row.unwrap().unwrap().contains("GATTACA"));
        wait_for("an exit", || child.try_wait().unwrap().is_some());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
