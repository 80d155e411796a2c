//! Derivatives of measures in parameters, by differences with Richardson's extrapolation.
//!
//! Each *round* takes differences at a step and at its halves. Where the model is valid on both sides, the difference
//! between the slopes on the two sides is extrapolated too. It vanishes where there is a derivative. A round that is
//! not smooth is followed by one with a shorter step, which either leaves a nearby kink behind or finds it the same.

use super::Derivative;
use super::batch::{Batch, Case, borrowed};
use super::replicas::by_replicas;
use super::{Parametric, Solution, Value};
use crate::error::{Error, Result};
use crate::estimate::Estimate;

/// The first step as a share of the parameter, or by itself for a parameter that is 0.
const FIRST_STEP: f64 = 1e-2;
const STEP_AT_ZERO: f64 = 1e-4;
/// The ratio of one round's step to the next.
const SHORTENING: f64 = 8.0;
/// A step that is too long for a smooth value looks like a jump, so the rounds go on to 1e-12 of the parameter, or to
/// 1e-21 if that is 0.
const ROUNDS: i32 = 12;
const ROUNDS_AT_ZERO: i32 = 20;
/// The rounds in which some other value must be valid. The last step is still far longer than the slack in a count.
const ROUNDS_TO_VARY: i32 = 5;
/// The steps in a round, each half the last.
const STEPS: usize = 3;
/// The error over the last correction. Beside a kink of order 3/2 the true ratio is 35.
const CORRECTION_MARGIN: f64 = 50.0;
/// A round is smooth if its roughness is this share of the derivative, or this many times its noise.
const SMOOTH: f64 = 1e-7;
const NOISE_MARGIN: f64 = 3.0;
/// Roughness that keeps this share of itself from round to round is that of a kink or jump.
const PERSISTS: f64 = 0.5;

/// The derivatives of a solution in one parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The parameter's name.
    pub parameter: String,
    /// Its value.
    pub at: f64,
    /// For each measure: a derivative for each time, or one for a single number.
    pub derivatives: Vec<Vec<Derivative>>,
}

impl Sensitivity {
    /// The share by which a value moves for each share by which the parameter does, and its error. There is none for
    /// a value that may be 0.
    pub fn elasticity(&self, solution: &Solution, measure: usize, index: usize) -> Option<(f64, f64)> {
        let (value, error) = self.derivatives[measure][index].known()?;
        let elasticity = (Estimate::new(value, error) * self.at).over(estimate(&solution.results[measure][index])?);
        (elasticity.value.is_finite() && elasticity.error.is_finite()).then_some((elasticity.value, elasticity.error))
    }

    /// Those in every parameter, of the one case of a `batch`, whose solution is the `centre`.
    pub(super) fn all(source: &dyn Parametric, batch: &Batch, centre: &Solution) -> Result<Vec<Self>> {
        let parameters = source.parameters(&borrowed(&batch.cases[0].settings))?;
        if parameters.is_empty() {
            return Err(
                source.place(Error::invalid("sensitivities need numbers under [parameters], and there are none"))
            );
        }
        let is_simulated = |m: &usize| centre.results[*m].iter().any(|value| value.simulated);
        let (simulated, exact): (Vec<usize>, Vec<usize>) = (0..batch.labels.len()).partition(is_simulated);
        let blank = |(parameter, at): &(String, f64)| Self {
            parameter: parameter.clone(),
            at: *at,
            derivatives: vec![Vec::new(); batch.labels.len()],
        };
        let mut all: Vec<Self> = parameters.iter().map(blank).collect();
        for (measures, are_simulated) in [(exact, false), (simulated, true)].into_iter().filter(|own| !own.0.is_empty())
        {
            let labels: Vec<String> = measures.iter().map(|&m| batch.labels[m].clone()).collect();
            let values: Vec<Vec<Value>> = measures.iter().map(|&m| centre.results[m].clone()).collect();
            let batch = Batch { labels: &labels, is_for_drawing: false, ..*batch };
            let found = match are_simulated {
                true => parameters
                    .iter()
                    .map(|parameter| by_replicas(source, &batch, parameter, &values))
                    .collect::<Result<_>>()?,
                false => Self::by_rounds(source, &batch, &parameters, &values)?,
            };
            for (whole, derivatives) in all.iter_mut().zip(found) {
                measures.iter().zip(derivatives).for_each(|(&m, own)| whole.derivatives[m] = own);
            }
        }
        Ok(all)
    }

    /// For each parameter, the derivatives of some exact values.
    fn by_rounds(
        source: &dyn Parametric,
        batch: &Batch,
        parameters: &[(String, f64)],
        centre: &[Vec<Value>],
    ) -> Result<Vec<Vec<Vec<Derivative>>>> {
        let mut searches: Vec<Search> =
            parameters.iter().map(|(name, at)| Search::new(name.clone(), *at, centre)).collect();
        for round in 0..ROUNDS_AT_ZERO {
            let mut open: Vec<&mut Search> = searches.iter_mut().filter(|search| search.needs(round)).collect();
            if open.is_empty() {
                break;
            }
            let cases: Vec<Case> = open.iter().flat_map(|search| search.cases(&batch.cases[0], round)).collect();
            let results = Batch { cases: &cases, ..*batch }.solve(source, "models")?;
            for (search, results) in open.iter_mut().zip(results.chunks(2 * STEPS)) {
                search.take(round, centre, results);
            }
        }
        Ok(searches.into_iter().map(|search| search.finish(source, &batch.cases[0])).collect())
    }
}

fn estimate(value: &Value) -> Option<Estimate> {
    value
        .value
        .filter(|number| number.is_finite() && value.error.is_finite())
        .map(|number| Estimate::new(number, value.error))
}

/// What one round says of one derivative.
#[derive(Clone, Copy)]
struct Round {
    value: f64,
    /// What the solutions' errors may add.
    noise: f64,
    /// What the extrapolation may have left, and the difference between the two sides.
    roughness: f64,
}

impl Round {
    /// From the slopes to each step below and above, of which one side may be missing.
    fn of(slopes: [Option<[Estimate; STEPS]>; 2]) -> Option<Self> {
        let ((slope, correction), gap) = match slopes {
            [Some(below), Some(above)] => (
                extrapolated(std::array::from_fn(|k| (above[k] + below[k]) * 0.5), [2, 4]),
                extrapolated(std::array::from_fn(|k| above[k] - below[k]), [1, 3]).0,
            ),
            [Some(side), None] | [None, Some(side)] => (extrapolated(side, [1, 2]), Estimate::exact(0.0)),
            [None, None] => return None,
        };
        // A kink within the step moves the mean of the two slopes by half the gap between them.
        let roughness = CORRECTION_MARGIN * correction + gap.value.abs();
        Some(Self { value: slope.value, noise: slope.error + 0.5 * gap.error, roughness })
    }

    fn error(&self) -> f64 {
        self.noise + self.roughness
    }

    fn is_noise(&self) -> bool {
        self.roughness <= NOISE_MARGIN * self.noise
    }
}

/// The limit of values at steps that halve, whose errors have these powers of the step, and the last correction.
fn extrapolated([long, middle, short]: [Estimate; STEPS], powers: [i32; 2]) -> (Estimate, f64) {
    let step = |long: Estimate, short: Estimate, power: i32| {
        let gain = 1.0 / (2f64.powi(power) - 1.0);
        short * (1.0 + gain) - long * gain
    };
    let nearer = step(middle, short, powers[0]);
    let limit = step(step(long, middle, powers[0]), nearer, powers[1]);
    (limit, (limit.value - nearer.value).abs())
}

/// The rounds so far for one derivative.
#[derive(Clone, Default)]
struct Rounds {
    all: Vec<Round>,
    is_done: bool,
}

impl Rounds {
    fn add(&mut self, round: Round) {
        // Once the noise would hide the roughness that was seen, a round that looks smooth says nothing.
        if self.all.last().is_some_and(|last| round.is_noise() && last.roughness <= NOISE_MARGIN * round.noise) {
            self.is_done = true;
            return;
        }
        self.is_done = round.is_noise() || round.roughness <= SMOOTH * round.value.abs();
        self.all.push(round);
    }

    fn derivative(&self) -> Derivative {
        match self.all[..] {
            [] => Derivative::Undefined,
            [.., before, last] if !last.is_noise() && last.roughness >= PERSISTS * before.roughness => Derivative::Kink,
            [.., last] => Derivative::Known { value: last.value, error: last.error() },
        }
    }
}

/// The search for the derivatives in one parameter.
struct Search {
    name: String,
    at: f64,
    /// For each value of each measure.
    rounds: Vec<Vec<Rounds>>,
    /// Whether the model has been valid at any other value.
    can_vary: bool,
}

impl Search {
    fn new(name: String, at: f64, centre: &[Vec<Value>]) -> Self {
        let begin = |value: &Value| Rounds { all: Vec::new(), is_done: estimate(value).is_none() };
        let rounds = centre.iter().map(|values| values.iter().map(begin).collect()).collect();
        Self { name, at, rounds, can_vary: false }
    }

    fn is_open(&self) -> bool {
        self.rounds.iter().flatten().any(|rounds| !rounds.is_done)
    }

    fn needs(&self, round: i32) -> bool {
        self.is_open() && (round < ROUNDS || self.at == 0.0) && (round < ROUNDS_TO_VARY || self.can_vary)
    }

    /// The values of the parameter in a round: below its own, and then above.
    fn places(&self, round: i32) -> [[f64; STEPS]; 2] {
        let first = if self.at == 0.0 { STEP_AT_ZERO } else { FIRST_STEP * self.at.abs() } / SHORTENING.powi(round);
        [-first, first].map(|first| std::array::from_fn(|k| self.at + first / 2f64.powi(k as i32)))
    }

    fn cases(&self, centre: &Case, round: i32) -> Vec<Case> {
        self.places(round).as_flattened().iter().map(|&value| centre.with(&self.name, value)).collect()
    }

    fn take(&mut self, round: i32, centre: &[Vec<Value>], results: &[Result<Solution>]) {
        let (places, at) = (self.places(round), self.at);
        self.can_vary |= results.chunks(STEPS).any(|side| side.iter().all(Result::is_ok));
        for (m, of_measure) in self.rounds.iter_mut().enumerate() {
            for (k, rounds) in of_measure.iter_mut().enumerate().filter(|rounds| !rounds.1.is_done) {
                let slope = |side: usize, step: usize| {
                    let moved = estimate(&results[side * STEPS + step].as_ref().ok()?.results[m][k])?;
                    Some((moved - estimate(&centre[m][k])?) * (1.0 / (places[side][step] - at)))
                };
                let side = |side: usize| Some([slope(side, 0)?, slope(side, 1)?, slope(side, 2)?]);
                if let Some(round) = Round::of([side(0), side(1)]) {
                    rounds.add(round);
                }
            }
        }
    }

    fn finish(self, source: &dyn Parametric, centre: &Case) -> Vec<Vec<Derivative>> {
        let is_valid = |value: f64| source.model_at(&borrowed(&centre.with(&self.name, value).settings)).is_ok();
        let is_stuck = !self.can_vary && self.is_open();
        let is_whole = is_stuck && self.at.fract() == 0.0 && (is_valid(self.at + 1.0) || is_valid(self.at - 1.0));
        let derivative = |rounds: &Rounds| match (is_stuck, is_whole) {
            (true, true) => Derivative::Whole,
            (true, false) => Derivative::Fixed,
            _ => rounds.derivative(),
        };
        self.rounds.iter().map(|rounds| rounds.iter().map(derivative).collect()).collect()
    }
}
