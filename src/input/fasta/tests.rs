use super::*;

/// The contigs of `text` read in pieces of `size`, as `name=letters`.
fn contigs(text: &[u8], alphabet: Alphabet, size: usize) -> Result<Vec<String>> {
    let mut parser = FastaParser::new(alphabet, Limits { line_bytes: 100, ..Limits::default() });
    let mut contigs: Vec<String> = Vec::new();
    for mut piece in text.chunks(size) {
        while !piece.is_empty() {
            let mut letters = Vec::new();
            let skipped = parser.clone().skip(piece);
            let (used, name) = parser.parse(piece, &mut letters)?;
            assert_eq!(skipped.unwrap(), (used, name.clone()));
            if let Some(last) = contigs.last_mut() {
                last.push_str(std::str::from_utf8(&letters).unwrap());
            }
            contigs.extend(name.map(|name| name + "="));
            piece = &piece[used..];
        }
    }
    contigs.extend(parser.finish()?.map(|name| name + "="));
    Ok(contigs)
}

#[test]
fn untidy_files_give_the_same_contigs_at_any_split() {
    let text = b"\n;old\n>one first > of all\r\nACgt\r\n\r\nN R\n;note > x\n >  two\n>3\rAC\r>last";
    for size in 1..=text.len() {
        let found = contigs(text, Alphabet::Dna, size).unwrap();
        assert_eq!(found, ["one=ACgtNR", "two=", "3=AC", "last="]);
        let found = contigs(b">t\na>b\n;{c} d\n>u", Alphabet::Text, size).unwrap();
        assert_eq!(found, ["t=a>b;{c}d", "u="]);
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    let long_header = format!(">a\nA\n>b {}\n", "x".repeat(100));
    let late = format!(">a\n{}ACX", "ACGTACGT\n".repeat(100));
    for (text, message) in [
        (">a\nAC\nA{C,G}\n", "line 3: found '{' in a FASTA file"),
        (">a\nAC>b\n", "line 2: found '>' in the middle"),
        (">a\nA-C\n", "line 2: '-' is no IUPAC code; remove gaps"),
        ("\nACGT\n", "line 2: found 'A' before any FASTA header"),
        (">a\nA\n> \nA", "line 3: a FASTA header has no name"),
        (&long_header, "line 3: a FASTA header is longer than 100 bytes"),
        (&late, "line 102: 'X' is no IUPAC code"),
    ] {
        for size in [1, 7, 4096] {
            let error = contigs(text.as_bytes(), Alphabet::Dna, size).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}

#[test]
fn both_scanners_agree_with_a_naive_one_on_every_byte() {
    let mut rng = fastrand::Rng::with_seed(1);
    for alphabet in [Alphabet::Dna, Alphabet::Text] {
        for odd_byte in (0..=255).cycle().take(2048) {
            let spacing = rng.usize(1..90);
            let mut bytes: Vec<u8> = (0..rng.usize(1..700))
                .map(|_| match rng.usize(..spacing) {
                    0 => rng.choice(*b"\n\n\r \t\x0c").unwrap(),
                    _ => rng.choice(*b"ACGTacgtNnUuRYSWKMBDHVryswkmbdhv").unwrap(),
                })
                .collect();
            let place = rng.usize(..bytes.len());
            bytes[place] = odd_byte;

            let fits = |b: &&u8| b.is_ascii_whitespace() || alphabet.is_letter(**b) && **b != b'>';
            let prefix: Vec<u8> = bytes.iter().take_while(fits).copied().collect();
            let newlines = prefix.iter().filter(|&&byte| byte == b'\n').count();
            let mut expected = b"kept".to_vec();
            expected.extend(prefix.iter().filter(|byte| !byte.is_ascii_whitespace()));
            for copy in [scan::copy_letters, scan::copy_portably] {
                let mut letters = b"kept".to_vec();
                assert_eq!(copy(&bytes, alphabet, &mut letters), (prefix.len(), newlines));
                assert_eq!(letters, expected);
            }
        }
    }
}
