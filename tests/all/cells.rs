//! A reference for machines whose fixed times are multiples of one step. It shares no code with the library.
//!
//! Time is counted in steps. Every jump and kink then lies between two cells, and on each cell a curve is known by its
//! values at Gauss nodes. The renewal equation becomes a recursion over cells, by Nyström's method.

use std::f64::consts::PI;

/// A duration, in steps.
#[derive(Clone, Copy, Debug)]
pub enum Duration {
    Fixed(u32),
    Uniform(u32, u32),
    Triangular(u32, u32, u32),
    Weibull { shape: f64, scale: f64 },
    Erlang { stages: u32, mean: f64 },
    Lognormal { median: f64, sigma: f64 },
    Gompertz { shape: f64, scale: f64 },
}

impl Duration {
    /// Its spelling in a model file, when a step is `digits` times 10^`exponent`.
    pub fn spelled(self, digits: u32, exponent: i32) -> String {
        let whole = |steps: u32| format!("{}e{exponent}", steps * digits);
        let real = |steps: f64| format!("{}e{exponent}", steps * f64::from(digits));
        match self {
            Self::Fixed(value) => format!("deterministic(value = {})", whole(value)),
            Self::Uniform(min, max) => format!("uniform(min = {}, max = {})", whole(min), whole(max)),
            Self::Triangular(min, mode, max) => {
                format!("triangular(min = {}, mode = {}, max = {})", whole(min), whole(mode), whole(max))
            }
            Self::Weibull { shape, scale } => format!("weibull(shape = {shape}, scale = {})", real(scale)),
            Self::Erlang { stages, mean } => format!("erlang(stages = {stages}, mean = {})", real(mean)),
            Self::Lognormal { median, sigma } => format!("lognormal(median = {}, sigma = {sigma})", real(median)),
            Self::Gompertz { shape, scale } => format!("gompertz(shape = {shape}, rate = 1 / {})", real(scale)),
        }
    }

    /// The survival and the density at t.
    fn at(self, t: f64) -> (f64, f64) {
        match self {
            Self::Fixed(value) => (f64::from(t < f64::from(value)), 0.0),
            Self::Uniform(min, max) => {
                let (a, b) = (f64::from(min), f64::from(max));
                (((b - t) / (b - a)).clamp(0.0, 1.0), f64::from((a..b).contains(&t)) / (b - a))
            }
            Self::Triangular(min, mode, max) => {
                let (a, c, b) = (f64::from(min), f64::from(mode), f64::from(max));
                if t < c {
                    let (rise, area) = ((t - a).max(0.0), (b - a) * (c - a));
                    (1.0 - rise * rise / area, 2.0 * rise / area)
                } else {
                    let (fall, area) = ((b - t).max(0.0), (b - a) * (b - c));
                    (fall * fall / area, 2.0 * fall / area)
                }
            }
            Self::Weibull { shape, scale } => {
                let survival = (-(t / scale).powf(shape)).exp();
                (survival, survival * shape / scale * (t / scale).powf(shape - 1.0))
            }
            Self::Erlang { stages, mean } => {
                let rate = f64::from(stages) / mean;
                let mut term = (-rate * t).exp();
                let mut survival = term;
                for k in 1..stages {
                    term *= rate * t / f64::from(k);
                    survival += term;
                }
                (survival, rate * term)
            }
            Self::Lognormal { median, sigma } => {
                let z = (t / median).ln() / sigma;
                (0.5 * libm::erfc(z / 2f64.sqrt()), (-0.5 * z * z).exp() / (sigma * t * (2.0 * PI).sqrt()))
            }
            Self::Gompertz { shape, scale } => {
                let hazard_so_far = shape * (t / scale).exp_m1();
                ((-hazard_so_far).exp(), shape / scale * (t / scale - hazard_so_far).exp())
            }
        }
    }
}

/// The transitions out of one state, each with the state that it leads to. At most one is fixed.
pub struct Race(pub Vec<(Duration, usize)>);

impl Race {
    pub fn survival(&self, t: f64) -> f64 {
        self.0.iter().map(|exit| exit.0.at(t).0).product()
    }

    /// The chance that every transition but one is still waiting at t.
    fn rivals_survive(&self, exit: usize, t: f64) -> f64 {
        self.0.iter().enumerate().filter(|rival| rival.0 != exit).map(|rival| rival.1.0.at(t).0).product()
    }

    fn density(&self, exit: usize, t: f64) -> f64 {
        self.0[exit].0.at(t).1 * self.rivals_survive(exit, t)
    }
}

/// The Gauss-Legendre nodes and weights of a cell, and the weights of barycentric interpolation through them.
pub struct Rule {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    barycentric: Vec<f64>,
}

impl Rule {
    pub fn new(count: usize) -> Self {
        let mut rule = Self { nodes: Vec::new(), weights: Vec::new(), barycentric: Vec::new() };
        let n = count as f64;
        for k in 0..count {
            let (mut x, mut slope) = (-(PI * (k as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
            for _ in 0..8 {
                let (mut lower, mut legendre) = (1.0, x);
                for j in (1..count).map(|j| j as f64) {
                    (lower, legendre) = (legendre, ((2.0 * j + 1.0) * x * legendre - j * lower) / (j + 1.0));
                }
                slope = n * (lower - x * legendre) / (1.0 - x * x);
                x -= legendre / slope;
            }
            rule.nodes.push(0.5 * (1.0 + x));
            rule.weights.push(1.0 / ((1.0 - x * x) * slope * slope));
            rule.barycentric.push(1.0 / slope);
        }
        rule
    }

    /// What each node's value counts for at the place x of a cell.
    fn basis(&self, x: f64) -> Vec<f64> {
        if self.nodes.contains(&x) {
            return self.nodes.iter().map(|&node| f64::from(node == x)).collect();
        }
        let terms: Vec<f64> = self.nodes.iter().zip(&self.barycentric).map(|(node, b)| b / (x - node)).collect();
        let sum: f64 = terms.iter().sum();
        terms.iter().map(|term| term / sum).collect()
    }

    /// The places and weights of the rule on [a, b].
    fn on(&self, a: f64, b: f64) -> impl Iterator<Item = (f64, f64)> {
        self.nodes.iter().zip(&self.weights).map(move |(x, weight)| (a + x * (b - a), weight * (b - a)))
    }

    /// The integral from t on of a function that is smooth within each cell, falls, and ends below 1e-22.
    pub fn tail(&self, t: f64, f: impl Fn(f64) -> f64) -> f64 {
        let (mut from, mut parts) = (t, Vec::new());
        while f(from) > 1e-22 {
            // Fixed times are early. After them the pieces can grow.
            let to = (if from < 100.0 { from + 1.0 } else { 1.05 * from }).floor();
            parts.push(self.on(from, to).map(|(x, weight)| weight * f(x)).sum::<f64>());
            from = to;
        }
        parts.iter().rev().sum()
    }
}

/// One transition: for each lag in cells, the matrix that takes the next state's nodes to this one's.
struct Kernel {
    from: usize,
    to: usize,
    matrices: Vec<Vec<f64>>,
}

impl Kernel {
    fn new(rule: &Rule, races: &[Race], from: usize, exit: usize, cells: usize) -> Self {
        let (race, size) = (&races[from], rule.nodes.len());
        let lags = (1..cells).find(|&lag| race.survival(lag as f64) < 1e-20).unwrap_or(cells) + 1;
        let mut matrices = vec![vec![0.0; size * size]; lags];
        for (p, &x) in rule.nodes.iter().enumerate() {
            // The density may break where the next state is read at x itself.
            for (y, weight) in rule.on(0.0, x).chain(rule.on(x, 1.0)) {
                let basis = rule.basis(y);
                for (lag, matrix) in matrices.iter_mut().enumerate().skip(usize::from(y > x)) {
                    let mass = weight * race.density(exit, lag as f64 + (x - y));
                    matrix[p * size..].iter_mut().zip(&basis).for_each(|(entry, share)| *entry += mass * share);
                }
            }
            if let (Duration::Fixed(lag), _) = race.0[exit]
                && let Some(matrix) = matrices.get_mut(lag as usize)
            {
                matrix[p * size + p] += race.rivals_survive(exit, f64::from(lag));
            }
        }
        Self { from, to: race.0[exit].1, matrices }
    }

    fn add_to(&self, sums: &mut [Vec<f64>], lag: usize, values: &[Vec<f64>]) {
        let next = &values[self.to];
        for (sum, row) in sums[self.from].iter_mut().zip(self.matrices[lag].chunks(next.len())) {
            *sum += row.iter().zip(next).map(|(a, b)| a * b).sum::<f64>();
        }
    }
}

/// The expected value of a function of the age of state 0, from a start in that state.
pub struct Curve<'a> {
    rule: &'a Rule,
    /// By cell, state and node.
    values: Vec<Vec<Vec<f64>>>,
}

impl<'a> Curve<'a> {
    /// `source` is the function times the state's survival.
    pub fn new(rule: &'a Rule, races: &[Race], cells: usize, source: impl Fn(f64) -> f64) -> Self {
        let exits = (0..races.len()).flat_map(|from| (0..races[from].0.len()).map(move |exit| (from, exit)));
        let kernels: Vec<Kernel> = exits.map(|(from, exit)| Kernel::new(rule, races, from, exit, cells)).collect();
        let mut values: Vec<Vec<Vec<f64>>> = Vec::new();
        for cell in 0..cells {
            let mut known = vec![vec![0.0; rule.nodes.len()]; races.len()];
            for kernel in &kernels {
                // The small terms come first.
                for lag in (1..kernel.matrices.len().min(cell + 1)).rev() {
                    kernel.add_to(&mut known, lag, &values[cell - lag]);
                }
            }
            known[0].iter_mut().zip(&rule.nodes).for_each(|(sum, x)| *sum += source(cell as f64 + x));
            // Within a cell, Picard's iteration converges as the exponential series does.
            let mut current = known.clone();
            for _ in 0..24 {
                let mut next = known.clone();
                kernels.iter().for_each(|kernel| kernel.add_to(&mut next, 0, &current));
                current = next;
            }
            values.push(current);
        }
        Self { rule, values }
    }

    /// At the start of a cell, the limit from the right.
    pub fn at(&self, t: f64) -> f64 {
        self.rule.basis(t.fract()).iter().zip(&self.values[t as usize][0]).map(|(share, value)| share * value).sum()
    }

    pub fn integral(&self, t: f64) -> f64 {
        let over = |a: f64| self.rule.on(a, t.min(a + 1.0)).map(|(x, weight)| weight * self.at(x)).sum::<f64>();
        (0..t.ceil() as u32).map(|cell| over(f64::from(cell))).sum()
    }
}
