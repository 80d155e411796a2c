//! Series against closed forms, and the kernels against the definition.

use crate::support::with_threads;
use approx::assert_abs_diff_eq;
use laguerre::ndarray::{Array3, array, s};
use laguerre::transform::{Basis, MatrixSeries, Series};
use laguerre::{Law, Random};

fn random(seed: u64, shape: (usize, usize, usize)) -> MatrixSeries {
    let mut random = Random::new(seed);
    MatrixSeries::from_sharp(
        Basis::plain(shape.0).unwrap(),
        Array3::from_shape_simple_fn(shape, || random.uniform() - 0.5),
    )
    .unwrap()
}

fn naive_product(a: &MatrixSeries, b: &MatrixSeries) -> Array3<f64> {
    let ((terms, rows, inner), columns, a, b) = (a.sharp().dim(), b.shape().1, a.sharp(), b.sharp());
    let term = |(n, i, j): (usize, usize, usize)| {
        (0..=n).map(|m| (0..inner).map(|k| a[[m, i, k]] * b[[n - m, k, j]]).sum::<f64>()).sum()
    };
    Array3::from_shape_fn((terms, rows, columns), term)
}

#[test]
fn every_kernel_matches_the_definition() {
    let sizes = [
        (1, 1, 1, 1),
        (2, 3, 1, 2),
        (33, 2, 3, 4),
        (101, 5, 5, 5),
        (1500, 1, 1, 1),
        (700, 3, 2, 5),
        (40, 19, 23, 17),
        (37, 9, 30, 31),
        (48, 40, 40, 40),
        (2, 33, 33, 33),
        (70, 12, 11, 13),
        (1100, 1, 2, 2),
        (1024, 1, 9, 1),
    ];
    for (terms, rows, inner, columns) in sizes {
        let (a, b) = (random(1, (terms, rows, inner)), random(2, (terms, inner, columns)));
        let gaps = naive_product(&a, &b) - a.convolve(&b).unwrap().sharp();
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-12), "{terms} terms, {rows}x{inner}x{columns}");
    }
    for terms in [1, 7, 64, 65, 300, 3000] {
        let (a, b) = (random(3, (terms, 1, 1)), random(4, (terms, 1, 1)));
        let product = a.entry(0, 0).unwrap().convolve(&b.entry(0, 0).unwrap()).unwrap();
        assert!(
            (&naive_product(&a, &b).slice(s![.., 0, 0]) - &product.sharp()).iter().all(|gap| gap.abs() < 1e-12),
            "{terms} terms"
        );
    }
}

#[test]
fn products_do_not_depend_on_the_thread_count() {
    let (a, b) = (random(1, (128, 30, 30)), random(2, (128, 30, 30)));
    let [one, five] = [1, 5].map(|threads| with_threads(threads, || a.convolve(&b).unwrap()));
    assert_eq!(one.sharp(), five.sharp());
}

#[test]
fn operations_on_an_exponential_match_closed_forms() {
    let density = Law::exponential(2.0).unwrap().series(Basis::plain(201).unwrap()).unwrap();
    let at = |series: laguerre::Result<Series>| series.unwrap().invert(&[0.7]).unwrap()[0];
    let survival = (-1.4_f64).exp();
    assert_abs_diff_eq!(at(density.power(3)), 4.0 * 0.49 * survival, epsilon = 1e-13);
    assert_abs_diff_eq!(at(density.tail_integral()), survival, epsilon = 1e-13);
    assert_abs_diff_eq!(at(density.multiply_by_t()), 1.4 * survival, epsilon = 1e-13);
    assert_abs_diff_eq!(at(Series::from_dagger(density.basis(), density.dagger())), 2.0 * survival, epsilon = 1e-13);
    for (k, moment) in [(0, 1.0), (1, 0.5), (2, 0.5)] {
        assert_abs_diff_eq!(density.moment(k).unwrap(), moment, epsilon = 1e-12);
    }
}

#[test]
fn the_renewal_inverse_gives_the_renewal_function() {
    let density = Law::erlang(2, 1.0).unwrap().series(Basis::window(10.0, 256).unwrap()).unwrap();
    let renewals = density.renewal_inverse().unwrap().convolve(&density).unwrap().integral().unwrap();
    for (t, value) in [2.0_f64, 10.0].into_iter().zip(renewals.invert_filtered(&[2.0, 10.0]).unwrap()) {
        assert_abs_diff_eq!(value, t / 2.0 - (1.0 - (-2.0 * t).exp()) / 4.0, epsilon = 1e-11);
    }
}

#[test]
fn a_matrix_from_its_laplace_transform_solves_a_two_state_chain() {
    let basis = Basis::window(3.0, 256).unwrap();
    let kernel =
        MatrixSeries::from_laplace(basis, |s| array![[0.0 * s, 1.0 / (1.0 + s)], [4.0 / (4.0 + s), 0.0 * s]]).unwrap();
    let survival = Series::from_laplace(basis, |s| 1.0 / (1.0 + s)).unwrap();
    let up = kernel.renewal_inverse().unwrap().entry(0, 0).unwrap().convolve(&survival).unwrap();
    assert_abs_diff_eq!(up.invert_filtered(&[1.0]).unwrap()[0], 0.8 + 0.2 * (-5.0_f64).exp(), epsilon = 1e-11);
    // Two steps return to the start.
    let cycle = kernel.power(2).unwrap().invert_filtered(&[1.0]).unwrap();
    assert_abs_diff_eq!(cycle[[0, 1, 1]], 4.0 / 3.0 * ((-1.0_f64).exp() - (-4.0_f64).exp()), epsilon = 1e-11);
}

#[test]
fn bad_values_are_errors() {
    let basis = Basis::plain(8).unwrap();
    assert!(Basis::plain(0).is_err() && Basis::plain(usize::MAX).is_err() && Basis::new(f64::NAN, 0.0, 8).is_err());
    assert!(Series::from_sharp(basis, array![1.0]).is_err());
    assert!(Series::from_laplace(basis, |s| s * f64::NAN).is_err());
    assert!(Series::unit(basis).renewal_inverse().is_err());
    assert!(Series::unit(basis).convolve(&Series::unit(Basis::plain(9).unwrap())).is_err());
    assert!(Series::unit(basis).invert(&[-1.0]).is_err());
    assert!(random(1, (8, 2, 3)).convolve(&random(1, (8, 2, 3))).is_err());
    assert!(random(1, (8, 2, 3)).entry(2, 0).is_err());
}

#[test]
fn a_black_box_is_inverted_rightly_or_marked() {
    use laguerre::num_complex::Complex64;
    type Pair = (fn(Complex64) -> Complex64, fn(f64) -> f64, f64);
    // Each is given with the time up to which it must meet the tolerance.
    let pairs: [Pair; 6] = [
        (|s| 1.0 / (s * s + 1.0), f64::sin, 1e3),
        (|s| 1.0 / (s + 1.0) + 1e-3 / (s * s + 100.0), |t| (-t).exp() + 1e-4 * (10.0 * t).sin(), 100.0),
        (|s| 1.0 / (s * s), |t| t, 1e6),
        (|s| 1.0 / s.sqrt(), |t| 1.0 / (std::f64::consts::PI * t).sqrt(), 1e6),
        (|s| (-2.0 * s).exp() / s, |t| f64::from(t > 2.0), 1e6),
        (|s| 1.0 / (s - 0.5), |t| (0.5 * t).exp(), 1.0),
    ];
    let times = [1e-3, 1.0, 7.0, 100.0, 1e3, 1e6];
    for (k, (transform, function, reach)) in pairs.into_iter().enumerate() {
        for (inverse, t) in laguerre::transform::invert(transform, &times, 1e-10).unwrap().into_iter().zip(times) {
            assert!((inverse.value - function(t)).abs() <= inverse.error, "function {k} at {t}: {inverse:?}");
            assert!(inverse.converged || t > reach, "function {k} at {t}: {inverse:?}");
        }
    }
}
