//! Measures as arithmetic on linear quantities.

use super::{Branch, Breaks, Machine, Quantity, Reading, Solver, Wanted};
use crate::error::Result;
use crate::estimate::Estimate;
use std::collections::HashMap;
use std::sync::Arc;

/// The least and greatest value that a curve can take.
pub(crate) type Range = (f64, f64);
pub(crate) const PROBABILITY: Range = (0.0, 1.0);
pub(crate) const POSITIVE: Range = (0.0, f64::INFINITY);
pub(crate) const ANY: Range = (f64::NEG_INFINITY, f64::INFINITY);

/// The least value of a curve that is to keep six significant digits, if small ones are to.
pub(crate) type Digits = Option<f64>;

/// One quantity of a machine from one start.
#[derive(Clone)]
pub(crate) struct Source {
    pub machine: Arc<Machine>,
    pub start: Branch,
    pub wanted: Wanted,
    pub reading: Reading,
    /// Who computes it, if not the engine.
    pub solver: Option<Arc<dyn Solver>>,
}

pub(super) type SourceKey = (usize, usize, usize, bool);

impl Source {
    pub fn new(
        machine: &Arc<Machine>,
        start: &Branch,
        solver: Option<Arc<dyn Solver>>,
        quantity: &Arc<Quantity>,
    ) -> Self {
        let wanted = Wanted { quantity: quantity.clone(), integrated: false };
        Self { machine: machine.clone(), start: start.clone(), wanted, reading: Reading::Now, solver }
    }

    /// Sources with the same key are the same curve, whenever each reads it. It holds while the source does.
    pub(super) fn key(&self) -> SourceKey {
        let Self { machine, start, wanted, .. } = self;
        (machine.address(), start.as_ptr().addr(), Arc::as_ptr(&wanted.quantity).addr(), wanted.integrated)
    }
}

pub(super) type Combine = Arc<dyn Fn(f64, &[Estimate]) -> Estimate + Send + Sync>;

/// Where a function is not smooth, up to some horizon.
type OwnBreaks = Arc<dyn Fn(f64) -> Result<Breaks> + Send + Sync>;

/// A function of time and of some sources' values at that time.
#[derive(Clone)]
pub(crate) struct Formula {
    pub sources: Vec<Source>,
    pub(super) combine: Combine,
    pub range: Range,
    /// Whether the formula is a fixed linear combination of its sources, so that integrating them integrates it.
    pub(super) linear: bool,
    pub digits: Digits,
    /// Where it is not smooth, besides where its sources are not.
    pub own_breaks: Vec<OwnBreaks>,
}

impl Formula {
    pub fn of(source: Source, range: Range) -> Self {
        Self {
            sources: vec![source],
            combine: Arc::new(|_, values| values[0]),
            range,
            linear: true,
            own_breaks: Vec::new(),
            digits: None,
        }
    }

    /// A formula that needs no solver.
    pub fn direct(range: Range, f: impl Fn(f64) -> Estimate + Send + Sync + 'static) -> Self {
        Self::compose(Vec::new(), range, move |t, _| f(t))
    }

    /// A function of time and of the values of `parts`.
    pub fn compose(
        parts: Vec<Self>,
        range: Range,
        f: impl Fn(f64, &[Estimate]) -> Estimate + Send + Sync + 'static,
    ) -> Self {
        let sources = parts.iter().flat_map(|part| part.sources.iter().cloned()).collect();
        let own_breaks = parts.iter().flat_map(|part| part.own_breaks.iter().cloned()).collect();
        let combine = move |t, mut values: &[Estimate]| {
            let mut of_parts = Vec::with_capacity(parts.len());
            for part in &parts {
                let (own, rest) = values.split_at(part.sources.len());
                of_parts.push(part.value(t, own));
                values = rest;
            }
            f(t, &of_parts)
        };
        Self { sources, combine: Arc::new(combine), range, linear: false, digits: None, own_breaks }
    }

    /// The sum of `parts`, each times its factor.
    pub fn sum(parts: Vec<(f64, Self)>, range: Range) -> Self {
        let linear = parts.iter().all(|part| part.1.linear);
        // A linear formula's parts may come to be integrated, so their ranges cannot be kept.
        let (factors, parts): (Vec<f64>, Vec<Self>) = parts
            .into_iter()
            .map(|(factor, part)| (factor, Self { range: if linear { ANY } else { part.range }, ..part }))
            .unzip();
        Self {
            linear,
            ..Self::compose(parts, range, move |_, values| values.iter().zip(&factors).map(|(&v, &f)| v * f).sum())
        }
    }

    pub fn within(self, range: Range) -> Self {
        Self { range, ..self }
    }

    pub fn keeping(self, digits: Digits) -> Self {
        Self { digits, ..self }
    }

    pub fn over(self, divisor: Self, range: Range) -> Self {
        Self::compose(vec![self, divisor], range, |_, values| values[0].over(values[1]))
    }

    /// The formula with its sources read at other times than t.
    pub fn read(mut self, reading: Reading) -> Self {
        self.sources.iter_mut().for_each(|source| source.reading = reading);
        self.linear &= matches!(reading, Reading::Lagged(_));
        self
    }

    /// The integral from 0 of a formula that is one plain source.
    pub fn integrated(mut self) -> Self {
        self.sources.iter_mut().for_each(|source| source.wanted.integrated = true);
        self
    }

    /// Says where the formula is not smooth, up to any horizon.
    pub fn with_breaks(mut self, breaks: impl Fn(f64) -> Result<Breaks> + Send + Sync + 'static) -> Self {
        self.own_breaks.push(Arc::new(breaks));
        self
    }

    /// Says that it may jump or have a kink at these times.
    pub fn breaking_at(self, breakpoints: Vec<f64>) -> Self {
        self.with_breaks(move |_| Ok(Breaks { breakpoints: breakpoints.clone(), edges: Vec::new() }))
    }

    /// For each source, the number of the first that always has the same value.
    pub(super) fn first_like_sources(&self) -> Vec<usize> {
        let mut distinct: HashMap<SourceKey, Vec<usize>> = HashMap::new();
        let first_like = |(s, source): (usize, &Source)| {
            let of_curve = distinct.entry(source.key()).or_default();
            let first = of_curve.iter().copied().find(|&first| self.sources[first].reading == source.reading);
            of_curve.extend(first.is_none().then_some(s));
            first.unwrap_or(s)
        };
        self.sources.iter().enumerate().map(first_like).collect()
    }

    pub fn value(&self, t: f64, sources: &[Estimate]) -> Estimate {
        (self.combine)(t, sources).within(self.range)
    }
}
