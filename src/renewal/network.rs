//! The renewal equation as a recursion on coefficients: v_n (I - K_0) = p [n = 0] + sum over j >= 1 of v_(n-j) K_j.
//!
//! K is a diagonal of signals times a branching matrix, so each exit is one *channel* with one scalar convolution.
//! A window takes one real LU and N substitutions.

use super::history::History;
use super::signals::{Factor, Pole, Signals};
use super::timing::Timing;
use super::{Addend, Branch, Job, Process, Signal};
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::map_by_work;
use crate::numeric::ordering::elimination_order;
use crate::numeric::simd::{add_scaled, vectorised};
use crate::numeric::sparse::Updates;
use crate::progress::Watch;
use crate::transform::convolve::product;
use std::collections::BTreeMap;

/// Reads whose columns are gathered together, which is one cache line of neighbouring stays.
const LANES: usize = 8;
/// Reads that one thread takes at a time. It is fixed, so that sums do not depend on the number of threads.
const READS_PER_TASK: usize = 256;
/// Terms between looks at the clock, which costs as much as a term of a small model.
const TERMS_PER_REPORT: usize = 16;

// Costs for each term, fitted to timings of the kernels.
/// Gathering and adding one read.
const READ_COST: f64 = 10.0;
/// The loop itself, each entry of the branching and of the factors that it leads to, and each general channel.
const STEP_COST: f64 = 40.0;
const ENTRY_COST: f64 = 3.0;
const CHANNEL_COST: f64 = 6.0;
/// A convolution: the multiply-adds of a direct one in a unit of cost, and each level of an FFT.
const DIRECT_RATE: f64 = 40.0;
const FFT_LEVEL_COST: f64 = 8.0;

/// One way out of a stay.
pub(super) struct Channel {
    pub from: usize,
    pub signal: Signal,
    pub to: Branch,
}

/// A process with its stays renumbered in the order of elimination.
pub(super) struct Network<'a> {
    pub process: &'a Process,
    pub watch: &'a Watch,
    /// Each stay's new number.
    pub place: Vec<usize>,
    /// The stay at each new number.
    order: Vec<usize>,
    /// The exponential channels come first.
    pub channels: Vec<Channel>,
    /// The number of exponential channels. Each is one pole of the transform, and needs no history.
    pub poles: usize,
    /// The branching, on a vector that holds the stays and then the channels.
    branching: Updates,
    /// The channels out of each stay.
    leaving: Vec<Vec<usize>>,
}

/// One solve of the recursion, and what is read from it.
pub(super) struct Pass {
    pub sources: Vec<Addend>,
    /// Addends with the outputs that they add to, sorted so that equal convolutions are neighbours.
    pub reads: Vec<(Addend, usize)>,
}

/// A job as passes. Forwards, a pass gives every reward for one start; backwards, one reward for every start.
pub(super) struct Plan {
    pub backwards: bool,
    pub passes: Vec<Pass>,
    /// How many times each output is integrated.
    pub integrations: Vec<u32>,
}

impl<'a> Network<'a> {
    pub fn new(process: &'a Process, watch: &'a Watch) -> Self {
        let count = process.stays.len();
        let order = elimination_order(&(0..count).map(|i| process.successors(i).collect()).collect::<Vec<_>>());
        let mut place = vec![0; count];
        order.iter().enumerate().for_each(|(k, &stay)| place[stay] = k);
        let is_pole = |timing: usize| matches!(process.timings[timing], Timing::Exponential(_));
        let mut channels = Vec::new();
        for (from, stay) in order.iter().map(|&i| &process.stays[i]).enumerate() {
            for exit in &stay.exits {
                let mut to: Vec<(usize, f64)> = exit.to.iter().map(|&(j, weight)| (place[j], weight)).collect();
                to.sort_by_key(|to| to.0);
                channels.push(Channel {
                    from,
                    signal: Signal { timing: stay.timing, index: exit.signal },
                    to: to.into(),
                });
            }
        }
        channels.sort_by_key(|channel| !is_pole(channel.signal.timing));
        let (mut branching, mut leaving) = (Updates::default(), vec![Vec::new(); count]);
        for (c, channel) in channels.iter().enumerate() {
            branching.push_row(count + c, &channel.to);
            leaving[channel.from].push(c);
        }
        let poles = channels.partition_point(|channel| is_pole(channel.signal.timing));
        Self { process, watch, place, order, channels, poles, branching, leaving }
    }

    pub fn stays(&self) -> usize {
        self.order.len()
    }

    /// The channels out of a stay, by its new number.
    pub fn leaving(&self, stay: usize) -> impl Iterator<Item = &Channel> {
        self.leaving[stay].iter().map(|&c| &self.channels[c])
    }

    /// Plans `job` in the direction that takes fewer passes, unless only forwards is allowed.
    pub fn plan(&self, job: &Job, may_go_backwards: bool) -> Plan {
        let backwards = may_go_backwards && job.rewards.len() < job.starts.len();
        let renumber = |addend: &Addend| Addend { stay: self.place[addend.stay], ..*addend };
        let start = |i: usize| {
            job.starts[i].iter().map(|&(stay, weight)| renumber(&Addend { stay, signal: None, weight })).collect()
        };
        let reward = |i: usize| job.rewards[i].addends.iter().map(renumber).collect::<Vec<Addend>>();
        let mut passes: BTreeMap<usize, Pass> = BTreeMap::new();
        for (output, &(s, r)) in job.outputs.iter().enumerate() {
            let new = || Pass { sources: if backwards { reward(r) } else { start(s) }, reads: Vec::new() };
            let addends = if backwards { start(s) } else { reward(r) };
            passes
                .entry(if backwards { r } else { s })
                .or_insert_with(new)
                .reads
                .extend(addends.into_iter().map(|addend| (addend, output)));
        }
        passes.values_mut().for_each(|pass| pass.reads.sort_by_key(|(addend, _)| (addend.stay, addend.signal)));
        let integrations = job.outputs.iter().map(|output| job.rewards[output.1].integrations).collect();
        Plan { backwards, passes: passes.into_values().collect(), integrations }
    }

    /// The LU factors of I - K_0.
    pub fn factorise(&self, signals: &Signals) -> Result<Elimination> {
        let leaks: Vec<f64> = self.order.iter().map(|&i| signals.leak(self.process.stays[i].timing)).collect();
        Elimination::from_rows(&leaks, self.watch, |stay, entries| {
            for channel in self.leaving(stay) {
                let first = match signals.factor(Some(channel.signal)) {
                    Factor::Unit => 1.0,
                    Factor::Pole(pole) => pole.first,
                    Factor::Dense(series) => series[0],
                };
                entries.extend(channel.to.iter().map(|&(j, weight)| (j, first * weight)));
            }
        })
    }

    /// Moves the stays' values, at the start of `work`, into the channels that follow them.
    #[inline(always)]
    pub fn feed(&self, work: &mut [f64], from: &[u32], backwards: bool) {
        let (stays, channels) = work.split_at_mut(self.stays());
        if backwards {
            channels.fill(0.0);
            self.branching.apply_transposed(work);
        } else {
            channels.iter_mut().zip(from).for_each(|(input, &from)| *input = stays[from as usize]);
        }
    }

    /// Adds the channels' values to the stays that they lead to.
    #[inline(always)]
    pub fn deliver(&self, work: &mut [f64], from: &[u32], backwards: bool) {
        let (stays, channels) = work.split_at_mut(self.stays());
        if backwards {
            channels.iter().zip(from).for_each(|(output, &from)| stays[from as usize] += output);
        } else {
            self.branching.apply(work);
        }
    }

    /// The stay that each channel leaves.
    pub fn origins(&self) -> Vec<u32> {
        self.channels.iter().map(|channel| channel.from as u32).collect()
    }

    /// The sources' series, as one row of stays for each term.
    pub fn load(&self, signals: &Signals, sources: &[Addend]) -> Vec<f64> {
        let (mut x, unit) = (vec![0.0; signals.frame.terms() * self.stays()], signals.frame.unit());
        for addend in sources {
            match signals.factor(addend.signal) {
                Factor::Unit => x[addend.stay] += addend.weight,
                Factor::Dense(series) => self.add_column(&mut x, addend.stay, addend.weight, series),
                Factor::Pole(pole) => {
                    let mut memory = 0.0;
                    for (x, c) in x[addend.stay..].iter_mut().step_by(self.stays()).zip(&unit) {
                        *x += pole.step(&mut memory, addend.weight * c);
                    }
                }
            }
        }
        x
    }

    pub fn column(&self, x: &[f64], stay: usize) -> Vec<f64> {
        x[stay..].iter().step_by(self.stays()).copied().collect()
    }

    pub fn add_column(&self, x: &mut [f64], stay: usize, weight: f64, series: &[f64]) {
        x[stay..].iter_mut().step_by(self.stays()).zip(series).for_each(|(x, c)| *x += weight * c);
    }

    /// Turns the sources in `x` into the solution.
    pub fn recurse(&self, signals: &Signals, factors: &Elimination, backwards: bool, x: &mut [f64]) -> Result<()> {
        let (stays, from) = (self.stays(), self.origins());
        let (mut fade, mut push, mut kernels) = (Vec::new(), Vec::new(), Vec::new());
        for channel in &self.channels {
            match signals.factor(Some(channel.signal)) {
                Factor::Pole(pole) => {
                    fade.push(pole.fade);
                    push.push(pole.push);
                }
                Factor::Dense(series) => kernels.push(series),
                Factor::Unit => {}
            }
        }
        let mut history = History::new(kernels, signals.frame.terms());
        let (mut memory, mut work) = (vec![0.0; self.poles], vec![0.0; stays + self.channels.len()]);
        vectorised(
            #[inline(always)]
            || {
                for (n, row) in x.chunks_mut(stays).enumerate() {
                    if n % TERMS_PER_REPORT == 0 {
                        self.watch.report("terms", n, signals.frame.terms())?;
                    }
                    work[..stays].copy_from_slice(row);
                    work[stays..][..self.poles].copy_from_slice(&memory);
                    history.sums(n, &mut work[stays + self.poles..]);
                    self.deliver(&mut work, &from, backwards);
                    if backwards {
                        factors.solve_column(&mut work[..stays])
                    } else {
                        factors.solve_row(&mut work[..stays])
                    }
                    row.copy_from_slice(&work[..stays]);
                    self.feed(&mut work, &from, backwards);
                    for (((memory, fade), push), input) in memory.iter_mut().zip(&fade).zip(&push).zip(&work[stays..]) {
                        *memory += push.mul_add(*input, -fade * *memory);
                    }
                    history.record(n, &work[stays + self.poles..]);
                }
                Ok(())
            },
        )
    }

    /// Adds the convolutions of the solution `x` with `reads` to their outputs.
    pub fn read(&self, signals: &Signals, x: &[f64], reads: &[(Addend, usize)], outputs: &mut [Vec<f64>]) {
        let terms = signals.frame.terms();
        let distinct: Vec<&[(Addend, usize)]> =
            reads.chunk_by(|a, b| (a.0.stay, a.0.signal) == (b.0.stay, b.0.signal)).collect();
        let tasks: Vec<_> = distinct.chunks(READS_PER_TASK).collect();
        let sums = map_by_work(&tasks, READ_COST * (distinct.len() * terms) as f64, |task| {
            let mut sums: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
            let mut columns = vec![0.0; LANES * terms];
            for group in task.chunks(LANES) {
                self.columns_through_poles(signals, x, group, &mut columns);
                for (uses, column) in group.iter().zip(columns.chunks_mut(terms)) {
                    if let Factor::Dense(series) = signals.factor(uses[0].0.signal) {
                        column.copy_from_slice(&product(column, series));
                    }
                    for (addend, output) in *uses {
                        let sum = sums.entry(*output).or_insert_with(|| vec![0.0; terms]);
                        vectorised(
                            #[inline(always)]
                            || add_scaled(sum, addend.weight, column),
                        );
                    }
                }
            }
            sums
        });
        for (output, sum) in sums.into_iter().flatten() {
            outputs[output].iter_mut().zip(sum).for_each(|(total, c)| *total += c);
        }
    }

    /// The columns of `x` for a group of reads, those of exponential signals already multiplied by them.
    fn columns_through_poles(&self, signals: &Signals, x: &[f64], group: &[&[(Addend, usize)]], columns: &mut [f64]) {
        let addend = |lane: usize| group[lane.min(group.len() - 1)][0].0;
        let stays: [usize; LANES] = std::array::from_fn(|lane| addend(lane).stay);
        let poles: [Pole; LANES] = std::array::from_fn(|lane| match signals.factor(addend(lane).signal) {
            Factor::Pole(pole) => pole,
            _ => Pole { first: 1.0, ..Pole::default() },
        });
        let (mut memory, terms) = ([0.0; LANES], signals.frame.terms());
        for (n, row) in x.chunks(self.stays()).enumerate() {
            for lane in 0..LANES {
                columns[lane * terms + n] = poles[lane].step(&mut memory[lane], row[stays[lane]]);
            }
        }
    }

    /// The cost of the factors and all the passes of `plan`.
    pub fn cost(&self, plan: &Plan, terms: usize) -> f64 {
        let terms = terms as f64;
        let convolution = (terms / DIRECT_RATE).min(FFT_LEVEL_COST * terms.log2());
        let dense = (self.channels.len() - self.poles) as f64;
        let step = STEP_COST
            + ENTRY_COST * (self.branching.cost() + self.stays() as f64)
            + dense * (CHANNEL_COST + 2.0 * convolution);
        let reads: usize = plan.passes.iter().map(|pass| pass.reads.len()).sum();
        terms * (plan.passes.len() as f64 * step + reads as f64 * (1.0 + if dense > 0.0 { convolution } else { 0.0 }))
    }
}

impl Pole {
    #[inline(always)]
    fn step(&self, memory: &mut f64, input: f64) -> f64 {
        let output = self.first * input + *memory;
        *memory += self.push * input - self.fade * *memory;
        output
    }
}
