//! The renewal equation of a whole process, solved in one frame.

use super::cost;
use super::fast::lanes;
use super::moment_check::MomentCheck;
use super::network::{Network, Plan};
use super::recursion::Recursion;
use super::signals::{Expanded, Frame, Keeping, Signals};
use super::window::{Solvable, Solved};
use crate::error::Result;
use crate::process::timing::Timing;
use crate::transform::Basis;

/// A channel that is not exponential holds up to this many series: its kernel, its survival function and its history.
const SERIES_PER_CHANNEL: usize = 3;
/// Numbers in a window from which the laws' survival functions are not kept, and curves are read from their outflow.
const PACKED_FROM: usize = 500_000;

pub(super) struct RenewalEquation<'a> {
    pub network: &'a Network<'a>,
    pub plan: Plan,
}

impl RenewalEquation<'_> {
    fn integrated(&self, frame: Frame, mut solved: Solved) -> Solved {
        for (series, &integrations) in solved.outputs.iter_mut().zip(&self.plan.integrations) {
            (0..integrations).for_each(|_| frame.integrate(series));
        }
        solved
    }
}

impl Solvable for RenewalEquation<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let Self { network, plan } = self;
        let check = MomentCheck::of(frame);
        // The windows that are checked are also those whose damping allows packing.
        let is_packed = check.is_some() && frame.terms() * self.width() > PACKED_FROM;
        let keeping = if is_packed { Keeping::Packed } else { Keeping::Everything };
        let compare = |timing: &Timing, expanded: &mut Expanded| {
            if let Some(check) = &check {
                check.compare(timing, expanded);
            }
        };
        let signals = Signals::new(network.process, frame, network.watch, keeping, |_| true, compare)?;
        let recursion = Recursion::new(network, &signals, plan.backwards)?;
        let outputs = vec![vec![0.0; frame.terms()]; plan.integrations.len()];
        let mut solved =
            Solved { outputs, quadrature_error: signals.error(), defect: recursion.defect(), ..Solved::default() };
        for (index, pass) in plan.passes.iter().enumerate() {
            // All passes share the coefficients and the factors, so one checks them.
            let check = check.as_ref().filter(|_| index == 0);
            let moments = recursion.solve(pass, check, &mut solved.outputs)?;
            if let Some(check) = check {
                solved.moment_error = check.mismatch(network, &signals, plan.backwards, &pass.sources, moments);
            }
        }
        Ok(self.integrated(frame, solved))
    }

    fn solve_together(&self, bases: &[Basis]) -> Result<Option<Vec<Solved>>> {
        let integrated = |(solved, &basis)| self.integrated(Frame::Window(basis), solved);
        Ok(lanes::solve(self.network, &self.plan, bases)?
            .map(|all| all.into_iter().zip(bases).map(integrated).collect()))
    }

    fn cost(&self, basis: &Basis) -> f64 {
        cost::of_expansion(self.network.process, basis) + self.network.cost(&self.plan, basis.terms)
    }

    fn width(&self) -> usize {
        let general_channels = self.network.channels.len() - self.network.poles;
        self.network.stays() + SERIES_PER_CHANNEL * general_channels + self.plan.integrations.len()
    }
}
