//! The commands in the manual print what the manual shows.

use std::{env, fs, path::Path, process::Command};

use crate::support::{ROOT, Run};

/// Runs each `$ command` of the page's `console` blocks, and compares all but the spacing.
pub fn check_page(page: &str) {
    let text = fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let sessions: Vec<String> = blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .map(|session| session.replace("\\\n", ""))
        .collect();
    assert!(!sessions.is_empty(), "{page} shows no command");

    let binaries = Path::new(env!("CARGO_BIN_EXE_edstream")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    for session in sessions {
        let (line, shown) = session.split_once('\n').unwrap_or((&session, ""));
        let mut shell = Command::new("bash");
        shell
            .arg("-c")
            .arg(format!("exec 2>&1; {line}"))
            .current_dir(ROOT)
            .env("PATH", &path)
            .env_remove("RUST_LOG");
        let printed = Run::of(shell, b"").stdout;
        assert!(words(&printed) == words(shown), "{page}: `{line}` prints\n{printed}");
    }
}

fn words(text: &str) -> Vec<Vec<&str>> {
    text.trim().lines().map(|line| line.split_whitespace().collect()).collect()
}

#[test]
fn readme() {
    check_page("README.md");
}

#[test]
fn search() {
    check_page("docs/search.md");
}

#[test]
fn haplotypes() {
    check_page("docs/haplotypes.md");
}

#[test]
fn walk_throughs() {
    check_page("docs/walk-throughs.md");
}
