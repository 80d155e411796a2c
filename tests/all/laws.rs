//! One conformance suite for every law.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use laguerre::transform::Basis;
use laguerre::{Law, Random};

/// A law, a time, and the survival there, the mean and the variance, as SciPy 1.17 or a hand calculation gives them.
const LAWS: &[(&str, f64, f64, f64, f64)] = &[
    ("exponential(mean = 4)", 2000.0, 7.124576406741286e-218, 4.0, 16.0),
    ("erlang(stages = 3, rate = 2)", 1.0, 0.6766764161830634, 1.5, 0.75),
    ("gamma(shape = 0.2, scale = 5)", 100.0, 3.936393592021321e-11, 1.0, 5.0),
    ("gamma(shape = 40000, rate = 1e9)", 4.1e-05, 3.513900203493044e-07, 4e-05, 4.0000000000000006e-14),
    ("weibull(shape = 0.4, scale = 10)", 100000.0, 5.133638251052584e-18, 33.23350970447843, 10895.53383272234),
    ("weibull(shape = 2000, scale = 1)", 1.001, 0.0006225568219473325, 0.9997116393181745, 4.1069636362647995e-07),
    ("lognormal(mu = 1, sigma = 0.8)", 10000.0, 5.176103637150527e-25, 3.7434213772608627, 12.562569092140352),
    ("lognormal(median = 1e6, sigma = 0.01)", 1020000.0, 0.02383700720496766, 1000050.0012500208, 100015001.16677245),
    ("inverse_gaussian(mean = 3, shape = 2)", 200.0, 7.299380490932596e-13, 3.0, 13.5),
    ("inverse_gaussian(mean = 1, shape = 5000)", 1.05, 0.0002726222129323332, 1.0, 0.00020000000000000004),
    ("loglogistic(shape = 4, scale = 2)", 1000.0, 1.5999999999744e-11, 2.2214414690791826, 1.3483831066349081),
    ("loglogistic(shape = 0.9, scale = 2)", 2.0, 0.5, f64::INFINITY, f64::INFINITY),
    ("lomax(shape = 0.8, scale = 2)", 62.0, 0.0625, f64::INFINITY, f64::INFINITY),
    ("lomax(shape = 2, scale = 1)", 9.0, 0.01, 1.0, f64::INFINITY),
    ("truncated_normal(mu = 1, sigma = 2)", 20.0, 1.5177273768450887e-21, 2.018320867674067, 1.9447017427854685),
    ("truncated_normal(mu = -12, sigma = 1)", 0.5, 0.002101098723990136, 0.08221417525428433, 0.006670726335845864),
    ("gompertz(shape = 0.02, rate = 0.1)", 60.0, 0.00031955668889484875, 34.22477375930753, 126.97041043510376),
    (
        "aged(weibull(shape = 2.5, scale = 100), age = 300)",
        10.0,
        0.264029685802875,
        7.4279608637943895,
        51.614904881108664,
    ),
    ("aged(lomax(shape = 0.8, scale = 2), age = 2)", 124.0, 0.0625, f64::INFINITY, f64::INFINITY),
    ("aged(empirical(values = [4, 1, 1, 2]), age = 1)", 1.0, 0.5, 2.0, 1.0),
    ("deterministic(value = 2)", 2.0, 0.0, 2.0, 0.0),
    ("uniform(min = 2, max = 8)", 3.5, 0.75, 5.0, 3.0),
    ("triangular(min = 1, mode = 2, max = 6)", 3.0, 0.45000000000000007, 3.0, 1.1666666666666667),
    ("empirical(values = [4, 1, 1, 2])", 1.0, 0.5, 2.0, 1.5),
    ("phase_type(initial = [1, 0], generator = [[-1, 1], [0, -2]])", 1.0, 0.600423599106272, 1.5, 1.25),
    (
        "mixture(weights = [0.5, 0.5], of = [exponential(rate = 1), deterministic(value = 3)])",
        1.0,
        0.6839397205857212,
        2.0,
        1.5,
    ),
    ("sum(uniform(min = 0, max = 2), exponential(rate = 1))", 2.0, 0.43233235838169365, 2.0, 1.3333333333333333),
];

fn laws() -> impl Iterator<Item = (&'static str, Law)> {
    LAWS.iter().map(|row| (row.0, row.0.parse().unwrap()))
}

/// The integral of `f` over all time, by the tanh-sinh rule between the law's quantiles and breakpoints.
fn integrate(law: &Law, f: impl Fn(f64) -> f64) -> f64 {
    let mut edges: Vec<f64> =
        [1e-12, 1e-6, 1e-3, 0.1, 0.5].iter().flat_map(|&p| [p, 1.0 - p]).map(|p| law.quantile(p)).collect();
    edges.extend([0.0, 30.0 * edges[1]].into_iter().chain(law.breakpoints()));
    edges.sort_by(f64::total_cmp);
    let node = |k: i32| {
        let x = f64::from(k) / 64.0;
        let u = std::f64::consts::PI * x.sinh();
        (1.0 / (1.0 + (-u).exp()), std::f64::consts::PI * x.cosh() / (128.0 * (1.0 + u.cosh())))
    };
    let panel =
        |a: f64, b: f64| (-300..=300).map(node).map(|(x, weight)| weight * (b - a) * f(a + x * (b - a))).sum::<f64>();
    edges.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| panel(pair[0], pair[1])).sum()
}

/// The expectation of `f`, from the density and the atoms.
fn expect(law: &Law, f: impl Fn(f64) -> f64) -> f64 {
    integrate(law, |t| f(t) * law.density(t)) + law.atoms().iter().map(|&(t, mass)| mass * f(t)).sum::<f64>()
}

#[test]
fn values_match_independent_ones() {
    for &(name, t, survival, mean, variance) in LAWS {
        let law: Law = name.parse().unwrap();
        println!("{name}");
        assert_relative_eq!(law.survival(t), survival, max_relative = 1e-10, epsilon = 0.0);
        assert_relative_eq!(law.mean(), mean, max_relative = 1e-12);
        assert_relative_eq!(law.variance(), variance, max_relative = 1e-8);
    }
}

#[test]
fn the_ends_of_the_axis_are_in_order() {
    for (name, law) in laws() {
        assert_eq!((law.survival(0.0), law.cdf(0.0)), (1.0, 0.0), "{name}");
        let mut before = 1.0;
        for t in (-300..=300).step_by(5).map(|k| 10_f64.powi(k)) {
            let survival = law.survival(t);
            assert!((0.0..=before + 1e-15).contains(&survival) && law.density(t) >= 0.0, "{name} at {t}");
            assert_abs_diff_eq!(survival + law.cdf(t), 1.0, epsilon = 1e-13);
            before = survival;
        }
        assert!(before < 1e-100 && law.density(0.0) >= 0.0, "{name}");
    }
}

#[test]
fn density_survival_and_moments_agree() {
    for (name, law) in laws() {
        println!("{name}");
        assert_abs_diff_eq!(expect(&law, |_| 1.0), 1.0, epsilon = 1e-9);
        let cap = law.quantile(0.5);
        assert_abs_diff_eq!(
            expect(&law, |t| (-t / cap).exp()),
            1.0 - integrate(&law, |t| law.survival(t) * (-t / cap).exp()) / cap,
            epsilon = 1e-9
        );
        if law.variance().is_finite() {
            assert_relative_eq!(integrate(&law, |t| law.survival(t)), law.mean(), max_relative = 1e-8);
        }
    }
}

#[test]
fn coefficients_sum_to_the_laplace_transform() {
    for (name, law) in laws() {
        println!("{name}");
        let scale = 3.0 / law.quantile(0.5);
        let basis = Basis::new(scale, 0.1 * scale, 96).unwrap();
        let (density, survival) = (law.series(basis).unwrap(), law.survival_series(basis).unwrap());
        for u in [-0.6, 0.0, 0.6] {
            let s = 0.1 * scale + 0.5 * scale * (1.0 + u) / (1.0 - u);
            let sum = |sharp: Vec<f64>| sharp.iter().rev().fold(0.0, |sum, c| sum * u + c);
            let transform = expect(&law, |t| (-s * t).exp());
            assert_abs_diff_eq!(sum(density.sharp().to_vec()), transform, epsilon = 1e-10);
            assert_abs_diff_eq!(s * sum(survival.sharp().to_vec()), 1.0 - transform, epsilon = 1e-10);
        }
    }
}

#[test]
fn samples_follow_the_distribution_function() {
    for (name, law) in laws() {
        let mut random = Random::new(7);
        let samples: Vec<f64> = (0..20_000).map(|_| law.sample(&mut random)).collect();
        for t in [0.02, 0.25, 0.5, 0.75, 0.98].map(|p| law.quantile(p)) {
            let share = samples.iter().filter(|&&x| x <= t).count() as f64 / 20_000.0;
            // Four standard errors.
            assert!((share - law.cdf(t)).abs() < 0.0142, "{name} at {t}: {share}");
        }
    }
}

#[test]
fn bad_parameters_are_errors() {
    for bad in [f64::NAN, -1.0, f64::INFINITY] {
        let results = [
            Law::exponential(bad),
            Law::erlang(2, bad),
            Law::gamma(bad, 1.0),
            Law::weibull(1.0, bad),
            Law::lognormal(0.0, bad),
            Law::inverse_gaussian(bad, 1.0),
            Law::loglogistic(bad, 1.0),
            Law::lomax(1.0, bad),
            Law::truncated_normal(1.0, bad),
            Law::gompertz(bad, 1.0),
            Law::never().aged(bad),
            Law::deterministic(bad),
            Law::uniform(bad, 1.0),
            Law::triangular(0.0, bad, 1.0),
            Law::empirical(&[1.0, bad]),
            Law::mixture([(bad, Law::never())]),
        ];
        assert!(results.iter().all(Result::is_err), "{results:?}");
    }
    assert!(Law::empirical(&[]).is_err() && Law::erlang(0, 1.0).is_err() && Law::sum([]).is_err());
}
