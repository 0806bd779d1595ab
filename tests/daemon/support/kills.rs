//! Kills a daemon at random moments while its file grows, and counts the damage.

use std::{collections::HashMap, thread, time::Duration};

use fastrand::Rng;
use serde_json::Value;

use super::{Folder, Form, Genome, QUERY, matches};

#[derive(Debug, Default, PartialEq)]
pub struct Damage {
    pub lost: usize,
    pub repeated: usize,
    /// Seqs that named another match than in an unbroken run, when sent or when read afterwards.
    pub changed: usize,
}

/// Kills `growing` times while the file grows, and a tenth as often in the search of the rest of
/// the reference. Returns the number of matches, and what a subscriber suffered that resumed.
pub fn run(seed: u64, growing: usize, form: Form) -> (usize, Damage) {
    let kills = growing + growing / 10;
    let (folder, mut rng) = (Folder::new(), Rng::with_seed(seed));
    let input = form.encode(&Genome::write(&folder, seed, 10_000 * kills).vcf());
    let expected = folder.expected(&format!("{QUERY} all.vcf"));
    let serve = format!("--state-dir state {QUERY} live.vcf");
    let finishing = format!("{serve} --idle-timeout 0");
    let mut shares = input.chunks(input.len().div_ceil(growing));
    let mut received: Vec<Value> = Vec::new();
    let next_events = |received: &[Value]| {
        let from = received.last().map_or(0, |last| last["seq"].as_u64().unwrap() + 1);
        format!("/v1/streams/default/events?from={from}")
    };
    for kill in 0..kills {
        let arguments = if kill < growing { &serve } else { &finishing };
        let share = shares.next().unwrap_or_default();
        let mut pieces = share.chunks(share.len() / 20 + 1);
        let pause = |rng: &mut Rng, most| thread::sleep(Duration::from_micros(rng.u64(..most)));
        if rng.u8(..8) == 0 {
            let _starting = super::Process::spawn(&mut folder.serve_command(arguments));
            pause(&mut rng, 20_000);
        } else {
            let daemon = folder.serve(arguments);
            let reply = daemon.get(&next_events(&received));
            assert_eq!(reply.status, 200);
            let subscriber = thread::spawn(|| reply.collect::<Vec<_>>());
            for piece in pieces.by_ref().take(rng.usize(..=20)) {
                folder.append("live.vcf", piece);
                pause(&mut rng, 3_000);
            }
            pause(&mut rng, if kill < growing { 1_000 } else { 30_000 });
            drop(daemon);
            let events = subscriber.join().unwrap();
            let is_trouble =
                |event: &&Value| event["type"] == "error" || event["type"] == "file_change";
            assert_eq!(events.iter().find(is_trouble), None);
            received.extend(matches(&events));
        }
        pieces.for_each(|piece| folder.append("live.vcf", piece));
    }
    let daemon = folder.serve(&finishing);
    received.extend(matches(&daemon.get(&next_events(&received)).collect::<Vec<_>>()));
    let stored = matches(&daemon.events("default"));

    let mut times = HashMap::<String, usize>::new();
    let without_seq = |event: &Value| {
        let mut row = event.clone();
        row["seq"].take();
        row.to_string()
    };
    received.iter().for_each(|event| *times.entry(without_seq(event)).or_default() += 1);
    let differs =
        |event: &&Value| expected.get(event["seq"].as_u64().unwrap() as usize) != Some(event);
    let damage = Damage {
        lost: expected.iter().filter(|event| !times.contains_key(&without_seq(event))).count()
            + expected.len().saturating_sub(stored.len()),
        repeated: received.len() - times.len(),
        changed: received.iter().chain(&stored).filter(differs).count(),
    };
    (expected.len(), damage)
}
