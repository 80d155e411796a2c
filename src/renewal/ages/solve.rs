//! Curves, means and limits of a process with marks. Each is found with coarse nodes and with fine ones.

use super::grid::{Fineness, is_smooth};
use super::kernel::Kernel;
use super::process::MarkedProcess;
use super::recursion::Recursion;
use super::signals::Weighting;
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::{greatest, map_by_work, sorted_distinct};
use crate::progress::Watch;
use crate::renewal::blind_spots::{BlindSpots, Features};
use crate::renewal::damping::Damping;
use crate::renewal::embedded::{Embedded, Gains};
use crate::renewal::scan::{Scan, with_every_stay};
use crate::renewal::search::Search;
use crate::renewal::signals::Frame;
use crate::renewal::window::{ORDINARY_TERMS, ORDINARY_TILT, Solvable, Solved};
use crate::renewal::work::{Budget, Report};
use crate::renewal::{Addend, Branch, Job, Point};
use crate::transform::{Basis, filter};

/// The coarse nodes just meet the default tolerance, and the fine ones reach the rounding of the laws. They are
/// empirical.
const COARSE: Fineness = Fineness { smooth_nodes: 20, broken_nodes: 9, accuracy: 1e-12 };
const FINE: Fineness = Fineness { smooth_nodes: 26, broken_nodes: 13, accuracy: 2e-14 };
/// The error of the fine nodes is taken as this many times their distance from the coarse. With smooth laws it
/// is far less. With fixed times, kinks make both converge slowly. The margins are empirical.
const MARGINS: [f64; 2] = [2.0, 10.0];
/// Two numbers may agree by chance, so no number is trusted beyond this share of itself.
const LEAST_ERROR: f64 = 1e-12;
/// The budget for tries beyond the first: about three seconds, or so many ordinary windows.
const BUDGET: (f64, f64) = (3e9, 40.0);
/// The share of it for the scan.
const SCAN_SHARE: f64 = 0.5;
/// For the cost: the usual nodes of a smooth law and of one with fixed times, the cost of finding them and of the
/// laws' values for one node, and that of each entry of the kernel for each pair of terms.
const USUAL_NODES: [usize; 2] = [36, 90];
const NODE_COST: f64 = 4e5;
const ENTRY_COST: f64 = 0.4;

struct Problem<'a> {
    process: &'a MarkedProcess,
    job: &'a Job,
    /// The last gives the values.
    levels: &'a [Fineness],
    watch: &'a Watch,
}

impl Problem<'_> {
    fn solve_with(&self, frame: Frame, fineness: Fineness) -> Result<Solved> {
        let weighting = if let Frame::Window(basis) = frame { Weighting::Window(basis) } else { Weighting::Origin };
        let rewards: Vec<&[Addend]> = self.job.rewards.iter().map(|reward| &reward.addends[..]).collect();
        let kernel = Kernel::new(self.process, &rewards, weighting, fineness, self.watch)?;
        let recursion = Recursion::new(&kernel, weighting, self.watch)?;
        let from_starts = self.job.starts.iter().map(|start| recursion.solve(start, rewards.len()));
        let from_starts = from_starts.collect::<Result<Vec<_>>>()?;
        let mut solved = Solved { quadrature_error: kernel.error, ..Solved::default() };
        for &(start, reward) in &self.job.outputs {
            let mut series = from_starts[start][reward].clone();
            (0..self.job.rewards[reward].integrations).for_each(|_| frame.integrate(&mut series));
            solved.outputs.push(series);
        }
        if let Frame::Window(basis) = frame {
            solved.moment_error = kernel.mismatch(basis.centre());
        }
        Ok(solved)
    }
}

impl Solvable for Problem<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let levels = map_by_work(self.levels, f64::INFINITY, |&fineness| self.solve_with(frame, fineness));
        let mut levels = levels.into_iter().collect::<Result<Vec<Solved>>>()?;
        let mut solved = levels.pop().unwrap_or_default();
        if let (Some(coarse), Frame::Window(basis)) = (levels.pop(), frame) {
            for (fine, coarse) in solved.outputs.iter().zip(coarse.outputs) {
                let difference: Vec<f64> = fine.iter().zip(coarse).map(|(fine, coarse)| fine - coarse).collect();
                solved.from_nodes.push(self.process.margin() * filter::size(&basis, &difference));
            }
        }
        Ok(solved)
    }

    fn cost(&self, basis: &Basis) -> f64 {
        let nodes: usize = (0..self.process.stays.len()).map(|stay| self.process.usual_nodes(stay)).sum();
        let entries = ENTRY_COST * self.width() as f64 * (basis.terms as f64).powi(2);
        self.levels.len() as f64 * (NODE_COST * nodes as f64 + entries)
    }

    fn width(&self) -> usize {
        let of_stay = |stay: usize| {
            let next = sorted_distinct(self.process.stays[stay].exits.iter().map(|exit| exit.to as f64).collect());
            let columns: usize = next.iter().map(|&to| self.process.usual_nodes(to as usize)).sum();
            self.process.usual_nodes(stay) * (columns + 1 + self.job.rewards.len())
        };
        (0..self.process.stays.len()).map(of_stay).sum()
    }
}

impl MarkedProcess {
    fn usual_nodes(&self, stay: usize) -> usize {
        let laws = self.stays[stay].old_laws();
        if laws.is_empty() { 1 } else { USUAL_NODES[usize::from(!is_smooth(&laws))] }
    }

    fn margin(&self) -> f64 {
        MARGINS[usize::from(!self.stays.iter().all(|stay| is_smooth(&stay.old_laws())))]
    }

    /// An estimate for each point.
    pub fn curves(&self, job: &Job, points: &[Point], watch: &Watch, report: &mut Report) -> Result<Vec<Estimate>> {
        // The cost of these windows grows so fast with their length that a scan is always the cheaper.
        let mut features = Features::of(&self.outline, job, f64::INFINITY);
        features.damping = Damping::of(&self.cycles(), f64::INFINITY);
        if features.runs.never_end() {
            return Err(Error::unsupported(
                "fixed times follow one another without end while another clock ages beside them, and no series can \
                 follow that curve; use --method simulation",
            ));
        }
        let problem = Problem { process: self, job, levels: &[COARSE, FINE], watch };
        let ordinary = problem.cost(&Basis::tilted(1.0, ORDINARY_TERMS, ORDINARY_TILT));
        let mut budget = Budget::new(BUDGET.0.max(BUDGET.1 * ordinary));
        let to_scan = greatest(points.iter().map(|point| point.time).filter(|&t| features.damping.needs_scan(t)));
        let (whole, mut for_scan) = (with_every_stay(&self.outline, job), budget.lend(SCAN_SHARE));
        let rough = Problem { job: &whole, levels: &[COARSE], ..problem };
        let scan = Scan::run(&rough, &features.damping, to_scan, &mut for_scan, report)?;
        budget.take_back(for_scan);
        let blind_spots = BlindSpots { features: &features, scan: &scan, exact_delays: 0 };
        Search { problem: &problem, blind_spots: &blind_spots, points }.run(&mut budget, report)
    }

    /// A number that `find` gets from the embedded chain, from what `rates` and `sums` earn in it, and from the number
    /// of each stay's first node.
    fn number(
        &self,
        earned: [&[Addend]; 2],
        discount: f64,
        watch: &Watch,
        find: impl Fn(&Embedded, &Gains, &[usize]) -> Result<Estimate> + Sync,
    ) -> Result<Estimate> {
        let with = |&fineness: &Fineness| {
            let kernel = Kernel::new(self, &earned, Weighting::Total(discount), fineness, watch)?;
            let (mut chain, mut gains) = (Embedded::default(), Gains::default());
            for block in &kernel.blocks {
                for node in 0..block.nodes.len() {
                    let [time, in_time, in_sums] = [0, 1, 2].map(|k| block.row(0, node)[block.targets.len() + k]);
                    let duration = if block.targets.is_empty() && discount == 0.0 { f64::INFINITY } else { time };
                    chain.rows.push([block.first_entries(node).collect(), Vec::new()]);
                    chain.durations.push([duration, f64::INFINITY]);
                    gains.phases.push(vec![(if time > 0.0 { in_time / time } else { 0.0 }, duration)]);
                    gains.sums.push(in_sums);
                }
            }
            chain.entry_error = kernel.error + kernel.mismatch(discount);
            find(&chain, &gains, &kernel.blocks.iter().map(|block| block.nodes.start).collect::<Vec<_>>())
        };
        let levels = map_by_work(&[COARSE, FINE], f64::INFINITY, with).into_iter().collect::<Result<Vec<_>>>()?;
        let (coarse, fine) = (levels[0].value, levels[1]);
        if coarse == fine.value && !coarse.is_finite() {
            return Ok(fine);
        }
        Ok(fine.widened(
            self.margin() * (fine.value - coarse).abs() + LEAST_ERROR * fine.value.abs(),
            Shortfall::Resolution,
        ))
    }

    /// The mean time until the process enters `stop`, which it never leaves.
    pub fn mean_passage(&self, start: &Branch, stop: usize, watch: &Watch) -> Result<Estimate> {
        self.number([&[], &[]], 0.0, watch, |chain, _, firsts| {
            let moments = chain.passage(firsts[stop], 0.0, watch)?;
            Ok(start.iter().map(|&(stay, p)| moments[firsts[stay]][0] * p).sum())
        })
    }

    /// The long-run average of `rates` and `sums` or, with a rate of `discount`, their discounted total.
    pub fn long_run(
        &self,
        start: &Branch,
        rates: &[Addend],
        sums: &[Addend],
        discount: Option<f64>,
        watch: &Watch,
    ) -> Result<Estimate> {
        self.number([rates, sums], discount.unwrap_or(0.0), watch, |chain, gains, firsts| {
            let start: Branch = start.iter().map(|&(stay, p)| (firsts[stay], p)).collect();
            chain.earnings(&start, gains, discount, watch)
        })
    }
}
