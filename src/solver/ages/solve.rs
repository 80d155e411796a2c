//! Curves, means and limits of a process with marks. Each is found with coarse nodes and with fine ones.

use super::grid::{Fineness, is_smooth};
use super::kernel::Kernel;
use super::process::MarkedProcess;
use super::recursion::Recursion;
use super::signals::Weighting;
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::simd::dot;
use crate::numeric::{greatest, map_by_work, sorted_distinct};
use crate::process::{Addend, Branch, Job, Point};
use crate::progress::Watch;
use crate::solver::laguerre::blind_spots::Features;
use crate::solver::laguerre::damping::Damping;
use crate::solver::laguerre::scan::with_every_stay;
use crate::solver::laguerre::search_windows;
use crate::solver::laguerre::signals::Frame;
use crate::solver::laguerre::window::{Solvable, Solved};
use crate::solver::long_run::embedded::{Embedded, Gains};
use crate::solver::work::Report;
use crate::transform::{Basis, filter};

/// The coarse nodes just meet the default tolerance, and the fine ones reach the rounding of the laws. They are
/// empirical.
const COARSE: Fineness = Fineness { smooth_nodes: 20, broken_nodes: 9, accuracy: 1e-12, ratio: 3.0 };
const FINE: Fineness = Fineness { smooth_nodes: 26, broken_nodes: 13, accuracy: 2e-14, ratio: 3.0 };
/// The nodes of the check are about as good as the coarse ones, and have no age in common with either set.
const UNSEEN: Fineness = Fineness { smooth_nodes: 19, broken_nodes: 10, accuracy: 1e-12, ratio: 2.6 };
/// The check may differ from the fine nodes by so many times as much as the coarse ones do, and by this share of its size.
const CHECK_MARGIN: f64 = 30.0;
const CHECK_ROUNDING: f64 = 1e-10;
/// The error of the fine nodes is taken as this many times their distance from the coarse. With smooth laws it
/// is far less. With fixed times, kinks make both converge slowly. The margins are empirical.
const MARGINS: [f64; 2] = [2.0, 10.0];
/// Two numbers may agree by chance, so no number is trusted beyond this share of itself.
const LEAST_ERROR: f64 = 1e-12;
/// The budget for tries beyond the first is at least so many ordinary windows.
const LEAST_WINDOWS: f64 = 40.0;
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
    /// The series, and the damped total of each output before it is integrated, if the frame has a check.
    fn solve_with(&self, frame: Frame, fineness: Fineness) -> Result<(Solved, Vec<f64>)> {
        let weighting = if let Frame::Window(basis) = frame { Weighting::Window(basis) } else { Weighting::Origin };
        let rewards: Vec<&[Addend]> = self.job.rewards.iter().map(|reward| &reward.addends[..]).collect();
        let kernel = Kernel::new(self.process, &rewards, weighting, fineness, self.watch)?;
        let recursion = Recursion::new(&kernel, weighting, self.watch)?;
        let from_starts = self.job.starts.iter().map(|start| recursion.solve(start, rewards.len()));
        let from_starts = from_starts.collect::<Result<Vec<_>>>()?;
        let (mut solved, mut totals) = (Solved { quadrature_error: kernel.error, ..Solved::default() }, Vec::new());
        let weights = check_of(frame).map(|(basis, damping)| basis.moment_weights(damping));
        for &(start, reward) in &self.job.outputs {
            let mut series = from_starts[start][reward].clone();
            totals.extend(weights.as_ref().map(|weights| dot(&series, &weights[0])));
            (0..self.job.rewards[reward].integrations).for_each(|_| frame.integrate(&mut series));
            solved.outputs.push(series);
        }
        if let Frame::Window(basis) = frame {
            solved.moment_error = kernel.mismatch(basis.centre());
        }
        Ok((solved, totals))
    }

    /// How far the damped totals of the series are from those at unseen ages, beyond what the coarse nodes explain.
    fn mismatch(&self, damping: f64, coarse: &[f64], fine: &[f64]) -> Result<f64> {
        let rewards: Vec<&[Addend]> = self.job.rewards.iter().map(|reward| &reward.addends[..]).collect();
        let kernel = Kernel::new(self.process, &rewards, Weighting::Total(damping), UNSEEN, self.watch)?;
        let (chain, firsts, mut worst) = (kernel.embedded(damping), kernel.first_nodes(), 0.0_f64);
        let of_rewards = (0..rewards.len()).map(|reward| kernel.totals(reward)).collect();
        let from_nodes = chain.discounted_sums(of_rewards, damping, self.watch)?;
        for (k, &(start, reward)) in self.job.outputs.iter().enumerate() {
            let expected: f64 =
                self.job.starts[start].iter().map(|&(stay, p)| p * from_nodes[reward][firsts[stay]]).sum();
            // A total is right to a share of the greatest from any stay, and not of itself.
            let size = greatest(firsts.iter().map(|&node| from_nodes[reward][node].abs()));
            let unexplained = (fine[k] - expected).abs() - CHECK_MARGIN * (fine[k] - coarse[k]).abs();
            worst = worst.max(unexplained / size.max(f64::MIN_POSITIVE) - CHECK_ROUNDING);
        }
        Ok(worst)
    }
}

/// The basis of a window and the damping of its check, if the frame has one.
fn check_of(frame: Frame) -> Option<(Basis, f64)> {
    let Frame::Window(basis) = frame else { return None };
    Some((basis, basis.check_damping()?))
}

impl Solvable for Problem<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let levels = map_by_work(self.levels, f64::INFINITY, |&fineness| self.solve_with(frame, fineness));
        let mut levels = levels.into_iter().collect::<Result<Vec<_>>>()?;
        let (mut solved, fine_totals) = levels.pop().unwrap_or_default();
        if let (Some((coarse, coarse_totals)), Frame::Window(basis)) = (levels.pop(), frame) {
            if let Some((_, damping)) = check_of(frame) {
                solved.moment_error = solved.moment_error.max(self.mismatch(damping, &coarse_totals, &fine_totals)?);
            }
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
                "fixed times follow one another without end while another duration runs beside them, and no series can \
                 follow that curve",
            ));
        }
        let problem = Problem { process: self, job, levels: &[COARSE, FINE], watch };
        let whole = with_every_stay(&self.outline, job);
        let rough = Problem { job: &whole, levels: &[COARSE], ..problem };
        search_windows(&problem, &rough, &features, points, (1.0, LEAST_WINDOWS), report)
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
            let (chain, [in_time, sums]) = (kernel.embedded(discount), [0, 1].map(|reward| kernel.totals(reward)));
            let of_node = |((&time, in_time), duration): ((&f64, f64), &[f64; 2])| {
                vec![(if time > 0.0 { in_time / time } else { 0.0 }, duration[0])]
            };
            let phases = kernel.occupancies().iter().zip(in_time).zip(&chain.durations).map(of_node).collect();
            find(&chain, &Gains { phases, sums, ..Gains::default() }, &kernel.first_nodes())
        };
        let levels =
            map_by_work(&[FINE, COARSE, UNSEEN], f64::INFINITY, with).into_iter().collect::<Result<Vec<_>>>()?;
        let (fine, others) = (levels[0], &levels[1..]);
        let distance =
            |other: &Estimate| if other.value == fine.value { 0.0 } else { (fine.value - other.value).abs() };
        let least = if fine.value.is_finite() { LEAST_ERROR * fine.value.abs() } else { 0.0 };
        Ok(fine.widened(self.margin() * greatest(others.iter().map(distance)) + least, Shortfall::Resolution))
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
