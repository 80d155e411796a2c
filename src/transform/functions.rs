//! The Laguerre functions l_n(x) = exp(-x/2) L_n(x), at many points at once.

use crate::numeric::simd::vectorised;

/// Points in one vector block.
pub(crate) const LANES: usize = 32;
pub(crate) type Lanes = [f64; LANES];

/// Terms whose partial sums stay in the first-level cache.
const HELD_TERMS: usize = 64;

/// 2^RESCALE is taken out of the recurrence whenever it grows that large.
const RESCALE: i32 = 400;

/// Calls `visit(n, l_n, l_n - l_(n-1))` for n below `terms`.
///
/// This is (A12) written for the differences, which are the sharp coefficients of an atom at x. They keep their
/// relative accuracy as x goes to 0, where subtracting would lose it.
#[inline(always)]
pub(crate) fn walk(x: &Lanes, terms: usize, mut visit: impl FnMut(usize, &Lanes, &Lanes)) {
    if x.iter().any(|&x| x > 1_300.0) {
        return walk_rescaled(x, terms, visit);
    }
    let mut l = x.map(|x| (-0.5 * x).exp());
    let mut d = l;
    for n in 0..terms {
        visit(n, &l, &d);
        step(n, x, &mut l, &mut d);
    }
}

#[inline(always)]
fn step(n: usize, x: &Lanes, l: &mut Lanes, d: &mut Lanes) {
    let inverse = 1.0 / (n + 1) as f64;
    if n == 0 {
        // The first difference has weight 0 here. Left in, it would cancel and take the digits of a small x with it.
        *d = [0.0; LANES];
    }
    for i in 0..LANES {
        // (n d - x l) / (n + 1), with the rounding of `inverse` confined to the change in d.
        d[i] = (-inverse).mul_add(x[i].mul_add(l[i], d[i]), d[i]);
        l[i] += d[i];
    }
}

/// exp(-x/2) underflows past x = 1490, so each lane carries its own power of two.
#[inline(always)]
fn walk_rescaled(x: &Lanes, terms: usize, mut visit: impl FnMut(usize, &Lanes, &Lanes)) {
    const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
    let x = x.map(|x| x.min(1e8));
    let mut exponent = x.map(|x| (-0.5 * x / std::f64::consts::LN_2).round() as i32);
    let mut l: Lanes = std::array::from_fn(|i| {
        let k = -f64::from(exponent[i]);
        (k.mul_add(std::f64::consts::LN_2, -0.5 * x[i]) + k * LN_2_REST).exp()
    });
    let mut d = l;
    let power = |e: i32| if e < -900 { 0.0 } else { libm::ldexp(1.0, e) };
    let (mut factor, large) = (exponent.map(power), power(RESCALE));
    for n in 0..terms {
        let (mut true_l, mut true_d) = (l, d);
        for i in 0..LANES {
            true_l[i] *= factor[i];
            true_d[i] *= factor[i];
        }
        visit(n, &true_l, &true_d);
        step(n, &x, &mut l, &mut d);
        if n % 16 == 15 && l.iter().fold(false, |any, l| any | (l.abs() > large)) {
            for i in 0..LANES {
                let shift = if l[i].abs() > large { RESCALE } else { 0 };
                l[i] *= power(-shift);
                d[i] *= power(-shift);
                exponent[i] += shift;
                factor[i] = power(exponent[i]);
            }
        }
    }
}

/// Up to `LANES` points as one block; spare lanes repeat the first point.
pub(crate) fn block(points: &[f64], scale: f64) -> Lanes {
    std::array::from_fn(|i| scale * points.get(i).unwrap_or(&points[0]))
}

/// For each of `points`, the sums over n of `coefficients[n][k] * l_n(scale * point)`.
pub(crate) fn sums<const K: usize>(coefficients: &[[f64; K]], scale: f64, points: &[f64]) -> Vec<[f64; K]> {
    let mut out = Vec::with_capacity(points.len());
    for points in points.chunks(LANES) {
        let (x, mut sums) = (block(points, scale), [[0.0; LANES]; K]);
        vectorised(
            #[inline(always)]
            || {
                let mut held = [[0.0; LANES]; K];
                walk(
                    &x,
                    coefficients.len(),
                    #[inline(always)]
                    |n, l, _| {
                        for (held, c) in held.iter_mut().zip(coefficients[n]) {
                            for i in 0..LANES {
                                held[i] = c.mul_add(l[i], held[i]);
                            }
                        }
                    },
                );
                sums = held;
            },
        );
        out.extend((0..points.len()).map(|i| std::array::from_fn(|k| sums[k][i])));
    }
    out
}

/// Fills row n of `table` with l_n - l_(n-1) at the points x.
pub(crate) fn tabulate_sharp(x: &Lanes, table: &mut [Lanes]) {
    vectorised(
        #[inline(always)]
        || {
            walk(
                x,
                table.len(),
                #[inline(always)]
                |n, _, d| table[n] = *d,
            )
        },
    );
}

/// Adds to each series its weighted sum of l_n - l_(n-1) over the points x, with no table.
pub(crate) fn add_sharp(x: &Lanes, weights: &[Lanes], series: &mut [Vec<f64>]) {
    let (terms, count) = (series[0].len(), series.len());
    // Summing across a vector inside the recurrence would narrow its vectors, so that waits for a stretch of terms.
    let mut held = vec![[0.0; 8]; HELD_TERMS * count];
    vectorised(
        #[inline(always)]
        || {
            walk(
                x,
                terms,
                #[inline(always)]
                |n, _, d| {
                    for (weights, held) in weights.iter().zip(&mut held[n % HELD_TERMS * count..]) {
                        let mut sums = [0.0; 8];
                        for i in 0..LANES {
                            sums[i % 8] = weights[i].mul_add(d[i], sums[i % 8]);
                        }
                        *held = sums;
                    }
                    if (n + 1).is_multiple_of(HELD_TERMS) || n + 1 == terms {
                        add_across(&held, series, n - n % HELD_TERMS);
                    }
                },
            )
        },
    );
}

/// Adds the sum of each vector to its term and series, from the term `first`.
#[inline(never)]
fn add_across(held: &[[f64; 8]], series: &mut [Vec<f64>], first: usize) {
    let count = series.len();
    for (k, series) in series.iter_mut().enumerate() {
        for (term, &[a, b, c, d, e, f, g, h]) in series[first..].iter_mut().zip(held[k..].iter().step_by(count)) {
            *term += ((a + e) + (c + g)) + ((b + f) + (d + h));
        }
    }
}
