//! Rewards that look ahead: functions of the wait from now until a failure or a restoration.
//!
//! At age a of a stay, the wait either ends within the stay or carries on from a fresh entry to another state, whose
//! own wait is solved first. Integrating over the rest of the stay gives one function g(a), which is tabulated.

use super::regenerate::Regenerative;
use super::stays::{chain, keeps_clocks};
use super::waits::waits;
use crate::error::Result;
use crate::estimate::{Estimate, Target};
use crate::machine::{Breaks, Horizon, Machine, Quantity, Request, Solver, Until, Wanted, Weights, surely};
use crate::numeric::evolution::Evolution;
use crate::numeric::mesh::{Peak, integrate, seed};
use crate::numeric::piecewise::Piecewise;
use crate::numeric::same_time::{difference, is_by};
use crate::numeric::{greatest, map_by_work, sorted_distinct, times};
use crate::process::timing::{AgeFunctions, AgeTable, Ahead, Race, Timing, brought_forward};
use crate::process::{Addend, Point, Signal};
use crate::progress::Watch;
use std::sync::Arc;

/// What the chance that a wait lasts is solved to, and tabulated to. It is far inside the default tolerance.
const WAIT_TARGET: Target = Target { absolute: 2e-12, relative: 0.0 };
const WAIT_TABLE_SHARE: f64 = 1e-14;
/// The peaks of laws that guide that table. More are those of a model's many levels, which are much alike.
const MOST_PEAKS: usize = 64;
/// A table's error is known as a mean over ages, and a curve may weigh some ages more. The margin is empirical.
const TABLE_MARGIN: f64 = 4.0;

/// What tabulating a reward adds to the error of its curve.
#[derive(Default)]
pub(crate) struct Inexact {
    pub absolute: f64,
    pub relative: f64,
}

/// A way for the wait to outlive a stay: from a phase, by a clock or at a rate, to a fresh entry to a state.
struct Onward {
    phase: usize,
    clock: Option<usize>,
    weight: f64,
    state: usize,
}

fn onward(model: &Regenerative, stay: usize, until: &Until) -> Vec<Onward> {
    let (machine, mut ways) = (model.stays.machine, Vec::new());
    for (phase, &from) in
        model.stays.phases[stay].iter().enumerate().filter(|(_, state)| !machine.is_over(until, **state))
    {
        for (index, edge) in machine.states[from].edges.iter().enumerate() {
            let clock = edge.law.rate().is_none().then(|| model.stays.clock_of(stay, phase, index));
            let leaves = |to: usize| !machine.ends(until, edge, to) && !keeps_clocks(machine, from, edge, to);
            let way =
                |&(state, p): &(usize, f64)| Onward { phase, clock, weight: p * edge.law.rate().unwrap_or(1.0), state };
            ways.extend(edge.to.iter().filter(|to| leaves(to.0)).map(way));
        }
    }
    ways
}

/// The wait from fresh entries to some states, in ascending order.
struct Fresh {
    states: Vec<usize>,
    /// The function of the whole wait.
    whole: Vec<f64>,
    /// The probability that the wait outlasts y, for y up to the horizon, where a stay is not memoryless.
    lasting: Option<Piecewise>,
    /// Where that is not smooth.
    breakpoints: Vec<f64>,
    inexact: Inexact,
}

impl Fresh {
    fn new(
        engine: &dyn Solver,
        watch: &Watch,
        machine: &Machine,
        until: &Until,
        horizon: Horizon,
        mut states: Vec<usize>,
        curves: bool,
    ) -> Result<Self> {
        states.sort_unstable();
        states.dedup();
        let mut fresh =
            Self { whole: Vec::new(), lasting: None, breakpoints: Vec::new(), inexact: Inexact::default(), states };
        let x = match horizon {
            _ if fresh.states.is_empty() => return Ok(fresh),
            Horizon::Beyond(x) => x,
            Horizon::Discounted(rate) => {
                let means = waits(machine, until, rate, &fresh.states, watch)?;
                fresh.whole = means.iter().map(|m| m[0].value).collect();
                fresh.inexact.relative = greatest(means.iter().map(|m| m[0].error / m[0].value));
                return Ok(fresh);
            }
        };
        let stopped = machine.stopped(until);
        let waiting = Arc::new(Quantity::Occupancy(stopped.weights(|i, _| f64::from(i < machine.states.len()))));
        let request = |times: &[f64]| {
            let count = fresh.states.len();
            let of_start = |output| times.iter().map(move |&time| Point::new(output, time, WAIT_TARGET));
            Request {
                machine: &stopped,
                starts: fresh.states.iter().map(|&state| surely(state)).collect(),
                wanted: vec![Wanted { quantity: waiting.clone(), integrated: false }],
                outputs: (0..count).map(|start| (start, 0)).collect(),
                points: (0..count).flat_map(of_start).collect(),
            }
        };
        let whole = engine.curves(&request(&[x]))?;
        let mut error = greatest(whole.iter().map(|estimate| estimate.error));
        if curves && x > 0.0 {
            let mut breaks = Breaks::default();
            breaks.add(&engine.breaks(&request(&[x]))?, 0.0..x, 0.0)?;
            let breaks = breaks.tidied();
            let laws = machine.states.iter().flat_map(|state| &state.edges).map(|edge| &edge.law);
            let peaks: Vec<Peak> = laws.flat_map(|law| law.peaks()).copied().take(MOST_PEAKS).collect();
            let table = Piecewise::fit(seed(&[0.0, x], &breaks.edges, &peaks), WAIT_TABLE_SHARE, |times| {
                let samples = |row: &[Estimate]| row.iter().map(|estimate| (estimate.value, estimate.error)).collect();
                Ok(engine.curves(&request(times))?.chunks(times.len()).map(samples).collect())
            })?;
            error += TABLE_MARGIN * table.total_error() / x;
            (fresh.lasting, fresh.breakpoints) = (Some(table), breaks.breakpoints);
        }
        fresh.whole = whole.iter().map(|estimate| estimate.value).collect();
        fresh.inexact.absolute = error;
        Ok(fresh)
    }

    fn number(&self, state: usize) -> usize {
        self.states.partition_point(|&s| s < state)
    }
}

/// The addends of a residual quantity, for times up to `last`. Tables are added to the process as timings of their own.
pub(super) fn addends(
    engine: &dyn Solver,
    watch: &Watch,
    model: &mut Regenerative,
    weights: &Weights,
    until: &Until,
    horizon: Horizon,
    last: f64,
) -> Result<(Vec<Addend>, Inexact)> {
    let counts = |stay: &usize| model.stays.phases[*stay].iter().any(|&state| weights[state] != 0.0);
    let stays: Vec<(usize, Vec<Onward>)> =
        (0..model.stays.phases.len()).filter(counts).map(|stay| (stay, onward(model, stay, until))).collect();
    let timing = |stay: usize| &model.process.timings[model.process.stays[stay].timing];
    let (mut states, mut curves) = (Vec::new(), false);
    for (stay, ways) in stays.iter().filter(|(_, ways)| !ways.is_empty()) {
        match timing(*stay) {
            Timing::Exponential(_) => states.push(model.stays.phases[*stay][0]),
            _ => {
                states.extend(ways.iter().map(|way| way.state));
                curves = true;
            }
        }
    }
    let mut fresh = Fresh::new(engine, watch, model.stays.machine, until, horizon, states, curves)?;
    let general = stays.iter().filter(|(stay, _)| !matches!(timing(*stay), Timing::Exponential(_))).count();
    let rewards =
        map_by_work(&stays, 1e6 * general as f64, |(stay, ways)| -> Result<(_, Option<Arc<dyn AgeFunctions>>, _)> {
            watch.report("stays", *stay, model.stays.phases.len())?;
            let entry = model.stays.phases[*stay][0];
            Ok(match (timing(*stay), horizon) {
                (Timing::Exponential(_), _) if !ways.is_empty() => {
                    (weights[entry] * fresh.whole[fresh.number(entry)], None, 0.0)
                }
                (Timing::Exponential(rate), Horizon::Beyond(x)) => (weights[entry] * (-rate * x).exp(), None, 0.0),
                (Timing::Exponential(rate), Horizon::Discounted(discount)) => {
                    (weights[entry] / (rate + discount), None, 0.0)
                }
                (Timing::Single(law), Horizon::Beyond(x)) if ways.is_empty() => {
                    (weights[entry], Some(Arc::new(Ahead::new(law, x))), 0.0)
                }
                _ => {
                    let (table, error) =
                        Rest::new(model, *stay, ways, weights, until, horizon, &fresh).tabulate(last, watch)?;
                    (1.0, Some(Arc::new(table)), error)
                }
            })
        });
    let (mut addends, mut worst) = (Vec::new(), 0.0_f64);
    for (&(stay, _), reward) in stays.iter().zip(rewards) {
        let (weight, functions, error) = reward?;
        let timing = if functions.is_some() { model.process.timings.len() } else { model.process.stays[stay].timing };
        model.process.timings.extend(functions.map(Timing::General));
        addends.push(Addend { stay, signal: Some(Signal { timing, index: 0 }), weight });
        worst = worst.max(error);
    }
    fresh.inexact.relative += worst;
    Ok((addends, fresh.inexact))
}

/// The rest of one stay, seen from some age.
struct Rest<'a> {
    race: Race,
    /// The phases' chain, from which the end of the wait leaks too.
    waiting: Evolution,
    /// Whether the wait ends exactly when the first clock does.
    only_clocks_matter: bool,
    weights: Vec<f64>,
    ways: &'a [Onward],
    atoms: Vec<(usize, f64, f64)>,
    horizon: Horizon,
    fresh: &'a Fresh,
}

impl<'a> Rest<'a> {
    fn new(
        model: &Regenerative,
        stay: usize,
        ways: &'a [Onward],
        weights: &Weights,
        until: &Until,
        horizon: Horizon,
        fresh: &'a Fresh,
    ) -> Self {
        let (phases, race) = (&model.stays.phases[stay], model.stays.race(stay));
        let (moves, leaks) = chain(model.stays.machine, phases, |edge, to| !model.stays.machine.ends(until, edge, to));
        let used = (0..model.stays.clocks(stay).len()).filter(|&clock| ways.iter().any(|way| way.clock == Some(clock)));
        let atoms =
            used.flat_map(|clock| race.clock_atoms(clock).into_iter().map(move |a| (clock, a.time, a.mass))).collect();
        let weights = phases.iter().map(|&state| weights[state]).collect();
        let only_clocks_matter = ways.is_empty() && leaks.iter().all(|&leak| leak == 0.0);
        Self { race, waiting: Evolution::new(&moves, &leaks), only_clocks_matter, weights, ways, atoms, horizon, fresh }
    }

    /// What leaving the stay y from now is worth, given the phases then and each way's density (`None` is by rate).
    fn leaving(&self, y: f64, phases: &[f64], density: impl Fn(Option<usize>) -> f64) -> f64 {
        let left = if let Horizon::Beyond(x) = self.horizon { x - y } else { 0.0 };
        let lasting = self.fresh.lasting.as_ref().filter(|_| !self.ways.is_empty()).map(|table| table.at(left));
        let worth = |k: usize| lasting.as_ref().map_or(self.fresh.whole[k], |lasting| lasting(k));
        self.ways
            .iter()
            .map(|way| {
                times(times(density(way.clock), phases[way.phase] * way.weight), worth(self.fresh.number(way.state)))
            })
            .sum()
    }

    /// g(a), with its error.
    fn at(&self, age: f64) -> (f64, f64) {
        let count = self.weights.len();
        let now = self.race.evolution.after(&[(0, 1.0)], age);
        let start: Vec<(usize, f64)> = self.weights.iter().zip(now).map(|(w, p)| w * p).enumerate().collect();
        let mut clocks = vec![0.0; self.race.signals() / count];
        if self.race.running(age) < 1e-200 {
            return (0.0, 0.0);
        }
        let (end, discount) = match self.horizon {
            Horizon::Beyond(x) => (x, None),
            Horizon::Discounted(rate) => (40.0 / rate, Some(rate)),
        };
        let mut breaks: Vec<f64> = self.race.breaks().iter().map(|b| b - age).collect();
        breaks.extend(
            self.fresh
                .lasting
                .iter()
                .filter(|_| !self.ways.is_empty())
                .flat_map(Piecewise::edges)
                .map(|edge| end - edge),
        );
        let peaks: Vec<Peak> = brought_forward(self.race.peaks(), age).collect();
        let weight: f64 = start.iter().map(|phase| phase.1).sum();
        let integral = integrate(
            if self.ways.is_empty() && discount.is_none() { 0.0 } else { end },
            &breaks,
            &peaks,
            1,
            |y, out| {
                if self.only_clocks_matter {
                    out[0] = (-discount.unwrap_or(0.0) * y).exp() * self.race.running(age + y) * weight;
                    return;
                }
                self.race.clocks_at(age + y, |i, value| clocks[i] = value);
                let phases = self.waiting.after(&start, y);
                let staying = if discount.is_some() { clocks[0] * phases[..count].iter().sum::<f64>() } else { 0.0 };
                out[0] = (-discount.unwrap_or(0.0) * y).exp()
                    * (staying + self.leaving(y, &phases, |clock| clocks[clock.map_or(0, |c| c + 1)]));
            },
        );
        let mut value = integral.values[0];
        for &(clock, at, mass) in self.atoms.iter().filter(|atom| !is_by(atom.1, age) && is_by(atom.1, age + end)) {
            let by_clock = |way: Option<usize>| if way == Some(clock) { mass } else { 0.0 };
            value += (-discount.unwrap_or(0.0) * (at - age)).exp()
                * self.leaving(at - age, &self.waiting.after(&start, at - age), by_clock);
        }
        if discount.is_none() {
            value += self.race.running(age + end) * self.waiting.after(&start, end)[..count].iter().sum::<f64>();
        }
        (value, (integral.error.min(1.0) + 4e-15) * value.abs())
    }

    /// The table of g for windows that end by `last`, and its relative error.
    fn tabulate(&self, last: f64, watch: &Watch) -> Result<(AgeTable, f64)> {
        let ahead = if let Horizon::Beyond(x) = self.horizon { x } else { 0.0 };
        // A clock's break shows at each age from which it would come as the interval ends, or leave a wait that breaks.
        let onward = self.fresh.breakpoints.iter().filter(|_| !self.ways.is_empty());
        let leads: Vec<f64> = onward.map(|&left| difference(ahead, left)).chain([0.0, ahead]).collect();
        let ages = self.race.breaks().iter().flat_map(|&b| leads.iter().map(move |&lead| difference(b, lead)));
        let breaks = sorted_distinct(ages.filter(|&age| age > 0.0).collect());
        let peaks: Vec<Peak> =
            self.race.peaks().iter().copied().chain(brought_forward(self.race.peaks(), ahead)).collect();
        let end = 10.0 * if last > 0.0 { last } else { greatest(peaks.iter().map(|b| b.centre)).max(1e-100) };
        let values = Piecewise::fit(seed(&[0.0, end], &breaks, &peaks), 1e-16, |ages| {
            let sample = |(done, &age)| watch.report("ages", done, ages.len()).map(|()| self.at(age));
            Ok(vec![ages.iter().enumerate().map(sample).collect::<Result<_>>()?])
        })?;
        let error = TABLE_MARGIN * values.total_error() / values.integrals(&[end])[0].0.max(1e-290);
        Ok((AgeTable { values, at_zero: self.at(0.0).0, breaks, peaks }, error))
    }
}
