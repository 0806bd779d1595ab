-- Format 1 of the state folder. The JSON and protobuf in it may gain fields, and never lose any.

CREATE TABLE streams (
    key        INTEGER PRIMARY KEY AUTOINCREMENT,
    name       TEXT NOT NULL UNIQUE,
    id         TEXT NOT NULL,
    definition TEXT NOT NULL -- JSON: query, reference and source
);

CREATE TABLE standings (
    stream   INTEGER PRIMARY KEY REFERENCES streams ON DELETE CASCADE,
    standing TEXT NOT NULL -- JSON: all that clients have been told
);

CREATE TABLE checkpoints (
    stream     INTEGER PRIMARY KEY REFERENCES streams ON DELETE CASCADE,
    checkpoint TEXT NOT NULL -- JSON: where the search goes on
);

-- Pushed and piped bytes that no checkpoint covers yet.
CREATE TABLE spool (
    stream INTEGER NOT NULL REFERENCES streams ON DELETE CASCADE,
    start  INTEGER NOT NULL,
    bytes  BLOB NOT NULL,
    UNIQUE (stream, start)
);

CREATE TABLE batches (
    stream    INTEGER NOT NULL REFERENCES streams ON DELETE CASCADE,
    number    INTEGER NOT NULL,
    first_seq INTEGER NOT NULL,
    end_seq   INTEGER NOT NULL,
    events    BLOB NOT NULL, -- an edstream.v1.EventBatch
    UNIQUE (stream, end_seq, number)
);
