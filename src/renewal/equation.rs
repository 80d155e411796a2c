//! The renewal equation of a whole process, solved in one frame.

use super::network::{Network, Plan};
use super::signals::{Frame, Signals};
use super::window::{Solvable, Solved};
use super::{cost, moment_check};
use crate::error::Result;
use crate::transform::Basis;

/// A channel that is not exponential holds this many series: its kernel, its survival function and its history.
const SERIES_PER_CHANNEL: usize = 3;

pub(super) struct RenewalEquation<'a> {
    pub network: &'a Network<'a>,
    pub plan: Plan,
}

impl Solvable for RenewalEquation<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let Self { network, plan } = self;
        let signals = Signals::new(network.process, frame, network.watch)?;
        let factors = network.factorise(&signals)?;
        let outputs = vec![vec![0.0; frame.terms()]; plan.integrations.len()];
        let mut solved = Solved { outputs, quadrature_error: signals.error(), ..Solved::default() };
        for (index, pass) in plan.passes.iter().enumerate() {
            let mut x = network.load(&signals, &pass.sources);
            network.recurse(&signals, &factors, plan.backwards, &mut x)?;
            network.read(&signals, &x, &pass.reads, &mut solved.outputs);
            // All passes share the coefficients and the factors, so one checks them. A window with a negative tilt is
            // not checked, since its moments may not converge. It only ever follows an ordinary one that was.
            if let Frame::Window(basis) = frame
                && index == 0
                && basis.damping > 0.0
            {
                solved.moment_error =
                    moment_check::mismatch(network, &signals, &basis, plan.backwards, &pass.sources, &x)?;
            }
        }
        for (series, &integrations) in solved.outputs.iter_mut().zip(&plan.integrations) {
            (0..integrations).for_each(|_| frame.integrate(series));
        }
        Ok(solved)
    }

    fn cost(&self, basis: &Basis) -> f64 {
        cost::of_expansion(self.network.process, basis) + self.network.cost(&self.plan, basis.terms)
    }

    fn width(&self) -> usize {
        let general_channels = self.network.channels.len() - self.network.poles;
        self.network.stays() + SERIES_PER_CHANNEL * general_channels + self.plan.integrations.len()
    }
}
