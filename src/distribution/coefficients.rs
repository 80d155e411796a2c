//! Sharp coefficients of laws.

use super::moments::{self, Moments};
use super::{Form, Law};
use crate::error::Result;
use crate::numeric::atoms::Atom;
use crate::numeric::careful_sum;
use crate::numeric::mesh::{Mesh, Peak, nodes};
use crate::transform::convolve::product;
use crate::transform::project::{ByPanel, node_factor, node_rounding, panels, project, project_atoms, project_octaves};
use crate::transform::{Basis, Series, octaves};
use std::collections::HashMap;

/// The factor by which a cdf on octaves may rise over the second half of a basis's reach. It is that of t^6, which the
/// damping of an ordinary window just offsets.
const STEEPEST_RISE: f64 = 64.0;
/// The tables for octaves repay their making for the few lengths up to this, which come up again and again, and for any
/// length with this many laws.
const USUAL_TERMS: usize = 288;
pub(crate) const MANY_LAWS: usize = 48;

/// Where a law is sampled.
#[derive(Clone, Copy)]
enum Sampling {
    /// On panels that resolve the Laguerre functions.
    Panels,
    /// On octaves, with this many units of the basis's time to one of the law's.
    Octaves(f64),
}

/// The sharp coefficients of a law and of its survival function. Neither is got by subtracting the other from 1, so
/// both a tiny chance of failure and a tiny repair time keep their digits.
pub(crate) struct Coefficients {
    pub measure: Vec<f64>,
    pub survival: Vec<f64>,
    /// The relative error of quadrature.
    pub error: f64,
    /// The survival function's moments for the basis's check, if the same quadrature gave them.
    pub moments: Option<Moments>,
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
    let mut all: Vec<Option<Coefficients>> = laws.iter().map(|law| by_structure(law, basis)).collect();
    let has_tables = basis.terms <= USUAL_TERMS || laws.len() >= MANY_LAWS;
    let (smooth, others): (Vec<usize>, Vec<usize>) =
        (0..laws.len()).filter(|&i| all[i].is_none()).partition(|&i| has_tables && smooth_on_octaves(laws[i], basis));
    let some = |numbers: &[usize]| numbers.iter().map(|&i| laws[i]).collect::<Vec<_>>();
    let found =
        on_octaves(&some(&smooth), basis).into_iter().chain(by_quadrature(&some(&others), basis, Sampling::Panels));
    smooth.iter().chain(&others).zip(found).for_each(|(&i, found)| all[i] = Some(found));
    all.into_iter().flatten().collect()
}

/// Whether a law may be sampled on octaves. A polynomial spreads the rounding of its largest value over its panel, so
/// one that is still rising steeply where the Laguerre functions end would spoil the smaller values that they see.
pub(crate) fn smooth_on_octaves(law: &Law, basis: &Basis) -> bool {
    matches!(law.form(), Form::Smooth)
        && 0.0 < basis.damping
        && basis.damping < basis.scale
        && law.cdf(basis.reach()) <= STEEPEST_RISE * law.cdf(0.5 * basis.reach())
}

fn on_octaves(laws: &[&Law], basis: &Basis) -> Vec<Coefficients> {
    let of_scale_one = Basis { scale: 1.0, damping: basis.damping / basis.scale, ..*basis };
    let mut all = by_quadrature(laws, &of_scale_one, Sampling::Octaves(basis.scale));
    // A law's own series has no unit. Those of its survival function are times.
    for own in &mut all {
        own.survival.iter_mut().chain(own.moments.iter_mut().flatten()).for_each(|c| *c /= basis.scale);
    }
    all
}

fn by_quadrature(laws: &[&Law], basis: &Basis, sampling: Sampling) -> Vec<Coefficients> {
    let meshes: Vec<(Mesh, f64)> = laws.iter().map(|law| remainder(law, basis, sampling)).collect();
    let functions = ByPanel::new(meshes.iter().map(|(mesh, _)| (mesh, 1)));
    let projected = match sampling {
        Sampling::Panels => project(basis, &functions),
        Sampling::Octaves(_) => project_octaves(basis, &functions),
    };
    // Any other law's cdf and survival function may disagree, which only a quadrature of its own would show.
    let is_smooth = |law: &&Law| matches!(law.form(), Form::Smooth);
    let damping = basis.check_damping().filter(|_| laws.iter().any(is_smooth));
    let checks = damping.map(|c| (c, moments::of_meshes(&functions, basis.damping, c)));
    let (mut steps, mut all) = (HashMap::new(), Vec::with_capacity(laws.len()));
    for (k, (mut rest, (mesh, step))) in projected.into_iter().zip(&meshes).enumerate() {
        let of_step =
            steps.entry(step.to_bits()).or_insert_with(|| of_atoms(&[Atom { time: *step, mass: 1.0 }], basis));
        let survival = of_step.survival.iter().zip(&rest).map(|(s, r)| s - r).collect();
        basis.multiply_by_s(&mut rest);
        rest.iter_mut().zip(&of_step.measure).for_each(|(r, m)| *r += m);
        let moments = checks.as_ref().filter(|_| is_smooth(&laws[k])).map(|(c, of_rests)| {
            let of_step = moments::until_step(*step, *c);
            [0, 1, 2].map(|order| of_step[order] - of_rests[k][order])
        });
        all.push(Coefficients { measure: rest, survival, error: mesh.error, moments });
    }
    all
}

/// The mesh of the cdf less a unit step, and the time of that step. The step is near the median, so the difference is
/// small wherever the cdf or the survival function is, and a narrow law needs few panels.
fn remainder(law: &Law, basis: &Basis, sampling: Sampling) -> (Mesh, f64) {
    let units = if let Sampling::Octaves(units) = sampling { units } else { 1.0 };
    let scaled = |peak: &Peak| Peak { centre: units * peak.centre, spread: units * peak.spread };
    let (peaks, time): (Vec<Peak>, _) = (law.peaks().iter().map(scaled).collect(), |y: f64| y * y / units);
    let seeds = match sampling {
        Sampling::Panels => panels(basis, &law.breakpoints(), &peaks),
        Sampling::Octaves(_) => octaves::seeds(basis, &peaks),
    };
    // Negative damping magnifies the rounding in a step's integral, so there the step is put at 0.
    let before = |&(low, high): &(f64, f64)| basis.damping >= 0.0 && law.cdf(time(0.5 * (low + high))) < 0.5;
    let step = seeds.get(seeds.partition_point(before)).map_or(f64::INFINITY, |panel| panel.0);
    let part = |y: f64, early: bool| if early { law.cdf(time(y)) } else { -law.survival(time(y)) };
    let mut so_far = 0.0;
    let sample = |low: f64, high: f64, values: &mut [f64]| {
        // The function is monotone on each side of the step, so one end bounds a panel.
        let early = high <= step;
        let damping = (-basis.damping * if basis.damping < 0.0 { high * high } else { low * low }).exp();
        if part(if early { high } else { low }, early).abs() * damping * (high * high - low * low) <= 1e-19 * so_far {
            return false;
        }
        for (value, y) in values.iter_mut().zip(nodes(low, high)) {
            *value = part(y, early) * node_factor(basis, y);
        }
        so_far = f64::max(so_far, values[values.len() / 2].abs() * (high - low));
        true
    };
    let mesh = match sampling {
        Sampling::Octaves(_) => Mesh::to_interpolate(seeds, basis.panel_width(), sample),
        Sampling::Panels => Mesh::refine(seeds, 1, sample),
    };
    (Mesh { error: mesh.error + node_rounding(basis, &peaks), ..mesh }, step * step)
}

/// The series of a survival function from its law's, where `complement` is 1 less the first coefficient of that,
/// computed without subtracting.
pub(crate) fn survival_of(measure: &[f64], complement: f64, basis: &Basis) -> Vec<f64> {
    let mut survival: Vec<f64> = measure.iter().map(|c| -c).collect();
    survival[0] = complement;
    basis.divide_by_s(&mut survival, 0.0);
    survival
}

fn from_measure(measure: Vec<f64>, complement: f64, basis: &Basis) -> Coefficients {
    Coefficients { survival: survival_of(&measure, complement, basis), measure, error: 0.0, moments: None }
}

fn of_atoms(atoms: &[Atom], basis: &Basis) -> Coefficients {
    let complement = careful_sum(atoms.iter().map(|a| -a.mass * (-basis.centre() * a.time).exp_m1()));
    let measure = match *atoms {
        [Atom { time: 0.0, .. }] => Series::unit(*basis).sharp,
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
            Coefficients { measure: survival.iter().map(|c| rate * c).collect(), survival, error: 0.0, moments: None }
        }
        Form::Gamma { shape, rate } if basis.damping >= 0.0 => of_gamma(shape, rate, basis),
        Form::Atoms(ref atoms) if basis.damping >= 0.0 => of_atoms(atoms, basis),
        Form::Mixture(ref parts) => {
            let mut sum = Coefficients {
                measure: vec![0.0; basis.terms],
                survival: vec![0.0; basis.terms],
                error: 0.0,
                moments: None,
            };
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
            Coefficients { measure: product(&a.measure, &b.measure), survival, error: a.error + b.error, moments: None }
        }
        _ => return None,
    })
}
