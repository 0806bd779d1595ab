//! The AVX2 and AVX-512 back ends.

use std::arch::x86_64::*;

use super::{Isa, Task};

/// Declares a token that only a CPU with the given features can make.
macro_rules! back_end {
    ($name:ident, $($feature:tt),+) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $name(());

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }

            pub(super) fn run<T: Task>(self, task: T) -> T::Output {
                $(#[target_feature(enable = $feature)])+
                fn with_features<T: Task>(isa: $name, task: T) -> T::Output {
                    task.run(isa)
                }
                // SAFETY: `self` comes from `detect`, which found these same features.
                unsafe { with_features(self, task) }
            }
        }
    };
}

/// Calls intrinsics that touch no memory, from a method of a token.
macro_rules! proven {
    ($body:expr) => {
        // SAFETY: they need only CPU features, and the method's token proves those.
        unsafe { $body }
    };
}

#[inline(always)]
fn part(bytes: &[u8], at: usize) -> __m128i {
    // SAFETY: every x86-64 CPU has SSE2, and the slice is 16 bytes long.
    unsafe { _mm_loadu_si128(bytes[at..at + 16].as_ptr().cast()) }
}

back_end!(Avx2, "avx2", "bmi1", "bmi2", "lzcnt", "popcnt");

impl Isa for Avx2 {
    type Vector = __m256i;
    const BYTES: usize = 32;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves the CPU's features, and the slice is a vector long.
        unsafe { _mm256_loadu_si256(bytes[..Self::BYTES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i, bytes: &mut [u8]) {
        // SAFETY: `self` proves the CPU's features, and the slice is a vector long.
        unsafe { _mm256_storeu_si256(bytes[..Self::BYTES].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn load_parts(self, bytes: &[u8], stride: usize) -> __m256i {
        proven!(_mm256_set_m128i(part(bytes, stride), part(bytes, 0)))
    }

    #[inline(always)]
    fn repeat(self, word: u64) -> __m256i {
        proven!(_mm256_set1_epi64x(word as i64))
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        proven!(_mm256_and_si256(a, b))
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        proven!(_mm256_or_si256(a, b))
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        proven!(_mm256_xor_si256(a, b))
    }

    #[inline(always)]
    fn add<const W: usize>(self, a: __m256i, b: __m256i) -> __m256i {
        proven!(match W {
            1 => _mm256_add_epi8(a, b),
            2 => _mm256_add_epi16(a, b),
            4 => _mm256_add_epi32(a, b),
            _ => _mm256_add_epi64(a, b),
        })
    }

    #[inline(always)]
    fn sub<const W: usize>(self, a: __m256i, b: __m256i) -> __m256i {
        proven!(match W {
            1 => _mm256_sub_epi8(a, b),
            2 => _mm256_sub_epi16(a, b),
            4 => _mm256_sub_epi32(a, b),
            _ => _mm256_sub_epi64(a, b),
        })
    }

    #[inline(always)]
    fn top_bit<const W: usize>(self, a: __m256i) -> __m256i {
        proven!(match W {
            1 => self.and(_mm256_srli_epi16::<7>(a), self.splat::<1>(1)),
            2 => _mm256_srli_epi16::<15>(a),
            4 => _mm256_srli_epi32::<31>(a),
            _ => _mm256_srli_epi64::<63>(a),
        })
    }

    #[inline(always)]
    fn interleave<const W: usize>(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        proven!(match W {
            1 => [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)],
            2 => [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)],
            4 => [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)],
            _ => [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
        })
    }

    #[inline(always)]
    fn shuffle(self, table: __m256i, index: __m256i) -> __m256i {
        proven!(_mm256_shuffle_epi8(table, index))
    }

    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> __m256i {
        proven!(_mm256_cmpeq_epi8(a, b))
    }

    #[inline(always)]
    fn signs(self, a: __m256i) -> u64 {
        proven!(u64::from(_mm256_movemask_epi8(a) as u32))
    }
}

back_end!(Avx512, "avx512f", "avx512bw", "avx2", "bmi1", "bmi2", "lzcnt", "popcnt");

impl Isa for Avx512 {
    type Vector = __m512i;
    const BYTES: usize = 64;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves the CPU's features, and the slice is a vector long.
        unsafe { _mm512_loadu_si512(bytes[..Self::BYTES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m512i, bytes: &mut [u8]) {
        // SAFETY: `self` proves the CPU's features, and the slice is a vector long.
        unsafe { _mm512_storeu_si512(bytes[..Self::BYTES].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn load_parts(self, bytes: &[u8], stride: usize) -> __m512i {
        proven!(_mm512_inserti64x4::<1>(
            _mm512_castsi256_si512(_mm256_set_m128i(part(bytes, stride), part(bytes, 0))),
            _mm256_set_m128i(part(bytes, 3 * stride), part(bytes, 2 * stride))
        ))
    }

    #[inline(always)]
    fn repeat(self, word: u64) -> __m512i {
        proven!(_mm512_set1_epi64(word as i64))
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        proven!(_mm512_and_si512(a, b))
    }

    #[inline(always)]
    fn or(self, a: __m512i, b: __m512i) -> __m512i {
        proven!(_mm512_or_si512(a, b))
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        proven!(_mm512_xor_si512(a, b))
    }

    #[inline(always)]
    fn add<const W: usize>(self, a: __m512i, b: __m512i) -> __m512i {
        proven!(match W {
            1 => _mm512_add_epi8(a, b),
            2 => _mm512_add_epi16(a, b),
            4 => _mm512_add_epi32(a, b),
            _ => _mm512_add_epi64(a, b),
        })
    }

    #[inline(always)]
    fn sub<const W: usize>(self, a: __m512i, b: __m512i) -> __m512i {
        proven!(match W {
            1 => _mm512_sub_epi8(a, b),
            2 => _mm512_sub_epi16(a, b),
            4 => _mm512_sub_epi32(a, b),
            _ => _mm512_sub_epi64(a, b),
        })
    }

    #[inline(always)]
    fn top_bit<const W: usize>(self, a: __m512i) -> __m512i {
        proven!(match W {
            1 => self.and(_mm512_srli_epi16::<7>(a), self.splat::<1>(1)),
            2 => _mm512_srli_epi16::<15>(a),
            4 => _mm512_srli_epi32::<31>(a),
            _ => _mm512_srli_epi64::<63>(a),
        })
    }

    #[inline(always)]
    fn interleave<const W: usize>(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        proven!(match W {
            1 => [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)],
            2 => [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)],
            4 => [_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b)],
            _ => [_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b)],
        })
    }

    #[inline(always)]
    fn shuffle(self, table: __m512i, index: __m512i) -> __m512i {
        proven!(_mm512_shuffle_epi8(table, index))
    }

    #[inline(always)]
    fn equal(self, a: __m512i, b: __m512i) -> __m512i {
        proven!(_mm512_movm_epi8(_mm512_cmpeq_epi8_mask(a, b)))
    }

    #[inline(always)]
    fn signs(self, a: __m512i) -> u64 {
        proven!(_mm512_movepi8_mask(a))
    }
}
