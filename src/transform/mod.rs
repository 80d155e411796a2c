//! The Laguerre transform of scalar and matrix functions (Keilson and Nunn, 1979; Sumita, 1984).
//!
//! A [`Basis`] puts s = sigma + (b/2)(1 + u)/(1 - u). The *sharp* coefficients of a function are the power series in u
//! of its Laplace transform, and their partial sums are its *dagger* coefficients. Convolving functions multiplies
//! their series, and the first N coefficients of a product are exact whatever follows them.
//!
//! ```
//! use laguerre::transform::{Basis, Series};
//!
//! let basis = Basis::plain(101)?;
//! let exponential = Series::from_laplace(basis, |s| 2.0 / (2.0 + s))?;
//! let erlang = exponential.power(3)?;
//! let density = erlang.invert(&[1.0])?[0];
//! assert!((density - 4.0 * (-2.0_f64).exp()).abs() < 1e-12);
//! assert!((erlang.moment(1)? - 1.5).abs() < 1e-9);
//! # Ok::<(), laguerre::Error>(())
//! ```

mod basis;
pub(crate) mod convolve;
pub(crate) mod filter;
pub(crate) mod functions;
mod inverse;
mod laplace;
mod matrix;
mod matrix_convolve;
pub(crate) mod octaves;
pub(crate) mod project;
mod right_angle;
mod series;
mod spectra;

pub use basis::Basis;
pub use inverse::{Inverted, invert, invert_in_batches};
pub use matrix::{MatrixSeries, convolve_matrices};
pub use series::Series;
