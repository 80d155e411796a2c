//! One panel: its values, its defect and its error.
//!
//! The defect of each stay's polynomial is found in two ways.
//!
//! 1. **Its last Chebyshev coefficients** show how well it follows the right-hand side between the nodes.
//! 2. **Probes** put it into the equation at other times. They go wherever a narrow feature of the past or of a source
//!    could come back unseen between two nodes. On a panel that spans many stays they go between all the nodes, and
//!    replace the coefficients, which there measure the error and not the far smaller defect.
//!
//! To that are added the rounding of the sums and the errors of the tables. The defect spreads to later times by its
//! mean, which those two ways overstate. Within its own panel its peaks count, which they may understate.

use super::collocation::{Collocation, Collocations, Reach, within_panel};
use super::equation::{Equation, Source};
use super::pieces::{Bounded, Offsets, Piece, Pieces};
use super::polynomial::{Chebyshev, WITH_ENDS};
use super::rows::{ORDER, Row, Rows, largest, total};
use crate::estimate::Target;
use crate::numeric::atoms::Atom;
use crate::numeric::greatest;
use crate::numeric::same_time::SAME_TIME;
use std::rc::Rc;

/// The rounding of one value of the right-hand side, in epsilons of its size. It is empirical.
const ROUNDING: f64 = 3.0;
/// No defect is asked to be below this many times that rounding.
const LEAST_ALLOWED: f64 = 10.0;
/// Nor is one allowed above this share of the curve, where the coefficients would no longer measure it.
const MOST_ALLOWED: f64 = 1e-7;
/// Stays within a panel from which its coefficients overstate its defect.
const MANY_STAYS: f64 = 8.0;
/// A piece is narrow beside a panel if it is below this share of it. The widest gap between nodes is a tenth.
const NARROW: f64 = 1.0 / 6.0;
/// The defect between probes may be this many times that at them.
const PROBE_MARGIN: f64 = 2.0;
/// A panel below this share of its time is a sliver: it lies beside a singularity, where the rounding of the time
/// itself changes the curve by more than the allowed defect. Its defect counts within it, and is too brief to spread.
const SLIVER: f64 = 1e-7;

/// A curve that is only ever convolved matters by its integral, so a narrow panel of it may be rougher. The leeway is
/// shared between about this many panels.
const PANELS_IN_A_STAY: f64 = 10.0;
/// A kink's last coefficients oscillate, and may both be small. Its peak error is taken as this many times the defect.
pub(super) const PEAK_MARGIN: f64 = 20.0;
/// An atom copies the past with all its errors, and no narrower panel makes those smooth. Roughness is put down to
/// them while it is below this share of them.
const INHERITED_ROUGHNESS: f64 = 0.04;

/// The cost of one evaluation in a convolution, of a lookup, and of the rest for one stay or mix in a panel.
const EVALUATION_COST: f64 = 28.0;
const LOOKUP_COST: f64 = 150.0;
const STAY_COST: f64 = 1200.0;
/// The cost of a block's product with a vector, and of one weight of a mix.
const BLOCK_COST: f64 = 25.0;
const WEIGHT_COST: f64 = 4.0;

/// A panel that has been solved, and may or may not be good enough.
pub(super) struct Panel {
    nodes: Offsets,
    pub end: f64,
    collocation: Rc<Collocation>,
    /// For each stay: its values, and what the past and the sources give its error.
    values: Vec<Row>,
    inherited: Vec<Row>,
    /// Each stay's defect, as far as it spreads to later times.
    defects: Vec<f64>,
    /// The greatest error that does not spread.
    pub own_error: f64,
    /// The greatest ratio of a defect to what is allowed.
    pub excess: f64,
    /// The least defect that is allowed to any stay.
    pub allowed_defect: f64,
}

/// The solution so far for one reward, from which the next panel is made.
pub(super) struct Past<'a> {
    equation: &'a Equation<'a>,
    sources: &'a [Vec<Source>],
    /// What each defect should meet.
    target: Target,
    /// Whether the curves take both signs, so that a small value may be a difference of large ones.
    is_signed: bool,
    /// The curve from each mix of stays, and its greatest size so far.
    pub curves: Vec<Pieces>,
    sizes: Vec<f64>,
    collocations: Collocations,
    /// The work so far.
    pub cost: f64,
}

impl<'a> Past<'a> {
    pub fn new(equation: &'a Equation<'a>, sources: &'a [Vec<Source>], target: Target) -> Self {
        let mut is_convolved = vec![false; equation.mixes.len()];
        equation.channels.iter().for_each(|channel| is_convolved[channel.to] |= channel.has_density());
        Self {
            equation,
            sources,
            target,
            is_signed: sources.iter().flatten().any(|source| source.weight < 0.0),
            sizes: vec![0.0; is_convolved.len()],
            curves: is_convolved.into_iter().map(Pieces::new).collect(),
            collocations: Collocations::default(),
            cost: 0.0,
        }
    }

    pub fn now(&self) -> f64 {
        self.curves[0].end()
    }

    /// Solves the panel from now to `end`, unless its system is singular or takes more than `budget`.
    #[inline(always)]
    pub fn attempt(&mut self, simd: impl Rows, end: f64, budget: f64) -> Option<Panel> {
        let (start, stays) = (self.now(), self.sources.len());
        let nodes =
            Offsets { start, width: end - start, at: simd.affine(&WITH_ENDS.shares, end - start, 0.0), count: ORDER };
        let reach = Reach::of(self.equation, start, nodes.width);
        let collocation = self.collocations.get(simd, self.equation, &nodes, reach, budget, &mut self.cost)?;
        let (mut values, mut inherited) = (Vec::with_capacity(stays), Vec::with_capacity(stays));
        for stay in 0..stays {
            let explicit = self.explicit_part(simd, stay, &nodes, reach);
            values.push(explicit.value);
            inherited.push(explicit.error);
        }
        collocation.factors.solve(simd, &self.equation.order, &mut values);
        self.cost += STAY_COST * stays as f64 + BLOCK_COST * collocation.blocks as f64;
        let (defects, allowed_defect) = (Vec::with_capacity(stays), f64::INFINITY);
        let mut panel =
            Panel { nodes, end, collocation, values, inherited, defects, own_error: 0.0, excess: 0.0, allowed_defect };
        self.judge(simd, &mut panel, reach);
        Some(panel)
    }

    /// A stay's sources, and what its channels bring from before the panel.
    #[inline(always)]
    fn explicit_part(&mut self, simd: impl Rows, stay: usize, offsets: &Offsets, reach: Reach) -> Bounded<Row> {
        let (mut sum, end) = (Bounded::<Row>::default(), offsets.start + offsets.width);
        for source in &self.sources[stay] {
            let table = &source.table;
            let is_over = offsets.start * (1.0 + SAME_TIME) - source.lag >= table.density.end();
            if is_over || end * (1.0 - SAME_TIME) < source.lag {
                continue;
            }
            let mut part = table.density.lagged(simd, offsets, source.lag);
            for j in 0..offsets.count {
                if (offsets.start - source.lag) + offsets.at[j] > table.density.end() + SAME_TIME * end {
                    (part.value[j], part.error[j]) = (0.0, 0.0);
                }
            }
            if offsets.at[0] == 0.0 && (offsets.start - source.lag).abs() <= SAME_TIME * offsets.start {
                (part.value[0], part.error[0]) = (table.at_zero, 0.0);
            }
            sum.add(simd, source.weight, &part);
            self.cost += LOOKUP_COST;
        }
        for &channel in &self.equation.leaving[stay] {
            let channel = &self.equation.channels[channel];
            let curve = &self.curves[channel.to];
            if self.sizes[channel.to] == 0.0 {
                continue;
            }
            for &Atom { time: lag, mass } in channel.table.atoms.iter().take_while(|atom| atom.time <= end) {
                let count = offsets.at[..offsets.count].partition_point(|&x| !reach.stays_within(lag, x));
                sum.add(simd, mass, &curve.lagged(simd, &Offsets { count, ..*offsets }, lag));
                self.cost += LOOKUP_COST;
            }
            for j in 0..if channel.has_density() { offsets.count } else { 0 } {
                let (part, evaluations) = channel.table.density.convolve(simd, curve, offsets.at[j]);
                sum.value[j] += part.value;
                sum.error[j] += part.error.abs();
                self.cost += EVALUATION_COST * (1 + evaluations) as f64;
            }
        }
        sum
    }

    /// Finds each stay's defect, and how it compares with what is allowed.
    #[inline(always)]
    fn judge(&mut self, simd: impl Rows, panel: &mut Panel, reach: Reach) {
        let Offsets { start, width, .. } = panel.nodes;
        let spans_many_stays = panel.collocation.stays_within > MANY_STAYS;
        let least_size = if self.is_signed { greatest(self.sizes.iter().copied()) } else { 0.0 };
        for stay in 0..panel.values.len() {
            let (size, series) = (
                largest(&panel.values[stay]).max(least_size),
                Chebyshev::through(simd, &panel.values[stay], &WITH_ENDS),
            );
            let rounding = ROUNDING * f64::EPSILON * size.max(self.size_of_sources(stay, start));
            let whole_size =
                greatest(self.equation.leaving[stay].iter().map(|&c| self.sizes[self.equation.channels[c].to]));
            let leeway = (1.0 / (PANELS_IN_A_STAY * self.equation.exposures[stay] * width)).max(1.0);
            let wanted =
                (leeway * self.target.allowed(size)).min(MOST_ALLOWED * size.max(whole_size).max(self.target.absolute));
            let allowed = wanted.max(LEAST_ALLOWED * rounding).max(f64::MIN_POSITIVE);
            let mut tolerated = allowed;
            if width < SLIVER * start {
                let slope = 2.0 * series.in_powers(simd).variation().min(size) / width;
                tolerated = allowed.max(f64::EPSILON * start * slope);
            }
            if series.falls_slowly() && !spans_many_stays {
                tolerated = tolerated.max(INHERITED_ROUGHNESS * largest(&panel.inherited[stay]));
            }
            let mut defect = if spans_many_stays { 0.0 } else { series.error(rounding) };
            // Probes are not worth their cost on a panel that has failed already.
            if defect <= tolerated && panel.excess <= 1.0 {
                let probes = self.probes(stay, &panel.nodes, spans_many_stays, allowed);
                defect = defect.max(self.defect_at(simd, &probes, stay, panel, reach));
            }
            if !panel.values[stay].iter().all(|value| value.is_finite()) {
                defect = f64::INFINITY;
            }
            panel.excess = panel.excess.max(defect / tolerated);
            panel.allowed_defect = panel.allowed_defect.min(allowed.max(self.target.absolute));
            if leeway == 1.0 {
                let peak = if defect > rounding { PEAK_MARGIN * defect } else { defect };
                panel.own_error = panel.own_error.max(peak).max(series.earlier_tail().min(PEAK_MARGIN * allowed));
            }
            panel.defects.push(defect.min(allowed).max(rounding));
        }
    }

    /// The size of the pieces of a stay's sources at time t. A small value at one end of a piece has their rounding.
    fn size_of_sources(&self, stay: usize, t: f64) -> f64 {
        let size = |source: &Source| {
            let (table, age) = (&source.table.density, t * (1.0 + SAME_TIME) - source.lag);
            let is_on = (0.0..table.end()).contains(&age);
            if is_on { source.weight.abs() * table.pieces[table.find(age)].polynomial.variation() } else { 0.0 }
        };
        greatest(self.sources[stay].iter().map(size))
    }

    /// The offsets, in ascending order, at which a stay's polynomial is to be put into the equation.
    fn probes(&self, stay: usize, nodes: &Offsets, between_all: bool, allowed: f64) -> Vec<f64> {
        let (start, width) = (nodes.start, nodes.width);
        // Each probe, and the width of the feature that it looks for.
        let mut probes: Vec<(f64, f64)> = Vec::new();
        let mut add_narrow_pieces = |curve: &Pieces, lag: f64, weight: f64| {
            if curve.pieces.is_empty() || start + width <= lag || start - lag >= curve.end() {
                return;
            }
            for k in curve.find(start - lag)..=curve.find(start + width - lag) {
                let x = ((curve.edges[k] - start) + lag) + 0.5 * curve.width(k);
                let is_inside = x > SLIVER * start && x < width - SLIVER * start;
                if is_inside && curve.width(k) < NARROW * width && is_felt(curve, k, weight, allowed) {
                    probes.push((x, curve.width(k)));
                }
            }
        };
        for source in &self.sources[stay] {
            add_narrow_pieces(&source.table.density, source.lag, source.weight);
        }
        for channel in self.equation.leaving[stay].iter().map(|&channel| &self.equation.channels[channel]) {
            let weight = channel.mass * self.equation.mixes[channel.to].len().min(1) as f64;
            for echo in channel.echoes.iter().filter(|echo| echo.spread < NARROW * width) {
                add_narrow_pieces(&self.curves[channel.to], echo.centre, weight);
            }
        }
        if between_all {
            probes.extend(nodes.at.array_windows().map(|[a, b]| (0.5 * (a + b), 0.0)));
        }
        probes.sort_by(|a, b| a.0.total_cmp(&b.0));
        probes.dedup_by(|next, kept| next.0 - kept.0 < 0.5 * next.1);
        probes.into_iter().map(|probe| probe.0).collect()
    }

    /// The greatest defect of a stay near some offsets.
    #[inline(always)]
    fn defect_at(&mut self, simd: impl Rows, probes: &[f64], stay: usize, panel: &Panel, reach: Reach) -> f64 {
        let mut worst = 0.0_f64;
        for probes in probes.chunks(ORDER) {
            let mut offsets = Offsets { at: [probes[0]; ORDER], count: probes.len(), ..panel.nodes };
            offsets.at[..probes.len()].copy_from_slice(probes);
            let mut right_side = self.explicit_part(simd, stay, &offsets, reach).value;
            for &channel in &self.equation.leaving[stay] {
                let channel = &self.equation.channels[channel];
                let next =
                    Chebyshev::through(simd, &mix(simd, &self.equation.mixes[channel.to], &panel.values), &WITH_ENDS);
                for (sum, by_degree) in
                    right_side.iter_mut().zip(&within_panel(simd, channel, &offsets, reach, &mut self.cost))
                {
                    let mut terms = [0.0; ORDER];
                    simd.add_product(&mut terms, by_degree, &next.0);
                    *sum += total(&terms);
                }
            }
            let polynomial = Chebyshev::through(simd, &panel.values[stay], &WITH_ENDS).in_powers(simd);
            let left_side = polynomial.at_each(simd, &simd.affine(&offsets.at, 2.0 / offsets.width, -1.0));
            worst = worst.max(greatest((0..probes.len()).map(|j| (left_side[j] - right_side[j]).abs())));
        }
        PROBE_MARGIN * worst
    }

    /// Solves for the panel's error, and adds it to the past.
    #[inline(always)]
    pub fn accept(&mut self, simd: impl Rows, panel: &Panel) {
        let equation = self.equation;
        for (size, weights) in self.sizes.iter_mut().zip(&equation.mixes) {
            *size = size.max(largest(&mix(simd, weights, &panel.values)));
        }
        let mut errors = panel.inherited.clone();
        for (stay, error) in errors.iter_mut().enumerate() {
            let channels = equation.leaving[stay].iter().map(|&channel| &equation.channels[channel]);
            let from_tables: f64 = channels.map(|channel| channel.mass_error * self.sizes[channel.to]).sum();
            *error = simd.affine(error, 1.0, panel.defects[stay] + from_tables);
        }
        panel.collocation.factors.solve(simd, &equation.order, &mut errors);
        for (curve, weights) in self.curves.iter_mut().zip(&equation.mixes) {
            let polynomial = Chebyshev::through(simd, &mix(simd, weights, &panel.values), &WITH_ENDS).in_powers(simd);
            curve.push(simd, panel.end, Piece { polynomial, error: line_above(&mix(simd, weights, &errors)) });
            self.cost += STAY_COST + WEIGHT_COST * weights.len() as f64;
        }
        self.cost += BLOCK_COST * panel.collocation.blocks as f64;
    }
}

/// Whether a piece, times `weight`, could move a curve by more than `allowed`: by its own shape, or by a jump into it.
fn is_felt(curve: &Pieces, k: usize, weight: f64, allowed: f64) -> bool {
    let polynomial = &curve.pieces[k].polynomial;
    let before = k.checked_sub(1).map_or(0.0, |before| curve.pieces[before].polynomial.at(1.0));
    weight.abs() * (polynomial.variation() + (polynomial.at(-1.0) - before).abs()) > allowed
}

#[inline(always)]
fn mix(simd: impl Rows, weights: &[(usize, f64)], rows: &[Row]) -> Row {
    let mut sum = [0.0; ORDER];
    for &(stay, weight) in weights {
        simd.add_scaled(&mut sum, weight, &rows[stay]);
    }
    sum
}

/// The middle and slope of a line that is nowhere below the sizes of the values at the nodes. It is nowhere above the
/// greatest of them either, or the excess would compound from cycle to cycle.
#[inline(always)]
fn line_above(values: &Row) -> (f64, f64) {
    let (top, is_rising) = (largest(values), values[ORDER - 1].abs() >= values[0].abs());
    let mut fall = top;
    for (value, &share) in values.iter().zip(&WITH_ENDS.shares) {
        let distance_from_top = if is_rising { 1.0 - share } else { share };
        if distance_from_top > 0.0 {
            fall = fall.min((top - value.abs()) / distance_from_top);
        }
    }
    (top - 0.5 * fall, if is_rising { 0.5 * fall } else { -0.5 * fall })
}
