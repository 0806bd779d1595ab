//! The configuration file.

use std::fs;

use crate::support::{Daemon, Folder, Genome, Process, QUERY, matches, rpc};

#[tokio::test]
async fn a_file_declares_references_and_streams_with_paths_relative_to_itself() {
    let folder = Folder::new();
    Genome::write(&folder, 1, 2_000);
    folder.write("etc/patterns.txt", "GATTACA\nCCGTAGG\n");
    folder.write(
        "etc/edstream.toml",
        r#"
        listen = ["127.0.0.1:0", "unix:socket"]
        state-dir = "state"
        max_streams = 3

        [references]
        default = "../ref.fa"

        [streams.calls]
        input = "../all.vcf"
        idle-timeout = 0.01
        reference = "default"
        pattern-file = "patterns.txt"
        k = 1

        [streams.uploads]
        reference = "../ref.fa"
        pattern = ["GATTACA", "TTTTTT"]
        metric = "hamming"
        pass-only = true
        circular = false
        "#,
    );
    let daemon =
        Daemon::start(&mut folder.command("serve --config etc/edstream.toml --max-streams 4"));
    assert_eq!(matches(&daemon.events("calls")), folder.expected(&format!("{QUERY} all.vcf")));
    folder.stdout("push uploads all.vcf -s unix:etc/socket");
    let uploads = "-r ref.fa -p GATTACA -p TTTTTT --metric hamming all.vcf";
    assert_eq!(matches(&daemon.events("uploads")), folder.expected(uploads));
    assert!(folder.path("etc/state/edstream.db").exists());

    let mut client = daemon.client().await;
    for (name, fits) in [("third", true), ("fourth", true), ("fifth", false)] {
        assert_eq!(client.create_stream(rpc::pushed(name)).await.is_ok(), fits);
    }
}

#[test]
fn mistakes_in_the_file_are_named() {
    let folder = Folder::new();
    for (text, status, words) in [
        ("\n\nlisten = [", 1, "c.toml, line 3"),
        ("stat-dir = 'x'", 1, "stat-dir is no setting here"),
        ("[streams.s]\npattern = 'ACGT'\nmetric = 'near'", 1, "stream s: invalid value 'near'"),
        ("[streams.s]\npattern = 'ACGT'\npass-only = 'yes'", 1, "pass-only must be true or false"),
        ("[streams.s]\nk = 1", 1, "stream s: there is no pattern"),
        ("[streams.s]\npattern = 'ACGT'\nk = 4", 1, "stream s: "),
        ("[streams.'a b']\npattern = 'ACGT'", 2, "no name for a stream"),
        ("[references]\nhg38 = 'absent.fa'", 1, "absent.fa"),
    ] {
        folder.write("c.toml", text);
        Process::spawn(&mut folder.serve_command("--config c.toml")).expect_exit(status, words);
    }
}

#[test]
fn the_example_file_starts_a_daemon() {
    let folder = Folder::new();
    Genome::write(&folder, 2, 500);
    let example =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/edstream.toml")).unwrap();
    folder.write("c.toml", example.replace("\"/srv/", "\"srv/").replace("\"/var/", "\"var/"));
    folder.write("srv/genomics/hg38.fa", fs::read(folder.path("ref.fa")).unwrap());
    folder.write("srv/genomics/primers.tsv", "GATTACAGATTACA\n");
    folder.write("srv/genomics/calls/sample.vcf", "");
    let streams = folder.serve("--config c.toml").get("/v1/streams").next().unwrap();
    assert_eq!([0, 1].map(|place| streams["streams"][place]["state"] == "running"), [true; 2]);
}

#[test]
fn a_streams_flags_need_a_pattern() {
    let folder = Folder::new();
    for flags in ["-k 0", "--pid 1", "--on-error skip", "--list-carriers"] {
        folder
            .spawn(&format!("serve --listen 127.0.0.1:0 {flags}"))
            .expect_exit(2, "is for the stream `default`, which has no pattern");
    }
    assert_eq!(folder.serve("--max-line-bytes 1k").get("/healthz").status, 200);
}
