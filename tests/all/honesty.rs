//! Random models with exact answers: does the error estimate cover the true error?
//!
//! `docs/accuracy.md` reports the long run.

use crate::overlaps::overlaps;
use crate::smooth::smooth_laws;
use crate::support::{measure, model};
use crate::takacs::down_times;
use crate::timers::timers;
use laguerre::{Distribution, Law, Method, Model, Options, Random};
use std::time::Instant;

/// A model, a measure, and its true value at some times, each with the error of that reference.
pub struct Trial {
    pub description: String,
    pub model: Model,
    pub measure: String,
    pub truth: Vec<(f64, f64, f64)>,
}

/// Log-uniform, with few enough bits that its products with others are exact.
pub fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    f64::from_bits((low * (high / low).powf(random.uniform())).to_bits() >> 42 << 42)
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[(random.uniform() * choices.len() as f64) as usize]
}

/// P(a < X <= b) for a Poisson-like count: the chance that a gamma process has passed shape a but not shape b at x.
pub fn gamma_between(a: f64, b: f64, x: f64) -> f64 {
    match () {
        () if a == 0.0 => xsf::gammaincc(b, x),
        () if a < x => xsf::gammaincc(b, x) - xsf::gammaincc(a, x),
        () => xsf::gammainc(a, x) - xsf::gammainc(b, x),
    }
}

/// A law that hides its form, so that its coefficients come by quadrature as a user's law's would.
#[derive(Debug)]
pub struct Opaque(pub Law);

impl Distribution for Opaque {
    fn survival(&self, t: f64) -> f64 {
        self.0.survival(t)
    }

    fn cdf(&self, t: f64) -> f64 {
        self.0.cdf(t)
    }

    fn density(&self, t: f64) -> f64 {
        self.0.density(t)
    }

    fn mean(&self) -> f64 {
        self.0.mean()
    }

    fn variance(&self) -> f64 {
        self.0.variance()
    }
}

/// Gamma laws with a common rate: every sum of them is a gamma law.
fn common_rate(random: &mut Random) -> Trial {
    let (up, rate) = (between(random, 0.2, 3000.0), 2f64.powi((random.uniform() * 40.0) as i32 - 20));
    let down = between(random, 1e-3 * up, 2.0 * up).max(0.125);
    let (cycle, is_opaque) = (up + down, random.uniform() < 0.5);
    let law = |shape| {
        Law::gamma(shape, rate).and_then(|law| if is_opaque { Law::custom(Opaque(law)) } else { Ok(law) }).unwrap()
    };
    let truth = |x: f64| {
        // Every transient has died, even that of the slowest harmonic.
        if x > 60.0 + 4.0 * cycle * cycle {
            return (x / rate, up / cycle, 1e-16);
        }
        let reach = 10.0 * x.sqrt() + 60.0;
        let cycles = ((x - reach) / cycle - 1.0).max(0.0) as u32..=((x + reach) / cycle) as u32 + 1;
        let slack = 4e-16 * (cycles.clone().count() as f64).sqrt() + 2e-15;
        (x / rate, cycles.map(|k| gamma_between(f64::from(k) * cycle, f64::from(k) * cycle + up, x)).sum(), slack)
    };
    Trial {
        description: format!("gamma shapes {up} and {down}, rate {rate}, opaque {is_opaque}"),
        model: Model::repairable(law(up), law(down)).unwrap(),
        measure: "availability".into(),
        truth: (0..6)
            .map(|k| truth(cycle * if k < 2 { between(random, 1e-6, 1e6) } else { between(random, 0.3, 1e3) }))
            .collect(),
    }
}

/// Gamma lifetimes and a fixed repair, at times on and between its kinks.
fn fixed_repair(random: &mut Random) -> Trial {
    let (shape, rate) =
        (pick(random, &[0.5, 1.0, 1.0, 1.0, 1.5, 2.0, 7.0]), 2f64.powi((random.uniform() * 40.0) as i32 - 20));
    let delay = between(random, 1e-4, 4.0);
    let truth = |x: f64| {
        let repairs = (0..=(x / delay).min(3.0 * x + 200.0) as u32).map(f64::from);
        (
            x / rate,
            repairs.map(|k| gamma_between(k * shape, (k + 1.0) * shape, x - k * delay)).sum(),
            4e-15 * (1.0 + x.sqrt()),
        )
    };
    let at = |k: u32| match k {
        0..3 => delay * (random.uniform() * 8.0).ceil(),
        3 => delay * between(random, 1e-6, 30.0),
        _ => between(random, 0.1, 300.0),
    };
    Trial {
        description: format!("gamma shape {shape}, rate {rate}, repair {}", delay / rate),
        model: Model::repairable(Law::gamma(shape, rate).unwrap(), Law::deterministic(delay / rate).unwrap()).unwrap(),
        measure: "availability".into(),
        truth: (0..6).map(at).map(truth).collect(),
    }
}

/// Exponential lifetimes and measured repairs on a lattice, whose sums are found by discrete convolution.
fn measured_repairs(random: &mut Random) -> Trial {
    let (rate, step) = (2f64.powi((random.uniform() * 40.0) as i32 - 20), between(random, 1e-3, 0.3));
    let atoms: Vec<usize> = (0..pick(random, &[2, 3, 12, 30])).map(|_| between(random, 1.0, 60.0) as usize).collect();
    let truth = |x: f64| {
        let (mut masses, mut sum) = (vec![1.0], 0.0);
        for k in (0..(2.0 * x + 30.0) as u32).map(f64::from) {
            let up = |(j, mass): (usize, &f64)| mass * gamma_between(k, k + 1.0, (x - j as f64 * step).max(0.0));
            sum += masses.iter().enumerate().map(up).sum::<f64>();
            let mut next = vec![0.0; (masses.len() + 60).min((x / step) as usize + 1)];
            for &atom in &atoms {
                next.iter_mut().skip(atom).zip(&masses).for_each(|(next, mass)| *next += mass / atoms.len() as f64);
            }
            masses = next;
        }
        (x / rate, sum, 1e-14)
    };
    let values: Vec<f64> = atoms.iter().map(|&atom| atom as f64 * step / rate).collect();
    let at = |k: u32| if k < 3 { step * between(random, 1.0, 100.0).floor() } else { between(random, 0.01, 20.0) };
    Trial {
        description: format!("rate {rate}, repairs {values:?}"),
        model: Model::repairable(Law::exponential(rate).unwrap(), Law::empirical(&values).unwrap()).unwrap(),
        measure: "availability".into(),
        truth: (0..6).map(at).map(truth).collect(),
    }
}

fn by_another_method(text: String, name: &'static str, method: Method, times: Vec<f64>) -> Trial {
    let model = model(&text);
    let values = model.solve(&[measure(name)], &times, &Options::default().method(method)).unwrap().results.remove(0);
    let truth = times.iter().zip(values).filter_map(|(&t, value)| Some((t, value.value?, value.error))).collect();
    Trial { description: text, model, measure: name.into(), truth }
}

/// Erlang races, a clock that keeps running, and stiff rates, against uniformisation of the phase expansion.
fn phase_expansion(random: &mut Random) -> Trial {
    let scale = between(random, 1e-6, 1e6);
    let mut law = |most: f64| {
        format!(
            "erlang(stages = {}, mean = {:e})",
            (random.uniform() * most).ceil(),
            scale * between(random, 1e-3, 1e2)
        )
    };
    let (crew, wear, rival, rate, other) = (law(6.0), law(12.0), law(3.0), law(1.0), law(1.0));
    let transition = |from, to, after: &str, more| format!("{{ from = '{from}', to = {to}, after = '{after}'{more} }}");
    let transitions = [
        transition("new", "{ one = 0.75, worn = 0.25 }", &wear, ""),
        transition("new", "'worn'", &rival, ""),
        transition("worn", "'one'", &other, ""),
        transition("one", "'none'", &rate, ""),
        transition("one", "'new'", &crew, ", clock = 'crew'"),
        transition("none", "'one'", &crew, ", clock = 'crew'"),
    ];
    let states = "new = { up = true }, worn = { up = true }, one = { up = true }, none = { up = false }";
    let text = format!(
        "model = 'states'\ninitial = 'new'\nstates = {{ {states} }}\ntransitions = [{}]",
        transitions.join(", ")
    );
    let name = pick(
        random,
        &[
            "availability",
            "unavailability",
            "failures",
            "reliability",
            "average(availability)",
            "probability(state = worn)",
        ],
    );
    by_another_method(text, name, Method::Uniformization, (0..6).map(|_| scale * between(random, 1e-6, 1e6)).collect())
}

/// Growth models against their closed forms in extended precision.
fn growth(random: &mut Random) -> Trial {
    let scale = between(random, 1e-6, 1e6);
    let (repair, k, r, a) = (
        between(random, 0.1, 1e5) / scale,
        between(random, 0.5, 0.98),
        between(random, 0.8, 0.99),
        between(random, 0.3, 0.99),
    );
    let laws = format!(
        "lifetime = 'exponential(rate = {:e} * {k}^n)'\nrepair = 'exponential(rate = {repair:e} * {r}^n)'",
        1.0 / scale
    );
    let text = format!(
        "model = 'tokuno-yamada'\n{laws}\nperfect_debugging = {a}\nfaults = {}",
        (random.uniform() * 30.0).ceil()
    );
    let name = pick(
        random,
        &[
            "availability",
            "unavailability",
            "failures",
            "corrected_faults_variance",
            "first_passage(n = 3)",
            "integral(unavailability)",
        ],
    );
    by_another_method(text, name, Method::ClosedForm, (0..6).map(|_| scale * between(random, 1e-6, 1e6)).collect())
}

fn any_kind(seed: u64) -> Trial {
    let kinds: [fn(&mut Random) -> Trial; 4] = [common_rate, fixed_repair, phase_expansion, growth];
    // Measured repairs are slow to solve, so they come up less often.
    let kind = if seed.is_multiple_of(13) { measured_repairs } else { kinds[seed as usize % kinds.len()] };
    kind(&mut Random::new(seed))
}

/// Asserts that every error covers the truth, and returns the share of the values that miss the tolerance.
fn examine(trials: u64, trial: impl Fn(u64) -> Trial) -> f64 {
    let (mut ratios, mut lies, mut missed, mut slowest) = (Vec::new(), 0, 0, (0.0, 0));
    for seed in 0..trials {
        let trial = trial(seed);
        let times: Vec<f64> = trial.truth.iter().map(|truth| truth.0).collect();
        let began = Instant::now();
        let solution = trial.model.solve(&[measure(&trial.measure)], &times, &Options::default()).unwrap();
        if began.elapsed().as_secs_f64() > slowest.0 {
            slowest = (began.elapsed().as_secs_f64(), seed);
        }
        for (value, (t, truth, slack)) in solution.results[0].iter().zip(trial.truth) {
            let gap = (value.value.unwrap() - truth).abs();
            let lie = gap > value.error + slack;
            if lie || value.shortfall.is_some() {
                println!(
                    "seed {seed}, {} at {t}: off by {gap:.1e}, {value:?}, {}",
                    trial.measure,
                    trial.description.replace('\n', "; ")
                );
            }
            (lies, missed) = (lies + usize::from(lie), missed + usize::from(value.shortfall.is_some()));
            // Only a reference far better than the estimate can show how large the true error is.
            ratios.push((slack < 0.25 * value.error).then_some(gap / value.error));
        }
    }
    let (count, mut ratios) = (ratios.len(), ratios.into_iter().flatten().collect::<Vec<f64>>());
    ratios.sort_by(f64::total_cmp);
    let quantile = |share: f64| ratios[(share * (ratios.len() - 1) as f64) as usize];
    println!("{count} values: {lies} not covered, {missed} short of the tolerance");
    println!(
        "true error over estimate, for {} values: median {:.3}, 99% {:.2}, greatest {:.2}",
        ratios.len(),
        quantile(0.5),
        quantile(0.99),
        quantile(1.0)
    );
    println!("the slowest model took {:.2} s, at seed {}", slowest.0, slowest.1);
    assert_eq!(lies, 0);
    missed as f64 / count as f64
}

#[test]
fn estimates_cover_the_truth_in_a_quick_sample() {
    assert!(examine(80, any_kind) <= 0.01);
}

#[test]
fn timers_meet_the_tolerance_in_a_quick_sample() {
    assert_eq!(examine(24, |seed| timers(&mut Random::new(seed), 600.0)), 0.0);
}

#[test]
#[ignore = "takes minutes"]
fn estimates_cover_the_truth_in_a_long_run() {
    assert!(examine(4_000, any_kind) <= 0.01);
}

#[test]
fn smooth_laws_are_covered_in_a_quick_sample() {
    assert!(examine(60, smooth_laws) <= 0.01);
}

#[test]
#[ignore = "takes minutes"]
fn smooth_laws_are_covered_in_a_long_run() {
    assert!(examine(4_000, smooth_laws) <= 0.01);
}

#[test]
fn overlapping_clocks_meet_the_tolerance_in_a_quick_sample() {
    assert_eq!(examine(18, overlaps), 0.0);
}

#[test]
#[ignore = "takes minutes"]
fn overlapping_clocks_meet_the_tolerance_in_a_long_run() {
    assert!(examine(180, overlaps) <= 0.01);
}

#[test]
#[ignore = "takes minutes"]
fn timers_meet_the_tolerance_in_a_long_run() {
    assert_eq!(examine(600, |seed| timers(&mut Random::new(seed), 6_000.0)), 0.0);
}

#[test]
fn down_times_meet_the_tolerance_in_a_quick_sample() {
    assert_eq!(examine(30, down_times), 0.0);
}

#[test]
#[ignore = "takes minutes"]
fn down_times_meet_the_tolerance_in_a_long_run() {
    assert!(examine(600, down_times) <= 0.01);
}
