//! The search as a `futures::Stream`.

use std::{
    io,
    pin::pin,
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
    thread,
    time::Duration,
};

use bytes::Bytes;
use edstream::{ErrorKind, InputOptions, Pattern, Query, Report, RunOptions, Searcher};
use futures::{StreamExt, channel::mpsc, executor::block_on, stream};

fn searcher(pattern: &str) -> Searcher {
    let mut query = Query::new([Pattern::new("p", pattern)]);
    query.report = Report::Ends;
    Searcher::new(&query, &InputOptions::default(), &RunOptions::default()).unwrap()
}

#[tokio::test]
async fn rows_come_while_the_input_is_open() {
    let (input, pieces) = mpsc::unbounded();
    let mut rows = Box::pin(searcher("GATTACA").stream(pieces));
    for segment in [1, 3, 5] {
        input.unbounded_send(Ok(Bytes::from("GATT{C,ACA}"))).unwrap();
        assert_eq!(rows.next().await.unwrap().unwrap().end, segment + 1);
    }
    drop(input);
    // It can move to another task.
    assert_eq!(tokio::spawn(rows.count()).await.unwrap(), 0);
}

#[test]
fn an_error_comes_after_the_rows_before_it_and_ends_the_stream() {
    let faults =
        [(Ok(Bytes::from("}")), ErrorKind::Input), (Err(io::Error::other("lost")), ErrorKind::Io)];
    for (fault, kind) in faults {
        let input = stream::iter([Ok(Bytes::from("GATT{C,ACA}")), fault]).chain(stream::pending());
        let items: Vec<_> = block_on(searcher("GATTACA").stream(input).collect());
        assert!(matches!(&items[..], [Ok(_), Err(error)] if error.kind() == kind), "{items:?}");
    }
}

#[test]
fn the_input_is_read_only_as_fast_as_rows_are_taken() {
    let pieces = AtomicUsize::new(0);
    let endless = stream::repeat(Bytes::from(vec![b'A'; 1 << 16])).map(Ok).inspect(|_| {
        pieces.fetch_add(1, SeqCst);
    });
    let mut rows = pin!(searcher("AAAA").stream(endless));
    for _ in 0..20 {
        assert_eq!(block_on(rows.by_ref().take(1000).count()), 1000);
        thread::sleep(Duration::from_millis(10));
    }
    assert!(pieces.load(SeqCst) < 500);
}
