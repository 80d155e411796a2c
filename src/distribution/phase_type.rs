//! Phase-type laws: the time until a Markov chain is absorbed.

use super::phases::Phases;
use super::{Distribution, Form, Law, Random};
use crate::error::{Error, Result, finite, normalise, show};
use crate::limits;
use crate::numeric::elimination::Elimination;
use crate::numeric::evolution::Evolution;
use crate::numeric::graph::reachable;
use ndarray::ArrayView2;
use std::sync::Arc;

impl Form {
    /// The law as at most `most` phases, if it can be written so.
    pub(crate) fn phases(&self, most: usize) -> Option<Phases> {
        let stages = |count: usize, rate: f64| Phases {
            initial: vec![(0, 1.0)],
            moves: (1..count).map(|i| (i - 1, i, rate)).collect(),
            exits: (1..=count).map(|i| if i == count { rate } else { 0.0 }).collect(),
        };
        let phases = match *self {
            Form::Exponential { rate } => stages(1, rate),
            Form::Gamma { shape, rate } if shape.fract() == 0.0 && shape <= most as f64 => stages(shape as usize, rate),
            Form::PhaseType(ref phases) => Phases::clone(phases),
            Form::Mixture(ref parts) => parts.iter().try_fold(Phases::default(), |mut all, (weight, law)| {
                let start = all.append(law.form().phases(most.checked_sub(all.exits.len())?)?);
                all.initial.extend(start.iter().map(|&(i, p)| (i, weight * p)));
                Some(all)
            })?,
            Form::Sum(ref first, ref second) => {
                let mut all = first.form().phases(most)?;
                let count = all.exits.len();
                let start = all.append(second.form().phases(most)?);
                for i in 0..count {
                    let rate = std::mem::take(&mut all.exits[i]);
                    all.moves.extend(start.iter().filter(|_| rate > 0.0).map(|&(j, p)| (i, j, rate * p)));
                }
                all
            }
            _ => return None,
        };
        (phases.exits.len() <= most).then_some(phases)
    }
}

impl Law {
    /// The law with density `initial exp(generator t) exits`, where `exits` is what each row of the generator lacks
    /// of summing to 0.
    pub fn phase_type(initial: &[f64], generator: ArrayView2<f64>) -> Result<Self> {
        let size = initial.len();
        limits::check("phases", size, limits::PHASES)?;
        if generator.dim() != (size, size) {
            return Err(Error::invalid(format!("generator must be {size} by {size}, to match initial")));
        }
        let mut phases = Phases { initial: initial.iter().copied().enumerate().collect(), ..Phases::default() };
        normalise(phases.initial.iter_mut().map(|start| &mut start.1)).map_err(|error| error.context("initial"))?;
        for (i, row) in generator.rows().into_iter().enumerate() {
            let exit = -finite("each entry of the generator", row.sum())?;
            if exit < -1e-12 * row[i].abs() || row.indexed_iter().any(|(j, &rate)| j != i && rate < 0.0) {
                let (row, sum) = (i + 1, show(-exit));
                return Err(Error::invalid(format!(
                    "row {row} of the generator must be negative only on the diagonal and sum to 0 or less; it sums to {sum}"
                )));
            }
            phases.exits.push(if exit > 4.0 * f64::EPSILON * row[i].abs() { exit } else { 0.0 });
            phases
                .moves
                .extend(row.indexed_iter().filter(|&(j, &rate)| j != i && rate > 0.0).map(|(j, &rate)| (i, j, rate)));
        }
        let before = |j| phases.moves.iter().filter(move |m| m.1 == j).map(|m| m.0);
        if let Some(i) =
            reachable(size, (0..size).filter(|&i| phases.exits[i] > 0.0), before).iter().position(|ends| !ends)
        {
            return Err(Error::invalid(format!("the generator never ends the duration from phase {}", i + 1)));
        }
        let phases = Arc::new(phases);
        Ok(Self::new(PhaseType::new(phases.clone()), Form::PhaseType(phases)))
    }
}

pub(super) struct PhaseType {
    phases: Arc<Phases>,
    evolution: Evolution,
    /// Each phase's moves, with `None` for the end.
    choices: Vec<Vec<(Option<usize>, f64)>>,
}

impl std::fmt::Debug for PhaseType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.phases.fmt(f)
    }
}

impl PhaseType {
    pub fn new(phases: Arc<Phases>) -> Self {
        let mut choices: Vec<Vec<_>> = phases.exits.iter().map(|&rate| vec![(None, rate)]).collect();
        phases.moves.iter().for_each(|m| choices[m.0].push((Some(m.1), m.2)));
        Self { evolution: Evolution::new(&phases.moves, &phases.exits), phases, choices }
    }

    fn at(&self, t: f64) -> Vec<f64> {
        self.evolution.after(&self.phases.initial, t)
    }

    /// The k-th moment over k!, which is `initial (-generator)^-k 1`.
    fn reduced_moment(&self, k: usize) -> f64 {
        let rows: Vec<Vec<(usize, f64)>> =
            self.choices.iter().map(|row| row.iter().filter_map(|&(to, rate)| Some((to?, rate))).collect()).collect();
        let Ok(factors) = Elimination::new(&rows, &self.phases.exits) else { return f64::INFINITY };
        let mut column = vec![1.0; rows.len()];
        (0..k).for_each(|_| factors.solve_column(&mut column));
        self.phases.initial.iter().map(|&(i, p)| p * column[i]).sum()
    }
}

impl Distribution for PhaseType {
    fn survival(&self, t: f64) -> f64 {
        self.at(t)[..self.choices.len()].iter().sum::<f64>().min(1.0)
    }

    fn cdf(&self, t: f64) -> f64 {
        self.at(t)[self.choices.len()].min(1.0)
    }

    fn density(&self, t: f64) -> f64 {
        self.at(t).iter().zip(&self.phases.exits).map(|(p, rate)| p * rate).sum()
    }

    fn mean(&self) -> f64 {
        self.reduced_moment(1)
    }

    fn variance(&self) -> f64 {
        2.0 * self.reduced_moment(2) - self.mean().powi(2)
    }

    fn sample(&self, random: &mut Random) -> f64 {
        let (mut phase, mut elapsed) = (random.choose(1.0, self.phases.initial.iter().copied()), 0.0);
        while let Some(choices) = phase.map(|i| &self.choices[i]) {
            let total = choices.iter().map(|choice| choice.1).sum();
            elapsed += random.draw(rand_distr::Exp1) / total;
            phase = random.choose(total, choices.iter().copied()).flatten();
        }
        elapsed
    }
}
