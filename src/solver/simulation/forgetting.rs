//! How long a system remembers its start.

use super::runs::Simulation;
use crate::distribution::Law;
use crate::machine::Machine;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::{Crew, Schedule, Unit};
use crate::numeric::{greatest, least, times};

/// A duration is over, and an oscillation has died away, once no more than this share of it is left.
const LEFT: f64 = 1e-4;
/// The periods of a calendar, or the longest durations of a machine, that are waited for.
const REPEATS: f64 = 4.0;
/// Cycles whose spread is less than this share of their mean keep time. Two such stay in step for a while.
const KEEPS_TIME: f64 = 0.3;
/// A spread below this share is rounding. Such cycles keep their phase for ever, so there is nothing to wait for.
const NO_SPREAD: f64 = 1e-12;
/// No unit is waited for through more cycles than this.
const MOST_CYCLES: f64 = 2_000.0;
/// A law is summed at the quantiles whose log odds are the whole numbers up to this, which reach 2e-9.
const LOG_ODDS: i32 = 20;

#[derive(Clone, Copy)]
pub(super) struct Forgetting {
    /// The time after which the start no longer shows.
    pub time: f64,
    /// That in cycles of the part that takes longest.
    pub cycles: f64,
    /// Whether it would really take longer than can be waited.
    pub is_cut_short: bool,
    /// The time within which something that has gone wrong is put right.
    pub spell: f64,
    /// Whether its curves may go on rippling.
    pub keeps_time: bool,
}

/// The time by which a duration is over. One that never ends leaves nothing to wait for.
fn end_of(law: &Law) -> f64 {
    if law.is_never() { 0.0 } else { law.quantile(1.0 - LEFT) }
}

/// Values of a law with their probabilities, which reach far into both tails.
fn nodes(law: Option<&Law>) -> Vec<(f64, f64)> {
    let Some(law) = law.map(Law::tabulated) else { return vec![(0.0, 1.0)] };
    let levels = (-LOG_ODDS..=LOG_ODDS).map(|odds| 1.0 / (1.0 + f64::from(-odds).exp()));
    levels.map(|p| (law.quantile(p), p * (1.0 - p))).collect()
}

impl Unit {
    /// The mean of the time from one renewal to the next, and its spread over that. There is none if it does not come
    /// round by itself, or if it does at every test.
    fn rhythm(&self) -> Option<(f64, f64)> {
        let (age, period) = match self.schedule {
            Schedule::None => (f64::INFINITY, None),
            Schedule::AtAge { age, .. } => (age, None),
            Schedule::Tests(tests) => (f64::INFINITY, Some(tests.period)),
            Schedule::Every { .. } => return None,
        };
        let (repairs, works, mut cycles) = (nodes(self.repair.as_ref()), nodes(self.work()), Vec::new());
        for (life, p) in nodes(Some(&self.lifetime)) {
            for &(outage, q) in if life > age { &works } else { &repairs } {
                let length = life.min(age) + outage;
                cycles.push((period.map_or(length, |period| (length / period).ceil().max(1.0) * period), p * q));
            }
        }
        let total: f64 = cycles.iter().map(|cycle| cycle.1).sum();
        let mean = cycles.iter().map(|(length, p)| length * p).sum::<f64>() / total;
        let variance = cycles.iter().map(|(length, p)| (length - mean).powi(2) * p).sum::<f64>() / total;
        (mean.is_finite() && period.is_none_or(|period| mean > 1.5 * period)).then(|| (mean, variance.sqrt() / mean))
    }

    /// The time within which it is back, once it is out.
    fn longest_outage(&self) -> f64 {
        let date = self.calendar().map_or(0.0, |calendar| calendar.period);
        let queue = self.staffing.count.div_ceil(self.staffing.crews) as f64;
        date + queue * greatest(self.repair.iter().chain(self.work()).map(end_of))
    }

    /// The time after which its start no longer shows, leaving aside the phase of its cycles.
    fn memory(&self) -> f64 {
        let has_no_age = self.lifetime.rate().is_some()
            && self.repair.is_some()
            && self.staffing.is_independent()
            && self.crew.is_none();
        let turns = self.staffing.count.div_ceil(self.staffing.running) as f64;
        let life = match self.schedule {
            Schedule::Every { period, .. } => return REPEATS * period,
            // It is replaced again and again, until it fails for good.
            Schedule::AtAge { age, .. } if self.repair.is_none() && self.lifetime.cdf(age) > 0.0 => {
                -LEFT.ln() * age.min(end_of(&self.lifetime)) / self.lifetime.cdf(age)
            }
            Schedule::AtAge { age, .. } => {
                REPEATS * age.min(self.cycle()).max(age.min(end_of(&self.lifetime)) / REPEATS)
            }
            _ if has_no_age => 0.0,
            _ => end_of(&self.lifetime),
        };
        let dates = if let Schedule::Tests(tests) = self.schedule { tests.first + REPEATS * tests.period } else { 0.0 };
        // Each repair leaves a share of the age. If that is all of it, only a replacement ends the ageing.
        let lives = if matches!(self.schedule, Schedule::AtAge { .. }) {
            1.0
        } else {
            1.0 + LEFT.ln() / (-self.restoration).ln_1p()
        };
        times(turns * life, lives.abs()) + dates + self.longest_outage()
    }
}

impl Forgetting {
    pub fn of_diagram(diagram: &Diagram) -> Self {
        let (kinds, kind_of) = diagram.kinds();
        let rhythms: Vec<Option<(f64, f64)>> =
            kinds.iter().map(|unit| unit.rhythm().filter(|own| own.1 < KEEPS_TIME)).collect();
        let keep_time = kind_of.iter().filter(|&&kind| rhythms[kind].is_some() || kinds[kind].calendar().is_some());
        let keep_time: usize = keep_time.map(|&kind| kinds[kind].staffing.count).sum();
        // A unit may wait for all the others of its crew.
        let queue = |crew: Crew| {
            diagram
                .units
                .iter()
                .filter(|unit| unit.crew == Some(crew))
                .map(|unit| unit.staffing.count)
                .sum::<usize>()
                .div_ceil(crew.size)
        };
        let queue = greatest(kinds.iter().filter_map(|unit| unit.crew).map(|crew| queue(crew) as f64)).max(1.0);
        let spell = queue * greatest(kinds.iter().map(|unit| unit.longest_outage()));
        let mut whole = Self { time: 0.0, cycles: 1.0, is_cut_short: false, spell, keeps_time: keep_time > 0 };
        for (unit, rhythm) in kinds.iter().zip(rhythms) {
            // The oscillation after n cycles is exp(-2 pi^2 n spread^2).
            let dying =
                |(mean, spread): (f64, f64)| -LEFT.ln() * mean / (2.0 * (std::f64::consts::PI * spread).powi(2));
            let phase = rhythm.filter(|own| keep_time > 1 && own.1 > NO_SPREAD).map_or(0.0, dying);
            let (needed, cycle) =
                (unit.memory().max(phase).max(if diagram.is_tied() { spell } else { 0.0 }), unit.cycle());
            let cycle = cycle.max(if diagram.is_tied() { spell / REPEATS } else { 0.0 });
            let time = needed.min(MOST_CYCLES * cycle);
            whole.is_cut_short |= time < needed;
            if time > whole.time {
                (whole.time, whole.cycles) = (time, time / cycle);
            }
        }
        // With no memory at all, any time will do in which something happens.
        let shortest = least(kinds.iter().map(|unit| unit.cycle()).filter(|&cycle| cycle > 0.0));
        Self { time: whole.time.max(if shortest.is_finite() { shortest } else { 1.0 }), ..whole }
    }

    /// Any move may begin a long stay elsewhere, but for one that ends a wait.
    fn of_machine(machine: &Machine) -> Self {
        let stop = machine.stopped_by.as_ref().map(|_| machine.states.len() - 1);
        let mut ends = std::collections::HashMap::new();
        let (mut time, mut cycle, mut spell) = (0.0_f64, 0.0_f64, 0.0_f64);
        for state in machine.states.iter().filter(|state| !state.edges.is_empty()) {
            let mut stay = f64::INFINITY;
            for edge in &state.edges {
                let end = *ends.entry(edge.law.identity()).or_insert_with(|| end_of(&edge.law));
                stay = stay.min(end);
                if edge.to.iter().any(|to| Some(to.0) != stop) || edge.law.rate().is_none() {
                    (time, cycle) = (time.max(REPEATS * end), cycle.max(edge.law.typical()));
                }
            }
            spell = spell.max(REPEATS * stay);
        }
        let (needed, cycle) = if cycle > 0.0 { (time, cycle) } else { (spell.max(1.0), spell.max(1.0)) };
        let time = needed.min(MOST_CYCLES * cycle);
        Self { time, cycles: time / cycle, is_cut_short: time < needed, spell, keeps_time: true }
    }
}

impl Simulation {
    pub(super) fn forgetting(&self, machine: &Machine) -> Forgetting {
        self.plant
            .as_ref()
            .map_or_else(|| Forgetting::of_machine(machine), |plant| Forgetting::of_diagram(&plant.diagram))
    }

    /// About the shortest time for which something that has gone wrong stays so. It is infinite if nothing is put right.
    pub(super) fn shortest_spell(&self, machine: &Machine) -> f64 {
        let lengths: Vec<f64> = match &self.plant {
            Some(plant) => {
                let of_unit = |unit: &Unit| {
                    let date = unit.calendar().map(|calendar| calendar.period);
                    unit.repair.iter().map(Law::typical).chain(date).collect::<Vec<_>>()
                };
                plant.diagram.units.iter().flat_map(of_unit).collect()
            }
            None => machine.states.iter().map(|state| state.typical()).collect(),
        };
        least(lengths.into_iter().filter(|&length| length > 0.0))
    }
}
