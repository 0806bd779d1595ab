//! Quotas, retention, and subscribers that do not keep up.

use futures::{channel::mpsc::unbounded, stream};
use tonic::Code;

use crate::support::{
    Folder, Genome, QUERY, matches,
    rpc::{self, PushRequest, SearchRequest},
    wait_for,
};

#[tokio::test]
async fn each_quota_is_refused_as_resource_exhausted() {
    let folder = Folder::new();
    Genome::write(&folder, 1, 500);
    let daemon = folder.serve(
        "-r ref.fa --max-streams 1 --max-subscribers 1 --max-searches 1 --max-message-bytes 2000 \
         --max-query-patterns 3 --max-query-letters 100",
    );
    let mut client = daemon.client().await;
    let mut refusals = Vec::new();
    for (count, length, words) in
        [(4, 5, "4 patterns"), (2, 51, "102 letters"), (1, 2_000, "too large")]
    {
        let pattern = rpc::Pattern { sequence: "A".repeat(length), ..Default::default() };
        let query = Some(rpc::Query { patterns: vec![pattern; count], ..rpc::query() });
        let request = rpc::CreateStreamRequest { query: query.clone(), ..rpc::pushed("s") };
        refusals.push((client.create_stream(request).await.unwrap_err(), words));
        let request = stream::iter([SearchRequest { query, ..Default::default() }]);
        refusals.push((client.search(request).await.unwrap_err(), words));
    }
    client.create_stream(rpc::pushed("s")).await.unwrap();
    refusals.push((client.create_stream(rpc::pushed("t")).await.unwrap_err(), "1 streams"));
    refusals.push((rpc::push(&mut client, "s", 0, &[b'#'; 3_000]).await.unwrap_err(), "too large"));
    let large = PushRequest { name: "s".into(), offset: 0, data: vec![b'#'; 3_000].into() };
    refusals.push((client.push(stream::iter([large])).await.unwrap_err(), "too large"));

    let subscriber = daemon.get("/v1/streams/s/events");
    refusals.push((client.subscribe(rpc::from_seq("s", 0)).await.unwrap_err(), "1 subscribers"));
    assert_eq!(daemon.get("/v1/streams/s/events").status, 429);
    drop(subscriber);
    wait_for("the place to be free", || daemon.get("/v1/streams/s/events").status == 200);

    let (requests, outgoing) = unbounded();
    let request = SearchRequest { query: Some(rpc::query()), ..Default::default() };
    requests.unbounded_send(request.clone()).unwrap();
    let _open = client.search(outgoing).await.unwrap();
    refusals.push((client.search(stream::iter([request])).await.unwrap_err(), "1 searches"));
    for (status, words) in refusals {
        assert!(
            status.code() == Code::ResourceExhausted && status.message().contains(words),
            "{status}"
        );
    }
}

#[tokio::test]
async fn what_retention_has_dropped_is_said_to_be_gone() {
    for options in ["--retain-matches 500", "--retain-bytes 50k"] {
        for state in ["", "--state-dir state"] {
            let folder = Folder::new();
            Genome::write(&folder, 2, 30_000);
            let expected = folder.expected(&format!("{QUERY} all.vcf"));
            let daemon = folder.serve(&format!("{QUERY} {options} {state} all.vcf"));
            let mut client = daemon.client().await;
            let first =
                client.finish_stream(rpc::finishing("default")).await.unwrap().get_ref().first_seq;
            let kept = expected.len() - first as usize;
            assert!(
                if options.contains("matches") {
                    kept == 500
                } else {
                    (300..1_000).contains(&kept)
                },
                "{kept}"
            );

            let gone = client.subscribe(rpc::from_seq("default", first - 1)).await.unwrap_err();
            assert!(
                gone.code() == Code::OutOfRange && gone.message().ends_with(&format!(" {first}"))
            );
            assert_eq!(daemon.get("/v1/streams/default/events?from=0").status, 410);
            assert_eq!(matches(&daemon.events("default")), expected[first as usize..]);
            let subscriber = folder.spawn(&format!("subscribe -s {} --format bed", daemon.address));
            subscriber.expect_exit(0, &format!("before {first} are no longer kept"));
            assert_eq!(subscriber.stdout().lines().count(), kept);
            let events: Vec<_> =
                daemon.get(&format!("/v1/streams/default/events?from={first}")).collect();
            assert_eq!(matches(&events), expected[first as usize..]);
        }
    }
}

/// Far more events than the buffers between the daemon and a subscriber hold.
fn flood(folder: &Folder) -> usize {
    folder.write("text", "A".repeat(200_000));
    200_000
}

#[test]
fn a_stalled_subscriber_delays_nobody_and_catches_up_from_the_store() {
    let folder = Folder::new();
    let daemon = folder.serve("--state-dir state -p A --report ends --push");
    let stalled = daemon.get("/v1/streams/default/events");
    let count = flood(&folder);
    let other = folder.spawn(&format!("subscribe -s {} --format bed", daemon.address));
    folder.stdout(&format!("push default text -s {}", daemon.address));
    other.expect_exit(0, "");
    assert_eq!(other.stdout().lines().count(), count);
    assert!(stalled.filter_map(|event| event["seq"].as_u64()).eq(0..count as u64));
}

#[test]
fn a_subscriber_that_falls_behind_retention_is_told_and_gets_no_gap() {
    let folder = Folder::new();
    let daemon = folder.serve("--retain-matches 1000 -p A --report ends --push");
    let stalled = daemon.get("/v1/streams/default/events");
    flood(&folder);
    folder.stdout(&format!("push default text -s {}", daemon.address));
    let (mut count, mut last) = (0, None);
    for event in stalled {
        if let Some(seq) = event["seq"].as_u64() {
            assert_eq!(seq, count);
            count += 1;
        }
        last = Some(event);
    }
    let message = last.unwrap()["message"].to_string();
    assert!(message.contains(&format!("match {count} is no longer kept")), "{message}");
}
