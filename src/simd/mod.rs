//! One small vector trait, and the choice among its back ends at run time.
//!
//! Scanners are written once over [`Isa`], in safe code. They must be `#[inline(always)]` and use
//! no closures around vector operations, or they are compiled without the back end's features.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

/// An instruction set. Holding a value of it proves that the CPU has it.
///
/// `W` is the width of a lane in bytes. Shuffles and interleaves work within each 16-byte part.
pub(crate) trait Isa: Copy {
    type Vector: Copy;
    const BYTES: usize;

    fn load(self, bytes: &[u8]) -> Self::Vector;
    fn store(self, vector: Self::Vector, bytes: &mut [u8]);
    /// Fills each 16-byte part from `bytes`, `stride` further on than the last.
    fn load_parts(self, bytes: &[u8], stride: usize) -> Self::Vector;
    /// Repeats the eight bytes of `word`.
    fn repeat(self, word: u64) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add<const W: usize>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub<const W: usize>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each lane's highest bit, as 0 or 1.
    fn top_bit<const W: usize>(self, a: Self::Vector) -> Self::Vector;
    /// The lanes of `a` and `b` in turn: from the low halves, then from the high ones.
    fn interleave<const W: usize>(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// `table[index & 15]` for each byte, or 0 where the index has its high bit set.
    fn shuffle(self, table: Self::Vector, index: Self::Vector) -> Self::Vector;
    /// 0xFF in each byte that is equal.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The high bit of each byte.
    fn signs(self, a: Self::Vector) -> u64;

    #[inline(always)]
    fn splat<const W: usize>(self, lane: u64) -> Self::Vector {
        let ones = u64::MAX >> (64 - 8 * W);
        self.repeat((lane & ones) * (u64::MAX / ones))
    }

    #[inline(always)]
    fn not(self, a: Self::Vector) -> Self::Vector {
        self.xor(a, self.repeat(u64::MAX))
    }

    #[inline(always)]
    fn select(self, mask: Self::Vector, yes: Self::Vector, no: Self::Vector) -> Self::Vector {
        self.or(self.and(mask, yes), self.and(self.not(mask), no))
    }

    /// `table[byte & 31]` for each byte.
    #[inline(always)]
    fn look_up(self, table: &[u8; 32], bytes: Self::Vector) -> Self::Vector {
        let index = self.and(bytes, self.splat::<1>(31));
        let low =
            self.shuffle(self.load_parts(table, 0), self.add::<1>(index, self.splat::<1>(0x70)));
        let high = self
            .shuffle(self.load_parts(&table[16..], 0), self.sub::<1>(index, self.splat::<1>(16)));
        self.or(low, high)
    }

    /// One bit for each of the 64 bytes that equals `wanted`.
    #[inline(always)]
    fn find(self, block: &[u8; 64], wanted: u8) -> u64 {
        let mut found = 0;
        for at in (0..64).step_by(Self::BYTES) {
            let same = self.equal(self.load(&block[at..]), self.splat::<1>(wanted.into()));
            found |= self.signs(same) << at;
        }
        found
    }
}

/// Work that [`Cpu::run`] compiles once for each back end.
pub(crate) trait Task {
    type Output;

    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// A back end that this CPU has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    Portable,
}

impl Cpu {
    pub(crate) fn best() -> Self {
        Self::avx512().or_else(Self::avx2).unwrap_or(Self::Portable)
    }

    pub(crate) fn avx512() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return x86::Avx512::detect().map(Self::Avx512);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    pub(crate) fn avx2() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return x86::Avx2::detect().map(Self::Avx2);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(isa) => isa.run(task),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(isa) => isa.run(task),
            Self::Portable => task.run(portable::Portable),
        }
    }
}
