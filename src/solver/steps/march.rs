//! Chooses the width of each panel in turn, and keeps the finished curves.

use super::breakpoints::{Breakpoint, Breakpoints, Scale};
use super::equation::{Equation, Source};
use super::panel::{Panel, Past};
use super::pieces::Pieces;
use super::rows::Rows;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target};
use crate::numeric::same_time::SAME_TIME;
use crate::progress::Watch;

/// The most by which a panel is wider than the last that was tried. A feature just behind a panel is then still seen
/// by its first nodes.
const MOST_GROWTH: f64 = 8.0;
/// The defect of a smooth curve goes as the width to the power of the order. A lower power is assumed, since nearby
/// singularities make the true one lower.
const ASSUMED_ORDER: f64 = 10.0;
/// The share of the allowed defect that a new width aims at.
const AIM: f64 = 0.2;
/// The least and greatest share of its width that a failed panel keeps.
const SHRINKING: (f64, f64) = (0.25, 0.7);
/// Just after a breakpoint, the curve may go as a low power of the time, and the width must fall much faster.
const SINGULAR_ORDER: f64 = 3.0;
const SINGULAR_SHRINKING: f64 = 1.0 / 64.0;
/// A panel is stretched by up to this factor to reach a breakpoint, rather than leave a small gap.
const STRETCH: f64 = 1.2;
/// Widths keep this many bits after the first, so that they recur and their systems are used again.
const WIDTH_BITS: u32 = 2;
/// No panel is below this share of its time, so that its nodes stay apart from its ends.
const NARROWEST: f64 = 4.0 * SAME_TIME;
/// How much of the widest recent panel is remembered after each step, for judging which breaks may matter later.
const MEMORY: f64 = 0.98;
/// Panels past which the march stops, and pieces of all its curves together, at up to 700 bytes each.
const MOST_PANELS: usize = 150_000;
const MOST_PIECES: usize = 600_000;
/// The cost of following one break.
const BREAK_COST: f64 = 200.0;
/// Progress is reported in this many parts of the time.
const PROGRESS_PARTS: f64 = 1000.0;
/// A time that is typed, and the fixed times that add up to it, are each rounded. Together they move a curve by up to
/// this many epsilons of the time, times its slope.
const TIME_ROUNDING: f64 = 4.0;

/// The curves of one reward, as far as the march got.
pub(super) struct Marched {
    /// One for each mix of stays.
    curves: Vec<Pieces>,
    /// For each panel: whether it starts at a breakpoint, and the error that is confined to it.
    panels: Vec<(bool, f64)>,
    pub cost: f64,
}

struct March<'a> {
    past: Past<'a>,
    breakpoints: Breakpoints<'a>,
    /// The breakpoint that the next panel starts at, if it does, and the next one ahead, if it has been found.
    behind: Option<Breakpoint>,
    ahead: Option<Breakpoint>,
    /// The width to try next, and the factor by which the last step changed it.
    width: f64,
    growth: f64,
    /// The widest recent panel.
    widest: f64,
    allowed_defect: f64,
    /// The earliest time that is asked for, below which the start of the curve need not be resolved.
    earliest: f64,
    end: f64,
    budget: f64,
}

fn rounded_down(width: f64) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - 1 - WIDTH_BITS;
    f64::from_bits(width.to_bits() >> dropped << dropped)
}

/// Solves for one reward from time 0, with defects that meet `target`, until the equation ends or `budget` does.
pub(super) fn march(
    equation: &Equation,
    sources: &[Vec<Source>],
    target: Target,
    earliest: f64,
    budget: f64,
    watch: &Watch,
) -> Result<Marched> {
    let first_edges = equation.channels.iter().filter_map(|channel| channel.table.density.edges.get(1));
    let width = first_edges.fold(equation.end, |least, &edge| least.min(edge)).max(SAME_TIME * earliest);
    let mut march = March {
        past: Past::new(equation, sources, target),
        breakpoints: Breakpoints::new(equation, sources),
        behind: None,
        ahead: None,
        width,
        growth: 1.0,
        widest: equation.end,
        allowed_defect: target.absolute,
        earliest,
        end: equation.end,
        budget,
    };
    let (mut panels, most_panels) = (Vec::new(), MOST_PANELS.min(MOST_PIECES / equation.mixes.len()));
    while march.past.now() < equation.end && panels.len() < most_panels {
        watch.report(
            "parts of the time",
            (PROGRESS_PARTS * march.past.now() / equation.end) as usize,
            PROGRESS_PARTS as usize,
        )?;
        let Some(panel) = pulp::Arch::new().dispatch(&mut march) else { break };
        panels.push(panel);
    }
    Ok(Marched { cost: march.cost(), curves: march.past.curves, panels })
}

impl pulp::WithSimd for &mut March<'_> {
    type Output = Option<(bool, f64)>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        self.step(simd)
    }
}

impl March<'_> {
    fn cost(&self) -> f64 {
        self.past.cost + BREAK_COST * self.breakpoints.made as f64
    }

    /// Adds one panel, and returns its entry for [`Marched::panels`]. There is none once the budget is spent.
    #[inline(always)]
    fn step(&mut self, simd: impl Rows) -> Option<(bool, f64)> {
        let narrowest = NARROWEST * self.past.now().max(self.earliest);
        let mut has_failed = false;
        loop {
            self.width = self.width.max(narrowest);
            let end = self.next_end()?;
            let panel = self.past.attempt(simd, end, self.budget - self.cost())?;
            let width = end - self.past.now();
            if panel.excess <= 1.0 || (width <= 2.0 * narrowest && panel.excess.is_finite()) {
                self.past.accept(simd, &panel);
                if self.behind.is_some() {
                    self.past.curves.iter_mut().for_each(Pieces::break_before_last);
                }
                let entry = (self.behind.is_some(), panel.own_error);
                self.plan_after(&panel, width, has_failed);
                return Some(entry);
            }
            if width <= 2.0 * narrowest {
                return None;
            }
            let (order, least) =
                if self.behind.is_some() { (SINGULAR_ORDER, SINGULAR_SHRINKING) } else { (ASSUMED_ORDER, SHRINKING.0) };
            self.width = width * (AIM / panel.excess).powf(1.0 / order).clamp(least, SHRINKING.1);
            has_failed = true;
        }
    }

    /// Where the next panel ends: at a breakpoint that matters, if there is one within its width.
    fn next_end(&mut self) -> Option<f64> {
        let (now, width) = (self.past.now(), rounded_down(self.width));
        let scale = |width: f64| Scale { width, allowed_defect: self.allowed_defect };
        let (this_panel, later_panels) = (scale(width), scale(self.widest.max(width)));
        let limit = now + STRETCH * width;
        while self.ahead.is_none() && self.breakpoints.is_due(limit) && self.cost() < self.budget {
            match self.breakpoints.take_next(this_panel, later_panels) {
                Some(breakpoint) if breakpoint.time <= now * (1.0 + 2.0 * SAME_TIME) => self.behind = Some(breakpoint),
                found => self.ahead = found,
            }
        }
        let stop = self.ahead.map_or(self.end, |breakpoint| breakpoint.time.min(self.end));
        (self.cost() < self.budget).then_some(if stop <= limit { stop } else { now + width })
    }

    /// Chooses the width to try after a panel of this `width` has been accepted.
    fn plan_after(&mut self, panel: &Panel, width: f64, has_failed: bool) {
        let room = (AIM / panel.excess).powf(1.0 / ASSUMED_ORDER);
        let is_cut_short = self.ahead.is_some_and(|breakpoint| breakpoint.time == panel.end);
        self.allowed_defect = panel.allowed_defect;
        self.widest = (MEMORY * self.widest).max(width);
        if let Some(breakpoint) = self.behind.take() {
            if !is_cut_short {
                self.breakpoints.note_first_width(
                    &breakpoint,
                    if has_failed {
                        width * room.clamp(1.0, 1.0 / SHRINKING.1)
                    } else {
                        width * room.clamp(1.0, MOST_GROWTH)
                    },
                );
            }
            // Away from a singularity, panels can grow in step with their distance from it.
            self.growth = 2.0;
        } else if has_failed {
            self.growth = self.growth.sqrt();
        }
        if is_cut_short {
            self.width = self.width.max(width * room.min(MOST_GROWTH));
            self.behind = self.ahead.take();
            self.width = self.width.min(self.behind.map_or(f64::INFINITY, |breakpoint| breakpoint.first_width));
        } else {
            self.growth = (self.growth * room).clamp(SHRINKING.1, MOST_GROWTH);
            self.width = width * self.growth;
        }
    }
}

impl Marched {
    pub fn panels(&self) -> usize {
        self.panels.len()
    }

    /// The times of each panel, and whether it starts at a breakpoint.
    pub fn spans(&self) -> impl Iterator<Item = (std::ops::Range<f64>, bool)> {
        self.curves[0].edges.array_windows().zip(&self.panels).map(|(&[start, end], panel)| (start..end, panel.0))
    }

    /// The curve from a mix of stays at time t. Within `slip` of a jump it is the limit from the right.
    pub fn at(&self, mix: usize, t: f64, slip: f64) -> Estimate {
        let curve = &self.curves[mix];
        if t + slip >= curve.end() {
            return Estimate::UNKNOWN;
        }
        let last = curve.find(t + slip);
        let after_break = curve.break_near(t, slip, last);
        let (k, is_on_break) =
            (after_break.unwrap_or(if curve.edges[last] <= t { last } else { curve.find(t) }), after_break.is_some());
        let (piece, (_, own_error)) = (&curve.pieces[k], self.panels[k]);
        let z = if is_on_break { -1.0 } else { (2.0 * (t - curve.edges[k]) / curve.width(k) - 1.0).max(-1.0) };
        let estimate = Estimate::relative(piece.polynomial.at(z), 0.0);
        let accumulated = piece.error.0 + piece.error.1 * z + f64::EPSILON * piece.polynomial.variation();
        if is_on_break {
            return estimate.widened(accumulated, Shortfall::Rounding);
        }
        let slope = 2.0 * piece.polynomial.slope_at(z).abs() / curve.width(k);
        estimate.widened(accumulated + own_error + TIME_ROUNDING * f64::EPSILON * t * slope, Shortfall::Rounding)
    }
}
