//! The series of the delayed terms, and of what they leave.

use super::{Delays, Expansion};
use crate::error::Result;
use crate::process::Signal;
use crate::solver::laguerre::cost;
use crate::solver::laguerre::entries::Entries;
use crate::solver::laguerre::equation::RenewalEquation;
use crate::solver::laguerre::network::{Network, Plan};
use crate::solver::laguerre::recursion::Recursion;
use crate::solver::laguerre::signals::Frame;
use crate::solver::laguerre::window::{Solvable, Solved};
use crate::transform::Basis;
use crate::transform::convolve::product;
use crate::transform::filter::size;
use crate::transform::project::project_atoms;

/// The coefficient of each monomial in each output. All share the LU factors of the undelayed process.
pub(crate) struct Terms<'a> {
    pub network: &'a Network<'a>,
    pub plan: &'a Plan,
    pub delays: &'a Delays,
    pub expansion: &'a Expansion,
}

impl Solvable for Terms<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let Self { network, plan, delays, expansion } = *self;
        let (signals, delayed) = delays.expand(network.process, frame, network.watch)?;
        let recursion = Recursion::new(network, &signals, false)?;
        let count = plan.integrations.len();
        let mut outputs = vec![vec![0.0; frame.terms()]; count * expansion.terms.len()];
        // The convolutions of a stay's entries with the pieces of a signal that have this comb.
        let through = |x: &Entries, stay: usize, signal: Signal, comb: usize| -> Vec<Vec<f64>> {
            let pieces =
                delays.of_timing[signal.timing].iter().zip(&delayed[signal.timing]).filter(|piece| *piece.0 == comb);
            pieces.map(|(_, piece)| product(&x.series(stay), &piece.series[signal.index])).collect()
        };
        for pass in &plan.passes {
            let mut solutions: Vec<Entries> = Vec::new();
            for (term, outputs) in expansion.terms.iter().zip(outputs.chunks_mut(count)) {
                let mut x = recursion.load(if term.degree == 0 { &pass.sources } else { &[] });
                for &(comb, parent) in &term.parents {
                    for channel in &network.channels[network.poles..] {
                        for flow in through(&solutions[parent], channel.from, channel.signal, comb) {
                            channel.to.iter().for_each(|&(stay, weight)| x.add(stay, weight, &flow));
                        }
                    }
                    for (addend, output) in &pass.reads {
                        for flow in addend
                            .signal
                            .iter()
                            .flat_map(|&signal| through(&solutions[parent], addend.stay, signal, comb))
                        {
                            outputs[*output].iter_mut().zip(flow).for_each(|(sum, c)| *sum += addend.weight * c);
                        }
                    }
                }
                recursion.solve_in_place(&mut x)?;
                x.read(&signals, &pass.reads, outputs);
                solutions.push(x);
                let stale = expansion.terms.partition_point(|earlier| earlier.degree + 1 < term.degree);
                solutions[..stale].fill_with(|| Entries::zeros(0, 0));
            }
        }
        for (series, &integrations) in outputs.iter_mut().zip(plan.integrations.iter().cycle()) {
            (0..integrations).for_each(|_| frame.integrate(series));
        }
        Ok(Solved { outputs, quadrature_error: signals.error(), defect: recursion.defect(), ..Solved::default() })
    }

    fn cost(&self, basis: &Basis) -> f64 {
        let pieces = self.delays.of_timing.iter().map(Vec::len).max().unwrap_or(0) as f64;
        let each = 1.5 * self.network.cost(self.plan, basis.terms);
        (1.0 + pieces) * cost::of_expansion(self.network.process, basis) + self.expansion.terms.len() as f64 * each
    }

    fn width(&self) -> usize {
        let terms = &self.expansion.terms;
        let alive = terms.chunk_by(|a, b| a.degree == b.degree).map(<[_]>::len).max().unwrap_or(1);
        self.network.stays() * (3 + 2 * alive) + terms.len() * self.plan.integrations.len()
    }
}

/// The whole process less its delayed terms.
pub(crate) struct Rest<'a> {
    pub whole: &'a RenewalEquation<'a>,
    pub terms: &'a Terms<'a>,
}

impl Solvable for Rest<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let mut rest = self.whole.solve(frame)?;
        // The rest is only asked for at times after 0.
        let Frame::Window(basis) = frame else { return Ok(rest) };
        let terms = self.terms.solve(frame)?;
        let mut combs: Vec<Option<Vec<f64>>> = vec![None; self.terms.delays.combs.len()];
        let mut monomials: Vec<Vec<f64>> = Vec::new();
        rest.cancelled = rest.outputs.iter().map(|series| size(&basis, series)).collect();
        for (term, outputs) in self.terms.expansion.terms.iter().zip(terms.outputs.chunks(rest.outputs.len())) {
            let monomial = term.parents.first().map_or_else(
                || frame.unit(),
                |&(comb, parent)| {
                    let series =
                        combs[comb].get_or_insert_with(|| project_atoms(&basis, &self.terms.delays.combs[comb]));
                    product(series, &monomials[parent])
                },
            );
            for ((series, cancelled), undelayed) in rest.outputs.iter_mut().zip(&mut rest.cancelled).zip(outputs) {
                series.iter_mut().zip(product(&monomial, undelayed)).for_each(|(rest, c)| *rest -= c);
                *cancelled += term.weight * size(&basis, undelayed);
            }
            monomials.push(monomial);
        }
        rest.quadrature_error += terms.quadrature_error;
        rest.defect += terms.defect;
        Ok(rest)
    }

    fn cost(&self, basis: &Basis) -> f64 {
        let products = self.terms.expansion.terms.len() * (1 + self.terms.plan.integrations.len());
        self.whole.cost(basis) + self.terms.cost(basis) + 60.0 * (products * basis.terms) as f64
    }

    fn width(&self) -> usize {
        self.whole.width().max(self.terms.width())
    }
}
