//! `compare`, `palindromes`, `repeats` and `motifs`, as a user runs them.
