//! Like units of which some are needed, and the machine that counts them.

use crate::distribution::Law;
use crate::distribution::phases::Phases;
use crate::error::{Error, Result};
use crate::machine::{Edge, Machine, State, Turn, surely};
use crate::numeric::numbering::Numbered;
use indexmap::IndexSet;

/// Phases of a law up to which the units in each are counted.
const MOST_PHASES: usize = 20;
/// Clocks of one law past which their ages cannot be followed, even if they all start together.
const MOST_CLOCKS: usize = 7;
/// States past which the machine is not built.
const MOST_STATES: usize = 120_000;

/// How many units there are, and how they share the work and the repairs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Staffing {
    pub count: usize,
    pub needed: usize,
    /// The most that run at once. The others wait in standby.
    pub running: usize,
    /// The most repairs under way at once. Failed units wait their turn.
    pub crews: usize,
}

impl Staffing {
    /// `count` units that all run, and are all repaired at once.
    pub fn independent(count: usize, needed: usize) -> Self {
        Self { count, needed, running: count, crews: count }
    }

    pub fn is_independent(&self) -> bool {
        self.running == self.count && self.crews == self.count
    }
}

/// Units that start new and have no schedule.
#[derive(Clone)]
pub(crate) struct Bank {
    pub name: String,
    pub staffing: Staffing,
    pub lifetime: Law,
    pub repair: Option<Law>,
    pub failure_cost: f64,
    /// The pace at which a unit ages in standby. Unless it is 0, the lifetime is exponential.
    pub dormancy: f64,
}

/// The units that are living, or those in repair, as a number in each of some places.
struct Pool<'a> {
    law: &'a Law,
    /// If the law has phases, they are the places. Otherwise each place is a clock, and holds one unit.
    phases: Option<Phases>,
    places: usize,
    first_clock: usize,
}

/// One way in which a pool can change.
struct Change {
    law: Law,
    clock: Option<usize>,
    after: Vec<usize>,
    /// Whether a unit has left the pool, and not just its phase.
    has_ended: bool,
}

impl<'a> Pool<'a> {
    fn new(law: &'a Law, most: usize, first_clock: usize) -> Self {
        let phases = law.form().phases(MOST_PHASES).filter(|phases| phases.initial.len() == 1);
        Self { law, places: phases.as_ref().map_or(most, |phases| phases.exits.len()), phases, first_clock }
    }

    /// Starts units until there are `wanted`.
    fn fill(&self, units: &mut [usize], wanted: usize) {
        let missing = wanted.saturating_sub(units.iter().sum());
        match &self.phases {
            Some(phases) => units[phases.initial[0].0] += missing,
            None => units.iter_mut().filter(|unit| **unit == 0).take(missing).for_each(|unit| *unit = 1),
        }
    }

    fn changes(&self, units: &[usize]) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for (place, &count) in units.iter().enumerate().filter(|place| *place.1 > 0) {
            let mut fewer = units.to_vec();
            fewer[place] -= 1;
            let Some(phases) = &self.phases else {
                let clock = Some(self.first_clock + place);
                changes.push(Change { law: self.law.clone(), clock, after: fewer, has_ended: true });
                continue;
            };
            for &(_, next, rate) in phases.moves.iter().filter(|change| change.0 == place && change.2 > 0.0) {
                let mut moved = fewer.clone();
                moved[next] += 1;
                changes.push(Change {
                    law: Law::exponential(count as f64 * rate)?,
                    clock: None,
                    after: moved,
                    has_ended: false,
                });
            }
            if phases.exits[place] > 0.0 {
                let law = Law::exponential(count as f64 * phases.exits[place])?;
                changes.push(Change { law, clock: None, after: fewer, has_ended: true });
            }
        }
        Ok(changes)
    }
}

/// The failed units, and the places of those that are living and of those in repair.
type Counts = (usize, [Vec<usize>; 2]);

impl Bank {
    fn pools(&self, most_failed: usize) -> Result<Vec<Pool<'_>>> {
        let mut pools = vec![Pool::new(&self.lifetime, self.staffing.running, 0)];
        pools.extend(self.repair.iter().map(|law| Pool::new(law, self.staffing.crews.min(most_failed), MOST_CLOCKS)));
        match pools.iter().position(|pool| pool.phases.is_none() && pool.places > MOST_CLOCKS) {
            Some(k) => Err(Error::too_many_ages(format_args!(
                "up to {} {} of `{}`",
                pools[k].places,
                ["lifetimes", "repairs"][k],
                self.name
            ))),
            None => Ok(pools),
        }
    }

    /// The machine that starts in state 0. If it `stops`, it is followed no further once it is down.
    pub fn machine(&self, stops: bool) -> Result<Machine> {
        let Staffing { count, needed, running, crews } = self.staffing;
        let pools = self.pools(if stops { count - needed } else { count })?;
        let filled = |(failed, mut units): Counts| {
            for ((pool, units), wanted) in
                pools.iter().zip(&mut units).zip([running.min(count - failed), crews.min(failed)])
            {
                pool.fill(units, wanted);
            }
            (failed, if stops && count - failed < needed { Default::default() } else { units })
        };
        let (mut all, mut states) = (IndexSet::default(), Vec::new());
        all.number(filled((0, [0, 1].map(|k| vec![0; pools.get(k).map_or(0, |pool| pool.places)]))));
        while let Some((failed, units)) = all.get_index(states.len()).cloned() {
            let mut edges = Vec::new();
            for (k, pool) in pools.iter().enumerate() {
                for Change { law, clock, after, has_ended } in pool.changes(&units[k])? {
                    let (mut next, has_failed) = ((failed, units.clone()), has_ended && k == 0);
                    next.1[k] = after;
                    next.0 = failed + usize::from(has_failed) - usize::from(has_ended && !has_failed);
                    let number = all.number(filled(next));
                    let cost = if has_failed { self.failure_cost } else { 0.0 };
                    let turn = if k == 0 { Turn::Failure } else { Turn::Return };
                    edges.push(Edge { clock, cost, turn, ..Edge::new(law, surely(number)) });
                }
            }
            let waiting = (count - failed).saturating_sub(running) as f64;
            let in_standby = waiting * self.dormancy * self.lifetime.rate().unwrap_or(0.0);
            if in_standby > 0.0 {
                let to = surely(all.number(filled((failed + 1, units))));
                edges.push(Edge { cost: self.failure_cost, ..Edge::new(Law::exponential(in_standby)?, to) });
            }
            states.push(State::new(count - failed >= needed, edges));
            if all.len() > MOST_STATES {
                return Err(Error::unsupported(format!("`{}` would take more than {MOST_STATES} states", self.name)));
            }
        }
        let clocks = |what: &'static str| std::iter::repeat_n(format!("the {what} of `{}`", self.name), MOST_CLOCKS);
        Ok(Machine {
            states,

            clock_names: clocks("lifetimes").chain(clocks("repairs")).collect(),
            ..Machine::default()
        })
    }
}
