//! The kernel of a process with marks, integrated against a weighting.

use super::grid::{Fineness, Setting};
use super::nodes::Nodes;
use super::process::{Mark, MarkedProcess, MarkedStay};
use super::signals::{Sample, Signals, Weighting};
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::numeric::simd::{add_scaled, vectorised};
use crate::numeric::{greatest, least, times};
use crate::process::Addend;
use crate::progress::Watch;
use crate::solver::long_run::embedded::Embedded;
use crate::transform::project::sharp_table;
use faer::{Accum, MatMut, MatRef, Par, linalg::matmul::matmul};
use std::collections::BTreeMap;

/// Samples that go into one matrix product.
const BATCH: usize = 128;
/// Rows of such a product that are left out only together, if all are 0.
const ROWS_TOGETHER: usize = 16;
/// Numbers in the kernel of one window past which a process is refused: 640 MB, and about ten seconds.
const MOST_COEFFICIENTS: usize = 80_000_000;
/// Nodes in all past which the dense LU takes as long.
const MOST_NODES: usize = 12_000;

/// The rows of the kernel for the nodes of one stay.
pub(super) struct Block {
    /// The numbers of its nodes among all.
    pub nodes: std::ops::Range<usize>,
    /// The node that each of its first columns leads to. Then comes one column for the chance of being in the stay,
    /// and one for each reward.
    pub targets: Vec<usize>,
    pub columns: usize,
    /// By term, node and column.
    pub values: Vec<f64>,
    /// About the chance of each node.
    pub weights: Vec<f64>,
}

impl Block {
    pub fn row(&self, term: usize, node: usize) -> &[f64] {
        &self.values[(term * self.nodes.len() + node) * self.columns..][..self.columns]
    }

    pub fn occupancy(&self, term: usize, node: usize) -> f64 {
        self.row(term, node)[self.targets.len()]
    }

    /// The entries of the first term that lead to other nodes, as (node, weight).
    pub fn first_entries(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.targets.iter().copied().zip(self.row(0, node).iter().copied()).filter(|entry| entry.1 != 0.0)
    }
}

pub(super) struct Kernel {
    pub blocks: Vec<Block>,
    /// The relative error of quadrature.
    pub error: f64,
}

/// A sum of a stay's signals, and where it goes among the columns.
struct MarkedChannel<'a> {
    signals: Vec<(usize, f64)>,
    column: usize,
    /// For an exit: the nodes of the next stay, and its mark.
    onward: Option<(&'a Nodes, Mark)>,
}

/// Room in which a channel is evaluated, so that no sample allocates any.
#[derive(Default)]
struct Room {
    by_factor: Vec<f64>,
    common: Vec<f64>,
    shares: Vec<f64>,
}

impl Weighting {
    pub fn terms(&self) -> usize {
        match self {
            Self::Window(basis) => basis.terms,
            Self::Origin => 2,
            Self::Total(_) => 1,
        }
    }

    /// Each term's weight at each sample, term by term.
    fn table(&self, samples: &[Sample]) -> Vec<f64> {
        match self {
            Self::Window(basis) => sharp_table(basis, &samples.iter().map(|sample| sample.time).collect::<Vec<_>>()),
            Self::Origin => [true, false]
                .iter()
                .flat_map(|&atoms| samples.iter().map(move |s| f64::from(s.is_atom == atoms)))
                .collect(),
            Self::Total(_) => vec![1.0; samples.len()],
        }
    }
}

impl MarkedProcess {
    fn setting(&self, weighting: Weighting, fineness: Fineness) -> Setting<'_> {
        let mut laws: Vec<&Law> = self.stays.iter().flat_map(|stay| &stay.clocks).map(|clock| &clock.0).collect();
        laws.sort_by_key(|law| law.identity());
        laws.dedup_by_key(|law| law.identity());
        let exponential = self.stays.iter().map(|stay| 1.0 / stay.evolution.fastest());
        let shortest = least(laws.iter().map(|law| law.typical()).chain(exponential).filter(|&time| time > 0.0));
        let discount = match weighting {
            // A window that leans the other way still sees no further than a few times its end.
            Weighting::Window(basis) => basis.damping.max(basis.scale / basis.terms as f64),
            Weighting::Origin => 1.0 / shortest,
            Weighting::Total(discount) => discount,
        };
        Setting { laws, shortest: shortest.min(1.0 / discount), discount, fineness }
    }

    /// The distinct sets of nodes, and which of them each stay has.
    fn nodes(&self, setting: &Setting) -> Result<(Vec<Nodes>, Vec<usize>)> {
        let (mut known, mut all, mut numbers): (Vec<Vec<&Law>>, _, _) = (Vec::new(), Vec::new(), Vec::new());
        for laws in self.stays.iter().map(MarkedStay::old_laws) {
            let is_same =
                |other: &Vec<&Law>| other.len() == laws.len() && other.iter().zip(&laws).all(|(a, b)| a.same_as(b));
            let number = known.iter().position(is_same).unwrap_or(known.len());
            if number == known.len() {
                all.push(Nodes::new(&laws, setting)?);
                known.push(laws);
            }
            numbers.push(number);
        }
        Ok((all, numbers))
    }
}

fn too_large() -> Error {
    Error::unsupported("durations that are not exponential overlap in too many states to be followed")
}

impl Kernel {
    /// Each of the `rewards` is a sum of signals, and gets a column in every block.
    pub fn new(
        process: &MarkedProcess,
        rewards: &[&[Addend]],
        weighting: Weighting,
        fineness: Fineness,
        watch: &Watch,
    ) -> Result<Self> {
        let (distinct, numbers) = process.nodes(&process.setting(weighting, fineness))?;
        let nodes: Vec<&Nodes> = numbers.iter().map(|&number| &distinct[number]).collect();
        let mut firsts = vec![0];
        for (stay, own) in nodes.iter().enumerate() {
            firsts.push(firsts[stay] + own.ages.len());
        }
        let layouts: Vec<_> = (0..nodes.len()).map(|stay| lay_out(process, stay, &nodes, &firsts, rewards)).collect();
        let entries: usize = layouts.iter().map(|(block, _)| block.nodes.len() * block.columns).sum();
        if entries * weighting.terms() > MOST_COEFFICIENTS || firsts[nodes.len()] > MOST_NODES {
            return Err(too_large());
        }
        let mut kernel = Self { blocks: Vec::new(), error: 0.0 };
        for ((stay, own), (mut block, channels)) in process.stays.iter().zip(&nodes).zip(layouts) {
            block.values = vec![0.0; weighting.terms() * block.nodes.len() * block.columns];
            let never_ends = stay.exits.is_empty() && matches!(weighting, Weighting::Total(0.0));
            // The totals of a stay that never ends are left as those of a unit of time.
            let quadrature = if never_ends { Weighting::Total(1.0) } else { weighting };
            // Where each node has breaks of its own, it has a mesh of its own.
            let together = if own.kinks().is_empty() { own.ages.len() } else { 1 };
            for some in (0..own.ages.len()).step_by(together).map(|first| first..first + together) {
                let kinks = channels.iter().flat_map(|channel| channel.kinks(own.ages[some.start])).collect();
                let (samples, error) = Signals::new(stay, own, some.clone(), kinks).samples(quadrature)?;
                for batch in samples.chunks(BATCH) {
                    watch.report("stays", kernel.blocks.len(), nodes.len())?;
                    block.add(stay, (some.start, &own.ages[some.clone()]), &channels, batch, weighting);
                }
                kernel.error = kernel.error.max(error * greatest(own.weights[some].iter().copied()).min(1.0));
            }
            kernel.blocks.push(block);
        }
        Ok(kernel)
    }

    pub fn nodes(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.nodes.end)
    }

    /// The number of each stay's first node.
    pub fn first_nodes(&self) -> Vec<usize> {
        self.blocks.iter().map(|block| block.nodes.start).collect()
    }

    /// For each node, the first term of one of the columns that follow its exits.
    fn column(&self, after_exits: usize) -> Vec<f64> {
        let of_block = |block: &Block| -> Vec<f64> {
            (0..block.nodes.len()).map(|node| block.row(0, node)[block.targets.len() + after_exits]).collect()
        };
        self.blocks.iter().flat_map(of_block).collect()
    }

    /// For each node, the time in its stay, if the kernel is of totals.
    pub fn occupancies(&self) -> Vec<f64> {
        self.column(0)
    }

    /// The same for what a reward earns there.
    pub fn totals(&self, reward: usize) -> Vec<f64> {
        self.column(1 + reward)
    }

    /// The chain of the nodes, if the kernel is of totals at this `discount`.
    pub fn embedded(&self, discount: f64) -> Embedded {
        let mut chain = Embedded { entry_error: self.error + self.mismatch(discount), ..Embedded::default() };
        for block in &self.blocks {
            for node in 0..block.nodes.len() {
                let never_ends = block.targets.is_empty() && discount == 0.0;
                chain.rows.push([block.first_entries(node).collect(), Vec::new()]);
                chain
                    .durations
                    .push([if never_ends { f64::INFINITY } else { block.occupancy(0, node) }, f64::INFINITY]);
            }
        }
        chain
    }

    /// How far the rows of the first term are from holding all their probability, when they leak at this `rate`.
    pub fn mismatch(&self, rate: f64) -> f64 {
        let of_node = |block: &Block, node: usize| {
            let onward: f64 = block.first_entries(node).map(|entry| entry.1).sum();
            block.weights[node] * (onward + rate * block.occupancy(0, node) - 1.0).abs()
        };
        let blocks = self.blocks.iter().filter(|block| !block.targets.is_empty());
        greatest(blocks.flat_map(|block| (0..block.nodes.len()).map(move |node| of_node(block, node))))
    }
}

/// A stay's block with no values yet, and the channels that will fill it.
fn lay_out<'a>(
    process: &MarkedProcess,
    stay: usize,
    nodes: &[&'a Nodes],
    firsts: &[usize],
    rewards: &[&[Addend]],
) -> (Block, Vec<MarkedChannel<'a>>) {
    let mut by_target: BTreeMap<(usize, Mark), Vec<(usize, f64)>> = BTreeMap::new();
    for exit in &process.stays[stay].exits {
        by_target.entry((exit.to, exit.mark)).or_default().push((exit.signal, exit.weight));
    }
    let (mut targets, mut channels) = (Vec::new(), Vec::new());
    for ((to, mark), signals) in by_target {
        // Two marks may lead to the same stay, and share its columns.
        if targets.last() != Some(&(firsts[to + 1] - 1)) {
            targets.extend(firsts[to]..firsts[to + 1]);
        }
        channels.push(MarkedChannel {
            signals,
            column: targets.len() - nodes[to].ages.len(),
            onward: Some((nodes[to], mark)),
        });
    }
    let occupancy = (0..process.stays[stay].evolution.size()).map(|phase| (phase, 1.0)).collect();
    let of_reward = |addends: &&[Addend]| {
        let own = addends.iter().filter(|addend| addend.stay == stay);
        own.filter_map(|addend| Some((addend.signal?.index, addend.weight))).collect()
    };
    for (k, signals) in [occupancy].into_iter().chain(rewards.iter().map(of_reward)).enumerate() {
        channels.push(MarkedChannel { signals, column: targets.len() + k, onward: None });
    }
    let (columns, weights) = (targets.len() + 1 + rewards.len(), nodes[stay].weights.clone());
    (Block { nodes: firsts[stay]..firsts[stay + 1], targets, columns, values: Vec::new(), weights }, channels)
}

impl Block {
    /// Adds some samples to the rows from `first` on, whose nodes have these `ages`.
    fn add(
        &mut self,
        stay: &MarkedStay,
        (first, ages): (usize, &[f64]),
        channels: &[MarkedChannel],
        samples: &[Sample],
        weighting: Weighting,
    ) {
        let (size, terms) = (ages.len() * self.columns, weighting.terms());
        let (mut functions, mut room) = (vec![0.0; samples.len() * size], Room::default());
        vectorised(
            #[inline(always)]
            || {
                for (sample, out) in samples.iter().zip(functions.chunks_mut(size)) {
                    let chain = stay.evolution.after(&[(0, 1.0)], sample.time);
                    for channel in channels {
                        channel.add(sample, &chain[..stay.evolution.size()], ages, out, &mut room);
                    }
                }
            },
        );
        let mut is_used = vec![false; size];
        for function in functions.chunks(size) {
            is_used.iter_mut().zip(function).for_each(|(is_used, &value)| *is_used |= value != 0.0);
        }
        // With fixed times, a batch leads only to the few panels of ages that it spans.
        let (table, mut from) = (weighting.table(samples), 0);
        for run in
            is_used.chunks(ROWS_TOGETHER).collect::<Vec<_>>().chunk_by(|a, b| a.contains(&true) == b.contains(&true))
        {
            let count: usize = run.iter().map(|rows| rows.len()).sum();
            if run[0].contains(&true) {
                matmul(
                    MatMut::from_column_major_slice_mut(&mut self.values, self.nodes.len() * self.columns, terms)
                        .subrows_mut(first * self.columns + from, count),
                    Accum::Add,
                    MatRef::from_column_major_slice(&functions, size, samples.len()).subrows(from, count),
                    MatRef::from_column_major_slice(&table, samples.len(), terms),
                    1.0,
                    Par::Seq,
                );
            }
            from += count;
        }
    }
}

impl MarkedChannel<'_> {
    /// The lengths of a stay from this `age` at which it leads to a kink.
    fn kinks(&self, age: f64) -> impl Iterator<Item = f64> {
        let (kinks, offset) = self
            .onward
            .map_or((&[][..], 0.0), |(next, mark)| (next.kinks(), if mark == Mark::Old { age } else { 0.0 }));
        kinks.iter().map(move |kink| kink - offset).filter(|&length| length > 0.0)
    }

    /// Adds its value at one sample to the row of each of the stay's `ages`. `chain` has the chance of each phase.
    #[inline(always)]
    fn add(&self, sample: &Sample, chain: &[f64], ages: &[f64], rows: &mut [f64], room: &mut Room) {
        let (columns, Room { by_factor, common, shares }) = (rows.len() / ages.len(), room);
        by_factor.clear();
        by_factor.resize(sample.factors.len() / ages.len(), 0.0);
        for &(signal, weight) in &self.signals {
            by_factor[signal / chain.len()] += weight * chain[signal % chain.len()];
        }
        // Unless an old clock runs on, every node leads to the same combination.
        common.clear();
        if let Some((next, Mark::Young)) = self.onward {
            common.resize(next.ages.len(), 0.0);
            next.add(sample.time, 1.0, common, shares);
        } else {
            common.push(1.0);
        }
        for ((row, factors), age) in rows.chunks_mut(columns).zip(sample.factors.chunks(by_factor.len())).zip(ages) {
            let value: f64 = factors.iter().zip(&*by_factor).map(|(&factor, &weight)| times(factor, weight)).sum();
            match self.onward {
                _ if value == 0.0 => {}
                Some((next, Mark::Old)) => {
                    next.add(age + sample.time, value, &mut row[self.column..][..next.ages.len()], shares);
                }
                _ => add_scaled(&mut row[self.column..], value, common),
            }
        }
    }
}
