//! Sharp coefficients of laws, and the laws' own damped moments that check them.

use super::{Form, Law};
use crate::error::Result;
use crate::numeric::careful_sum;
use crate::numeric::mesh::{Mesh, integrate, nodes};
use crate::transform::convolve::product;
use crate::transform::project::{node_factor, node_rounding, panels, project, project_atoms};
use crate::transform::{Basis, Series};

/// The sharp coefficients of a law and of its survival function. Neither is got by subtracting the other from 1, so
/// both a tiny chance of failure and a tiny repair time keep their digits.
pub(crate) struct Coefficients {
    pub measure: Vec<f64>,
    pub survival: Vec<f64>,
    /// The relative error of quadrature.
    pub error: f64,
}

impl Law {
    /// The sharp coefficients of the law itself: of its density and atoms.
    pub fn series(&self, basis: Basis) -> Result<Series> {
        Series::checked(basis, coefficients(&[self], &basis).swap_remove(0).measure)
    }

    /// The sharp coefficients of the survival function.
    pub fn survival_series(&self, basis: Basis) -> Result<Series> {
        Series::checked(basis, coefficients(&[self], &basis).swap_remove(0).survival)
    }
}

/// The coefficients of each law. Those that need quadrature share their panels.
pub(crate) fn coefficients(laws: &[&Law], basis: &Basis) -> Vec<Coefficients> {
    let exact: Vec<Option<Coefficients>> = laws.iter().map(|law| by_structure(law, basis)).collect();
    let meshes: Vec<(Mesh, f64)> =
        laws.iter().zip(&exact).filter(|(_, exact)| exact.is_none()).map(|(law, _)| remainder(law, basis)).collect();
    let projected = project(basis, &meshes.iter().map(|(mesh, _)| (mesh, 1)).collect::<Vec<_>>());
    let mut by_quadrature = projected.into_iter().zip(&meshes).map(|(mut rest, (mesh, step))| {
        let mut sum = of_atoms(&[(*step, 1.0)], basis);
        sum.survival.iter_mut().zip(&rest).for_each(|(s, r)| *s -= r);
        basis.multiply_by_s(&mut rest);
        sum.measure.iter_mut().zip(&rest).for_each(|(m, r)| *m += r);
        Coefficients { error: mesh.error, ..sum }
    });
    exact.into_iter().filter_map(|exact| exact.or_else(|| by_quadrature.next())).collect()
}

/// The mesh of the cdf less a unit step, and the time of that step. The step is near the median, so the difference is
/// small wherever the cdf or the survival function is, and a narrow law needs few panels.
fn remainder(law: &Law, basis: &Basis) -> (Mesh, f64) {
    let seeds = panels(basis, &law.breakpoints(), law.peaks());
    // Negative damping magnifies the rounding in a step's integral, so there the step is put at 0.
    let before = |&(low, high): &(f64, f64)| basis.damping >= 0.0 && law.cdf((0.5 * (low + high)).powi(2)) < 0.5;
    let step = seeds.get(seeds.partition_point(before)).map_or(f64::INFINITY, |panel| panel.0);
    let part = |y: f64, early: bool| if early { law.cdf(y * y) } else { -law.survival(y * y) };
    let mut so_far = 0.0;
    let mesh = Mesh::refine(seeds, 1, |low, high, values| {
        // The function is monotone on each side of the step, so one end bounds a panel.
        let early = high <= step;
        let damping = (-basis.damping * if basis.damping < 0.0 { high * high } else { low * low }).exp();
        if part(if early { high } else { low }, early).abs() * damping * (high * high - low * low) <= 1e-19 * so_far {
            return false;
        }
        values.iter_mut().zip(nodes(low, high)).for_each(|(v, y)| *v = part(y, early) * node_factor(basis, y));
        so_far = f64::max(so_far, values[values.len() / 2].abs() * (high - low));
        true
    });
    (Mesh { error: mesh.error + node_rounding(basis, law.peaks()), ..mesh }, step * step)
}

/// Coefficients from the law's own, where `complement` is 1 less the first of them, computed without subtracting.
fn from_measure(measure: Vec<f64>, complement: f64, basis: &Basis) -> Coefficients {
    let mut survival: Vec<f64> = measure.iter().map(|c| -c).collect();
    survival[0] = complement;
    basis.divide_by_s(&mut survival, 0.0);
    Coefficients { measure, survival, error: 0.0 }
}

fn of_atoms(atoms: &[(f64, f64)], basis: &Basis) -> Coefficients {
    let complement = careful_sum(atoms.iter().map(|a| -a.1 * (-basis.centre() * a.0).exp_m1()));
    let measure = match *atoms {
        [(0.0, _)] => Series::unit(*basis).sharp,
        _ => project_atoms(basis, atoms),
    };
    from_measure(measure, complement, basis)
}

/// The series f of (1 + s / rate)^-shape satisfies (1 - rho u)(1 - u) f' = -shape (1 - rho) f. It is run on
/// g = (1 - u) f', so that a law far shorter than the window does not cancel.
fn of_gamma(shape: f64, rate: f64, basis: &Basis) -> Coefficients {
    let (fade, ln_first) = (basis.scale / (rate + basis.centre()), -shape * (basis.centre() / rate).ln_1p());
    // The first coefficient may underflow while later ones matter, so a power of two is carried apart.
    let mut exponent = if ln_first < -600.0 { (ln_first / std::f64::consts::LN_2).max(-2e9) as i32 } else { 0 };
    let mut c = (ln_first - f64::from(exponent) * std::f64::consts::LN_2).exp();
    let (mut g, mut measure) = (0.0, Vec::with_capacity(basis.terms));
    for n in 0..basis.terms {
        measure.push(if exponent == 0 { c } else { libm::ldexp(c, exponent) });
        g -= fade * (g + shape * c);
        c = if n == 0 { g } else { c + (g - c) / (n + 1) as f64 };
        if exponent < 0 && c.abs() > 1e100 {
            let shift = (-exponent).min(400);
            (c, g, exponent) = (libm::ldexp(c, -shift), libm::ldexp(g, -shift), exponent + shift);
        }
    }
    // The rounding of that logarithm scales every coefficient.
    let error = 0.1 * f64::EPSILON * (-ln_first).min(3.0 * basis.terms as f64);
    Coefficients { error, ..from_measure(measure, -ln_first.exp_m1(), basis) }
}

fn by_structure(law: &Law, basis: &Basis) -> Option<Coefficients> {
    Some(match *law.form() {
        Form::Exponential { rate } => {
            let mut survival = Series::unit(*basis).sharp;
            basis.divide_by_s(&mut survival, rate);
            Coefficients { measure: survival.iter().map(|c| rate * c).collect(), survival, error: 0.0 }
        }
        Form::Gamma { shape, rate } if basis.damping >= 0.0 => of_gamma(shape, rate, basis),
        Form::Atoms(ref atoms) if basis.damping >= 0.0 => of_atoms(atoms, basis),
        Form::Mixture(ref parts) => {
            let mut sum =
                Coefficients { measure: vec![0.0; basis.terms], survival: vec![0.0; basis.terms], error: 0.0 };
            for (part, (weight, _)) in
                coefficients(&parts.iter().map(|p| &p.1).collect::<Vec<_>>(), basis).iter().zip(parts)
            {
                sum.measure.iter_mut().zip(&part.measure).for_each(|(sum, c)| *sum += weight * c);
                sum.survival.iter_mut().zip(&part.survival).for_each(|(sum, c)| *sum += weight * c);
                sum.error = sum.error.max(part.error);
            }
            sum
        }
        Form::Sum(ref a, ref b) => {
            let both = coefficients(&[a, b], basis);
            let (a, b) = (&both[0], &both[1]);
            let survival = product(&a.measure, &b.survival).iter().zip(&a.survival).map(|(x, y)| x + y).collect();
            Coefficients { measure: product(&a.measure, &b.measure), survival, error: a.error + b.error }
        }
        _ => return None,
    })
}

/// The integrals of (c t)^k exp(-c t) for k = 0, 1, 2 against some function or measure.
pub(crate) type Moments = [f64; 3];

/// The c t past which the weights of [`Moments`] are below rounding level.
pub(crate) const DAMPED_REACH: f64 = 45.0;

/// The weights of [`Moments`] at time t.
pub(crate) fn moment_kernel(c: f64, t: f64) -> Moments {
    let (x, damping) = (c * t, (-c * t).exp());
    [damping, x * damping, x * x * damping]
}

/// The damped moments of a convolution (Leibniz's rule).
pub(crate) fn convolve_moments(a: Moments, b: Moments) -> Moments {
    [a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2]]
}

impl Law {
    /// The damped moments of the law and of its survival function. They come from closed forms or a quadrature of
    /// their own, and owe nothing to the coefficients.
    pub(crate) fn damped_moments(&self, c: f64) -> (Moments, Moments) {
        let from_measure = |m: Moments, complement: f64| {
            let first = (complement - m[1]) / c;
            (m, [complement / c, first, 2.0 * first - m[2] / c])
        };
        let gamma = |shape: f64, rate: f64| {
            let (ln_transform, z) = (-shape * (c / rate).ln_1p(), c / (rate + c));
            from_measure(
                [1.0, shape * z, shape * (shape + 1.0) * z * z].map(|m| m * ln_transform.exp()),
                -ln_transform.exp_m1(),
            )
        };
        match *self.form() {
            Form::Exponential { rate } => gamma(1.0, rate),
            Form::Gamma { shape, rate } => gamma(shape, rate),
            Form::Atoms(ref atoms) => {
                let measure = [0, 1, 2].map(|k| careful_sum(atoms.iter().map(|a| a.1 * moment_kernel(c, a.0)[k])));
                from_measure(measure, careful_sum(atoms.iter().map(|a| -a.1 * (-c * a.0).exp_m1())))
            }
            Form::Mixture(ref parts) => parts.iter().fold(([0.0; 3], [0.0; 3]), |sum, (weight, law)| {
                let part = law.damped_moments(c);
                ([0, 1, 2].map(|k| sum.0[k] + weight * part.0[k]), [0, 1, 2].map(|k| sum.1[k] + weight * part.1[k]))
            }),
            Form::Sum(ref a, ref b) => {
                let (a, b) = (a.damped_moments(c), b.damped_moments(c));
                let later = convolve_moments(a.0, b.1);
                (convolve_moments(a.0, b.0), [0, 1, 2].map(|k| a.1[k] + later[k]))
            }
            _ => {
                let integral = integrate(DAMPED_REACH / c, &self.breakpoints(), self.peaks(), 3, |t, out| {
                    let survival = self.survival(t);
                    out.copy_from_slice(&moment_kernel(c, t).map(|w| w * survival));
                });
                let s = [0, 1, 2].map(|k| integral.values[k]);
                ([1.0 - c * s[0], c * (s[0] - s[1]), c * (2.0 * s[1] - s[2])], s)
            }
        }
    }
}
