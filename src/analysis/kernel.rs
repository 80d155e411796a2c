//! A model's semi-Markov kernel, for those who would convolve it themselves.

use crate::error::{Error, Result};
use crate::model::{Measure, Model};
use crate::plan::Planner;
use crate::solver::convolution;
use crate::solver::translate::Regenerative;
use crate::transform::{Basis, MatrixSeries};

impl Model {
    /// The sharp coefficients of the semi-Markov kernel. Entry (i, j) is the law of the time from a fresh entry to
    /// state i until the model next starts afresh, where it does so in state j.
    ///
    /// | Family | Its states, in order |
    /// | --- | --- |
    /// | [`States`](crate::States) | As they were added. |
    /// | [`SumitaShanthikumar`](crate::SumitaShanthikumar) | Up with 0 to K errors, and then down with 0 to K. |
    /// | [`TokunoYamada`](crate::TokunoYamada) | Level by level, each up and then down, as far as the basis's times can reach. |
    /// | [`Blocks`](crate::Blocks) | All up, and then each combination as it is first reached. |
    ///
    /// It is an error if durations that are not exponential overlap, since the model then has no such kernel.
    ///
    /// ```
    /// use laguerre::transform::Basis;
    /// use laguerre::{Law, Model};
    ///
    /// let (lifetime, basis) = (Law::exponential(1.0)?, Basis::window(2.0, 288)?);
    /// let kernel = Model::repairable(lifetime.clone(), Law::exponential(3.0)?)?.kernel(basis)?;
    /// // The unit is a Sumita-Shanthikumar model with one error, which stays.
    /// let renewals = kernel.renewal_inverse()?.entry(1, 1)?;
    /// let availability = renewals.convolve(&lifetime.survival_series(basis)?)?.invert_filtered(&[1.0])?[0];
    /// assert!((availability - (0.75 + 0.25 * (-4.0_f64).exp())).abs() < 1e-11);
    /// # Ok::<(), laguerre::Error>(())
    /// ```
    pub fn kernel(&self, basis: Basis) -> Result<MatrixSeries> {
        let planner = Planner::default();
        let system = self.family.prepare(&planner, basis.end(), &[Measure::Availability])?.system(false)?;
        let no_kernel = |error: Error| error.context("the model has no semi-Markov kernel");
        let model = Regenerative::new(&system.machine, 0..system.machine.states.len()).map_err(no_kernel)?;
        convolution::kernel(&model.process, basis)
    }
}
