//! Laws taken apart into fixed delays and smooth remainders, so that their kinks can be treated exactly.

use super::{Form, Law};
use crate::numeric::atoms::{Comb, convolve_atoms};

/// Parts past which a law is left whole.
const MOST_PARTS: usize = 64;

/// One term of a law's transform: `weight comb(s) smooth(s) / s^integrations`, where an absent factor is 1.
#[derive(Clone)]
pub(crate) struct Part {
    pub weight: f64,
    pub comb: Option<Comb>,
    pub integrations: u32,
    pub smooth: Option<Law>,
}

impl Law {
    /// The terms of the law's transform. A law of the user's is one smooth term, whatever its breakpoints.
    pub(crate) fn parts(&self) -> Vec<Part> {
        let whole = || vec![Part { weight: 1.0, comb: None, integrations: 0, smooth: Some(self.clone()) }];
        let delayed =
            |integrations, comb: &Comb| Part { weight: 1.0, comb: Some(comb.clone()), integrations, smooth: None };
        let parts: Option<Vec<Part>> = match self.form() {
            Form::Atoms(atoms) => Some(vec![delayed(0, atoms)]),
            Form::Spline(pieces) => Some(pieces.iter().map(|(order, comb)| delayed(*order, comb)).collect()),
            Form::Mixture(laws) => {
                let weighted = |&(w, ref law): &(f64, Law)| {
                    law.parts().into_iter().map(move |p| Part { weight: w * p.weight, ..p })
                };
                Some(laws.iter().flat_map(weighted).collect())
            }
            Form::Sum(a, b) => {
                let (a, b) = (a.parts(), b.parts());
                a.iter().flat_map(|x| b.iter().map(|y| x.followed_by(y))).collect()
            }
            _ => None,
        };
        parts.filter(|parts| parts.len() <= MOST_PARTS && parts.iter().any(|p| p.comb.is_some())).unwrap_or_else(whole)
    }
}

impl Part {
    fn followed_by(&self, other: &Self) -> Option<Self> {
        let comb = match (&self.comb, &other.comb) {
            (Some(a), Some(b)) => Some(convolve_atoms(a, b, f64::INFINITY).into()),
            (a, b) => a.clone().or(b.clone()),
        };
        let smooth = match (&self.smooth, &other.smooth) {
            (Some(a), Some(b)) => Some(Law::sum([a.clone(), b.clone()]).ok()?),
            (a, b) => a.clone().or(b.clone()),
        };
        Some(Self {
            weight: self.weight * other.weight,
            comb,
            integrations: self.integrations + other.integrations,
            smooth,
        })
    }
}
