//! `compare`, `palindromes`, `repeats` and `motifs`, as a user runs them.

mod compare;
mod motifs;
mod palindromes;
mod repeats;

#[test]
fn the_manual_shows_what_the_commands_print() {
    crate::docs::check_page("docs/analysis.md");
}
