//! The step of the recursion for a model whose channels lead almost everywhere.
//!
//! A step by LU factors reads the branching and then factors twice its size, and those are too large for the cache.
//! Here K_0 = S + F B, where B is the branching of the *wide* channels, F holds their first coefficients, and S is the
//! sparse rest. With T = (I - S)^-1, Woodbury's identity puts all the dense work into one matrix, the *response*
//! (I - B T F)^-1 B. It is found by matrix products, and a step reads nothing else of its size.

use super::split::{MOST_BESIDE, Split, is_wide};
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::fundamental::{invert, product};
use crate::numeric::simd::{add_scaled, dot, vectorised};
use crate::solver::laguerre::network::Network;
use crate::solver::laguerre::signals::Signals;
use faer::Mat;

/// The step for one window.
pub(crate) struct DenseStep<'a> {
    split: &'a Split,
    /// The factors of I - S.
    sparse: Elimination,
    /// The stay that each wide channel leaves, and its first coefficient.
    feeds: Vec<(usize, f64)>,
    /// For each wide channel, a column of the entries that follow at once from its output.
    response: Mat<f64>,
}

impl<'a> DenseStep<'a> {
    /// There is none if the sparse part fills in, or I - K_0 is singular.
    pub fn new(network: &Network, split: &'a Split, signals: &Signals) -> Result<Option<Self>> {
        let feed = |&c: &usize| (network.channels[c].from, signals.first(network.channels[c].signal));
        let (feeds, leaks): (Vec<_>, _) = (split.wide.iter().map(feed).collect(), network.leaks(signals));
        let mut sparse_leaks = leaks.clone();
        feeds.iter().zip(&split.masses).for_each(|(&(stay, first), mass)| sparse_leaks[stay] += first * mass);
        let sparse = network.factorise_part(signals, &sparse_leaks, |channel| !is_wide(&channel.to))?;
        let (count, targets) = (feeds.len(), split.targets.clone());
        if sparse.cost() > MOST_BESIDE * (count * targets.len()) as f64 {
            return Ok(None);
        }

        // From each wide channel, the flow into each other one and what leaks on the way. As flows, with the masses in
        // them, these are the rows of a substochastic matrix. They are stored as columns.
        let (mut flows, mut lost) = (Mat::zeros(count, count), vec![0.0; count]);
        let mut entries = vec![0.0; network.stays()];
        vectorised(
            #[inline(always)]
            || {
                for (w, lost) in lost.iter_mut().enumerate() {
                    entries.fill(0.0);
                    entries[targets.clone()].copy_from_slice(split.weights.col_as_slice(w));
                    sparse.solve_row(&mut entries);
                    *lost = dot(&entries, &leaks);
                    for ((flow, (stay, first)), mass) in
                        flows.col_as_slice_mut(w).iter_mut().zip(&feeds).zip(&split.masses)
                    {
                        *flow = entries[*stay] * first * mass;
                    }
                }
            },
        );
        invert(flows.as_mut().transpose_mut(), &lost);
        network.watch.report("rows", count, count)?;
        for (w, mass) in split.masses.iter().enumerate() {
            flows.col_as_slice_mut(w).iter_mut().for_each(|visits| *visits *= mass);
        }
        let response = product(split.weights.as_ref(), flows.as_ref());
        Ok(response.is_all_finite().then_some(Self { split, sparse, feeds, response }))
    }

    /// The wide channels for term n. Every other term takes them backwards, and so starts on what is still cached.
    #[inline(always)]
    fn in_turn(&self, n: usize) -> impl Iterator<Item = usize> {
        let count = self.feeds.len();
        (0..count).map(move |w| if n.is_multiple_of(2) { w } else { count - 1 - w })
    }

    /// From the sources of term n and the channels' history sums in `work`, finds the entries to the stays there.
    #[inline(always)]
    pub fn forwards(&self, n: usize, work: &mut [f64], spare: &mut [f64]) {
        self.split.narrow.apply(work);
        let (entries, sums) = work.split_at_mut(spare.len());
        spare.copy_from_slice(entries);
        self.sparse.solve_row(spare);
        for w in self.in_turn(n) {
            let (stay, first) = self.feeds[w];
            let output = first.mul_add(spare[stay], sums[self.split.wide[w]]);
            add_scaled(&mut entries[self.split.targets.clone()], output, self.response.col_as_slice(w));
        }
        self.sparse.solve_row(entries);
    }

    /// From the right-hand side of term n for each stay, finds the solution and the channels' inputs.
    #[inline(always)]
    pub fn backwards(&self, n: usize, work: &mut [f64], spare: &mut [f64]) {
        let (values, inputs) = work.split_at_mut(spare.len());
        spare.copy_from_slice(values);
        self.sparse.solve_column(spare);
        inputs.fill(0.0);
        for w in self.in_turn(n) {
            let ((stay, first), input) = (self.feeds[w], &mut inputs[self.split.wide[w]]);
            *input = dot(self.response.col_as_slice(w), &spare[self.split.targets.clone()]);
            values[stay] += first * *input;
        }
        self.sparse.solve_column(values);
        self.split.narrow.apply_transposed(work);
    }
}

#[cfg(test)]
mod tests {
    use super::super::split::WIDE;
    use super::*;
    use crate::process::timing::Timing;
    use crate::process::{Exit, Job, Process, Reward, Stay};
    use crate::progress::Watch;
    use crate::solver::laguerre::equation::RenewalEquation;
    use crate::solver::laguerre::signals::Frame;
    use crate::solver::laguerre::window::Solvable;
    use crate::transform::Basis;
    use crate::{Law, Random};

    #[test]
    fn both_directions_agree_with_the_factors() {
        let (count, mut random) = (WIDE + 9, Random::new(4));
        let timings = [Law::weibull(1.5, 3.0), Law::lognormal(0.0, 0.7)].map(|law| Timing::Single(law.unwrap()));
        let stay = |i: usize| {
            let weights: Vec<f64> = (0..if i < 5 { 2 } else { count }).map(|_| random.uniform()).collect();
            let to = weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).enumerate().collect();
            Stay { timing: i % 2, exits: vec![Exit { signal: 1, to }] }
        };
        let mut process = Process { timings: timings.into(), stays: (0..count).map(stay).collect() };
        process.stays[1].exits[0].to = [(0, 0.5), (77, 0.5)].into();
        let addends = (0..count).step_by(3).flat_map(|stay| process.occupancy(stay, 1.0)).collect();
        let starts = [1, 60].map(|stay| [(stay, 1.0)].into()).into();
        let job = Job { starts, rewards: vec![Reward { addends, integrations: 0 }], outputs: vec![(0, 0), (1, 0)] };
        let (watch, frame) = (Watch::default(), Frame::Window(Basis::window(20.0, 128).unwrap()));
        let mut network = Network::new(&process, &watch).unwrap();
        let solve = |network: &Network, backwards: bool| {
            RenewalEquation { network, plan: network.plan(&job, backwards) }.solve(frame).unwrap().outputs.concat()
        };
        let dense = [false, true].map(|backwards| solve(&network, backwards));
        assert!(network.split.take().is_some());
        let by_factors = solve(&network, false);
        assert!(dense.iter().all(|series| series.iter().zip(&by_factors).all(|(a, b)| (a - b).abs() < 1e-14)));
    }
}
