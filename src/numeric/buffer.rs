//! Large scratch arrays. Faulting in small pages costs as much as the FFTs that fill them, so they ask for huge ones.

use memmap2::MmapMut;
use num_complex::Complex64;

/// Bytes from which an array gets a mapping of its own.
const MAPPED_FROM: usize = 4 << 20;

/// Complex numbers that start as 0.
pub(crate) enum Buffer {
    Heap(Vec<Complex64>),
    Mapped(MmapMut),
}

impl Buffer {
    pub fn new(length: usize) -> Self {
        let bytes = length * size_of::<Complex64>();
        match (bytes >= MAPPED_FROM).then(|| MmapMut::map_anon(bytes)) {
            Some(Ok(map)) => {
                // A refusal only costs time.
                #[cfg(target_os = "linux")]
                let _ = map.advise(memmap2::Advice::HugePage);
                Self::Mapped(map)
            }
            _ => Self::Heap(vec![Complex64::ZERO; length]),
        }
    }

    pub fn numbers(&mut self) -> &mut [Complex64] {
        match self {
            Self::Heap(numbers) => numbers,
            Self::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}
