//! What people call the columns of their tables.

const SEQUENCE_TITLES: [&str; 6] =
    ["seq", "sequence", "sequences", "sequenz", "pattern", "patterns"];

/// The lower-case words of a column's title.
pub(super) fn words(title: &[u8]) -> Vec<String> {
    let title = String::from_utf8_lossy(title).to_lowercase();
    let words = title.split(|mark: char| !mark.is_alphabetic());
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

pub(super) fn is_sequence_title(title: &[u8]) -> bool {
    matches!(&words(title)[..], [word] if SEQUENCE_TITLES.contains(&&**word))
        && !title.last().is_some_and(u8::is_ascii_digit)
}

/// `seq1` is a name; `Primer sequence (5'-3')` is a title.
pub(super) fn mentions_sequence(title: &[u8]) -> bool {
    words(title).iter().any(|word| SEQUENCE_TITLES.contains(&&**word))
        && !title.last().is_some_and(u8::is_ascii_digit)
}

pub(super) fn is_name_title(title: &[u8]) -> bool {
    is_name_of_pattern(&words(title)) && !title.iter().any(u8::is_ascii_digit)
}

/// `Primer name` and `sgRNA_id` are; `Gene name` names something else.
pub(super) fn is_name_of_pattern(words: &[String]) -> bool {
    match words {
        [owner @ .., last] if last == "name" || last == "id" => {
            owner.iter().all(|word| is_heading(word.as_bytes()))
        }
        _ => false,
    }
}

/// Whether `word` is what people call their patterns.
pub(super) fn is_heading(word: &[u8]) -> bool {
    const KINDS: &str = "primer probe oligo guide spacer grna sgrna crrna dna rna motif barcode adapter seq sequence";
    let word = word.to_ascii_lowercase();
    let word = word.strip_suffix(b"s").unwrap_or(&word);
    KINDS.split(' ').any(|kind| kind.as_bytes() == word)
}
