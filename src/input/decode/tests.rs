use std::io::Write;

use super::*;

pub(crate) fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

/// `text` in blocks of `block_text` bytes, with the end marker.
pub(crate) fn bgzip(text: &[u8], block_text: usize) -> Vec<u8> {
    let mut writer = noodles::bgzf::io::Writer::new(Vec::new());
    for piece in text.chunks(block_text) {
        writer.write_all(piece).unwrap();
        writer.flush().unwrap();
    }
    writer.finish().unwrap()
}

pub(crate) fn zstd(text: &[u8]) -> Vec<u8> {
    zstd::encode_all(text, 1).unwrap()
}

pub(crate) fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(unit).collect()
}

const END_MARKER: usize = 28;

fn letters(length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(2);
    (0..length).map(|_| b"ACGT\n"[rng.usize(..5)]).collect()
}

fn into(text: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<()> {
    |piece| {
        text.extend_from_slice(piece);
        Ok(())
    }
}

fn decode(raw: &[u8], size: usize, threads: usize) -> (Vec<u8>, Result<()>) {
    let (mut decoder, mut text) = (Decoder::new(threads), Vec::new());
    let result = (raw.chunks(size))
        .try_for_each(|piece| decoder.push(piece, &mut into(&mut text)))
        .and_then(|()| decoder.finish(&mut into(&mut text)));
    (text, result)
}

#[test]
fn every_container_gives_the_text_at_any_split_and_thread_count() {
    let text = letters(300_000);
    let (front, back) = text.split_at(1000);
    let marked = [b"\xef\xbb\xbf", &text[..]].concat();
    for raw in [
        text.clone(),
        gzip(&text),
        gzip(&marked),
        marked,
        [gzip(front), gzip(b""), gzip(back), vec![0; 100]].concat(),
        bgzip(&text, 3000),
        [bgzip(front, 10), gzip(b""), bgzip(back, 65_000)].concat(),
        zstd(&text),
        [b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec(), zstd(front), zstd(back)].concat(),
    ] {
        for (size, threads) in [(1, 1), (7, 3), (5000, 1), (usize::MAX, 1), (usize::MAX, 2)] {
            let (decoded, result) = decode(&raw, size, threads);
            result.unwrap();
            assert!(decoded == text, "pieces of {size}, {threads} threads");
        }
    }
}

#[test]
fn text_that_starts_like_a_magic_number_is_text() {
    for text in [&b""[..], b"(", b"P*M", b"P*Mx and more", b"\x1f", b"\xef\xbb", b"\xffA"] {
        for size in [1, 100] {
            let (decoded, result) = decode(text, size, 1);
            assert_eq!((&decoded[..], result.is_ok()), (text, true));
        }
    }
}

#[test]
fn utf16_becomes_utf8() {
    let text = "näme\t🧬\r\nACGT";
    for raw in [utf16(text, u16::to_le_bytes), gzip(&utf16(text, u16::to_be_bytes))] {
        for size in 1..8 {
            assert_eq!(decode(&raw, size, 1).0, text.as_bytes());
        }
    }
    assert!(decode(b"\xff\xfeA\0C", 1, 1).1.unwrap_err().to_string().contains("cut off"));
}

#[test]
fn a_cut_anywhere_is_an_error_after_a_true_prefix() {
    let text = letters(600);
    for raw in [gzip(&text), bgzip(&text, 50), zstd(&text)] {
        for cut in 4..raw.len() {
            let (decoded, result) = decode(&raw[..cut], 64, 1 + cut % 2);
            assert!(result.unwrap_err().to_string().contains("cut off"));
            assert!(text.starts_with(&decoded));
        }
    }
    let raw = bgzip(&text, 50);
    let (decoded, result) = decode(&raw[..raw.len() - END_MARKER], 64, 2);
    assert!(result.unwrap_err().to_string().contains("end marker"));
    assert_eq!(decoded, text);
}

#[test]
fn text_before_a_fault_comes_out_and_none_after_it() {
    let text = letters(5000);
    let mut damaged = bgzip(&text, 100);
    let checksum = damaged.len() - END_MARKER - 6;
    damaged[checksum] ^= 1;
    damaged.extend(bgzip(&text, 100));
    let followed = [bgzip(&text, 100), b"plain".to_vec()].concat();
    for threads in [1, 2, 4] {
        let (decoded, result) = decode(&damaged, 999, threads);
        assert!(result.unwrap_err().to_string().contains("BGZF data is damaged"));
        assert_eq!(decoded, text[..4900]);
        let (decoded, result) = decode(&followed, 999, threads);
        assert!(result.unwrap_err().to_string().contains("followed by something else"));
        assert_eq!(decoded, text);
    }
}

#[test]
fn a_flush_gives_every_whole_block_and_a_snapshot_goes_on() {
    let text = letters(3000);
    let raw = bgzip(&text, 100);
    for cut in (0..raw.len()).step_by(37) {
        let (mut decoder, mut decoded) = (Decoder::new(2), Vec::new());
        decoder.push(&raw[..cut], &mut into(&mut decoded)).unwrap();
        decoder.flush(&mut into(&mut decoded)).unwrap();
        assert_eq!(decoded, decode(&raw[..cut], 1, 1).0);
        assert!(!decoder.at_bgzf_end());
        let saved = serde_json::to_string(&decoder.snapshot().unwrap()).unwrap();
        let mut decoder = Decoder::restore(serde_json::from_str(&saved).unwrap(), 1);
        decoder.push(&raw[cut..], &mut into(&mut decoded)).unwrap();
        assert!(decoder.at_bgzf_end());
        assert_eq!(decoded, text);
    }
    let mut decoder = Decoder::new(1);
    decoder.push(&gzip(&text)[..50], &mut |_| Ok(())).unwrap();
    assert!(decoder.snapshot().is_none());
}

#[test]
fn a_bomb_comes_out_in_small_pieces() {
    let text = vec![b'N'; 8 << 20];
    for raw in [gzip(&text), zstd(&text)] {
        let mut total = 0;
        let mut count = |piece: &[u8]| {
            assert!(piece.len() <= PLAIN_PIECE);
            total += piece.len();
            Ok(())
        };
        Decoder::new(1).push(&raw, &mut count).unwrap();
        assert_eq!(total, text.len());
    }
}
