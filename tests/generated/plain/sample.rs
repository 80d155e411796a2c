//! Random durations.

use crate::dice::Dice;
use crate::draw::law::Law;

/// Durations are rounded up to this fraction of a tick. Every sum of them is then exact, and so is every tie.
const GRAIN: f64 = 1.0 / 1_048_576.0;

pub fn on_grain(time: f64) -> f64 {
    (time / GRAIN).ceil() * GRAIN
}

/// With a scale of 1, by Marsaglia and Tsang's (2000) method.
fn gamma(shape: f64, dice: &mut Dice) -> f64 {
    if shape < 1.0 {
        return gamma(shape + 1.0, dice) * dice.uniform().powf(1.0 / shape);
    }
    let d = shape - 1.0 / 3.0;
    loop {
        let x = dice.normal();
        let v = (1.0 + x / (9.0 * d).sqrt()).powi(3);
        if v > 0.0 && dice.uniform().ln() < 0.5 * x * x + d - d * v + d * v.ln() {
            return d * v;
        }
    }
}

/// By Michael, Schucany and Haas's (1976) method.
fn inverse_gaussian(mean: f64, shape: f64, dice: &mut Dice) -> f64 {
    let y = mean * dice.normal().powi(2);
    let x = mean + mean * (y - (y * (y + 4.0 * shape)).sqrt()) / (2.0 * shape);
    if dice.chance(mean / (mean + x)) { x } else { mean * mean / x }
}

fn first_above(least: f64, mut draw: impl FnMut() -> f64) -> f64 {
    std::iter::repeat_with(&mut draw).find(|&value| value > least).unwrap()
}

impl Law {
    pub fn sample(&self, dice: &mut Dice) -> f64 {
        on_grain(match *self {
            Self::Exponential { mean } => mean * dice.exponential(),
            Self::Erlang { stages: shape, mean } | Self::Gamma { shape, mean } => mean / shape * gamma(shape, dice),
            Self::Weibull { shape, scale } => scale * dice.exponential().powf(1.0 / shape),
            Self::Lognormal { mean, cv } => {
                let variance = (cv * cv).ln_1p();
                mean * (variance.sqrt() * dice.normal() - 0.5 * variance).exp()
            }
            Self::InverseGaussian { mean, shape } => inverse_gaussian(mean, shape, dice),
            Self::Loglogistic { shape, scale } => scale * (1.0 / dice.uniform() - 1.0).powf(1.0 / shape),
            Self::Lomax { shape, scale } => scale * (dice.exponential() / shape).exp_m1(),
            Self::Gompertz { shape, scale } => scale * (dice.exponential() / shape).ln_1p(),
            Self::TruncatedNormal { mu, sigma } => first_above(0.0, || mu + sigma * dice.normal()),
            Self::Fixed(value) => value,
            Self::Uniform(min, max) => min + (max - min) * dice.uniform(),
            Self::Triangular(min, mode, max) => {
                let end = if dice.chance((mode - min) / (max - min)) { min } else { max };
                end + (mode - end) * dice.uniform().sqrt()
            }
            Self::Empirical(ref values) => dice.pick(values),
            Self::TwoPhases(first, second) => {
                first * dice.exponential() + if dice.chance(0.5) { second * dice.exponential() } else { 0.0 }
            }
            Self::Mixture(p, ref parts) => parts[usize::from(!dice.chance(p))].sample(dice),
            Self::Sum(ref parts) => parts[0].sample(dice) + parts[1].sample(dice),
            Self::Aged(ref law, age) => law.rest_after(age, dice),
            Self::Scaled(ref law, factor) => factor * law.sample(dice),
        })
    }

    /// What is left of a duration that has lasted `age`.
    pub fn rest_after(&self, age: f64, dice: &mut Dice) -> f64 {
        match *self {
            _ if age == 0.0 => self.sample(dice),
            Self::Exponential { .. } => self.sample(dice),
            Self::Weibull { shape, scale } => {
                on_grain(scale * ((age / scale).powf(shape) + dice.exponential()).powf(1.0 / shape) - age)
            }
            _ => first_above(age, || self.sample(dice)) - age,
        }
    }
}
