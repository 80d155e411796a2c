//! Maximises a smooth function of two variables, or finds that it has no maximum.
//!
//! A general optimiser stops somewhere along a ridge that rises for ever, and reports success. Newton's steps along
//! such a ridge do not shrink, which tells the two cases apart.

pub(super) type Point = [f64; 2];

/// The slope of a function at a point, and minus its second derivatives in the order xx, xy, yy.
#[derive(Clone, Copy, Default)]
pub(super) struct Local {
    pub slope: Point,
    pub curvature: [f64; 3],
}

impl Local {
    /// The inverse of the curvature, as xx, xy, yy, if the function is concave there.
    pub fn inverse(&self) -> Option<[f64; 3]> {
        let [a, b, c] = self.curvature;
        let determinant = a * c - b * b;
        (a > 0.0 && determinant > 0.0).then(|| [c / determinant, -b / determinant, a / determinant])
    }

    pub fn newton_step(&self) -> Option<Point> {
        let ([a, b, c], [x, y]) = (self.inverse()?, self.slope);
        Some([a * x + b * y, b * x + c * y])
    }

    /// The step with `damping` added to the curvature (Marquardt, 1963).
    fn damped_step(&self, damping: f64) -> Option<Point> {
        let [a, b, c] = self.curvature;
        Self { curvature: [a + damping * (a.abs() + 1e-6), b, c + damping * (c.abs() + 1e-6)], ..*self }.newton_step()
    }

    /// Steps for finite differences that suit this curvature.
    pub fn spacing(&self, share: f64) -> Point {
        [0, 2].map(|k| share / self.curvature[k].abs().max(1.0).sqrt())
    }

    /// By differences with steps `h`; those of the slope are of fourth order.
    pub fn by_differences(f: impl Fn(Point) -> f64, x: Point, h: Point) -> Self {
        let at = |i: f64, j: f64| f([x[0] + i * h[0], x[1] + j * h[1]]);
        let middle = at(0.0, 0.0);
        let along = |k: usize| {
            let [a, b, c, d] = [-2.0, -1.0, 1.0, 2.0].map(|step| if k == 0 { at(step, 0.0) } else { at(0.0, step) });
            (
                (8.0 * (c - b) - (d - a)) / (12.0 * h[k]),
                ((a + d - 2.0 * middle) - 16.0 * (b + c - 2.0 * middle)) / (12.0 * h[k] * h[k]),
            )
        };
        let corners = |s: f64| (at(s, -s) + at(-s, s) - at(s, s) - at(-s, -s)) / (4.0 * s * s * h[0] * h[1]);
        let (first, second) = (along(0), along(1));
        Self { slope: [first.0, second.0], curvature: [first.1, (4.0 * corners(1.0) - corners(2.0)) / 3.0, second.1] }
    }
}

/// The maximum of `value`, a mean log-likelihood in variables of order 1, or else the last point tried.
pub(super) fn maximise(
    start: Point,
    value: impl Fn(Point) -> f64,
    mut local: impl FnMut(Point) -> Local,
) -> Result<(Point, Local), Point> {
    let (mut x, mut best) = (start, value(start));
    let moved = |x: Point, step: Point| [x[0] + step[0], x[1] + step[1]];
    let size = |step: Point| step[0].abs().max(step[1].abs());
    let mut last = f64::INFINITY;
    for _ in 0..300 {
        let here = local(x);
        // Near the maximum the values no longer tell the steps apart, so the slope alone leads.
        if let Some(step) = here.newton_step().filter(|&step| size(step) < 1e-4) {
            x = moved(x, step);
            if size(step) < 1e-10 || (size(step) < 3e-7 && size(step) > 0.25 * last) {
                return if here.inverse().is_some_and(|v| v[0].max(v[2]) < 1e8) { Ok((x, here)) } else { Err(x) };
            }
            (best, last) = (value(x), size(step));
            continue;
        }
        let steps =
            [0.0].into_iter().chain((-12..24).map(|k| 4f64.powi(k))).filter_map(|damping| here.damped_step(damping));
        let mut tries =
            steps.map(|step| moved(x, step.map(|s| s * (2.0 / size(step)).min(1.0)))).map(|next| (next, value(next)));
        (x, best) = tries.find(|next| next.1 > best || (best.is_nan() && next.1.is_finite())).ok_or(x)?;
        if size([x[0] - start[0], x[1] - start[1]]) > 60.0 {
            break;
        }
    }
    Err(x)
}
