//! The backward renewal equation in tables: its kernel, and the sources of one reward.

use super::tables::{SignalTable, Use, breaks_before, tabulate};
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::mesh::Peak;
use crate::numeric::numbering::number_of;
use crate::numeric::ordering::elimination_order;
use crate::numeric::same_time::SAME_TIME;
use crate::numeric::{greatest, map_by_work, sorted_distinct};
use crate::process::{Branch, Job, Process, Reward, Signal};
use crate::progress::Watch;
use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::ops::Range;
use std::sync::Arc;

/// The first piece of a table that is to be integrated is at most this many times the earliest time.
const EARLIEST_PIECE: f64 = 64.0;
/// The cost of tabulating one timing.
pub(super) const TABLE_COST: f64 = 2e5;
/// The mass of a path of atoms below which it is dropped, as a share of the greatest.
const NEGLIGIBLE_PATH: f64 = 1e-20;
/// Paths of atoms past which a rate is left to another method.
const MOST_PATHS: usize = 100_000;

/// One way out of a stay.
pub(super) struct KernelTerm {
    pub from: usize,
    /// The number of the mix of stays that it leads to.
    pub to: usize,
    pub table: Arc<SignalTable>,
    /// The lags at which its density is not smooth, 0 included, each with the size of the density there.
    pub corners: Vec<(f64, f64)>,
    /// The lags around which it may be concentrated, and so pass a narrow feature on: its atoms, corners and peaks.
    pub echoes: Vec<Peak>,
    /// The integrals of its atoms and density, and of the density's error.
    pub mass: f64,
    pub mass_error: f64,
}

impl KernelTerm {
    pub fn has_density(&self) -> bool {
        !self.table.density.pieces.is_empty()
    }

    /// About its Laplace transform at s.
    fn transform(&self, s: f64) -> f64 {
        let SignalTable { density, atoms, .. } = &*self.table;
        let middle = |k: usize| density.edges[k] + 0.5 * density.width(k);
        let masses = (0..density.pieces.len())
            .map(|k| (middle(k), density.mass(k)))
            .chain(atoms.iter().map(|atom| (atom.time, atom.mass)));
        masses.map(|(lag, mass)| mass.abs() * (-s * lag).exp()).sum()
    }
}

/// `weight` times a table, `lag` late: one term of a stay's g.
pub(super) struct Source {
    pub weight: f64,
    pub table: Arc<SignalTable>,
    pub lag: f64,
    pub timing: usize,
}

pub(super) struct Equation<'a> {
    pub process: &'a Process,
    /// The time up to which it holds.
    pub end: f64,
    pub channels: Vec<KernelTerm>,
    /// The channels out of each stay, and the stays and weights of those into each.
    pub leaving: Vec<Vec<usize>>,
    pub entering: Vec<Vec<(usize, f64)>>,
    /// The distinct mixes of stays that channels lead to or that the job starts from. The past of each is kept.
    pub mixes: Vec<Branch>,
    /// The mix of each of the job's starts.
    pub starts: Vec<usize>,
    /// The order in which to eliminate the stays.
    pub order: Vec<usize>,
    /// Each stay's place in that order.
    pub place: Vec<usize>,
    /// The lags of all the atoms, in ascending order.
    pub atom_lags: Vec<f64>,
    /// For each stay, the greatest density with which another leads to it. It is infinite where the stay's curve is
    /// read as it stands: at a start, or through an atom.
    pub exposures: Vec<f64>,
    is_left_out: Vec<bool>,
    /// For each timing: its tables, and the ages at which they are not smooth.
    tables: Vec<Vec<Arc<SignalTable>>>,
    pub breaks: Vec<Vec<f64>>,
}

/// What each signal of each timing is needed for.
fn uses(process: &Process, job: &Job) -> Vec<Vec<Use>> {
    let mut uses: Vec<Vec<Use>> = process.timings.iter().map(|timing| vec![Use::None; timing.signals()]).collect();
    let mut need = |signal: Signal, use_: Use| {
        if use_ > uses[signal.timing][signal.index] {
            uses[signal.timing][signal.index] = use_;
        }
    };
    for stay in &process.stays {
        stay.exits.iter().for_each(|exit| need(Signal { timing: stay.timing, index: exit.signal }, Use::Integrals));
    }
    for reward in &job.rewards {
        let use_ = if reward.integrations == 0 { Use::Values } else { Use::Integrals };
        reward.addends.iter().filter_map(|addend| addend.signal).for_each(|signal| need(signal, use_));
    }
    uses
}

/// The corners of a density. At lag 0 it may be 0 or infinite, so its mean over the first half of its mass stands in.
fn corners(table: &SignalTable, breaks: &[f64]) -> Vec<(f64, f64)> {
    let density = &table.density;
    let masses: Vec<f64> = (0..density.pieces.len()).map(|k| density.mass(k).abs()).collect();
    let (mut corners, mut so_far, half) = (Vec::new(), 0.0, 0.5 * masses.iter().sum::<f64>());
    for (k, mass) in
        masses.iter().enumerate().take_while(|_| masses[0] > 0.0 || breaks.is_empty() || density.edges[1] < breaks[0])
    {
        so_far += mass;
        if so_far >= half {
            corners.push((0.0, so_far / density.edges[k + 1]));
            break;
        }
    }
    let mean = |k: usize| masses.get(k).map_or(0.0, |mass| mass / density.width(k));
    for &lag in breaks.iter().take_while(|&&lag| lag <= density.end()) {
        let before = density.edges.partition_point(|&edge| edge < lag) - 1;
        corners.push((lag, mean(before).max(mean(before + 1))));
    }
    corners.retain(|corner| corner.1 > 0.0);
    corners
}

impl<'a> Equation<'a> {
    /// The equation for curves that are read at some `times`, with tables whose pieces are right to `share` of their signals.
    pub fn new(process: &'a Process, job: &Job, times: Range<f64>, share: f64, watch: &Watch) -> Result<Self> {
        let end = times.end;
        // An integral starts from 0, and keeps its digits at an early time only on a piece of about that width.
        let is_integrated = job.rewards.iter().any(|reward| reward.integrations > 0);
        let widest_at_zero = if is_integrated { EARLIEST_PIECE * times.start } else { end };
        let numbered: Vec<(usize, Vec<Use>)> = uses(process, job).into_iter().enumerate().collect();
        let tabulated = map_by_work(&numbered, TABLE_COST * numbered.len() as f64, |(k, uses)| {
            watch.report("laws", *k, numbered.len())?;
            let functions = process.timings[*k].functions();
            let tables =
                tabulate(functions.as_ref(), uses, widest_at_zero, end, share).into_iter().map(Arc::new).collect();
            Ok((tables, breaks_before(functions.as_ref(), end)))
        });
        let (tables, breaks) = tabulated.into_iter().collect::<Result<(Vec<_>, Vec<_>)>>()?;
        let count = process.stays.len();
        let order = elimination_order(&(0..count).map(|i| process.successors(i).collect()).collect::<Vec<_>>());
        let mut place = vec![0; count];
        order.iter().enumerate().for_each(|(k, &stay)| place[stay] = k);
        let mut equation = Self {
            process,
            end,
            channels: Vec::new(),
            leaving: vec![Vec::new(); count],
            entering: vec![Vec::new(); count],
            mixes: Vec::new(),
            starts: Vec::new(),
            order,
            place,
            atom_lags: Vec::new(),
            exposures: Vec::new(),
            is_left_out: vec![false; count],
            tables,
            breaks,
        };
        let mut known = HashMap::new();
        for (from, stay) in process.stays.iter().enumerate() {
            for exit in &stay.exits {
                let to = equation.number_mix(&exit.to, &mut known);
                equation.add_channel(from, Signal { timing: stay.timing, index: exit.signal }, to);
            }
        }
        for start in &job.starts {
            let mix = equation.number_mix(start, &mut known);
            equation.starts.push(mix);
        }
        let atoms = equation.channels.iter().flat_map(|channel| &channel.table.atoms);
        equation.atom_lags = sorted_distinct(atoms.map(|atom| atom.time).collect());
        equation.exposures = equation.entering.iter().map(|channels| equation.exposure(channels)).collect();
        for &(stay, _) in job.starts.iter().flat_map(|start| start.iter()) {
            equation.exposures[stay] = f64::INFINITY;
        }
        Ok(equation)
    }

    fn exposure(&self, entering: &[(usize, f64)]) -> f64 {
        let peak = |&(channel, weight): &(usize, f64)| {
            let SignalTable { density, atoms, .. } = &*self.channels[channel].table;
            let means = (0..density.pieces.len()).map(|k| (weight * density.mass(k)).abs() / density.width(k));
            if atoms.is_empty() { greatest(means) } else { f64::INFINITY }
        };
        greatest(entering.iter().map(peak))
    }

    fn number_mix(&mut self, mix: &Branch, known: &mut HashMap<Vec<(usize, u64)>, usize>) -> usize {
        let key = mix.iter().map(|&(stay, weight)| (stay, weight.to_bits())).collect();
        number_of(known, key, &mut self.mixes, mix)
    }

    fn add_channel(&mut self, from: usize, signal: Signal, to: usize) {
        let table = self.tables[signal.timing][signal.index].clone();
        let corners = corners(&table, &self.breaks[signal.timing]);
        let sharp = table
            .atoms
            .iter()
            .map(|atom| atom.time)
            .chain(corners.iter().map(|corner| corner.0))
            .map(|centre| Peak { centre, spread: 0.0 });
        let peaks = self.process.timings[signal.timing].peaks();
        let narrow =
            peaks.into_iter().filter(|peak| !corners.is_empty() && peak.spread > 0.0 && peak.spread < peak.centre);
        let echoes = sharp.chain(narrow).filter(|peak| peak.centre > 0.0).collect();
        let mut channel = KernelTerm { from, to, mass: 0.0, mass_error: table.mass_error(), table, corners, echoes };
        channel.mass = channel.transform(0.0);
        self.leaving[from].push(self.channels.len());
        self.mixes[to].iter().for_each(|&(stay, weight)| self.entering[stay].push((self.channels.len(), weight)));
        self.channels.push(channel);
    }

    /// The factors of the chain of stays, discounted at the rate 1 / end. A count of stays
    /// under that discount is about the count by the end.
    pub fn discounted_chain(&self) -> Result<Elimination> {
        let place = &self.place;
        let mut rows = vec![Vec::new(); self.order.len()];
        for channel in &self.channels {
            let transform = channel.transform(1.0 / self.end);
            rows[place[channel.from]]
                .extend(self.mixes[channel.to].iter().map(|&(to, p)| (place[to], transform * p.abs())));
        }
        let leak = |row: &Vec<(usize, f64)>| (1.0 - row.iter().map(|to| to.1).sum::<f64>()).max(f64::EPSILON);
        Elimination::new(&rows, &rows.iter().map(leak).collect::<Vec<_>>())
    }

    /// About the most stays that are begun by the end from any of the starts, over which defects add up.
    pub fn stays_begun(&self, chain: &Elimination) -> f64 {
        let (place, mut counts) = (&self.place, vec![1.0; self.order.len()]);
        chain.solve_column(&mut counts);
        let from = |&mix: &usize| self.mixes[mix].iter().map(|&(stay, p)| p * counts[place[stay]]).sum();
        greatest(self.starts.iter().map(from)).max(1.0)
    }

    /// Leaves out the channels and stays that are taken less often than `rare`, as most of a large bank's are.
    /// Returns a bound on the chance of meeting any of them.
    pub fn leave_out(&mut self, chain: &Elimination, rare: f64) -> f64 {
        let (place, mut visits) = (&self.place, vec![0.0; self.order.len()]);
        for &(stay, p) in self.starts.iter().flat_map(|&mix| self.mixes[mix].iter()) {
            // This undoes the discount at the end.
            visits[place[stay]] += std::f64::consts::E * p.abs();
        }
        chain.solve_row(&mut visits);
        let flow = |channel: &KernelTerm| {
            visits[place[channel.from]] * channel.mass * self.mixes[channel.to].iter().map(|to| to.1.abs()).sum::<f64>()
        };
        let flows: Vec<f64> = self.channels.iter().map(flow).collect();
        self.leaving.iter_mut().for_each(|channels| channels.retain(|&channel| flows[channel] >= rare));
        self.entering.iter_mut().for_each(|channels| channels.retain(|&(channel, _)| flows[channel] >= rare));
        let is_start = |stay: usize| self.starts.iter().any(|&mix| self.mixes[mix].iter().any(|to| to.0 == stay));
        self.is_left_out = (0..place.len()).map(|stay| self.entering[stay].is_empty() && !is_start(stay)).collect();
        flows.iter().filter(|&&flow| flow < rare).sum()
    }

    /// Each stay's sources for a reward, unless some are infinite or too many.
    pub fn sources(&self, reward: &Reward) -> Option<Vec<Vec<Source>>> {
        let mut sources: Vec<Vec<Source>> = self.leaving.iter().map(|_| Vec::new()).collect();
        let (mut integrated, mut atoms) = (BTreeMap::new(), Vec::new());
        for addend in reward.addends.iter().filter(|addend| !self.is_left_out[addend.stay]) {
            let signal = addend.signal?;
            let table = integrated.entry(signal).or_insert_with(|| {
                let table = self.tables[signal.timing][signal.index].clone();
                (0..reward.integrations)
                    .fold(table, |table, _| Arc::new(table.integral(&self.breaks[signal.timing], self.end)))
            });
            atoms.extend(table.atoms.iter().map(|atom| (atom.time, addend.stay, addend.weight * atom.mass)));
            sources[addend.stay].push(Source {
                weight: addend.weight,
                table: table.clone(),
                lag: 0.0,
                timing: signal.timing,
            });
        }
        self.add_densities_of_atoms(atoms, &mut sources)?;
        sources.iter().flatten().all(|source| source.table.at_zero.is_finite()).then_some(sources)
    }

    /// The rate of an event leaves out the `atoms` (time, stay, mass) at which it surely comes. But a stay of random
    /// length before one of them spreads it into a density, which is a source too.
    fn add_densities_of_atoms(&self, atoms: Vec<(f64, usize, f64)>, sources: &mut [Vec<Source>]) -> Option<()> {
        let negligible = NEGLIGIBLE_PATH * greatest(atoms.iter().map(|atom| atom.2.abs()));
        // Times that are not negative are ordered like their bits.
        let entry = |time: f64, stay: usize, mass: f64| std::cmp::Reverse((time.to_bits(), stay, mass.to_bits()));
        let mut pending: BinaryHeap<_> = atoms.into_iter().map(|(time, stay, mass)| entry(time, stay, mass)).collect();
        for _ in 0..MOST_PATHS {
            let Some(&std::cmp::Reverse((first, ..))) = pending.peek() else { return Some(()) };
            let (time, mut masses) = (f64::from_bits(first), BTreeMap::<usize, f64>::new());
            while let Some(&std::cmp::Reverse((next, stay, mass))) = pending.peek()
                && f64::from_bits(next) <= time * (1.0 + SAME_TIME)
            {
                *masses.entry(stay).or_default() += f64::from_bits(mass);
                pending.pop();
            }
            for (stay, mass) in masses.into_iter().filter(|(_, mass)| mass.abs() > negligible) {
                for &(channel, weight) in &self.entering[stay] {
                    let KernelTerm { from, ref table, .. } = self.channels[channel];
                    if self.channels[channel].has_density() {
                        let timing = self.process.stays[from].timing;
                        sources[from].push(Source { weight: weight * mass, table: table.clone(), lag: time, timing });
                    }
                    let later = table.atoms.iter().filter(|atom| time + atom.time < self.end);
                    pending.extend(later.map(|atom| entry(time + atom.time, from, weight * mass * atom.mass)));
                }
            }
            if pending.len() > MOST_PATHS {
                break;
            }
        }
        None
    }
}
