//! What is to be made best, and the answer.

use super::doubt::Doubt;
use super::landscape::{Landscape, Range};
use super::{descent, doubt};
use crate::analysis::batch::Case;
use crate::analysis::{Caption, Options, Parametric, Value};
use crate::error::{Error, Result, finite, show};
use crate::limits;

/// A parameter whose doubt is wider than this share of its range has no one best value.
const FLAT: f64 = 0.02;
/// The steps of a section that is drawn.
const DRAWN_STEPS: u16 = 200;

/// A measure to make least or greatest, over one to four parameters within bounds.
///
/// ```
/// use laguerre::{Goal, ModelFile, Options, Place};
///
/// let file = ModelFile::example("rejuvenation")?;
/// let optimum = Goal::maximize("steady_availability").over("interval", 2.0, 48.0)?.solve(&file, &Options::default())?;
/// assert_eq!(optimum.parameters[0].place, Place::Inside);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Goal {
    label: String,
    is_maximum: bool,
    time: Option<f64>,
    ranges: Vec<Range>,
}

/// Where the best value of a parameter lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// Between its bounds.
    Inside,
    /// On its lower bound.
    LowerBound,
    /// On its upper bound.
    UpperBound,
    /// Anywhere in a stretch over which the objective does not change by more than its error.
    Flat,
    /// On the edge of the values for which the model is valid.
    Edge,
    /// At one of many points that are as good, since other parameters can make up for a change in it.
    TradeOff,
}

/// The best value of one parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Best {
    /// Its name.
    pub name: String,
    /// The value.
    pub value: f64,
    /// The values between which the objective cannot be told from its best.
    pub between: (f64, f64),
    /// The bounds that were given.
    pub bounds: (f64, f64),
    /// Where it lies.
    pub place: Place,
    /// Whether the model takes only whole numbers for it.
    pub is_whole: bool,
}

impl Best {
    /// How far the true optimum may be from the value.
    pub fn error(&self) -> f64 {
        (self.value - self.between.0).max(self.between.1 - self.value)
    }
}

/// The result of [`Goal::solve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Optimum {
    /// The model's title, unit and text.
    pub caption: Caption,
    /// The measure as typed.
    pub label: String,
    /// Whether it was made greatest.
    pub is_maximum: bool,
    /// The time at which a curve was taken.
    pub time: Option<f64>,
    /// Each parameter, in the order given.
    pub parameters: Vec<Best>,
    /// The measure there.
    pub value: Value,
    /// The measure with the parameters as the model has them, if it has a value there.
    pub present: Option<Value>,
    /// The points that were solved.
    pub solves: usize,
    /// Those at which the model was refused, and why the first was.
    pub invalid: (usize, Option<Error>),
    /// Those that missed the tolerance by so much that they may be better.
    pub unsure: usize,
    /// Whether the measure jumps too often within the bounds for every jump to be looked at, so that a better point may
    /// lie beside one.
    pub has_unseen_jumps: bool,
    goal: Goal,
    pub(crate) options: Options,
}

impl Goal {
    /// Makes a measure least. It is written as in a model file.
    pub fn minimize(measure: &str) -> Self {
        Self { label: measure.to_owned(), is_maximum: false, time: None, ranges: Vec::new() }
    }

    /// Makes a measure greatest.
    pub fn maximize(measure: &str) -> Self {
        Self { is_maximum: true, ..Self::minimize(measure) }
    }

    /// The time at which a curve is taken.
    pub fn at_time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Lets a parameter take any value between two bounds.
    pub fn over(mut self, name: &str, low: f64, high: f64) -> Result<Self> {
        if self.ranges.iter().any(|range| range.name == name) {
            return Err(Error::invalid(format!("`{name}` is given bounds twice")));
        }
        if finite("a bound", low)? >= finite("a bound", high)? || !(high - low).is_finite() {
            return Err(Error::invalid(format!(
                "`{name}` needs a lower bound below its upper one, not {}:{}",
                show(low),
                show(high)
            )));
        }
        self.ranges.push(Range { name: name.to_owned(), low, high, is_whole: false, is_coarse: false });
        limits::check("parameters to optimise", self.ranges.len(), limits::OPTIMISED_PARAMETERS).map(|()| self)
    }

    fn landscape<'a>(&self, source: &'a dyn Parametric, options: &'a Options) -> Landscape<'a> {
        let goal = (self.label.as_str(), self.time, if self.is_maximum { -1.0 } else { 1.0 });
        Landscape::new(source, options, goal, self.ranges.iter().map(|range| range.clone().probe(source)).collect())
    }

    /// Scans the whole of the bounds, descends from the best places, and finds how sure the answer is.
    pub fn solve(&self, source: &dyn Parametric, options: &Options) -> Result<Optimum> {
        if self.ranges.is_empty() {
            return Err(Error::invalid("name a parameter to optimise, with its bounds"));
        }
        let lows: Vec<(&str, f64)> = self.ranges.iter().map(|range| (range.name.as_str(), range.low)).collect();
        // An unknown parameter or measure is refused at once. A bound at which only the measure is invalid is not.
        let measure = source.measures_at(&lows, std::slice::from_ref(&self.label));
        let measure = measure.or_else(|error| {
            source.model_at(&lows).and(source.measures_at(&[], std::slice::from_ref(&self.label))).map_err(|_| error)
        })?;
        if measure[0].needs_times() && self.time.is_none() {
            return Err(Error::invalid(format!(
                "{} changes with time, so it needs one time to be optimised at",
                self.label
            )));
        }
        let shared = source.model_at(&[]).map_or_else(|_| options.clone(), |model| options.for_many_like(&model));
        let mut landscape = self.landscape(source, &shared).probed()?;
        let Some(lowest) = descent::lowest(&mut landscape)? else {
            let nowhere =
                landscape.refusal_at(&vec![0.0; lows.len()], "the measure has no finite value within the bounds");
            return Err(landscape.first_refusal.unwrap_or(nowhere));
        };
        let optimum = doubt::settle(&mut landscape, lowest)?;
        let doubts = doubt::doubts(&mut landscape, &optimum)?;
        let parameters =
            landscape.ranges.iter().zip(&optimum.0).zip(doubts).map(|((range, &at), doubt)| best(range, at, doubt));
        let parameters = parameters.collect();
        let mut value = landscape.values(std::slice::from_ref(&optimum.0))?[0];
        // The best of many simulated values is a lucky one, so it is simulated afresh.
        if value.is_some_and(|value| value.simulated) {
            value = landscape
                .solve(&[Case { replica: 1, ..Case::new(landscape.settings(&optimum.0)) }])?
                .swap_remove(0)
                .ok();
        }
        let may_be_better = |value: &Value| {
            let height = landscape.height_of(Some(*value));
            value.shortfall.is_some()
                && !value.simulated
                && height.value - height.error < optimum.1.value - optimum.1.error
        };
        Ok(Optimum {
            caption: source.caption(),
            label: self.label.clone(),
            is_maximum: self.is_maximum,
            time: self.time.filter(|_| measure[0].needs_times()),
            parameters,
            value: value.ok_or_else(|| landscape.refusal_at(&optimum.0, "the measure has no value"))?,
            present: landscape.solve(&[Case::new(Vec::new())])?.swap_remove(0).ok(),
            solves: landscape.solved().count(),
            invalid: (landscape.solved().filter(Option::is_none).count(), landscape.first_refusal.clone()),
            unsure: landscape.solved().flatten().filter(may_be_better).count(),
            has_unseen_jumps: landscape.has_unseen_jumps,
            goal: self.clone(),
            options: options.clone(),
        })
    }
}

fn best(range: &Range, share: f64, Doubt { span, is_on_edge, trades_off }: Doubt) -> Best {
    let (value, between) = (range.at(share), (range.at(span[0]), range.at(span[1])));
    let place = match value {
        _ if trades_off => Place::TradeOff,
        _ if span[1] - span[0] > FLAT && between.0 < between.1 => Place::Flat,
        _ if value == range.low => Place::LowerBound,
        _ if value == range.high => Place::UpperBound,
        _ if is_on_edge => Place::Edge,
        _ => Place::Inside,
    };
    Best { name: range.name.clone(), value, between, bounds: (range.low, range.high), place, is_whole: range.is_whole }
}

impl Optimum {
    /// Whether the best value meets the tolerance, and no point that was not seen clearly may be better.
    pub fn converged(&self) -> bool {
        self.value.shortfall.is_none() && self.unsure == 0 && !self.has_unseen_jumps
    }

    /// The measure along one parameter between its bounds, with the others at their best.
    pub fn section(&self, source: &dyn Parametric, parameter: usize) -> Result<Vec<(f64, Option<Value>)>> {
        let mut landscape = self.goal.landscape(source, &self.options);
        let best: Vec<f64> =
            landscape.ranges.iter().zip(&self.parameters).map(|(range, best)| range.share_of(best.value)).collect();
        let shares = (0..=DRAWN_STEPS).map(|k| f64::from(k) / f64::from(DRAWN_STEPS)).chain([best[parameter]]);
        let point = |share: f64| (0..best.len()).map(|k| if k == parameter { share } else { best[k] }).collect();
        let points: Vec<Vec<f64>> = crate::numeric::sorted_distinct(shares.collect()).into_iter().map(point).collect();
        let values = landscape.values(&points)?;
        let mut section: Vec<_> =
            points.iter().map(|point| landscape.ranges[parameter].at(point[parameter])).zip(values).collect();
        section.dedup_by_key(|point| point.0);
        Ok(section)
    }

    /// Whether a parameter's bounds are best spanned in the logarithm.
    pub fn is_geometric(&self, parameter: usize) -> bool {
        self.goal.ranges[parameter].is_geometric()
    }
}
