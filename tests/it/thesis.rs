//! The worked examples of the thesis on degenerate strings, chapters 2 and 3.

use crate::support::edstream;

fn segments(options: &str, text: &str) -> Vec<String> {
    edstream(&format!("search --strand forward --report segments {options}"), text)
        .columns("segment distance")
}

/// The thesis counts these segments from 1.
#[test]
fn example_1_exact_matching() {
    let text = "ATGTA{A,T}C{G,T}CG{TA,TATA,}{TATGC,TTTTA}";
    assert_eq!(segments("-p GTAT", text), ["1 0", "5 0", "6 0"]);
}

/// A prefix is active after a segment just if the rest of the pattern then completes a match.
#[test]
fn example_2_active_prefixes() {
    let pattern = "ababbababab";
    // U = 01000100000: the prefixes of 2 and 6 letters. `$` and `!` pin both ends of the match.
    let before = "{$ab,$ababba}{,ab,abb,ba,baba}";
    let after: String = (1..=pattern.len())
        .map(|length| {
            let found = segments(
                &format!("--alphabet text -p ${pattern}!"),
                &format!("{before}{}!", &pattern[length..]),
            );
            if found.is_empty() { '0' } else { '1' }
        })
        .collect();
    assert_eq!(after, "01011101010");
}

const RUNNING_EXAMPLE: &str = "G{AA,AG,}A{CAA,GTG,AC}A{A,}CA";

#[test]
fn examples_5_and_6_one_error() {
    // GAACAA ends in segment 5; one letter more, in segment 6, is one edit.
    assert_eq!(segments("-p GAACAA -k 1", RUNNING_EXAMPLE), ["3 1", "4 1", "5 0", "6 1"]);
    assert_eq!(segments("-p GAACAA -k 1 --metric hamming", RUNNING_EXAMPLE), ["3 1", "5 0", "6 1"]);
}

/// After segment 1, the prefixes of GAACAA have V = [0, 1, 0, 1, ∞, ∞] errors.
#[test]
fn examples_7_to_9_prefix_errors() {
    let errors = |prefix: &str| {
        let found = segments(&format!("--alphabet text -p {prefix}xyz -k 1"), "G{AA,AG,}xy{z}");
        found.iter().find_map(|row| row.strip_prefix("3 ")?.parse::<u32>().ok())
    };
    let found = ["G", "GA", "GAA", "GAAC", "GAACA", "GAACAA"].map(errors);
    assert_eq!(found, [Some(0), Some(1), Some(0), Some(1), None, None]);
}
