//! The flags that move the sizes past which input is refused.

use crate::Limits;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits (a number may end in k, M or G)")]
pub(crate) struct LimitArgs {
    /// Bytes in a line or a BCF record
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().line_bytes, hide_short_help = true)]
    max_line_bytes: usize,
    /// Letters in a REF or an ALT
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().allele_letters, hide_short_help = true)]
    max_allele_letters: usize,
    /// Patterns in a query
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().patterns, hide_short_help = true)]
    max_patterns: usize,
    /// Letters in a pattern
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().pattern_letters, hide_short_help = true)]
    max_pattern_letters: usize,
    /// Strings in a segment of ED text
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().segment_strings, hide_short_help = true)]
    max_segment_strings: usize,
    /// Samples in a VCF or BCF
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().samples, hide_short_help = true)]
    max_samples: usize,
}

impl LimitArgs {
    pub(crate) fn limits(&self) -> Limits {
        Limits {
            line_bytes: self.max_line_bytes,
            allele_letters: self.max_allele_letters,
            patterns: self.max_patterns,
            pattern_letters: self.max_pattern_letters,
            segment_strings: self.max_segment_strings,
            samples: self.max_samples,
        }
    }
}

/// A count, with an optional decimal prefix as its last letter.
pub(crate) fn size(text: &str) -> Result<usize, &'static str> {
    let unit = match text.as_bytes().last() {
        Some(b'k' | b'K') => 1_000,
        Some(b'm' | b'M') => 1_000_000,
        Some(b'g' | b'G') => 1_000_000_000,
        _ => 1,
    };
    let digits = &text[..text.len() - usize::from(unit > 1)];
    let count = digits.parse::<usize>().ok().and_then(|count| count.checked_mul(unit));
    count.ok_or("give a whole number, such as 5000 or 500M")
}
