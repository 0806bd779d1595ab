//! The HTTP routes.

use std::collections::HashMap;

use crate::support::{Folder, Genome, QUERY, Reply, matches};

#[test]
fn events_come_live_and_progress_is_never_ahead_of_the_matches() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 1, 3_000);
    let expected = folder.expected(&format!("{QUERY} all.vcf"));
    let daemon = folder.serve(&format!("{QUERY} live"));
    let mut reply = daemon.get("/v1/streams/default/events");
    folder.append("live", &genome.header);
    let mut seen = 0;
    for part in genome.parts::<9>() {
        folder.append("live", &part);
        let last: Vec<&str> = part.lines().last().unwrap().split('\t').collect();
        let nearly = last[1].parse::<u64>().unwrap().saturating_sub(10);
        loop {
            let event = reply.next().unwrap();
            if event["type"] == "match" {
                assert_eq!(event, expected[seen]);
                seen += 1;
                continue;
            }
            assert!(event["type"] == "progress" && event["next_seq"] == seen, "{event}");
            let next = &expected[seen];
            assert!(
                next["contig"] != event["contig"] || next["end"].as_u64() > event["end"].as_u64()
            );
            if event["contig"] == last[0] && event["end"].as_u64() >= Some(nearly) {
                break;
            }
        }
    }
    assert!(seen > 30);
}

#[test]
fn events_can_start_at_any_seq_and_keep_to_some_patterns() {
    let folder = Folder::new();
    Genome::write(&folder, 2, 10_000);
    let expected = folder.expected(&format!("{QUERY} all.vcf"));
    let serve = format!("--state-dir state {QUERY} --idle-timeout 0 all.vcf");
    // The second daemon has nothing in memory, and reads the store.
    for _ in 0..2 {
        let daemon = folder.serve(&serve);
        let get = |query: &str| {
            daemon.get(&format!("/v1/streams/default/events?{query}")).collect::<Vec<_>>()
        };
        for from in [0, 1, 333, expected.len() - 1, expected.len(), usize::MAX] {
            let events = get(&format!("from={from}"));
            assert_eq!(matches(&events), expected[from.min(expected.len())..]);
            let end = events.last().unwrap();
            assert!(
                end["type"] == "end" && end["next_seq"] == expected.len() && end["bases"] == 30_000
            );
        }
        let wanted: Vec<_> =
            expected.iter().filter(|event| event["pattern"] == "GATTACA").cloned().collect();
        assert_eq!(matches(&get("pattern=GATTACA")), wanted);
    }
}

#[test]
fn state_health_and_metrics() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 3, 2_000);
    let daemon = folder.serve(&format!("{QUERY} --idle-timeout 0 all.vcf"));
    let count = matches(&daemon.events("default")).len();
    assert_eq!(daemon.get("/healthz").text(), "ok\n");
    let stream = &daemon.get("/v1/streams").next().unwrap()["streams"][0];
    assert!(
        stream["name"] == "default" && stream["state"] == "ended" && stream["next_seq"] == count
    );

    let text = daemon.get("/metrics").text();
    let samples = text.lines().filter(|line| !line.starts_with('#'));
    let samples: HashMap<&str, usize> = samples
        .map(|line| line.rsplit_once(' ').map(|(name, n)| (name, n.parse().unwrap())).unwrap())
        .collect();
    assert_eq!(samples[r#"edstream_matches_total{stream="default"}"#], count);
    assert_eq!(samples[r#"edstream_records_total{stream="default"}"#], genome.records.len());
    assert_eq!(samples[r#"edstream_stream_state{stream="default",state="ended"}"#], 1);
    assert_eq!(samples[r#"edstream_stream_state{stream="default",state="failed"}"#], 0);
}

#[test]
fn a_declared_stream_that_failed_begins_again_once_it_is_deleted() {
    let folder = Folder::new();
    let serve = "--state-dir state -p GATTACA --idle-timeout 0 text";
    folder.write("text", "GATTACA{");
    assert_eq!(folder.serve(serve).events("default").last().unwrap()["type"], "error");
    folder.append("text", "}");
    let daemon = folder.serve(serve);
    daemon.await_stderr("delete it to begin again");
    let delete = || Reply::request(&daemon.address, "DELETE", "/v1/streams/default", "").status;
    assert_eq!([delete(), delete()], [204, 404]);
    drop(daemon);
    assert_eq!(folder.serve(serve).events("default").last().unwrap()["type"], "end");
}

#[test]
fn bad_requests_get_their_status_and_a_reason() {
    let folder = Folder::new();
    let daemon = folder.serve("-p ACGT --push");
    for (path, status, words) in [
        ("/v1/streams/other/events", 404, "no stream is called"),
        ("/v1/streams/default/events?from=-1", 400, "from must be"),
        ("/v1/streams/default/events?form=1", 400, "is no parameter"),
        ("/v1/streams/default/events?pattern=TTTT", 400, "has no pattern"),
        ("/v1/streams/default/events?stream_id=0", 409, "created anew"),
        ("/", 404, "no such route"),
    ] {
        let reply = daemon.get(path);
        assert_eq!(reply.status, status, "{path}");
        assert!(reply.text().contains(words), "{path}");
    }
}
