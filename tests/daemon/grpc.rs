//! The RPCs.

use futures::{StreamExt, channel::mpsc::unbounded, stream};
use serde_json::Value;
use tonic::Code;

use crate::support::{
    Folder, Genome, QUERY, matches,
    rpc::{self, Event, PushRequest, SearchRequest, State, event::Kind},
};

/// Enough of each match to tell it from any other.
fn keys(events: &[Event]) -> Vec<Value> {
    let key = |event: &Event| match &event.kind {
        Some(Kind::Match(it)) => Some(serde_json::json!([
            event.seq, it.contig, it.end, it.pattern, it.matched, it.cigar
        ])),
        _ => None,
    };
    events.iter().filter_map(key).collect()
}

fn keys_of_json(events: &[Value]) -> Vec<Value> {
    let fields = ["seq", "contig", "end", "pattern", "matched", "cigar"];
    events.iter().map(|event| fields.iter().map(|&field| event[field].clone()).collect()).collect()
}

#[tokio::test]
async fn a_stream_is_created_fed_finished_read_and_deleted() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 1, 20_000);
    let expected = keys_of_json(&folder.expected(&format!("{QUERY} all.vcf")));
    let daemon = folder.serve("-r ref.fa");
    let mut client = daemon.client().await;
    let created = client.create_stream(rpc::pushed("s")).await.unwrap().into_inner();
    assert_eq!(
        (created.state(), &*created.query.unwrap().patterns[1].name),
        (State::Running, "CCGTAGG")
    );
    assert_eq!(
        client.create_stream(rpc::pushed("s")).await.unwrap_err().code(),
        Code::AlreadyExists
    );
    let live = tokio::spawn(rpc::events(client.subscribe(rpc::from_seq("s", 0)).await.unwrap()));
    let ahead = tokio::spawn(rpc::events(client.subscribe(rpc::from_seq("s", 400)).await.unwrap()));

    let vcf = genome.vcf();
    assert_eq!(rpc::push(&mut client, "s", 0, vcf.as_bytes()).await.unwrap(), vcf.len());
    for _ in 0..2 {
        let ended = client.finish_stream(rpc::finishing("s")).await.unwrap().into_inner();
        assert_eq!((ended.state(), ended.next_seq), (State::Ended, expected.len() as u64));
    }
    let live = live.await.unwrap().unwrap();
    assert_eq!(keys(&live), expected);
    let Some(Kind::End(summary)) = live.last().unwrap().kind else { panic!("no end") };
    assert_eq!((summary.bases, summary.records), (60_000, genome.records.len() as u64));
    assert_eq!(keys(&ahead.await.unwrap().unwrap()), expected[400..]);

    let some = rpc::SubscribeRequest { patterns: vec!["CCGTAGG".into()], ..rpc::from_seq("s", 9) };
    let wanted: Vec<Value> =
        expected[9..].iter().filter(|key| key[3] == "CCGTAGG").cloned().collect();
    assert_eq!(keys(&rpc::events(client.subscribe(some).await.unwrap()).await.unwrap()), wanted);

    let listed = client.list_streams(rpc::ListStreamsRequest {}).await.unwrap().into_inner();
    assert_eq!((&*listed.streams[0].name, listed.references), ("s", vec!["default".to_owned()]));
    client.delete_stream(rpc::DeleteStreamRequest { name: "s".into() }).await.unwrap();
    let gone = client.get_stream(rpc::GetStreamRequest { name: "s".into() }).await;
    assert_eq!(gone.unwrap_err().code(), Code::NotFound);
}

#[tokio::test]
async fn deleting_a_stream_tells_its_subscribers_and_a_new_one_has_another_id() {
    let folder = Folder::new();
    Genome::write(&folder, 2, 500);
    let daemon = folder.serve("-r ref.fa");
    let mut client = daemon.client().await;
    let stream_id = client.create_stream(rpc::pushed("s")).await.unwrap().into_inner().id;
    let request = rpc::SubscribeRequest { stream_id, ..rpc::from_seq("s", 0) };
    let subscription = client.subscribe(request.clone()).await.unwrap();
    client.delete_stream(rpc::DeleteStreamRequest { name: "s".into() }).await.unwrap();
    let last = rpc::events(subscription).await.unwrap().pop().unwrap();
    assert!(matches!(last.kind, Some(Kind::Error(error)) if error.message.contains("deleted")));
    client.create_stream(rpc::pushed("s")).await.unwrap();
    assert_eq!(client.subscribe(request).await.unwrap_err().code(), Code::FailedPrecondition);
}

#[tokio::test]
async fn pushed_bytes_must_come_in_order_from_one_client() {
    let folder = Folder::new();
    let daemon = folder.serve("-p GATTACA --push");
    let mut client = daemon.client().await;
    let (requests, outgoing) = unbounded();
    requests
        .unbounded_send(PushRequest { name: "default".into(), offset: 0, data: "GAT".into() })
        .unwrap();
    let mut older = client.push(outgoing).await.unwrap().into_inner();
    assert_eq!(older.message().await.unwrap().unwrap().offset, 0);
    let ack = older.message().await.unwrap().unwrap();
    assert_eq!((ack.offset, ack.crc32), (3, crc32fast::hash(b"GAT")));

    for offset in [0, 4] {
        let refused = rpc::push(&mut client, "default", offset, b"TACA").await.unwrap_err();
        assert_eq!(refused.code(), Code::OutOfRange);
    }
    assert_eq!(older.message().await.unwrap_err().code(), Code::Aborted);
    let early = rpc::FinishStreamRequest { offset: Some(7), ..rpc::finishing("default") };
    assert_eq!(client.finish_stream(early.clone()).await.unwrap_err().code(), Code::OutOfRange);
    assert_eq!(rpc::push(&mut client, "default", 3, b"TACA").await.unwrap(), 7);
    assert_eq!(client.finish_stream(early).await.unwrap().get_ref().next_seq, 1);
    let late = rpc::push(&mut client, "default", 7, b"A").await.unwrap_err();
    assert_eq!(late.code(), Code::FailedPrecondition);
}

#[tokio::test]
async fn a_followed_file_is_completed_by_a_call_and_takes_no_pushed_bytes() {
    let folder = Folder::new();
    Genome::write(&folder, 3, 3_000);
    let daemon = folder.serve("-r ref.fa --allow-follow .");
    let mut client = daemon.client().await;
    client.create_stream(rpc::followed("s", &folder.path("all.vcf"))).await.unwrap();
    assert_eq!(
        rpc::push(&mut client, "s", 0, b"#").await.unwrap_err().code(),
        Code::FailedPrecondition
    );
    client.finish_stream(rpc::finishing("s")).await.unwrap();
    assert_eq!(matches(&daemon.events("s")), folder.expected(&format!("{QUERY} all.vcf")));
}

#[tokio::test]
async fn bad_input_fails_its_own_stream_alone() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 4, 3_000);
    let daemon = folder.serve(&format!("{QUERY} --push"));
    let mut client = daemon.client().await;
    client.create_stream(rpc::pushed("bad")).await.unwrap();
    let unsorted = genome.vcf() + &genome.records[0];
    let failure = rpc::push(&mut client, "bad", 0, unsorted.as_bytes()).await.unwrap_err();
    let line = format!("line {}", genome.records.len() + 3);
    assert!(
        failure.code() == Code::FailedPrecondition && failure.message().contains(&line),
        "{failure}"
    );

    rpc::push(&mut client, "default", 0, genome.vcf().as_bytes()).await.unwrap();
    client.finish_stream(rpc::finishing("default")).await.unwrap();
    let (expected, events) = (folder.expected(&format!("{QUERY} all.vcf")), daemon.events("bad"));
    assert_eq!(matches(&daemon.events("default")), expected);
    assert!(!matches(&events).is_empty() && expected.starts_with(&matches(&events)));
    assert_eq!(events.last().unwrap()["type"], "error");
}

#[tokio::test]
async fn bad_requests_are_invalid_arguments() {
    let folder = Folder::new();
    Genome::write(&folder, 5, 500);
    let daemon = folder.serve("-r ref.fa");
    let mut client = daemon.client().await;
    let with = |query| rpc::CreateStreamRequest { query: Some(query), ..rpc::pushed("s") };
    let path = folder.path("ref.fa").display().to_string();
    for request in [
        rpc::pushed("a\"b\n"),
        rpc::pushed(""),
        rpc::CreateStreamRequest { query: None, ..rpc::pushed("s") },
        with(rpc::Query { patterns: Vec::new(), ..rpc::query() }),
        with(rpc::Query { k: 7, ..rpc::query() }),
        with(rpc::Query { metric: 99, ..rpc::query() }),
        with(rpc::Query { min_frequency: Some(f64::NAN), ..rpc::query() }),
        with(rpc::Query { reference: path, ..rpc::query() }),
    ] {
        let refused = client.create_stream(request.clone()).await.unwrap_err();
        assert_eq!(refused.code(), Code::InvalidArgument, "{request:?}");
    }
    assert!(
        client.list_streams(rpc::ListStreamsRequest {}).await.unwrap().get_ref().streams.is_empty()
    );
}

#[tokio::test]
async fn one_call_searches_while_its_input_is_still_open() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 6, 3_000);
    let [first, second] = genome.parts();
    let daemon = folder.serve("-r ref.fa");
    let mut client = daemon.client().await;
    let (requests, outgoing) = unbounded();
    let data = (genome.header + &first).into();
    requests.unbounded_send(SearchRequest { query: Some(rpc::query()), data }).unwrap();
    let mut call = client.search(outgoing).await.unwrap();
    let mut events = Vec::new();
    while keys(&events).is_empty() {
        events.extend(call.get_mut().message().await.unwrap().unwrap().events);
    }
    requests.unbounded_send(SearchRequest { query: None, data: second.into() }).unwrap();
    drop(requests);
    events.extend(rpc::events(call).await.unwrap());
    assert_eq!(keys(&events), keys_of_json(&folder.expected(&format!("{QUERY} all.vcf"))));
    assert!(matches!(events.last().unwrap().kind, Some(Kind::End(_))));

    let query = rpc::Query { reference: String::new(), k: 0, ..rpc::query() };
    let cut_off = SearchRequest { query: Some(query), data: "GATTACA{A,".into() };
    let mut call = client.search(stream::iter([cut_off])).await.unwrap();
    assert_eq!(keys(&call.get_mut().message().await.unwrap().unwrap().events).len(), 1);
    assert_eq!(rpc::events(call).await.unwrap_err().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn health_and_reflection_know_the_service() {
    use tonic_health::pb::{
        HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
    };
    use tonic_reflection::pb::v1::{
        ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
        server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
    };

    let folder = Folder::new();
    let daemon = folder.serve("");
    let (channel, service) = (daemon.channel().await, "edstream.v1.Edstream");
    let health = HealthClient::new(channel.clone())
        .check(HealthCheckRequest { service: service.into() })
        .await;
    assert_eq!(health.unwrap().get_ref().status(), ServingStatus::Serving);

    let message_request = Some(MessageRequest::ListServices(String::new()));
    let request = stream::iter([ServerReflectionRequest { host: String::new(), message_request }]);
    let mut answers =
        ServerReflectionClient::new(channel).server_reflection_info(request).await.unwrap();
    let answer = answers.get_mut().next().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::ListServicesResponse(list)) = answer else { panic!("{answer:?}") };
    assert!(list.service.iter().any(|listed| listed.name == service));
}
