//! The streams' figures as Prometheus text.

use prometheus_client::{
    encoding::text::encode,
    metrics::{counter::Counter, family::Family, gauge::Gauge},
    registry::Registry,
};

use crate::daemon::proto::{State, Stream};

pub(super) const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// A name, its help, and how to read it off a stream.
type Metric = (&'static str, &'static str, fn(&Stream) -> u64);
type Labels = Vec<(&'static str, String)>;

const COUNTERS: [Metric; 5] = [
    ("matches", "Matches found", |stream| stream.next_seq),
    ("bases", "Letters searched", |stream| stream.summary.unwrap_or_default().bases),
    ("records", "Records read", |stream| stream.summary.unwrap_or_default().records),
    ("skipped_records", "Faulty records left out", |stream| {
        stream.summary.unwrap_or_default().skipped_records
    }),
    ("skipped_alleles", "Alleles with no sequence", |stream| {
        stream.summary.unwrap_or_default().skipped_alleles
    }),
];

const GAUGES: [Metric; 3] = [
    ("first_seq", "The oldest match that is kept", |stream| stream.first_seq),
    ("input_bytes", "Bytes taken from the source or its current file", |stream| stream.offset),
    ("subscribers", "Subscribers connected", |stream| stream.subscribers.into()),
];

pub(super) fn state_name(state: State) -> String {
    state.as_str_name().trim_start_matches("STATE_").to_lowercase()
}

/// Stream names need no escaping: they are letters, digits, `_`, `-` and `.`.
pub(super) fn render(streams: &[Stream]) -> String {
    let mut registry = Registry::with_prefix("edstream");
    let labels = |stream: &Stream| vec![("stream", stream.name.clone())];
    let count: Gauge = Gauge::default();
    count.set(streams.len() as i64);
    registry.register("streams", "Streams in any state", count);
    for (name, help, value) in COUNTERS {
        let family = Family::<Labels, Counter>::default();
        for stream in streams {
            family.get_or_create(&labels(stream)).inc_by(value(stream));
        }
        registry.register(name, help, family);
    }
    for (name, help, value) in GAUGES {
        let family = Family::<Labels, Gauge>::default();
        for stream in streams {
            family.get_or_create(&labels(stream)).set(value(stream) as i64);
        }
        registry.register(name, help, family);
    }
    let states = Family::<Labels, Gauge>::default();
    for stream in streams {
        for state in [State::Running, State::Finishing, State::Ended, State::Failed] {
            let labels = [labels(stream), vec![("state", state_name(state))]].concat();
            states.get_or_create(&labels).set((stream.state() == state).into());
        }
    }
    registry.register("stream_state", "1 for the state that the stream is in", states);
    let mut text = String::new();
    encode(&mut text, &registry).expect("writing to a string cannot fail");
    text
}
