//! Large scratch arrays. The system takes as long to map and clear new pages as an FFT does to fill them, so the last
//! array is kept for the next call, and a new one asks for huge pages.

use memmap2::MmapMut;
use std::sync::Mutex;

/// Bytes from which an array gets a mapping of its own, and up to which that is kept.
const MAPPED_FROM: usize = 1 << 20;
const MOST_KEPT: usize = 256 << 20;

/// It is only ever tried, so that no call waits for another, nor a forked process for a thread that it lacks.
static KEPT: Mutex<Option<MmapMut>> = Mutex::new(None);

fn mapping(bytes: usize) -> Option<MmapMut> {
    let kept = KEPT.try_lock().ok().and_then(|mut kept| kept.take());
    kept.filter(|map| map.len() >= bytes).or_else(|| {
        let map = MmapMut::map_anon(bytes).ok()?;
        // A refusal only costs time.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(map)
    })
}

/// Lends `length` numbers to some work. They hold whatever was last left in them.
pub(crate) fn with_scratch<T>(length: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    let bytes = length * size_of::<f64>();
    let Some(mut map) = (bytes >= MAPPED_FROM).then(|| mapping(bytes)).flatten() else {
        return work(&mut vec![0.0; length]);
    };
    let result = work(bytemuck::cast_slice_mut(&mut map[..bytes]));
    if map.len() <= MOST_KEPT
        && let Ok(mut kept) = KEPT.try_lock()
    {
        *kept = Some(map);
    }
    result
}
