//! The daemon on loopback: `cargo bench --bench daemon [-- PART...]`. Each part stops by itself.
//!
//! It reads the daemon's memory and CPU time from /proc, and so needs Linux.

// The tests use more of it.
#[allow(dead_code, unused_imports)]
#[path = "../../tests/daemon/support/mod.rs"]
mod support;

use std::{
    fs::{self, File},
    io::{BufRead, Write},
    thread,
    time::{Duration, Instant},
};

use support::{
    Daemon, Folder, Form, Genome, QUERY, kills,
    rpc::{self, event::Kind},
};

const PARTS: [(&str, fn()); 5] = [
    ("latency", latency),
    ("throughput", throughput),
    ("subscribers", subscribers),
    ("kills", kill_often),
    ("idle", idle),
];
const MODES: [(&str, &str); 2] = [("in memory", ""), ("with --state-dir", "--state-dir state")];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --benches` runs this without --bench.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let wanted: Vec<&String> = arguments.iter().filter(|word| !word.starts_with('-')).collect();
    for (name, part) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|word| *word == name) {
            part();
        }
    }
}

fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work)
}

/// From the append of a record to the match that it settles, at a gRPC subscriber.
fn latency() {
    const RECORDS: usize = 2_000;
    const PATTERN: &str = "GATTACAGGCTTACCGATAGCTA";
    for (mode, flags) in MODES {
        // A copy of the pattern lies before each record.
        let folder = Folder::new();
        let unit = format!("{PATTERN}{}", "T".repeat(100 - PATTERN.len()));
        folder.write("ref.fa", format!(">c\n{}\n", unit.repeat(RECORDS)));
        folder.write("live", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n");
        let daemon = folder.serve(&format!("{flags} -r ref.fa -p {PATTERN} -k 3 live"));
        let mut file = File::options().append(true).open(folder.path("live")).unwrap();
        let mut times = block_on(async {
            let mut batches =
                daemon.client().await.subscribe(rpc::from_seq("default", 0)).await.unwrap();
            let mut times = Vec::new();
            for record in 0..RECORDS as u64 {
                thread::sleep(Duration::from_millis(1));
                let line = format!("c\t{}\t.\tT\tG\t.\t.\t.\n", 100 * record + 60);
                let start = Instant::now();
                file.write_all(line.as_bytes()).unwrap();
                let is_ours = |event: &rpc::Event| {
                    event.seq == record && matches!(event.kind, Some(Kind::Match(_)))
                };
                while !batches
                    .get_mut()
                    .message()
                    .await
                    .unwrap()
                    .unwrap()
                    .events
                    .iter()
                    .any(is_ours)
                {}
                times.push(start.elapsed());
            }
            times
        });
        times.sort();
        let [median, p99, most] =
            [RECORDS / 2, RECORDS * 99 / 100, RECORDS - 1].map(|place| times[place]);
        println!(
            "latency {mode}: median {median:.2?}, p99 {p99:.2?}, most {most:.2?} ({RECORDS} records)"
        );
    }
}

/// Counts the matches of a gRPC subscription, and checks that it has no gap.
async fn count_matches(mut batches: tonic::Streaming<rpc::EventBatch>) -> u64 {
    let (mut count, mut has_ended) = (0, false);
    while let Some(batch) = batches.message().await.unwrap() {
        for event in batch.events {
            assert_eq!(event.seq, count);
            count += u64::from(matches!(event.kind, Some(Kind::Match(_))));
            has_ended = matches!(event.kind, Some(Kind::End(_)));
        }
    }
    assert!(has_ended);
    count
}

/// Lets the daemon's file appear whole, and declares it complete.
async fn release(folder: &Folder, daemon: &Daemon) -> u64 {
    fs::rename(folder.path("all.vcf"), folder.path("live")).unwrap();
    daemon.client().await.finish_stream(rpc::finishing("default")).await.unwrap().get_ref().next_seq
}

/// From a file's appearance to its last match at one subscriber: search, store and send.
fn throughput() {
    for protocol in ["gRPC", "HTTP"] {
        let folder = Folder::new();
        Genome::write(&folder, 1, 10_000_000);
        let daemon = folder.serve("--state-dir state -r ref.fa -p GAT -p CCA live");
        let (count, time) = block_on(async {
            let subscriber = if protocol == "gRPC" {
                let batches =
                    daemon.client().await.subscribe(rpc::from_seq("default", 0)).await.unwrap();
                tokio::spawn(count_matches(batches.into_inner()))
            } else {
                let lines =
                    daemon.get("/v1/streams/default/events").body.split(b'\n').map(Result::unwrap);
                let matches = lines.filter(|line| line.starts_with(br#"{"type":"match""#));
                tokio::task::spawn_blocking(|| matches.count() as u64)
            };
            let start = Instant::now();
            let count = release(&folder, &daemon).await;
            assert_eq!(subscriber.await.unwrap(), count);
            (count, start.elapsed())
        });
        let rate = count as f64 / time.as_secs_f64();
        println!(
            "throughput with --state-dir, {protocol}: {rate:.0} events/s ({count} in {time:.2?})"
        );
    }
}

/// 1,000 gRPC subscribers, each on its own connection. One never reads.
fn subscribers() {
    const SUBSCRIBERS: usize = 1_000;
    for (mode, flags) in MODES {
        let folder = Folder::new();
        Genome::write(&folder, 2, 250_000);
        let daemon = folder.serve(&format!("{flags} {QUERY} live"));
        let (count, time) = block_on(async {
            let mut subscriptions = Vec::new();
            for _ in 0..SUBSCRIBERS {
                // Small windows, so that the stalled one holds the daemon up early.
                let endpoint =
                    tonic::transport::Endpoint::from_shared(format!("http://{}", daemon.address));
                let channel =
                    endpoint.unwrap().initial_stream_window_size(1 << 16).connect().await.unwrap();
                let batches =
                    rpc::Client::new(channel).subscribe(rpc::from_seq("default", 0)).await;
                subscriptions.push(batches.unwrap().into_inner());
            }
            let _stalled = subscriptions.pop();
            let readers: Vec<_> =
                subscriptions.into_iter().map(count_matches).map(tokio::spawn).collect();
            let start = Instant::now();
            let count = release(&folder, &daemon).await;
            for reader in readers {
                assert_eq!(reader.await.unwrap(), count);
            }
            let time = start.elapsed();
            support::wait_for("all but the stalled one", || {
                daemon.state("default")["subscribers"] == 1
            });
            (count, time)
        });
        let status = fs::read_to_string(format!("/proc/{}/status", daemon.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        let mebibytes = peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() / 1024;
        println!(
            "{SUBSCRIBERS} subscribers {mode}, one stalled: the others each got {count} matches \
             in {time:.2?}; peak memory {mebibytes} MiB"
        );
    }
}

fn kill_often() {
    let (count, damage) = kills::run(1, 200, Form::Plain);
    println!("200 kills while the file grows and 20 after, over {count} matches: {damage:?}");
    assert_eq!(damage, kills::Damage::default());
}

/// The CPU time of a daemon whose file does not change.
fn idle() {
    const WATCHED: Duration = Duration::from_secs(5);
    let folder = Folder::new();
    let length = Genome::write(&folder, 3, 100_000).vcf().len();
    let daemon = folder.serve(&format!("--state-dir state {QUERY} all.vcf"));
    daemon.await_offset("default", length);
    let cpu_nanos = || -> u64 {
        let threads = fs::read_dir(format!("/proc/{}/task", daemon.id())).unwrap();
        let times = threads
            .map(|thread| fs::read_to_string(thread.unwrap().path().join("schedstat")).unwrap());
        times.map(|text| text.split(' ').next().unwrap().parse::<u64>().unwrap()).sum()
    };
    let before = cpu_nanos();
    thread::sleep(WATCHED);
    let share = (cpu_nanos() - before) as f64 / WATCHED.as_nanos() as f64;
    println!("idle: {:.2}% of one core", 100.0 * share);
}
