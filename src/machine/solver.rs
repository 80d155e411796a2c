//! What is asked of a machine, and the trait that answers.

use super::{Branch, Breaks, Earnings, Machine, Point, Until, Wanted};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Target};
use std::sync::Arc;

/// Values wanted of one machine. Each output is a start and a quantity, by their numbers.
#[derive(Clone)]
pub(crate) struct Request<'a> {
    pub machine: &'a Machine,
    pub starts: Vec<Branch>,
    pub wanted: Vec<Wanted>,
    pub outputs: Vec<(usize, usize)>,
    pub points: Vec<Point>,
}

impl Request<'_> {
    /// The points' times, sorted and without repeats.
    pub fn times(&self) -> Vec<f64> {
        crate::numeric::sorted_distinct(self.points.iter().map(|point| point.time).collect())
    }

    /// The last of the points' times.
    pub fn horizon(&self) -> f64 {
        crate::numeric::greatest(self.points.iter().map(|point| point.time))
    }

    /// Where its curves may break, as far as the machine's laws show that without a solve.
    pub fn breaks_from_laws(&self) -> Breaks {
        self.machine.breaks(&self.starts, self.horizon())
    }

    /// Each point's value from `table(output, number of its time)`.
    pub fn look_up(&self, times: &[f64], table: impl Fn(usize, usize) -> Estimate) -> Vec<Estimate> {
        self.points.iter().map(|point| table(point.output, times.partition_point(|&t| t < point.time))).collect()
    }
}

/// Periods whose down time is asked about.
#[derive(Clone, Copy)]
pub(crate) struct Periods<'a> {
    pub machine: &'a Machine,
    pub start: &'a Branch,
    /// Whether they start at a random moment of the long run that follows that start.
    pub steady: bool,
    pub longest: f64,
    /// For a quantile, the chance of exceeding it. Far smaller chances then need no digits. Otherwise it is 0.
    pub level: f64,
}

/// One value that is wanted: the chance of more than `down` of down time in a period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub period: f64,
    pub down: f64,
    pub target: Target,
}

/// Gives the chance of more down time than each point allows. Each point's period is longer than its allowance.
pub(crate) type Exceeding<'a> = Box<dyn FnMut(&[Allowance]) -> Result<Vec<Estimate>> + 'a>;

/// The shape of a request's curves, up to the last of its points.
#[derive(Clone)]
pub(crate) struct Outline {
    /// Where they are not smooth.
    pub breaks: Breaks,
    /// The curves themselves at any point, if finding that has given them.
    pub curves: Option<WholeCurves>,
}

pub(crate) type WholeCurves = Arc<dyn Fn(&Point) -> Estimate + Send + Sync>;

/// Computes the linear quantities of machines.
pub(crate) trait Solver: Send + Sync {
    /// An estimate for each point.
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>>;

    /// The mean and variance of a wait from the start.
    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]>;

    /// The long-run earnings for each unit of time.
    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate>;

    /// The expected earnings over all time, with those at t weighted by exp(-rate t).
    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate>;

    /// The distribution of the down time.
    fn downtime<'a>(&'a self, _periods: Periods<'a>) -> Result<Exceeding<'a>> {
        Err(Error::unsupported("this method has no form for the distribution of down time"))
    }

    /// Where the curves are not smooth, up to the last of the points.
    fn breaks(&self, request: &Request) -> Result<Breaks> {
        Ok(request.breaks_from_laws())
    }

    /// The same, for a caller who will go on to ask for the curves at many times.
    fn outline(&self, request: &Request) -> Result<Outline> {
        Ok(Outline { breaks: self.breaks(request)?, curves: None })
    }
}
