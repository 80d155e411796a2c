//! The objective as a function on the unit cube, to be made least.

use crate::analysis::batch::{Batch, Case, Settings, borrowed};
use crate::analysis::{Options, Parametric, Value};
use crate::error::{Error, ErrorKind, Result};
use crate::progress::Watch;
use std::collections::HashMap;

/// Bounds that are positive and further apart than this ratio are spanned in the logarithm.
const GEOMETRIC_FROM: f64 = 20.0;
/// A share of the way between two whole bounds at which no count lies.
const BETWEEN_COUNTS: f64 = 0.618_033_988_749_895;

/// A simulated objective is solved at shares this far apart, or this share of themselves in a range that starts at 0. Each
/// solve has this share of a simulation's budget.
const GRAIN: f64 = 1.0 / 128.0;
const EFFORT: f64 = 1.0 / 64.0;

/// One parameter with its bounds.
#[derive(Clone, Debug)]
pub(super) struct Range {
    pub name: String,
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
    /// Whether its shares are rounded, since a simulated objective cannot tell close ones apart.
    pub is_coarse: bool,
}

impl Range {
    pub fn is_geometric(&self) -> bool {
        self.low > 0.0 && self.high > GEOMETRIC_FROM * self.low
    }

    /// The value a `share` of the way from the low bound to the high one.
    pub fn at(&self, share: f64) -> f64 {
        let grain = GRAIN
            * share
                .max(f64::MIN_POSITIVE.sqrt())
                .log2()
                .ceil()
                .max(if self.low == 0.0 { f64::MIN } else { 0.0 })
                .exp2();
        let share = if self.is_coarse { (share / grain).round() * grain } else { share };
        let value = match share {
            ..=0.0 => self.low,
            1.0.. => self.high,
            _ if self.is_geometric() => self.low * (self.high / self.low).powf(share),
            _ => self.low + (self.high - self.low) * share,
        };
        if self.is_whole { value.round() } else { value.clamp(self.low, self.high) }
    }

    pub fn share_of(&self, value: f64) -> f64 {
        let share = match self.is_geometric() {
            true => (value.max(self.low) / self.low).ln() / (self.high / self.low).ln(),
            false => (value - self.low) / (self.high - self.low),
        };
        share.clamp(0.0, 1.0)
    }

    /// Finds out whether the model takes only whole numbers here.
    pub fn probe(mut self, source: &dyn Parametric) -> Self {
        let is_valid = |value: f64| source.model_at(&[(&self.name, value)]).is_ok();
        let (low, high) = (self.low.ceil(), self.high.floor());
        let counts = [low, (0.5 * (low + high)).floor(), high - 1.0];
        self.is_whole = low < high
            && counts.iter().any(|&count| is_valid(count) && is_valid(count + 1.0))
            && !counts.iter().any(|&count| is_valid(count + BETWEEN_COUNTS));
        if self.is_whole {
            (self.low, self.high) = (low, high);
        }
        self
    }
}

/// The objective at one point, turned so that less is better. It is infinite where there is no value.
#[derive(Clone, Copy)]
pub(super) struct Height {
    pub value: f64,
    pub error: f64,
}

impl Height {
    pub fn is_surely_above(&self, other: &Self) -> bool {
        self.value - self.error > other.value + other.error
    }
}

/// How many of the model's jumps come by the times that matter, at one point.
#[derive(Clone, Copy)]
pub(super) enum Passed {
    Count(usize),
    TooMany,
    /// The model is not valid there.
    Invalid,
}

pub(super) struct Landscape<'a> {
    source: &'a dyn Parametric,
    options: &'a Options,
    label: [String; 1],
    times: Vec<f64>,
    /// 1 to minimise, and -1 to maximise.
    sign: f64,
    pub ranges: Vec<Range>,
    /// Every point that has been solved, by the bits of its parameters.
    solved: HashMap<Vec<u64>, Option<Value>>,
    pub first_refusal: Option<Error>,
    /// A point well within the region where the model is valid, if the cube holds others.
    pub anchor: Option<Vec<f64>>,
    /// Whether the objective has more jumps than could be looked at.
    pub has_unseen_jumps: bool,
}

impl<'a> Landscape<'a> {
    pub fn new(
        source: &'a dyn Parametric,
        options: &'a Options,
        goal: (&str, Option<f64>, f64),
        ranges: Vec<Range>,
    ) -> Self {
        let (label, times, sign) = ([goal.0.to_owned()], Vec::from_iter(goal.1), goal.2);
        Self {
            source,
            options,
            label,
            times,
            sign,
            ranges,
            solved: HashMap::new(),
            first_refusal: None,
            anchor: None,
            has_unseen_jumps: false,
        }
    }

    /// Finds out whether the objective is simulated, at the middle of the cube.
    pub fn probed(mut self) -> Result<Self> {
        let middle = Case { effort: Some(EFFORT), ..Case::new(self.settings(&vec![0.5; self.ranges.len()])) };
        let is_simulated = self.solve(&[middle])?[0].as_ref().is_ok_and(|value| value.simulated);
        self.ranges.iter_mut().for_each(|range| range.is_coarse = is_simulated);
        Ok(self)
    }

    pub fn settings(&self, point: &[f64]) -> Settings {
        self.ranges.iter().zip(point).map(|(range, &share)| (range.name.clone(), range.at(share))).collect()
    }

    /// The measure at each of some points, solved in parallel. There is none where the model is refused.
    pub fn values(&mut self, points: &[Vec<f64>]) -> Result<Vec<Option<Value>>> {
        let key = |settings: &Settings| settings.iter().map(|setting| setting.1.to_bits()).collect::<Vec<u64>>();
        let all: Vec<Settings> = points.iter().map(|point| self.settings(point)).collect();
        let mut cases = Vec::new();
        for settings in &all {
            self.solved.entry(key(settings)).or_insert_with(|| {
                cases.push(Case { effort: Some(EFFORT), ..Case::new(settings.clone()) });
                None
            });
        }
        for (case, result) in cases.iter().zip(self.solve(&cases)?) {
            match result {
                Ok(value) => _ = self.solved.insert(key(&case.settings), Some(value)),
                Err(error) => _ = self.first_refusal.get_or_insert(error),
            }
        }
        Ok(all.iter().map(|settings| self.solved[&key(settings)]).collect())
    }

    pub fn solve(&self, cases: &[Case]) -> Result<Vec<Result<Value>>> {
        let batch = Batch {
            labels: &self.label,
            times: &self.times,
            cases,
            options: self.options,
            is_for_drawing: false,
            executor: None,
        };
        Ok(batch.solve(self.source, "models")?.into_iter().map(|result| Ok(result?.results[0][0])).collect())
    }

    pub fn height_of(&self, value: Option<Value>) -> Height {
        match value {
            Some(Value { value: Some(value), error, .. }) => Height { value: self.sign * value, error },
            _ => Height { value: f64::INFINITY, error: 0.0 },
        }
    }

    pub fn heights(&mut self, points: &[Vec<f64>]) -> Result<Vec<Height>> {
        Ok(self.values(points)?.into_iter().map(|value| self.height_of(value)).collect())
    }

    pub fn height(&mut self, point: &[f64]) -> Result<Height> {
        Ok(self.heights(&[point.to_vec()])?[0])
    }

    pub fn jumps_passed(&self, point: &[f64]) -> Result<Passed> {
        let (settings, watch) = (self.settings(point), Watch::new(self.options.watcher.clone()));
        watch.report("jumps", 0, 0)?;
        let count = || {
            let model = self.source.model_at(&borrowed(&settings))?;
            let measures = self.source.measures_at(&borrowed(&settings), &self.label)?;
            model.jumps_passed(&measures[0], &self.times, &model.planner(self.options, &watch))
        };
        match count() {
            Ok(count) => Ok(count.map_or(Passed::TooMany, Passed::Count)),
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            Err(_) => Ok(Passed::Invalid),
        }
    }

    pub fn is_valid(&self, point: &[f64]) -> bool {
        self.source.model_at(&borrowed(&self.settings(point))).is_ok()
    }

    /// The point itself, or if the model is not valid there, the last on the way to it from the anchor at which it is.
    /// A search that would stall against the edge of the valid region then slides along it.
    pub fn drawn_in(&self, point: Vec<f64>) -> Vec<f64> {
        let Some(anchor) = self.anchor.as_ref().filter(|_| !self.is_valid(&point)) else { return point };
        let on_the_way =
            |share: f64| anchor.iter().zip(&point).map(|(from, to)| from + share * (to - from)).collect::<Vec<f64>>();
        let (mut valid, mut invalid) = (0.0, 1.0);
        while invalid - valid > f64::EPSILON {
            let middle = 0.5 * (valid + invalid);
            *(if self.is_valid(&on_the_way(middle)) { &mut valid } else { &mut invalid }) = middle;
        }
        on_the_way(valid)
    }

    /// The point at which the model has its parameters, if that is in the cube.
    pub fn present(&self) -> Option<Vec<f64>> {
        let parameters = self.source.parameters(&[]).ok()?;
        let share = |range: &Range| {
            let value = parameters.iter().find(|own| own.0 == range.name)?.1;
            (range.low..=range.high).contains(&value).then(|| range.share_of(value))
        };
        self.ranges.iter().map(share).collect()
    }

    /// The measure at every point so far.
    pub fn solved(&self) -> impl Iterator<Item = Option<Value>> {
        self.solved.values().copied()
    }

    /// An error that arose at a point, with that point's place.
    pub fn refusal_at(&self, point: &[f64], message: &str) -> Error {
        self.source.place(Error::invalid(message)).under(&borrowed(&self.settings(point)))
    }
}
