//! A process in the form in which the recursion runs on it.
//!
//! K is a diagonal of signals times a branching matrix, so each exit is one *channel* with one scalar convolution.

use super::fast::split::Split;
use super::signals::Signals;
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::ordering::affordable_order;
use crate::numeric::sparse::Updates;
use crate::process::timing::Timing;
use crate::process::{Addend, Branch, Job, Process, Signal};
use crate::progress::Watch;
use std::collections::BTreeMap;

// Costs for each term, fitted to timings of the kernels.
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
    /// The same with its dense part set apart, if it has one.
    pub split: Option<Split>,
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
    pub fn new(process: &'a Process, watch: &'a Watch) -> Result<Self> {
        let count = process.stays.len();
        let (order, _) = affordable_order(&(0..count).map(|i| process.successors(i).collect()).collect::<Vec<_>>())?;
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
        let split = Split::of(count, &channels.iter().map(|channel| &channel.to).collect::<Vec<_>>());
        Ok(Self { process, watch, place, order, channels, poles, branching, split, leaving })
    }

    pub fn stays(&self) -> usize {
        self.order.len()
    }

    /// The timing of a stay, by its new number.
    pub fn timing(&self, stay: usize) -> usize {
        self.process.stays[self.order[stay]].timing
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

    /// The row sums of I - K_0.
    pub fn leaks(&self, signals: &Signals) -> Vec<f64> {
        (0..self.stays()).map(|stay| signals.leak(self.timing(stay))).collect()
    }

    /// The LU factors of I - K_0.
    pub fn factorise(&self, signals: &Signals) -> Result<Elimination> {
        self.factorise_part(signals, &self.leaks(signals), |_| true)
    }

    /// The same for the channels that are `kept`, where the others add to the `leaks`.
    pub fn factorise_part(&self, signals: &Signals, leaks: &[f64], kept: fn(&Channel) -> bool) -> Result<Elimination> {
        Elimination::from_rows(leaks, self.watch, |stay, entries| {
            for channel in self.leaving(stay).filter(|channel| kept(channel)) {
                let first = signals.first(channel.signal);
                if first != 0.0 {
                    entries.extend(channel.to.iter().map(|&(j, weight)| (j, first * weight)));
                }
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
