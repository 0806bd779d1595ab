//! A state folder of format 1 must open in every later release.
//!
//! `fixtures/state_v1.sql` is such a folder as the first release left it after a kill. If this
//! test fails, mend the code, and not the fixture.

use std::fs;

use rusqlite::{Connection, types::Value};

use crate::support::{Folder, Form, Genome, Process, matches, rpc};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/daemon/fixtures");
const QUERY: &str = "-r ref.fa -p GATTACA -p CCGTAGG -k 1";
const ED_QUERY: &str = "-p GATTACA -p CCGTAGG -k 1";
const ED_TEXT: &str = "TTGATTACA{A,C,}CCGT{A,T}GGAGAT{T,C}ACATTCCGTAGG";
/// The bytes that each stream had been given: all in the middle of a line, block or segment.
const CUTS: [(&str, usize); 5] =
    [("default", 500), ("plain", 700), ("bgzf", 40), ("gzip", 350), ("ed", 32)];

/// Lays out the reference and each stream's whole input, which the fixtures hold too.
fn inputs(folder: &Folder) {
    for name in ["ref.fa", "all.vcf", "all.vcf.gz", "all.vcf.bgz"] {
        fs::copy(format!("{FIXTURES}/{name}"), folder.path(name)).unwrap();
    }
    folder.write("text", ED_TEXT);
}

fn input_of(stream: &str) -> &'static str {
    match stream {
        "bgzf" => "all.vcf.bgz",
        "gzip" => "all.vcf.gz",
        "ed" => "text",
        _ => "all.vcf",
    }
}

fn restore(folder: &Folder) -> Connection {
    let sql = fs::read_to_string(format!("{FIXTURES}/state_v1.sql")).unwrap();
    fs::create_dir(folder.path("state")).unwrap();
    let database = Connection::open(folder.path("state/edstream.db")).unwrap();
    database.execute_batch(&sql.replace("FOLDER/", &real_path(folder))).unwrap();
    database
}

fn real_path(folder: &Folder) -> String {
    format!("{}/", folder.path("").canonicalize().unwrap().display())
}

#[test]
fn a_folder_of_format_1_opens_and_its_streams_go_on() {
    let folder = Folder::new();
    inputs(&folder);
    drop(restore(&folder));
    fs::copy(folder.path("all.vcf"), folder.path("live")).unwrap();
    let daemon = folder.serve(&format!("--state-dir state {QUERY} live --idle-timeout 0"));
    for (stream, cut) in &CUTS[1..] {
        assert_eq!(daemon.state(stream)["offset"], *cut);
        folder.stdout(&format!("push {stream} {} -s {}", input_of(stream), daemon.address));
    }
    for stream in CUTS.map(|(stream, _)| stream).into_iter().chain(["ended"]) {
        let query = if stream == "ed" { ED_QUERY } else { QUERY };
        let expected = folder.expected(&format!("{query} {}", input_of(stream)));
        assert_eq!(matches(&daemon.events(stream)), expected, "{stream}");
    }
}

#[test]
fn a_newer_format_and_a_foreign_database_are_refused() {
    for (pragma, words) in
        [("user_version", "has format 2"), ("application_id", "is not edstream's")]
    {
        let folder = Folder::new();
        restore(&folder).pragma_update(None, pragma, 2).unwrap();
        Process::spawn(&mut folder.serve_command("--state-dir state")).expect_exit(1, words);
    }
}

/// For a new format: run this, and keep its output beside the older fixtures.
#[tokio::test]
#[ignore = "writes a fixture"]
async fn write_a_fixture() {
    let folder = Folder::new();
    if !fs::exists(FIXTURES).unwrap() {
        let vcf = Genome::write(&folder, 1, 500).vcf();
        fs::create_dir(FIXTURES).unwrap();
        fs::copy(folder.path("ref.fa"), format!("{FIXTURES}/ref.fa")).unwrap();
        for (suffix, form) in [("", Form::Plain), (".gz", Form::Gzip), (".bgz", Form::Bgzf)] {
            fs::write(format!("{FIXTURES}/all.vcf{suffix}"), form.encode(&vcf)).unwrap();
        }
    }
    inputs(&folder);
    let daemon = folder.serve(&format!("--state-dir state {QUERY} live"));
    let mut client = daemon.client().await;
    for (stream, cut) in CUTS {
        let bytes = &fs::read(folder.path(input_of(stream))).unwrap()[..cut];
        if stream == "default" {
            folder.write("live", bytes);
        } else {
            let mut request = rpc::pushed(stream);
            request.query.as_mut().unwrap().reference.retain(|_| stream != "ed");
            client.create_stream(request).await.unwrap();
            rpc::push(&mut client, stream, 0, bytes).await.unwrap();
        }
        daemon.await_offset(stream, cut);
    }
    client.create_stream(rpc::pushed("ended")).await.unwrap();
    folder.stdout(&format!("push ended all.vcf -s {}", daemon.address));
    drop(daemon);

    let database = Connection::open(folder.path("state/edstream.db")).unwrap();
    let version: u32 = database.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap();
    let sql = dump(&database).replace(&real_path(&folder), "FOLDER/");
    fs::write(format!("{FIXTURES}/state_v{version}.sql"), sql).unwrap();
}

fn dump(database: &Connection) -> String {
    let rows = |sql: &str| -> Vec<Vec<Value>> {
        let mut select = database.prepare(sql).unwrap();
        let columns = 0..select.column_count();
        let rows =
            select.query_map([], |row| columns.clone().map(|column| row.get(column)).collect());
        rows.unwrap().map(Result::unwrap).collect()
    };
    let literal = |value: &Value| -> String {
        database.query_row("SELECT quote(?)", [value], |row| row.get(0)).unwrap()
    };
    let mut sql = String::new();
    for pragma in ["application_id", "user_version"] {
        sql +=
            &format!("PRAGMA {pragma} = {};\n", literal(&rows(&format!("PRAGMA {pragma}"))[0][0]));
    }
    for table in rows("SELECT name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%'") {
        let [Value::Text(name), Value::Text(create)] = &table[..] else { panic!("{table:?}") };
        sql += &format!("{create};\n");
        for row in rows(&format!("SELECT * FROM {name}")) {
            let values: Vec<String> = row.iter().map(literal).collect();
            sql += &format!("INSERT INTO {name} VALUES ({});\n", values.join(", "));
        }
    }
    sql
}
