//! Kills, restarts, and what a state folder refuses.

use std::{
    fs,
    io::Write,
    os::unix::{fs::FileExt, process::CommandExt},
    process::Stdio,
};

use crate::support::{
    Daemon, Folder, Form, Genome, Process, QUERY,
    kills::{self, Damage},
    matches, rpc, wait_for,
};

#[test]
fn kills_at_random_moments_lose_and_repeat_nothing() {
    for (seed, form) in [(1, Form::Plain), (2, Form::Bgzf), (3, Form::Gzip)] {
        assert_eq!(kills::run(seed, 10, form).1, Damage::default(), "{form:?}");
    }
}

#[test]
fn a_restart_does_not_read_the_file_from_its_start() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 1, 60_000);
    let [first, second] = genome.parts();
    let first = genome.header + &first;
    folder.write("live", &first);
    let serve = format!("--state-dir state {QUERY} live");
    folder.serve(&serve).await_offset("default", first.len());

    let file = fs::File::options().write(true).open(folder.path("live")).unwrap();
    file.write_all_at(b"\nno reader gets past this\n", first.len() as u64 / 2).unwrap();
    folder.append("live", second);
    let events = folder.serve(&format!("{serve} --idle-timeout 0")).events("default");
    assert_eq!(matches(&events), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn rotations_while_the_daemon_is_down_lose_nothing() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 2, 5_000);
    let ([first, second, third, fourth], header) = (genome.parts(), &genome.header);
    folder.write("live", format!("{header}{first}"));
    let serve = format!("--state-dir state {QUERY} live");
    folder.serve(&serve).await_offset("default", header.len() + first.len());
    folder.append("live", second);
    fs::rename(folder.path("live"), folder.path("live.2")).unwrap();
    folder.write("live.1", format!("{header}{third}"));
    folder.write("live", format!("{header}{fourth}"));
    let events = folder.serve(&format!("{serve} --idle-timeout 0")).events("default");
    assert_eq!(matches(&events), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn a_kill_in_the_middle_of_the_end_passes_over_the_stored_matches() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 3, 100_000);
    folder.write("live", genome.header.clone() + &genome.records[0]);
    let query = "-r ref.fa -p AC live";
    let expected = folder.stdout(&format!("search {query}"));
    let daemon = folder.serve(&format!("--state-dir state {query} --idle-timeout 0"));
    daemon
        .get("/v1/streams/default/events?from=100")
        .find(|event| event["type"] == "match")
        .unwrap();
    drop(daemon);

    // The input was complete, so this is no part of it, and no sign of completion is needed.
    folder.append("live", &genome.records[1]);
    let daemon = folder.serve(&format!("--state-dir state {query}"));
    assert!(folder.stdout(&format!("subscribe -s {}", daemon.address)) == expected);
}

#[tokio::test]
async fn acknowledged_bytes_survive_a_kill() {
    for form in [Form::Plain, Form::Bgzf, Form::Gzip] {
        let folder = Folder::new();
        let bytes = form.encode(&Genome::write(&folder, 4, 20_000).vcf());
        let serve = "--state-dir state -r ref.fa";
        folder.serve(serve).client().await.create_stream(rpc::pushed("s")).await.unwrap();
        let mut offset = 0;
        for piece in bytes.chunks(bytes.len() / 4 + 1) {
            let daemon = folder.serve(serve);
            let mut client = daemon.client().await;
            assert_eq!(rpc::push(&mut client, "s", 0, b"").await.unwrap(), offset);
            offset = rpc::push(&mut client, "s", offset, piece).await.unwrap();
        }
        let daemon = folder.serve(serve);
        daemon.client().await.finish_stream(rpc::finishing("s")).await.unwrap();
        assert_eq!(
            matches(&daemon.events("s")),
            folder.expected(&format!("{QUERY} all.vcf")),
            "{form:?}"
        );
    }
}

#[test]
fn stdin_goes_on_if_it_repeats_what_was_read_and_is_refused_if_not() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 5, 2_000).vcf();
    let pipe = |text: &str| {
        let daemon = Daemon::start(
            folder.serve_command(&format!("--state-dir state {QUERY}")).stdin(Stdio::piped()),
        );
        let mut stdin = daemon.take_stdin();
        stdin.write_all(text.as_bytes()).unwrap();
        (daemon, stdin)
    };
    pipe(&vcf[..3_000]).0.await_offset("default", 3_000);
    for other in [&vcf[1..], &vcf[..100]] {
        let (daemon, _) = pipe(other);
        let message = daemon.events("default").pop().unwrap()["message"].to_string();
        assert!(message.contains("does not begin with the 3000 bytes"), "{message}");
    }
    let (daemon, _) = pipe(&vcf);
    assert_eq!(matches(&daemon.events("default")), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn a_signal_closes_no_stream() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 6, 3_000).vcf();
    let serve = format!("--state-dir state {QUERY} all.vcf");
    for signal in [libc::SIGTERM, libc::SIGINT] {
        let daemon = folder.serve(&serve);
        daemon.await_offset("default", vcf.len());
        let subscriber = daemon.get("/v1/streams/default/events");
        daemon.signal(signal);
        daemon.expect_exit(0, "stopped");
        assert!(
            subscriber
                .into_iter()
                .all(|event| event["type"] == "match" || event["type"] == "progress")
        );
    }
    let events = folder.serve(&format!("{serve} --idle-timeout 0")).events("default");
    assert_eq!(matches(&events), folder.expected(&format!("{QUERY} all.vcf")));
}

#[test]
fn a_restart_with_another_query_or_reference_is_refused_by_name() {
    let folder = Folder::new();
    Genome::write(&folder, 7, 1_000);
    let id =
        folder.serve(&format!("--state-dir state {QUERY} live")).state("default")["id"].clone();
    let reference = fs::read_to_string(folder.path("ref.fa")).unwrap();
    folder.write("moved.fa", &reference);
    folder.write("ref.fa", reference.replacen('A', "C", 1));
    let same = QUERY.replace("ref.fa", "moved.fa");
    for (arguments, what) in [
        (format!("{QUERY} live"), "reference"),
        (String::new(), "reference"),
        (format!("{same} -p ACGTACGT live"), "patterns"),
        (format!("{same} --metric hamming --pass-only live"), "metric, pass only"),
        (format!("{same} other"), "source"),
    ] {
        let refused =
            Process::spawn(&mut folder.serve_command(&format!("--state-dir state {arguments}")));
        refused.expect_exit(
            1,
            &format!("stream default in the state folder was started with other settings: {what};"),
        );
    }
    let daemon = folder.serve(&format!("--state-dir state {same} -t 2 --kernel portable live"));
    assert_eq!(daemon.state("default")["id"], id);
}

#[test]
fn a_second_daemon_on_the_same_folder_is_refused() {
    let folder = Folder::new();
    let first = folder.serve("--state-dir state");
    Process::spawn(&mut folder.serve_command("--state-dir state")).expect_exit(1, "another daemon");
    assert_eq!(first.get("/healthz").status, 200);
}

#[test]
fn a_full_disk_stops_the_stream_and_damages_nothing() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 8, 300_000).vcf();
    let serve = format!("--state-dir state {QUERY} live");
    let mut command = folder.serve_command(&serve);
    let limit = libc::rlimit { rlim_cur: 300_000, rlim_max: 300_000 };
    // SAFETY: `setrlimit` is a bare system call, which a child may make between fork and exec.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_FSIZE, &limit) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        })
    };
    let daemon = Daemon::start(&mut command);
    folder.write("live", &vcf[..5_000]);
    daemon.await_offset("default", 5_000);
    folder.append("live", &vcf[5_000..]);
    wait_for("the failure", || daemon.state("default")["state"] == "failed");
    let seen = daemon.events("default");
    assert!(seen.last().unwrap()["message"].to_string().contains("make room"), "{:?}", seen.last());
    drop(daemon);

    let expected = folder.expected(&format!("{QUERY} all.vcf"));
    assert!(!matches(&seen).is_empty() && expected.starts_with(&matches(&seen)));
    assert_eq!(
        matches(&folder.serve(&format!("{serve} --idle-timeout 0")).events("default")),
        expected
    );
}

#[tokio::test]
async fn ended_failed_and_deleted_streams_stay_so() {
    let folder = Folder::new();
    let vcf = Genome::write(&folder, 9, 2_000).vcf();
    let daemon = folder.serve("--state-dir state -r ref.fa");
    let mut client = daemon.client().await;
    for (name, rest) in [("ended", ""), ("failed", "one\t5\t.\tN\tA\t.\t.\t.\n"), ("deleted", "")] {
        client.create_stream(rpc::pushed(name)).await.unwrap();
        rpc::push(&mut client, name, 0, vcf.as_bytes()).await.unwrap();
        let _ = rpc::push(&mut client, name, vcf.len(), rest.as_bytes()).await;
        assert_eq!(client.finish_stream(rpc::finishing(name)).await.is_ok(), rest.is_empty());
    }
    client.delete_stream(rpc::DeleteStreamRequest { name: "deleted".into() }).await.unwrap();
    let before = ["ended", "failed"].map(|name| daemon.events(name));
    drop(daemon);

    fs::remove_file(folder.path("ref.fa")).unwrap();
    let daemon = folder.serve("--state-dir state");
    assert_eq!(["ended", "failed"].map(|name| daemon.events(name)), before);
    assert_eq!(daemon.get("/v1/streams/deleted").status, 404);
}
