//! Polynomials of degree 15 on [-1, 1], and the nodes at which they are sampled and integrated.

use super::rows::{Matrix, ORDER, PORTABLE, Row, Rows};
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The positive Gauss-Legendre nodes and their weights, correctly rounded.
const HALF_RULE: [(f64, f64); ORDER / 2] = [
    (0.09501250983763744, 0.1894506104550685),
    (0.2816035507792589, 0.18260341504492358),
    (0.45801677765722737, 0.16915651939500254),
    (0.6178762444026438, 0.14959598881657674),
    (0.755404408355003, 0.12462897125553388),
    (0.8656312023878318, 0.09515851168249279),
    (0.9445750230732326, 0.062253523938647894),
    (0.9894009349916499, 0.027152459411754096),
];

const fn whole_rule() -> (Row, Row) {
    let (mut nodes, mut weights, mut j) = ([0.0; ORDER], [0.0; ORDER], 0);
    while j < ORDER / 2 {
        let (below, above) = (ORDER / 2 - 1 - j, ORDER / 2 + j);
        (nodes[below], nodes[above]) = (-HALF_RULE[j].0, HALF_RULE[j].0);
        (weights[below], weights[above]) = (HALF_RULE[j].1, HALF_RULE[j].1);
        j += 1;
    }
    (nodes, weights)
}

/// The rule that integrates a product of two polynomials exactly.
pub(super) const GAUSS_NODES: Row = whole_rule().0;
pub(super) const GAUSS_WEIGHTS: Row = whole_rule().1;

/// Nodes in ascending order, with the map from values at them to Chebyshev coefficients.
pub(super) struct Sampling {
    /// Each node's share of the way across.
    pub shares: Row,
    /// Row j holds what the value at node j adds to each coefficient.
    pub analysis: Matrix,
}

/// Chebyshev's extreme points. They include both ends, so panels join up and no jump can hide beside an edge.
pub(super) static WITH_ENDS: LazyLock<Sampling> = LazyLock::new(|| {
    let last = ORDER - 1;
    let halved = |i: usize| if i == 0 || i == last { 0.5 } else { 1.0 };
    Sampling {
        shares: from_fn(|j| 0.5 - 0.5 * cosine(j, last)),
        analysis: from_fn(|j| from_fn(|k| 2.0 / last as f64 * halved(j) * halved(k) * cosine(k * (last - j), last))),
    }
});

/// Chebyshev's roots, for functions that may jump or be infinite at an end.
pub(super) static INSIDE: LazyLock<Sampling> = LazyLock::new(|| Sampling {
    shares: from_fn(|j| 0.5 - 0.5 * cosine(2 * j + 1, 2 * ORDER)),
    analysis: from_fn(|j| {
        from_fn(|k| if k == 0 { 1.0 } else { 2.0 } / ORDER as f64 * cosine(k * (2 * (ORDER - j) - 1), 2 * ORDER))
    }),
});

/// cos(pi k / n), reduced in whole numbers so that the angle is not rounded while it is large.
fn cosine(k: usize, n: usize) -> f64 {
    let k = (k % (2 * n)).min(2 * n - k % (2 * n));
    (PI * (n as f64 - 2.0 * k as f64) / (2 * n) as f64).sin()
}

/// Row k holds the monomial coefficients of the Chebyshev polynomial of degree k.
const MONOMIALS: Matrix = {
    let (mut rows, mut k) = ([[0.0; ORDER]; ORDER], 2);
    (rows[0][0], rows[1][1]) = (1.0, 1.0);
    while k < ORDER {
        let mut power = 0;
        while power <= k {
            rows[k][power] = if power > 0 { 2.0 * rows[k - 1][power - 1] } else { 0.0 } - rows[k - 2][power];
            power += 1;
        }
        k += 1;
    }
    rows
};

/// The coefficients of a polynomial in the Chebyshev basis, which show how well it has converged.
#[derive(Clone, Copy)]
pub(super) struct Chebyshev(pub Row);

/// Coefficients that keep more than this share of their size over the last six degrees fall slowly, as a kink's do.
const SLOW_FALL: f64 = 0.02;
/// Those of a kink fall as 1 / k^2, so that all those left out sum to about half the degree times the last.
const SLOW_TAIL: f64 = 8.0;

impl Chebyshev {
    #[inline(always)]
    pub fn through(simd: impl Rows, values: &Row, sampling: &Sampling) -> Self {
        // Taking out a constant keeps its rounding out of the higher coefficients.
        let base = values[ORDER / 2];
        let mut coefficients = simd.combine(&simd.affine(values, 1.0, -base), &sampling.analysis);
        coefficients[0] += base;
        Self(coefficients)
    }

    #[inline(always)]
    pub fn in_powers(&self, simd: impl Rows) -> Polynomial {
        Polynomial(simd.combine(&self.0, &MONOMIALS))
    }

    /// The size of the two coefficients from degree `from`. One alone vanishes for an odd or even function.
    fn size_at(&self, from: usize) -> f64 {
        self.0[from].abs().max(self.0[from + 1].abs())
    }

    /// The size of the last coefficients.
    pub fn tail(&self) -> f64 {
        self.size_at(ORDER - 2)
    }

    /// The size of the two before them.
    pub fn earlier_tail(&self) -> f64 {
        self.size_at(ORDER - 4)
    }

    pub fn falls_slowly(&self) -> bool {
        self.tail() > SLOW_FALL * self.size_at(ORDER - 8)
    }

    /// How far the polynomial may be from the function that was sampled, whose values have this much `noise`.
    pub fn error(&self, noise: f64) -> f64 {
        if self.tail() > noise && self.falls_slowly() { SLOW_TAIL * self.tail() } else { self.tail() }
    }
}

/// A polynomial in powers of z. That is the quickest form to evaluate, and loses nothing once the Chebyshev
/// coefficients fall fast, as they do on every panel that is accepted.
#[derive(Clone, Copy, Default)]
pub(super) struct Polynomial(Row);

impl Polynomial {
    #[inline(always)]
    pub fn at_each(&self, simd: impl Rows, z: &Row) -> Row {
        simd.horner(&self.0, z)
    }

    pub fn at(&self, z: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, c| sum * z + c)
    }

    pub fn slope_at(&self, z: f64) -> f64 {
        (1..ORDER).rev().fold(0.0, |sum, k| sum * z + k as f64 * self.0[k])
    }

    /// The integral from -1 to z.
    pub fn integral_to(&self, z: f64) -> f64 {
        let primitive = |z: f64| z * (0..ORDER).rev().fold(0.0, |sum, k| sum * z + self.0[k] / (k + 1) as f64);
        primitive(z) - primitive(-1.0)
    }

    /// An upper bound on how far it gets from its value in the middle.
    pub fn variation(&self) -> f64 {
        self.0[1..].iter().map(|c| c.abs()).sum()
    }
}

/// Row k holds the masses at the Gauss nodes whose Chebyshev moment of degree k is 1, and whose others are 0. So it is
/// the coefficient of degree k in each node's Lagrange polynomial.
pub(super) static MASSES_OF_MOMENTS: LazyLock<Matrix> = LazyLock::new(|| {
    let lagrange = |node: usize, z: f64| -> f64 {
        let others = (0..ORDER).filter(|&other| other != node).map(|other| GAUSS_NODES[other]);
        others.map(|other| (z - other) / (GAUSS_NODES[node] - other)).product()
    };
    let of_node: [Chebyshev; ORDER] = from_fn(|node| {
        Chebyshev::through(PORTABLE, &INSIDE.shares.map(|share| lagrange(node, 2.0 * share - 1.0)), &INSIDE)
    });
    let mut rows: Matrix = from_fn(|k| from_fn(|node| of_node[node].0[k]));
    // Rounding here would gain or lose the same mass at every use, so each row is given its exact sum.
    for (k, row) in rows.iter_mut().enumerate() {
        row[ORDER / 2] += f64::from(k == 0) - crate::numeric::careful_sum(*row);
    }
    rows
});
