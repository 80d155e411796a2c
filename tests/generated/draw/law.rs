//! Laws of durations, in ticks.

use super::style::Style;
use crate::dice::Dice;

/// The usual lengths of lives, and of repairs and other work. Many are sums or multiples of others, so that they tie.
pub const LONG: [f64; 6] = [120.0, 180.0, 240.0, 300.0, 360.0, 600.0];
pub const SHORT: [f64; 5] = [10.0, 20.0, 30.0, 60.0, 120.0];

#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    Exponential {
        mean: f64,
    },
    Erlang {
        stages: f64,
        mean: f64,
    },
    Gamma {
        shape: f64,
        mean: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    Lognormal {
        mean: f64,
        cv: f64,
    },
    InverseGaussian {
        mean: f64,
        shape: f64,
    },
    Loglogistic {
        shape: f64,
        scale: f64,
    },
    Lomax {
        shape: f64,
        scale: f64,
    },
    Gompertz {
        shape: f64,
        scale: f64,
    },
    TruncatedNormal {
        mu: f64,
        sigma: f64,
    },
    Fixed(f64),
    Uniform(f64, f64),
    Triangular(f64, f64, f64),
    Empirical(Vec<f64>),
    /// An exponential phase, after which a second follows half of the time. These are their means.
    TwoPhases(f64, f64),
    /// The first law with this probability, or else the second.
    Mixture(f64, Box<[Law; 2]>),
    Sum(Box<[Law; 2]>),
    Aged(Box<Law>, f64),
    /// Another law with all its times multiplied.
    Scaled(Box<Law>, f64),
}

/// The laws that one model draws from.
#[derive(Clone, Copy, PartialEq)]
pub enum Palette {
    Any,
    /// Mostly fixed and bounded ones, which tie and stay in step.
    Clockwork,
    /// Those that make a Markov chain.
    Phases,
}

impl Law {
    pub fn long(dice: &mut Dice, palette: Palette) -> Self {
        let size = dice.pick(&LONG);
        Self::about(size, dice, palette)
    }

    /// It may take no time, always or sometimes.
    pub fn short(dice: &mut Dice, palette: Palette) -> Self {
        let size = dice.pick(&SHORT);
        match dice.below(if matches!(palette, Palette::Any | Palette::Clockwork) { 25 } else { 1 }) {
            1 | 2 => Self::Fixed(0.0),
            3 => Self::Empirical(vec![0.0, size]),
            _ => Self::about(size, dice, palette),
        }
    }

    /// A law that takes some time, and typically `size`.
    pub fn about(size: f64, dice: &mut Dice, palette: Palette) -> Self {
        match palette {
            Palette::Phases => Self::in_phases(size, dice),
            Palette::Clockwork if dice.chance(0.85) => Self::bounded(size, dice),
            _ => match dice.below(20) {
                0..=6 => Self::Exponential { mean: size },
                7 | 8 => Self::in_phases(size, dice),
                9..=12 => Self::smooth(size, dice),
                13..=16 => Self::bounded(size, dice),
                _ => Self::compound(size, dice),
            },
        }
    }

    fn in_phases(mean: f64, dice: &mut Dice) -> Self {
        match dice.below(6) {
            0..=2 => Self::Exponential { mean },
            3 | 4 => Self::Erlang { stages: dice.pick(&[2.0, 3.0]), mean },
            _ => Self::TwoPhases(mean / 2.0, mean),
        }
    }

    /// The tails have four moments, so that means and variances can be simulated.
    fn smooth(size: f64, dice: &mut Dice) -> Self {
        match dice.below(11) {
            0..=2 => Self::Weibull { shape: dice.pick(&[0.8, 1.5, 2.0, 3.0]), scale: size },
            3 | 4 => Self::Lognormal { mean: size, cv: dice.pick(&[0.05, 0.5, 0.5, 1.0]) },
            5 => Self::Gamma { shape: dice.pick(&[0.5, 2.5, 4.0]), mean: size },
            6 => Self::InverseGaussian { mean: size, shape: 2.0 * size },
            7 => Self::Loglogistic { shape: 6.0, scale: size },
            8 => Self::Lomax { shape: 7.0, scale: 6.0 * size },
            9 => Self::Gompertz { shape: 0.5, scale: size },
            _ => Self::TruncatedNormal { mu: size, sigma: size / 2.0 },
        }
    }

    fn bounded(size: f64, dice: &mut Dice) -> Self {
        let half = size / 2.0;
        match dice.below(10) {
            0..=3 => Self::Fixed(size),
            4 => Self::Uniform(0.0, 2.0 * size),
            5 => Self::Uniform(half, 3.0 * half),
            6 => Self::Uniform(size, 3.0 * half),
            7 => Self::Triangular(dice.pick(&[0.0, half]), size, 2.0 * size),
            8 => Self::Empirical(vec![half, size, size, 2.0 * size]),
            _ => Self::Empirical(vec![half, 3.0 * half]),
        }
    }

    fn compound(size: f64, dice: &mut Dice) -> Self {
        let (fixed, exponential) = (Self::Fixed(size / 2.0), Self::Exponential { mean: size });
        match dice.below(7) {
            0 => Self::Sum(Box::new([fixed, exponential])),
            1 => Self::Sum(Box::new([fixed, Self::smooth(size / 2.0, dice)])),
            2 => Self::Sum(Box::new([fixed, Self::bounded(size, dice)])),
            3 => Self::Mixture(0.25, Box::new([fixed, exponential])),
            4 => Self::Mixture(0.5, Box::new([Self::bounded(size, dice), Self::smooth(size, dice)])),
            5 => Self::Aged(Box::new(Self::bounded(2.0 * size, dice)), size / 2.0),
            _ => Self::Aged(Box::new(Self::Weibull { shape: 2.0, scale: 2.0 * size }), size),
        }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        if factor == 1.0 { self.clone() } else { Self::Scaled(Box::new(self.clone()), factor) }
    }

    /// The times at which it is not smooth.
    pub fn fixed_times(&self) -> Vec<f64> {
        match self {
            Self::Fixed(value) => vec![*value],
            Self::Uniform(min, max) => vec![*min, *max],
            Self::Triangular(min, mode, max) => vec![*min, *mode, *max],
            Self::Empirical(values) => values.clone(),
            Self::Mixture(_, parts) => parts.iter().flat_map(Self::fixed_times).collect(),
            Self::Sum(parts) => {
                let delay = parts[0].fixed_times()[0];
                parts[1].fixed_times().iter().chain(&[0.0]).map(|time| delay + time).collect()
            }
            Self::Aged(law, age) => {
                law.fixed_times().iter().map(|time| time - age).filter(|&left| left > 0.0).collect()
            }
            Self::Scaled(law, factor) => law.fixed_times().iter().map(|time| time * factor).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is sure to be able to last longer than `age`.
    pub fn can_outlast(&self, age: f64) -> bool {
        match self {
            Self::Lognormal { mean, cv } => age < mean * (1.0 + *cv),
            Self::Fixed(_) | Self::Uniform(..) | Self::Triangular(..) | Self::Empirical(_) => {
                self.fixed_times().iter().any(|&time| time > age)
            }
            Self::Sum(_) | Self::Aged(..) | Self::Scaled(..) => false,
            _ => true,
        }
    }

    /// As in a model file, with every time multiplied by an expression if one is given. One law always has the same
    /// text in one style, as a clock's must.
    pub fn text(&self, style: &Style, factor: Option<&str>) -> String {
        let form = Dice::of_text(style.seed, &format!("{self:?}")).below(12);
        let time = |ticks: f64| match factor {
            Some(factor) => format!("{} * ({factor})", style.time(ticks)),
            None => style.time(ticks),
        };
        let rate = |ticks: f64| format!("1 / ({})", time(ticks));
        let both = |parts: &[Law; 2]| format!("{}, {}", parts[0].text(style, factor), parts[1].text(style, factor));
        let plain = |number: f64| number.to_string();
        let (name, arguments): (&str, Vec<(&str, String)>) = match *self {
            Self::Exponential { mean } if form < 6 => ("exponential", vec![("mean", time(mean))]),
            Self::Exponential { mean } => ("exponential", vec![("rate", rate(mean))]),
            Self::Erlang { stages, mean } => {
                let size = if form < 6 { ("mean", time(mean)) } else { ("rate", rate(mean / stages)) };
                ("erlang", vec![("stages", plain(stages)), size])
            }
            Self::Gamma { shape, mean } if form < 3 => {
                ("gamma", vec![("mean", time(mean)), ("cv", format!("1 / sqrt({shape})"))])
            }
            Self::Gamma { shape, mean } => {
                let sizes = [("rate", rate(mean / shape)), ("scale", time(mean / shape)), ("mean", time(mean))];
                ("gamma", vec![("shape", plain(shape)), sizes[form % 3].clone()])
            }
            Self::Weibull { shape, scale } => {
                let sizes = [("scale", time(scale)), ("mean", time(scale * libm::tgamma(1.0 + 1.0 / shape)))];
                ("weibull", vec![("shape", plain(shape)), sizes[form % 2].clone()])
            }
            Self::Lognormal { mean, cv } => {
                let (median, sigma) = (time(mean / (1.0 + cv * cv).sqrt()), plain((cv * cv).ln_1p().sqrt()));
                match form % 3 {
                    0 => ("lognormal", vec![("mean", time(mean)), ("cv", plain(cv))]),
                    1 => ("lognormal", vec![("median", median), ("sigma", sigma)]),
                    _ => ("lognormal", vec![("mu", format!("log({median})")), ("sigma", sigma)]),
                }
            }
            Self::InverseGaussian { mean, shape } => {
                ("inverse_gaussian", vec![("mean", time(mean)), ("shape", time(shape))])
            }
            Self::Loglogistic { shape, scale } => {
                ("loglogistic", vec![("shape", plain(shape)), ("scale", time(scale))])
            }
            Self::Lomax { shape, scale } => ("lomax", vec![("shape", plain(shape)), ("scale", time(scale))]),
            Self::Gompertz { shape, scale } => ("gompertz", vec![("shape", plain(shape)), ("rate", rate(scale))]),
            Self::TruncatedNormal { mu, sigma } => ("truncated_normal", vec![("mu", time(mu)), ("sigma", time(sigma))]),
            Self::Fixed(value) => ("deterministic", vec![("value", time(value))]),
            Self::Uniform(min, max) => ("uniform", vec![("min", time(min)), ("max", time(max))]),
            Self::Triangular(min, mode, max) => {
                ("triangular", vec![("min", time(min)), ("mode", time(mode)), ("max", time(max))])
            }
            Self::Empirical(ref values) if form < 3 && factor.is_none() => {
                ("empirical", vec![("file", format!("'{}'", style.file_of_times(values)))])
            }
            Self::Empirical(ref values) => {
                let values: Vec<String> = values.iter().map(|&value| time(value)).collect();
                ("empirical", vec![("values", format!("[{}]", values.join(", ")))])
            }
            Self::TwoPhases(first, second) => {
                let generator = format!("[[-{}, {}], [0, -{}]]", rate(first), rate(2.0 * first), rate(second));
                ("phase_type", vec![("initial", "[1, 0]".to_owned()), ("generator", generator)])
            }
            Self::Mixture(p, ref parts) => {
                ("mixture", vec![("weights", format!("[{p}, {}]", 1.0 - p)), ("of", format!("[{}]", both(parts)))])
            }
            Self::Sum(ref parts) => {
                style.note("sum(law, law, ...)");
                return format!("sum({})", both(parts));
            }
            Self::Aged(ref law, age) => {
                style.note("aged(law, age)");
                return format!("aged({}, age = {})", law.text(style, factor), time(age));
            }
            Self::Scaled(ref law, by) => return law.text(style, Some(&plain(by))),
        };
        let keys: Vec<&str> = arguments.iter().map(|argument| argument.0).collect();
        style.note(&format!("{name}({})", keys.join(", ")));
        let arguments: Vec<String> = arguments.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        format!("{name}({})", arguments.join(", "))
    }
}
