//! A job in each window, with its moment check.

use super::kernel::{Kernel, Term, rows};
use super::powers::{Class, Flows, by_doubling, classes};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::limits;
use crate::numeric::greatest;
use crate::process::moments::damped_moments;
use crate::process::timing::Timing;
use crate::process::{Branch, Job, Point, Process};
use crate::progress::Watch;
use crate::solver::laguerre::blind_spots::Features;
use crate::solver::laguerre::scan::with_every_stay;
use crate::solver::laguerre::signals::{Frame, Keeping, Signals};
use crate::solver::laguerre::window::{Solvable, Solved};
use crate::solver::laguerre::{at_origin, cost, search_windows};
use crate::solver::work::Report;
use crate::transform::{Basis, Series, filter};
use ndarray::{Axis, aview1, s};

/// The budget for tries beyond the first is at least so many ordinary windows.
const LEAST_WINDOWS: f64 = 6.0;
/// A longer series gains little at a jump or a kink, so a process with fixed times gets only this share of the budget.
const SHARE_WITH_JUMPS: f64 = 0.02;
/// The moments of the check, as the terms of a power series have them: those of a convolution are then a product too.
const FACTORIALS: [f64; 3] = [1.0, 1.0, 2.0];
/// For the cost of each term: the usual doublings, and for each a multiplication, an entry, and a class.
const DOUBLINGS: f64 = 10.0;
const MULTIPLICATION_COST: f64 = 0.15;
const ENTRY_COST: f64 = 20.0;
const CLASS_COST: f64 = 100.0;
/// The series of a class's order that are held at once, with their spectra.
const SERIES_HELD: usize = 8;

struct Problem<'a> {
    process: &'a Process,
    job: &'a Job,
    rows: Vec<Vec<Term>>,
    classes: Vec<Class>,
    watch: &'a Watch,
}

/// An estimate for each point. It is an error if a class has more than `most_rows` stays in which cycles begin.
pub(crate) fn solve(
    process: &Process,
    job: &Job,
    points: &[Point],
    most_rows: usize,
    watch: &Watch,
    report: &mut Report,
) -> Result<Vec<Estimate>> {
    let (problem, whole) = (Problem::new(process, job, watch), with_every_stay(process, job));
    limits::check("rows in the kernel of the convolution method", problem.order(), most_rows)?;
    let features = Features::of(process, job, greatest(points.iter().map(|point| point.time)));
    let share = if process.has_fixed_times() { SHARE_WITH_JUMPS } else { 1.0 };
    search_windows(&problem, &Problem::new(process, &whole, watch), &features, points, (share, LEAST_WINDOWS), report)
}

impl<'a> Problem<'a> {
    fn new(process: &'a Process, job: &'a Job, watch: &'a Watch) -> Self {
        let rows = rows(process, &job.rewards);
        Self { process, job, classes: classes(&rows), rows, watch }
    }

    fn order(&self) -> usize {
        self.classes.iter().map(|class| class.first.len()).max().unwrap_or(0)
    }

    /// The starts, and the number of columns.
    fn ends(&self) -> (&[Branch], usize) {
        (&self.job.starts, self.rows.len() + self.job.rewards.len())
    }

    /// The moments of the entries to each stay, damped at the rate c, by (4.8) to (4.10) summed over m. They come from
    /// the laws' own moments and from one linear solve for each class, with no Laguerre coefficient and no power.
    fn moments_from_laws(&self, c: f64) -> Result<Flows> {
        let as_series =
            |moments: &[f64; 3]| moments.iter().zip(FACTORIALS).map(|(moment, factorial)| moment / factorial).collect();
        let of_timing = |timing: &Timing| damped_moments(timing, c).iter().map(as_series).collect();
        let series = self.process.timings.iter().map(of_timing).collect();
        let kernel = Kernel { rows: &self.rows, basis: Basis::plain(FACTORIALS.len())?, series };
        Flows::new(&kernel, &self.classes, self.ends(), |start, cycle| start.convolve(&cycle.renewal_inverse()?))
    }

    /// How far the moments that the coefficients give by (A15) are from those, as a share of all the entries.
    fn mismatch(&self, basis: &Basis, c: f64, flows: &Flows) -> Result<f64> {
        let (expected, weights, mut worst) = (self.moments_from_laws(c)?, basis.moment_weights(c), 0.0_f64);
        for start in 0..self.job.starts.len() {
            let [sharp, expected] = [flows, &expected].map(|flows| flows.0.slice(s![.., start, ..self.rows.len()]));
            for (k, weights) in weights.iter().enumerate() {
                let difference = aview1(weights).dot(&sharp) - &expected.row(k) * FACTORIALS[k];
                worst = worst.max(difference.iter().map(|gap| gap.abs()).sum::<f64>() / expected.row(0).sum());
            }
        }
        Ok(worst)
    }

    /// For each reward from one start, the size to which the rounding of its products is in proportion: that of each
    /// term's series, times the norm of the entries that it is convolved with.
    fn sizes_of_factors(&self, kernel: &Kernel, flows: &Flows, start: usize) -> Vec<f64> {
        let (basis, mut sizes) = (kernel.basis, vec![0.0; self.job.rewards.len()]);
        for (row, entries) in self.rows.iter().zip(flows.0.index_axis(Axis(1), start).columns()) {
            for term in row.iter().filter(|term| term.column >= self.rows.len()) {
                let reward = term.column - self.rows.len();
                let mut series = term
                    .signal
                    .map_or_else(|| Series::unit(basis).sharp, |own| kernel.series[own.timing][own.index].clone());
                (0..self.job.rewards[reward].integrations).for_each(|_| basis.divide_by_s(&mut series, 0.0));
                sizes[reward] += term.weight.abs() * filter::size(&basis, &series) * entries.dot(&entries).sqrt();
            }
        }
        sizes
    }
}

impl Solvable for Problem<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let Frame::Window(basis) = frame else { return at_origin(self.process, self.job, self.watch) };
        let signals = Signals::new(self.process, frame, self.watch, Keeping::Everything, |_| true, |_, _| {})?;
        let kernel = Kernel::of_coefficients(&self.rows, basis, &signals);
        let flows =
            Flows::new(&kernel, &self.classes, self.ends(), |start, cycle| by_doubling(start, cycle, self.watch))?;
        let sizes: Vec<Vec<f64>> =
            (0..self.job.starts.len()).map(|start| self.sizes_of_factors(&kernel, &flows, start)).collect();
        let mut solved = Solved { quadrature_error: signals.error(), ..Solved::default() };
        for &(start, reward) in &self.job.outputs {
            let mut series = flows.0.slice(s![.., start, self.rows.len() + reward]).to_vec();
            (0..self.job.rewards[reward].integrations).for_each(|_| frame.integrate(&mut series));
            solved.outputs.push(series);
            solved.cancelled.push(sizes[start][reward]);
        }
        if let Some(c) = basis.check_damping() {
            solved.moment_error = self.mismatch(&basis, c, &flows)?;
            // Each product rounds, and the rounding of one cycle is repeated in all that the window holds.
            let stays = flows.0.slice(s![.., .., ..self.rows.len()]).sum_axis(Axis(2));
            solved.quadrature_error += f64::EPSILON * greatest(aview1(&basis.moment_weights(c)[0]).dot(&stays));
        }
        Ok(solved)
    }

    fn cost(&self, basis: &Basis) -> f64 {
        let of_class = |class: &Class| {
            let order = class.first.len() as f64;
            DOUBLINGS * (MULTIPLICATION_COST * order.powi(3) + ENTRY_COST * order.powi(2) + CLASS_COST)
        };
        cost::of_expansion(self.process, basis) + basis.terms as f64 * self.classes.iter().map(of_class).sum::<f64>()
    }

    fn width(&self) -> usize {
        SERIES_HELD * self.order().pow(2) + self.job.starts.len() * self.ends().1
    }
}
