//! The recursion of a Markov chain for four windows at once, one in each lane of a vector.
//!
//! In a sparse substitution each step waits for the last, and one window leaves the processor idle. The windows' factors
//! have the same pattern, so four take hardly longer. An exponential stay needs no history, and its occupancy is the
//! very product that the recursion forms, so the curves are read as it goes.

use crate::error::Result;
use crate::numeric::elimination::{Elimination, SideBySide};
use crate::numeric::map_by_work;
use crate::numeric::simd::{Four, mul_add, vectorised};
use crate::process::Signal;
use crate::process::timing::Timing;
use crate::solver::laguerre::conservation;
use crate::solver::laguerre::moment_check::MomentCheck;
use crate::solver::laguerre::network::{Network, Pass, Plan};
use crate::solver::laguerre::recursion::TERMS_PER_REPORT;
use crate::solver::laguerre::signals::{Frame, Keeping, Pole, Signals};
use crate::solver::laguerre::window::Solved;
use crate::transform::Basis;
use std::array::from_fn;

const LANES: usize = 4;
/// Ways out of a stay, on average, past which a window is better run alone, with its vectors along the rows.
const MOST_SUCCESSORS: usize = 16;
/// The entries of the chain past which four sets of factors may take too much memory.
const MOST_ENTRIES: usize = 200_000;

/// One stay in every lane: the recurrence of its [`Pole`], and what it has come to.
#[derive(Clone, Default)]
struct Stay {
    first: Four,
    fade: Four,
    push: Four,
    memory: Four,
    /// The latest term of the chance of being in it.
    occupancy: Four,
    /// The moments of its entries.
    moments: [Four; 3],
}

/// The windows, unless the problem or their number does not suit.
pub(crate) fn solve(network: &Network, plan: &Plan, bases: &[Basis]) -> Result<Option<Vec<Solved>>> {
    let is_markov = || network.process.timings.iter().all(|timing| matches!(timing, Timing::Exponential(_)));
    let own = |stay: usize| Some(Signal { timing: network.timing(stay), index: 0 });
    let reads_occupancies = |pass: &Pass| pass.reads.iter().all(|(addend, _)| addend.signal == own(addend.stay));
    let entries: usize = network.channels.iter().map(|channel| channel.to.len()).sum();
    let is_sparse = entries <= MOST_ENTRIES.min(MOST_SUCCESSORS * network.stays());
    if bases.len() < 2 || plan.backwards || !is_sparse || !is_markov() || !plan.passes.iter().all(reads_occupancies) {
        return Ok(None);
    }
    let groups: Vec<&[Basis]> = bases.chunks(LANES).collect();
    let work = groups.iter().map(|group| network.cost(plan, group[0].terms)).sum();
    let solved = map_by_work(&groups, work, |group| solve_group(network, plan, group));
    Ok(solved.into_iter().collect::<Result<Option<Vec<_>>>>()?.map(|groups| groups.into_iter().flatten().collect()))
}

/// Up to four windows, unless their factors differ in pattern or have dense rows.
fn solve_group(network: &Network, plan: &Plan, bases: &[Basis]) -> Result<Option<Vec<Solved>>> {
    // Spare lanes repeat the last window.
    let window = |lane: usize| lane.min(bases.len() - 1);
    let expand = |&basis| {
        Signals::new(network.process, Frame::Window(basis), network.watch, Keeping::Everything, |_| true, |_, _| {})
    };
    let signals = bases.iter().map(expand).collect::<Result<Vec<_>>>()?;
    let factors = signals.iter().map(|signals| network.factorise(signals)).collect::<Result<Vec<_>>>()?;
    let at_start = |(signals, factors): (&Signals, &Elimination)| {
        let defect = conservation::defect(&network.leaks(signals), |column| factors.solve_column(column));
        Solved { defect, ..Solved::default() }
    };
    let mut solved: Vec<Solved> = signals.iter().zip(&factors).map(at_start).collect();
    let Some(factors) = Elimination::side_by_side(from_fn(|lane| &factors[window(lane)])) else { return Ok(None) };
    let checks: Vec<_> = signals.iter().map(|signals| MomentCheck::of(signals.frame)).collect();
    let weight = |lane: usize, k: usize, n: usize| checks[window(lane)].as_ref()?.weights[k].get(n).copied();
    let terms = bases.iter().map(|basis| basis.terms).max().unwrap_or(0);
    let weights: Vec<[Four; 3]> =
        (0..terms).map(|n| from_fn(|k| from_fn(|lane| weight(lane, k, n).unwrap_or(0.0)))).collect();
    let at_rest = |stay: usize| {
        let signal = Some(Signal { timing: network.timing(stay), index: 0 });
        let poles: [Pole; LANES] = from_fn(|lane| signals[window(lane)].pole(signal).unwrap_or_default());
        Stay {
            first: poles.map(|p| p.first),
            fade: poles.map(|p| p.fade),
            push: poles.map(|p| p.push),
            ..Stay::default()
        }
    };

    let mut outputs = vec![vec![[0.0; LANES]; terms]; plan.integrations.len()];
    for (index, pass) in plan.passes.iter().enumerate() {
        let mut stays: Vec<Stay> = (0..network.stays()).map(at_rest).collect();
        recurse(network, &factors, pass, &weights, &mut stays, &mut outputs)?;
        for (lane, check) in checks.iter().enumerate().filter(|_| index == 0) {
            let Some(check) = check else { continue };
            let moments = from_fn(|k| stays.iter().map(|stay| stay.moments[k][lane]).collect());
            solved[lane].moment_error = check.mismatch(network, &signals[lane], false, &pass.sources, moments);
        }
    }
    for (lane, (solved, basis)) in solved.iter_mut().zip(bases).enumerate() {
        solved.outputs = outputs.iter().map(|series| series[..basis.terms].iter().map(|c| c[lane]).collect()).collect();
    }
    Ok(Some(solved))
}

/// Runs one pass, with the moments' `weights` for each term, and adds its reads to the `outputs`.
fn recurse(
    network: &Network,
    factors: &SideBySide,
    pass: &Pass,
    weights: &[[Four; 3]],
    stays: &mut [Stay],
    outputs: &mut [Vec<Four>],
) -> Result<()> {
    let moves: Vec<(usize, usize, f64)> =
        network.channels.iter().flat_map(|way| way.to.iter().map(|&(to, rate)| (way.from, to, rate))).collect();
    let mut reads = pass.reads.clone();
    reads.sort_by_key(|read| read.1);
    let by_output: Vec<_> = reads.chunk_by(|a, b| a.1 == b.1).collect();
    let mut entries = vec![[0.0; LANES]; stays.len()];
    pass.sources.iter().for_each(|source| entries[source.stay] = entries[source.stay].map(|p| p + source.weight));
    vectorised(
        #[inline(always)]
        || {
            for (n, of_term) in weights.iter().enumerate() {
                if n % TERMS_PER_REPORT == 0 {
                    network.watch.report("terms", n, weights.len())?;
                }
                for &(from, to, rate) in &moves {
                    entries[to] = mul_add([rate; LANES], stays[from].memory, entries[to]);
                }
                factors.solve_row(&mut entries);
                for (stay, entries) in stays.iter_mut().zip(&mut entries) {
                    stay.advance(std::mem::take(entries), of_term);
                }
                for reads in &by_output {
                    let mut sum = outputs[reads[0].1][n];
                    for (addend, _) in *reads {
                        sum = mul_add([addend.weight; LANES], stays[addend.stay].occupancy, sum);
                    }
                    outputs[reads[0].1][n] = sum;
                }
            }
            Ok(())
        },
    )
}

impl Stay {
    /// Takes the next term of its entries.
    #[inline(always)]
    fn advance(&mut self, entries: Four, weights: &[Four; 3]) {
        self.occupancy = mul_add(self.first, entries, self.memory);
        let change = mul_add(self.push, entries, from_fn(|lane| -self.fade[lane] * self.memory[lane]));
        self.memory = from_fn(|lane| self.memory[lane] + change[lane]);
        for (moment, &weight) in self.moments.iter_mut().zip(weights) {
            *moment = mul_add(weight, entries, *moment);
        }
    }
}
