//! Whether two ED texts spell a common string.

mod product;
#[cfg(test)]
mod tests;

use super::{
    codes,
    reading::{Accept, Event, Input},
    text::Text,
    walk::Walk,
};
use crate::{Error, Result};

/// Reads ED text, or a FASTA of one sequence.
pub(crate) fn read(input: Input) -> Result<Text> {
    let (mut text, mut has_record) = (Text::new(input.alphabet), false);
    input.read(Accept::FastaOrEd, |event| match event {
        Event::Record(name) if std::mem::replace(&mut has_record, true) => {
            Err(Error::input(format!("there is a second record, {name}"))
                .cure("give ED text, or a FASTA file with one sequence"))
        }
        Event::Letters(letters) => text.push_letters(letters),
        Event::Ed(piece) => text.push_ed(piece),
        Event::Record(_) | Event::Pause => Ok(()),
    })?;
    text.end_run();
    Ok(text)
}

/// A string that both texts spell. Unless both are GD strings, the search for it may take up to
/// `most_bytes` of memory.
pub(crate) fn common_string(texts: [&Text; 2], most_bytes: usize) -> Result<Option<Vec<u8>>> {
    let mut witness = match texts.map(Text::gd_width) {
        [Ok(a), Ok(b)] if a != b => None,
        [Ok(width), Ok(_)] => {
            let mut walk = Walk::new(texts);
            walk.start([0, 0], true);
            while walk.step() {}
            (walk.walked() == width).then_some(walk.witness)
        }
        _ => product::search(texts, most_bytes)?,
    };
    if let Some(witness) = &mut witness {
        codes::decode(texts[0].alphabet, witness);
    }
    Ok(witness)
}
