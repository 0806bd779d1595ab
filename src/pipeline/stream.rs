//! A search as a [`Stream`] of rows.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    thread,
};

use bytes::Bytes;
use futures::{
    FutureExt, SinkExt, Stream, StreamExt,
    channel::mpsc::{self, Receiver, Sender},
    executor::block_on,
    future, stream,
};

use super::{Searcher, Sink};
use crate::{Error, ErrorKind, Result, Row};

/// The pieces of input, and the batches of rows, that may wait between the two threads.
const QUEUE: usize = 4;

/// A piece of the input; `None` says that it is complete.
type Piece = Option<io::Result<Bytes>>;

impl Searcher {
    /// Searches a stream of bytes, and gives each row as soon as the input has settled it.
    ///
    /// Matching runs on a thread of its own, so any executor will do and none is blocked. `input`
    /// is read only as fast as rows are taken. An error is the last item. Dropping the stream
    /// stops the search.
    ///
    /// ```
    /// use bytes::Bytes;
    /// use edstream::{InputOptions, Pattern, Query, RunOptions, Searcher};
    /// use futures::{TryStreamExt, executor::block_on, stream};
    ///
    /// let query = Query::new([Pattern::new("probe", "GATTC")]);
    /// let searcher = Searcher::new(&query, &InputOptions::default(), &RunOptions::default())?;
    /// let input = stream::iter(["CCGA{A,T", "T}CAA"].map(|piece| Ok(Bytes::from(piece))));
    ///
    /// let rows: Vec<_> = block_on(searcher.stream(input).try_collect())?;
    /// assert_eq!(rows.len(), 1);
    /// assert_eq!(rows[0].alleles[0].name, "1:1");
    /// # Ok::<(), edstream::Error>(())
    /// ```
    pub fn stream(
        self,
        input: impl Stream<Item = io::Result<Bytes>>,
    ) -> impl Stream<Item = Result<Row>> {
        let (to_matcher, pieces) = mpsc::channel(QUEUE);
        let (mut from_matcher, batches) = mpsc::channel(QUEUE);
        let sink = Batches(from_matcher.clone());
        let matcher = thread::Builder::new().name("matcher".into());
        if let Err(error) = matcher.spawn(move || sink.fill(self, pieces)) {
            let _ = from_matcher.try_send(Err(error.into()));
        }
        // This never finishes: it is polled along with the rows, and dropped when they end.
        let pump = input.map(Some).chain(stream::iter([None])).map(Ok).forward(to_matcher);
        batches.take_until(pump.then(|_| future::pending::<()>())).flat_map(|batch| {
            let (rows, error) = match batch {
                Ok(rows) => (rows, None),
                Err(error) => (Vec::new(), Some(Err(error))),
            };
            stream::iter(rows.into_iter().map(Ok).chain(error))
        })
    }
}

struct Batches(Sender<Result<Vec<Row>>>);

impl Batches {
    fn fill(mut self, searcher: Searcher, pieces: Receiver<Piece>) {
        // A stream that simply ended after a panic would pass for a complete search.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.search(searcher, pieces)))
            .unwrap_or_else(|_| Err(Error::new(ErrorKind::Io, "the matching thread panicked")));
        if let Err(error) = outcome {
            let _ = block_on(self.0.send(Err(error)));
        }
    }

    fn search(&mut self, mut searcher: Searcher, mut pieces: Receiver<Piece>) -> Result<()> {
        let mut hold = super::source::Hold::default();
        loop {
            let ready = pieces.next().now_or_never();
            if hold.release(ready.is_none()) {
                searcher.flush(self)?;
            }
            match ready.unwrap_or_else(|| block_on(pieces.next())).ok_or_else(Error::closed)? {
                Some(Ok(bytes)) => searcher.feed(&bytes, self)?,
                Some(Err(error)) => {
                    return searcher
                        .flush(self)
                        .and(Err(Error::new(ErrorKind::Io, error.to_string())));
                }
                None => return searcher.end(self),
            }
            hold.begin();
        }
    }
}

impl Sink for Batches {
    fn rows(&mut self, rows: Vec<Row>) -> Result<()> {
        block_on(self.0.feed(Ok(rows))).map_err(|_| Error::closed())
    }

    fn progress(&mut self, _: &Arc<str>, _: u64) -> Result<()> {
        if self.0.is_closed() { Err(Error::closed()) } else { Ok(()) }
    }
}
