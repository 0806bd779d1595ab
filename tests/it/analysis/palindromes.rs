use crate::support::edstream;

const COLUMNS: &str = "contig start end center radius sequence";

#[test]
fn codes_in_fasta_are_degenerate_letters_and_n_is_none() {
    let run = edstream("palindromes --min-length 3", ">a x\nCRTg\n>b\nANA\n>c\nttut");
    let expected = ["a 1 4 2 1.5 GTG", "c 0 3 1 1.5 TTT", "c 0 4 1.5 2 TTTT", "c 1 4 2 1.5 TTT"];
    assert_eq!(run.columns(COLUMNS), expected);
}

#[test]
fn a_run_of_ed_text_is_one_segment() {
    let run = edstream("palindromes --complement", "GAA{T,C}{TC,TA}GAT");
    assert_eq!(run.columns(COLUMNS), ["text 0 3 2.5 3 GAATTC", "text 2 3 4.5 1 TA"]);
}

#[test]
fn a_factor_that_is_no_palindrome_has_no_centre() {
    let run = edstream("palindromes --factorize --format jsonl", "AC{GT,GG}");
    let expected = r#"{"type":"factor","contig":"text","start":0,"end":1,"center":null,"radius":null,"sequence":"AC"}
{"type":"factor","contig":"text","start":1,"end":2,"center":2.5,"radius":1,"sequence":"GG"}
"#;
    assert_eq!(run.ok(), expected);
}

#[test]
fn maximal_factors_can_be_more() {
    let count =
        |flag| edstream(&format!("palindromes --factorize {flag}"), ">s\nAACCACA").rows().len();
    assert_eq!([count(""), count("--maximal-factors")], [3, 4]);
}

#[test]
fn a_text_that_is_no_gd_string_is_refused_by_segment() {
    edstream("palindromes", "AC{G,T}A{C,TT}").fails(1, &["stdin", "segment 3", "1 and 2 letters"]);
    edstream("palindromes", "AC{}A").fails(1, &["segment 1", "is empty"]);
    edstream("palindromes --complement --alphabet text", "").fails(2, &["only DNA"]);
}
