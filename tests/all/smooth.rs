//! Trials of the honesty test for the built-in smooth laws, which are sampled on octaves.

use crate::honesty::{Trial, between, pick};
use laguerre::{Law, Model, Random};

/// A smooth law of any family with about this size, and as narrow as `sharpest` allows: 1 is broad.
pub fn smooth_law(random: &mut Random, size: f64, sharpest: f64) -> String {
    let family = pick(random, &[0, 1, 2, 3, 4, 5, 6]);
    let mut between = |low: f64, high: f64| between(random, low, high);
    match family {
        0 => format!("weibull(shape = {}, scale = {size:e})", between(0.4, 3.0 * sharpest)),
        1 => format!("lognormal(median = {size:e}, sigma = {})", between(0.35 / sharpest, 2.5)),
        2 => format!("loglogistic(shape = {}, scale = {size:e})", between(0.8, 4.0 * sharpest)),
        3 => format!("lomax(shape = {}, scale = {size:e})", between(0.7, 6.0)),
        4 => format!("inverse_gaussian(mean = {size:e}, shape = {:e})", size * between(0.2, 8.0 * sharpest * sharpest)),
        5 => format!("truncated_normal(mu = {size:e}, sigma = {:e})", size * between(0.4 / sharpest, 3.0)),
        _ => format!("gompertz(shape = {:e}, rate = {:e})", between(0.1 / sharpest.powi(3), 2.0), 1.0 / size),
    }
}

/// The chance that a Brownian motion with unit drift and variance has reached `level` by time x.
fn has_reached(level: f64, x: f64) -> f64 {
    let z = (x - level) / x.sqrt();
    if level == 0.0 {
        1.0
    } else {
        xsf::ndtr(z) + 0.5 * (-0.5 * z * z).exp() * xsf::erfcx((x + level) / (2.0 * x).sqrt())
    }
}

/// The times in which that motion gains two heights. They are inverse Gaussian, and so is every sum of them.
fn passage_times(random: &mut Random) -> Trial {
    let (up, unit) = (between(random, 0.05, 3000.0), 2f64.powi((random.uniform() * 40.0) as i32 - 20));
    let down = between(random, 1e-3 * up, 2.0 * up);
    let (cycle, law) = (up + down, |height: f64| Law::inverse_gaussian(unit * height, unit * height * height).unwrap());
    let truth = |x: f64| {
        // Every transient has died, even that of the slowest harmonic.
        if x > 100.0 + 4.0 * cycle * cycle {
            return (unit * x, up / cycle, 1e-16);
        }
        let reach = 10.0 * x.sqrt();
        let cycles = ((x - reach) / cycle - 1.0).max(0.0) as u32..=((x + reach) / cycle) as u32 + 1;
        let slack = 4e-16 * (cycles.clone().count() as f64).sqrt() + 2e-15;
        let is_up = |k: u32| has_reached(f64::from(k) * cycle, x) - has_reached(f64::from(k) * cycle + up, x);
        (unit * x, cycles.map(is_up).sum(), slack)
    };
    let cycles = |k: u32| if k < 2 { between(random, 1e-6, 1e6) } else { between(random, 0.3, 1e3) };
    Trial {
        description: format!("passage times to {up} and {down}, in units of {unit}"),
        model: Model::repairable(law(up), law(down)).unwrap(),
        measure: "availability".into(),
        // With few bits in each factor, the time is exact.
        truth: (0..6).map(cycles).map(|cycles| truth(cycle * cycles)).collect(),
    }
}

/// The first failure, whose chance the series must give back as the law's own formula has it.
fn first_failure(random: &mut Random) -> Trial {
    let size = between(random, 1e-6, 1e6);
    let (description, name) = (smooth_law(random, size, 20.0), pick(random, &["reliability", "unreliability"]));
    let law: Law = description.parse().unwrap();
    let truth = |t: f64| {
        let value = if name == "reliability" { law.survival(t) } else { law.cdf(t) };
        (t, value, 4.0 * f64::EPSILON * (value + t * law.density(t)))
    };
    let at = |k: u32| size * if k < 3 { between(random, 1e-4, 1e4) } else { between(random, 0.3, 3.0) };
    let truth = (0..6).map(at).map(truth).collect();
    let model = Model::repairable(law, Law::exponential(1.0 / size).unwrap()).unwrap();
    Trial { description, model, measure: name.into(), truth }
}

pub fn smooth_laws(seed: u64) -> Trial {
    let kind = if seed.is_multiple_of(2) { passage_times } else { first_failure };
    kind(&mut Random::new(seed))
}
