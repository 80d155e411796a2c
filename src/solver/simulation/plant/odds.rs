//! Rough chances in a plant, which steer its forced branches. A poor guess costs runs, and biases nothing.

use super::Plant;
use crate::distribution::Law;
use crate::estimate::Estimate;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::numeric::greatest;
use crate::solver::simulation::walk::{FLATTENING, LEAST_CHANCE, RARE, rough_rate};

/// No component that is up is taken to be likelier than this to go down.
const LIKELIEST: f64 = 0.9;

/// Most repairs are over within this many times their typical length.
const APPROACH: f64 = 3.0;

#[derive(Default)]
pub(in crate::solver::simulation) struct PlantOdds {
    /// For each component, about the share of the time for which one of its units is out.
    shares_out: Vec<f64>,
    /// Whether its units are seldom failed. Only the failures of such units are forced, and only they end a calm.
    pub(super) is_rare: Vec<bool>,
    /// A time within which most repairs are over.
    pub(super) approach: f64,
}

/// About the shares of the time up to `horizon` for which a unit is failed, and under planned work.
fn shares(unit: &Unit, horizon: f64) -> (f64, f64) {
    let repair = unit.repair.as_ref().map_or(f64::INFINITY, Law::typical);
    let (outage, interval) = match unit.schedule {
        Schedule::None => (repair, f64::INFINITY),
        Schedule::AtAge { age, .. } => (repair, age),
        Schedule::Every { period, .. } => (repair.min(0.5 * period), period),
        Schedule::Tests(tests) => (repair + 0.5 * tests.period, f64::INFINITY),
    };
    let rate = rough_rate(&unit.lifetime, interval.min(unit.age + horizon));
    (
        outage.min(horizon) * rate + if unit.is_restored() { 0.0 } else { unit.initially_down },
        unit.work().map_or(0.0, Law::typical) / interval,
    )
}

impl PlantOdds {
    /// There are none if a lifetime has fixed values, which have no hazard rate to be forced by.
    pub fn new(plant: &Plant, horizon: f64) -> Option<Self> {
        let units = &plant.diagram.units;
        let shares: Vec<(f64, f64)> = units.iter().map(|unit| shares(unit, horizon)).collect();
        units.iter().all(|unit| !unit.has_sharp_ends()).then(|| Self {
            shares_out: shares.iter().map(|(failed, in_work)| (failed + in_work).max(LEAST_CHANCE)).collect(),
            is_rare: shares.iter().map(|share| share.0 < RARE).collect(),
            approach: APPROACH * greatest(units.iter().flat_map(|unit| &unit.repair).map(Law::typical)),
        })
    }

    /// About the chance that a component goes down before the units that are `out` are back.
    fn chance_down(&self, plant: &Plant, component: usize, out: usize) -> f64 {
        let staffing = plant.diagram.units[component].staffing;
        if out > plant.components[component].spares {
            return 1.0;
        }
        let one_more = |chance: f64, (k, out): (usize, usize)| {
            let running = staffing.running.min(staffing.count - out) as f64;
            (chance * running * self.shares_out[component] / (k + 1) as f64).min(f64::MAX.sqrt())
        };
        (out..=plant.components[component].spares).enumerate().fold(1.0, one_more).min(LIKELIEST)
    }

    /// With so many units of each component out: the danger once one more of each is, and last the danger now.
    pub(super) fn dangers(&self, plant: &Plant, out: impl Fn(usize) -> usize) -> Vec<f64> {
        let count = plant.components.len();
        let now: Vec<f64> = (0..count).map(|component| self.chance_down(plant, component, out(component))).collect();
        let chances = |component: usize| (Estimate::exact(1.0 - now[component]), Estimate::exact(now[component]));
        let (down, conditionals) = plant.diagram.decision.conditionals(count, chances);
        let after = conditionals.iter().enumerate().map(|(component, given)| {
            given.if_up.value + self.chance_down(plant, component, out(component) + 1) * given.critical.value
        });
        after.chain([down.value]).map(|chance| chance.max(f64::MIN_POSITIVE.sqrt()).powf(FLATTENING)).collect()
    }
}
