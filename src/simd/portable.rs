//! Sixteen bytes in plain Rust, which the compiler vectorises where it can.

use std::array::from_fn;

use super::Isa;

#[derive(Clone, Copy)]
pub(super) struct Portable;

type Bytes = [u8; 16];

/// Applies an expression to each pair of lanes of the given integer type.
macro_rules! lanes {
    ($int:ty, $a:ident, $b:ident, $result:expr) => {{
        const WIDTH: usize = size_of::<$int>();
        let mut out = [0; 16];
        let pairs = $a.as_chunks::<WIDTH>().0.iter().zip($b.as_chunks::<WIDTH>().0);
        for (lane, (a, b)) in out.as_chunks_mut::<WIDTH>().0.iter_mut().zip(pairs) {
            let ($a, $b) = (<$int>::from_le_bytes(*a), <$int>::from_le_bytes(*b));
            *lane = <$int>::to_le_bytes($result);
        }
        out
    }};
}

macro_rules! by_width {
    ($a:ident, $b:ident, $result:expr) => {
        match W {
            1 => lanes!(u8, $a, $b, $result),
            2 => lanes!(u16, $a, $b, $result),
            4 => lanes!(u32, $a, $b, $result),
            _ => lanes!(u64, $a, $b, $result),
        }
    };
}

impl Isa for Portable {
    type Vector = Bytes;
    const BYTES: usize = 16;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Bytes {
        let mut vector = [0; 16];
        vector.copy_from_slice(&bytes[..16]);
        vector
    }

    #[inline(always)]
    fn store(self, vector: Bytes, bytes: &mut [u8]) {
        bytes[..16].copy_from_slice(&vector);
    }

    #[inline(always)]
    fn load_parts(self, bytes: &[u8], _stride: usize) -> Bytes {
        self.load(bytes)
    }

    #[inline(always)]
    fn repeat(self, word: u64) -> Bytes {
        (u128::from(word) << 64 | u128::from(word)).to_le_bytes()
    }

    #[inline(always)]
    fn and(self, a: Bytes, b: Bytes) -> Bytes {
        lanes!(u64, a, b, a & b)
    }

    #[inline(always)]
    fn or(self, a: Bytes, b: Bytes) -> Bytes {
        lanes!(u64, a, b, a | b)
    }

    #[inline(always)]
    fn xor(self, a: Bytes, b: Bytes) -> Bytes {
        lanes!(u64, a, b, a ^ b)
    }

    #[inline(always)]
    fn add<const W: usize>(self, a: Bytes, b: Bytes) -> Bytes {
        by_width!(a, b, a.wrapping_add(b))
    }

    #[inline(always)]
    fn sub<const W: usize>(self, a: Bytes, b: Bytes) -> Bytes {
        by_width!(a, b, a.wrapping_sub(b))
    }

    #[inline(always)]
    fn top_bit<const W: usize>(self, a: Bytes) -> Bytes {
        let one = self.splat::<W>(1);
        by_width!(a, one, a.rotate_left(1) & one)
    }

    #[inline(always)]
    fn interleave<const W: usize>(self, a: Bytes, b: Bytes) -> [Bytes; 2] {
        let half = |first: usize| from_fn(|i| [a, b][i / W % 2][first + i / (2 * W) * W + i % W]);
        [half(0), half(8)]
    }

    #[inline(always)]
    fn shuffle(self, table: Bytes, index: Bytes) -> Bytes {
        index.map(|index| if index < 0x80 { table[usize::from(index & 15)] } else { 0 })
    }

    #[inline(always)]
    fn equal(self, a: Bytes, b: Bytes) -> Bytes {
        lanes!(u8, a, b, if a == b { 0xFF } else { 0 })
    }

    #[inline(always)]
    fn signs(self, a: Bytes) -> u64 {
        // The multiplication gathers the eight high bits in the top byte.
        let gather =
            |half: u64| (half & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081) >> 56;
        let whole = u128::from_le_bytes(a);
        gather(whole as u64) | gather((whole >> 64) as u64) << 8
    }
}
