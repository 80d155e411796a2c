//! Vector kernels, compiled for each instruction set and chosen at run time.
//!
//! They work on fixed-size arrays with fused multiply-adds, so every instruction set adds in the same order.

/// Runs `kernel` compiled for the widest vectors of this processor. Whatever it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// Whether those are the vectors of AVX-512, whose registers hold four times as many numbers as those of AVX2.
pub(crate) fn has_wide_vectors() -> bool {
    #[cfg(target_arch = "x86_64")]
    return pulp::x86::V4::is_available();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for i in 0..16 {
            sums[i] = a[i].mul_add(b[i], sums[i]);
        }
    }
    let mut sum = sums.iter().sum();
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum = a.mul_add(*b, sum);
    }
    sum
}

/// A number in each of four lanes.
pub(crate) type Four = [f64; 4];

/// a b + c in each lane.
#[inline(always)]
pub(crate) fn mul_add(a: Four, b: Four, c: Four) -> Four {
    [a[0].mul_add(b[0], c[0]), a[1].mul_add(b[1], c[1]), a[2].mul_add(b[2], c[2]), a[3].mul_add(b[3], c[3])]
}

/// y += a x.
#[inline(always)]
pub(crate) fn add_scaled(y: &mut [f64], a: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y = a.mul_add(*x, *y);
    }
}

/// `sums[i] += a[j] * kernel[a.len() - 1 + i - j]` over all j: `W` outputs of a convolution, held in registers.
#[inline(always)]
pub(crate) fn convolve_block<const W: usize>(sums: &mut [f64; W], a: &[f64], kernel: &[f64]) {
    let mut held = *sums;
    for (a, window) in a.iter().rev().zip(kernel.array_windows::<W>()) {
        for i in 0..W {
            held[i] = a.mul_add(window[i], held[i]);
        }
    }
    *sums = held;
}
