//! Searches along one variable.

/// The share of the wider side of a bracket at which a golden section cuts it.
const GOLDEN: f64 = 0.381_966_011_250_105;
/// Golden sections that shrink any bracket to rounding.
const MOST_SECTIONS: usize = 120;
/// Newton's steps take over where a log-likelihood is within this of its top.
const NEAR_THE_TOP: f64 = 1e-4;
/// Their differences span this share of a standard error, which balances rounding against the fourth-order remainder.
const DIFFERENCE: f64 = 0.02;
/// A top with less curvature is a plateau, on which only rounding has stopped the search.
const LEAST_CURVATURE: f64 = 1e-8;

#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub x: f64,
    pub value: f64,
}

/// Where to look for the top of a log-likelihood.
#[derive(Clone, Copy)]
pub(super) struct Search {
    pub start: f64,
    pub step: f64,
    pub range: [f64; 2],
}

impl Search {
    pub fn probe(&self, f: &dyn Fn(f64) -> f64, x: f64) -> Probe {
        let x = x.clamp(self.range[0], self.range[1]);
        Probe { x, value: f(x) }
    }

    /// A point where `f` is finite, as near the start as may be.
    fn foothold(&self, f: &dyn Fn(f64) -> f64) -> Option<Probe> {
        let doubled = std::iter::successors(Some(self.step), |reach| Some(2.0 * reach));
        let reaches = doubled.take(MOST_SECTIONS).take_while(|&reach| reach < self.range[1] - self.range[0]);
        let offsets = [0.0].into_iter().chain(reaches.flat_map(|reach| [reach, -reach]));
        offsets.map(|offset| self.probe(f, self.start + offset)).find(|probe| probe.value.is_finite())
    }

    /// The highest point, between two that are at most `fall` below it.
    pub fn bracket(&self, f: &dyn Fn(f64) -> f64, fall: f64) -> Option<[Probe; 3]> {
        let mut best = self.foothold(f)?;
        let mut ends = [-self.step, self.step].map(|step| self.probe(f, best.x + step));
        for (ahead, behind) in [(1, 0), (0, 1)] {
            while ends[ahead].value > best.value {
                ends[behind] = std::mem::replace(&mut best, ends[ahead]);
                ends[ahead] = self.probe(f, best.x + 2.0 * (best.x - ends[behind].x));
            }
        }
        for _ in 0..MOST_SECTIONS {
            if ends.iter().all(|end| best.value - end.value <= fall) {
                break;
            }
            let wider = usize::from(ends[1].x - best.x > best.x - ends[0].x);
            match self.probe(f, best.x + GOLDEN * (ends[wider].x - best.x)) {
                higher if higher.value > best.value => ends[1 - wider] = std::mem::replace(&mut best, higher),
                lower => ends[wider] = lower,
            }
        }
        Some([ends[0], best, ends[1]])
    }

    /// The place of a maximum inside the range, and the inverse of the curvature there.
    pub fn summit(&self, f: &dyn Fn(f64) -> f64) -> Option<(f64, f64)> {
        let [left, best, right] = self.bracket(f, NEAR_THE_TOP)?;
        let slope = |a: Probe, b: Probe| (b.value - a.value) / (b.x - a.x);
        let (mut x, mut curvature) = (best.x, 2.0 * (slope(left, best) - slope(best, right)) / (right.x - left.x));
        for _ in 0..3 {
            if curvature.is_nan() || curvature < LEAST_CURVATURE {
                return None;
            }
            let h = DIFFERENCE / curvature.max(1.0).sqrt();
            let [a, b, middle, c, d] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| f(x + k * h));
            curvature = ((a + d - 2.0 * middle) - 16.0 * (b + c - 2.0 * middle)) / (12.0 * h * h);
            x += (8.0 * (c - b) - (d - a)) / (12.0 * h * curvature);
        }
        (curvature >= LEAST_CURVATURE && (left.x - self.step..right.x + self.step).contains(&x))
            .then_some((x, 1.0 / curvature))
    }
}

/// Where a function that is positive at `from` and not at `to` changes sign.
pub(super) fn bisect(mut from: f64, mut to: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..200 {
        let middle = 0.5 * (from + to);
        *if f(middle) > 0.0 { &mut from } else { &mut to } = middle;
        if (from - to).abs() <= 1e-13 * middle.abs() {
            break;
        }
    }
    0.5 * (from + to)
}
