//! The rate of an event that may come a fixed time after a random moment.
//!
//! A rate is usually the mean of the running clocks' hazards, and a fixed time has no hazard. So here the events are counted
//! in three short windows: one before the time that is asked about, and two after it. The middle one gives the value, since a
//! curve is continuous from the right. Whatever slope, jump or atom lies within the three shows as a difference between them,
//! and that goes into the error.

use super::curves::Row;
use super::runs::Simulation;
use crate::distribution::Law;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Event, Machine, Wanted};
use crate::numeric::{greatest, least};

/// The width of a window, as a share of the narrowest law's spread or the shortest fixed time.
const WINDOW_SHARE: f64 = 0.1;
/// On a slope the bias is half the difference between the windows, and beside a jump at most all of it. The rest is a margin.
const BIAS_PER_DIFFERENCE: f64 = 1.5;

impl Simulation {
    /// Whether the hazards of the running clocks miss some of these events.
    pub(super) fn escapes_hazards(&self, machine: &Machine, event: &Event) -> bool {
        let edges =
            || machine.states.iter().enumerate().flat_map(|(i, state)| state.edges.iter().map(move |edge| (i, edge)));
        let mut is_entered = vec![false; machine.states.len()];
        edges().flat_map(|(_, edge)| edge.to.iter()).for_each(|to| is_entered[to.0] = true);
        let stops = self.plant.iter().any(|plant| plant.diagram.rules.stops);
        edges().any(|(i, edge)| is_entered[i] && event.mean_weight(machine, i, edge) != 0.0 && edge.law.has_atoms())
            || self.units().iter().any(|unit| (unit.starts_later_lives() || stops) && unit.has_sharp_ends())
    }

    fn laws<'a>(&'a self, machine: &'a Machine) -> Vec<&'a Law> {
        let of_edges = machine.states.iter().flat_map(|state| &state.edges).map(|edge| &edge.law);
        let of_units = self.units().iter().flat_map(|unit| {
            [Some(&unit.first_lifetime), Some(&unit.lifetime), unit.repair.as_ref(), unit.work()].into_iter().flatten()
        });
        of_edges.chain(of_units).collect()
    }

    /// A rate at some ascending times.
    pub(super) fn counted_rate(
        &self,
        subject: (&Machine, &Branch, usize),
        wanted: &Wanted,
        times: &[f64],
    ) -> Result<Vec<Estimate>> {
        let laws = self.laws(subject.0);
        // Every event then comes at a time that has a probability of its own, and none is part of a rate.
        if laws.iter().all(|law| law.is_all_atoms() || law.is_never()) {
            return Ok(vec![Estimate::exact(0.0); times.len()]);
        }
        let peaks = laws.iter().flat_map(|law| law.peaks());
        let scales = peaks.map(|peak| if peak.spread > 0.0 { peak.spread } else { peak.centre });
        let width = WINDOW_SHARE * least(scales.filter(|&scale| scale > 0.0));
        let rows = [-width, 0.0, width].map(|from| Row::counted_within(wanted, from..from + width));
        let table = self.rows_over_time(subject, &rows, times)?;

        // Sums of many atoms may lie as thickly in each window as a rate would.
        let may_be_atoms = laws.iter().any(|law| law.comb().len() > 1);
        let may_be_infinite = laws.iter().any(|law| law.density(law.delay()).is_infinite());
        let estimate = |k: usize| {
            let [before, within, after] = [0, 1, 2].map(|window| table[window][k]);
            let sampling = greatest([before.error, within.error, after.error]);
            let difference = greatest([before, after].map(|other| (other.value - within.value).abs()));
            let bias = if may_be_infinite && within.value - before.value > within.error + before.error {
                f64::INFINITY
            } else {
                BIAS_PER_DIFFERENCE * difference + if may_be_atoms { within.value } else { 0.0 }
            };
            Estimate::new(within.value, sampling + bias)
        };
        Ok((0..times.len()).map(estimate).collect())
    }
}
