//! Errors that leave no trace in a window's band, and so must be bounded from what is known of the model.
//!
//! | Blind spot | Why the band misses it | Remedy |
//! | --- | --- | --- |
//! | ringing | It lies wholly above the filter's cut-off. | Refuse a window that is too coarse for it. |
//! | a narrow pulse | Its two jumps nearly cancel in the band. | Multiply the truncation error. |
//! | evenly spaced atoms | They look like a smooth density. | Add the steps that they could make. |
//! | a run of fixed durations | Its jumps are too brief and too far apart. | Add the chance of such a run. |
//! | rounding in the kernel | It changes the curve smoothly. | Add an error for each cycle. |

use super::damping::Damping;
use super::runs::{LATTICE_FROM, Runs};
use super::scan::Scan;
use super::window::Window;
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::Peak;
use crate::numeric::{greatest, least, times};
use crate::process::timing::Timing;
use crate::process::{Addend, Job, Process, Reward};

/// The order of an expansion that takes out every delay.
pub(super) const ALL_DELAYS: usize = usize::MAX;

/// The rounding in a kernel's coefficients, in epsilons: for a law on its own, and for functions that are products
/// of several. An exponential stay's kernel is a recurrence that loses no probability. They are empirical.
const LAW_ROUNDING: f64 = 2.5;
const PRODUCT_ROUNDING: f64 = 6.0;
/// Once cycles are too fast to resolve, the coefficients shrink with them, and their rounding counts as no more than
/// this times N^1.5 cycles. It is empirical.
const MOST_CYCLES: f64 = 0.4;
/// The weight of rounding that shifts cycles in time, beside rounding that loses probability. It is empirical.
const DRIFT_WEIGHT: f64 = 1.5;
/// A duration is nearly fixed if it is this many times its spread.
const NEARLY_FIXED: f64 = 20.0;
/// A pulse disturbs the series from this factor before it.
const PULSE_REACH: f64 = 1.5;
/// A stay keeps the phase of a lattice if it ends within one part in this many of the spacing.
const IN_PHASE: f64 = 3.0;
/// A window that was sized for a frequency counts as resolving it, whatever the rounding.
const RESOLUTION_SLACK: f64 = 1.01;
/// The band shows only the part of an oscillation that lies in it. This margin for the rest is empirical.
const DROPPED_MARGIN: f64 = 10.0;

/// The features of a process that can hide from a window.
pub(crate) struct Features {
    pub damping: Damping,
    pub runs: Runs,
    /// The rounding in the kernel's coefficients, in epsilons.
    kernel_rounding: f64,
    /// The greatest ratio of a law's length to its spread.
    narrowness: f64,
    pulses: Option<Pulses>,
    /// Those that are left when every fixed duration has been taken out.
    pulses_without_atoms: Option<Pulses>,
    lattice: Option<Lattice>,
    /// One for each output.
    steps: Vec<Contribution>,
}

/// What one stay or event adds to an output.
#[derive(Clone, Copy)]
struct Contribution {
    /// The greatest weight of a signal.
    weight: f64,
    /// How many more times the output is integrated than a probability or a count is. A density has -1.
    smoothness: i32,
}

impl Contribution {
    fn of(process: &Process, reward: &Reward) -> Self {
        let is_ending = |addend: &Addend| addend.signal.is_some_and(|s| s.index >= process.timings[s.timing].phases());
        Self {
            weight: greatest(reward.addends.iter().map(|addend| addend.weight.abs())),
            smoothness: reward.integrations as i32 - i32::from(reward.addends.iter().any(is_ending)),
        }
    }

    /// How far unseen ringing may take the output from `value` at time t. The peaks of a density have no bound.
    fn swing(&self, value: f64, t: f64) -> f64 {
        if self.smoothness < 0 { f64::INFINITY } else { value.abs().max(self.weight * t.powi(self.smoothness)) }
    }
}

/// A nearly fixed duration followed by a short one makes a pulse, which is as high as a jump but far fainter in the band.
struct Pulses {
    /// The shortest and longest of the nearly fixed durations, and the least spread among them.
    earliest: f64,
    latest: f64,
    spread: f64,
    /// The width of the narrowest pulse.
    width: f64,
}

/// Many evenly spaced atoms look like a smooth density until their spacing is resolved.
struct Lattice {
    /// The angular frequency of the median spacing.
    frequency: f64,
    /// The greatest mass of an atom, and the latest.
    mass: f64,
    longest: f64,
    /// The share of that frequency that gets through the stay before each use of the law.
    transmitted: f64,
    /// Whether the process can start with the law, so that the first use has no stay before it.
    at_start: bool,
}

impl Features {
    pub fn of(process: &Process, job: &Job, horizon: f64) -> Self {
        let mut is_used = vec![false; process.timings.len()];
        process.stays.iter().for_each(|stay| is_used[stay.timing] = true);
        let used = || process.timings.iter().zip(&is_used).filter(|(_, is_used)| **is_used).map(|(timing, _)| timing);
        let peaks: Vec<Peak> = used().flat_map(Timing::peaks).collect();
        let rounding = |timing: &Timing| match timing {
            Timing::Exponential(_) => 0.0,
            Timing::Single(_) => LAW_ROUNDING,
            Timing::General(_) => PRODUCT_ROUNDING,
        };
        let steps: Vec<Contribution> = job.rewards.iter().map(|reward| Contribution::of(process, reward)).collect();
        Self {
            damping: Damping::of(process, horizon),
            runs: Runs::of(process),
            kernel_rounding: greatest(used().map(rounding)),
            narrowness: Peak::narrowness(peaks.iter()),
            pulses: Pulses::of(&peaks, true),
            pulses_without_atoms: Pulses::of(&peaks, false),
            lattice: Lattice::of(process, job),
            steps: job.outputs.iter().map(|&(_, reward)| steps[reward]).collect(),
        }
    }
}

impl Pulses {
    fn of(peaks: &[Peak], with_atoms: bool) -> Option<Self> {
        let is_nearly_fixed =
            |peak: &&Peak| NEARLY_FIXED * peak.spread < peak.centre && (with_atoms || peak.spread > 0.0);
        let nearly_fixed = || peaks.iter().filter(is_nearly_fixed);
        let spread = least(nearly_fixed().map(|peak| peak.spread));
        let shortest_stay = least(peaks.iter().map(|peak| peak.centre).filter(|&centre| centre > 0.0));
        spread.is_finite().then(|| Self {
            earliest: least(nearly_fixed().map(|peak| peak.centre)),
            latest: greatest(nearly_fixed().map(|peak| peak.centre)),
            spread,
            width: spread.max(shortest_stay),
        })
    }
}

impl Lattice {
    fn of(process: &Process, job: &Job) -> Option<Self> {
        let atoms: Vec<Vec<Atom>> = process.timings.iter().map(Self::atoms_of).collect();
        let mut gaps: Vec<f64> =
            atoms.iter().flat_map(|atoms| atoms.array_windows().map(|[a, b]| b.time - a.time)).collect();
        gaps.sort_by(f64::total_cmp);
        let gap = *gaps.get(gaps.len() / 2)?;
        let has_atoms = |stay: usize| !atoms[process.stays[stay].timing].is_empty();
        let keeps_phase = |stay: usize| match &process.timings[process.stays[stay].timing] {
            _ if has_atoms(stay) => 1.0,
            Timing::Exponential(rate) => rate * gap / IN_PHASE,
            Timing::Single(law) if !law.has_atoms() => law.cdf(gap / IN_PHASE),
            _ => 1.0,
        };
        let stays_before = (0..process.stays.len()).filter(|&i| process.successors(i).any(has_atoms));
        Some(Self {
            frequency: std::f64::consts::TAU / gap,
            mass: greatest(atoms.iter().flatten().map(|atom| atom.mass)),
            longest: greatest(atoms.iter().flatten().map(|atom| atom.time)),
            transmitted: greatest(stays_before.map(keeps_phase)).min(1.0),
            at_start: job.starts.iter().any(|start| start.iter().any(|stay| has_atoms(stay.0))),
        })
    }

    /// The atoms of the signal that has most, if they are enough to pass for a density.
    fn atoms_of(timing: &Timing) -> Vec<Atom> {
        let atoms = match timing {
            Timing::Single(law) => law.comb().to_vec(),
            Timing::General(functions) if functions.breaks().len() >= LATTICE_FROM => {
                (0..functions.signals()).map(|signal| functions.atoms(signal)).max_by_key(Vec::len).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        if atoms.len() < LATTICE_FROM { Vec::new() } else { atoms }
    }

    /// The greatest step that unresolved atoms can make in a probability at time t.
    fn step_at(&self, t: f64, exact_delays: usize) -> f64 {
        // The fewest uses of the law that reach t and are not taken out exactly, less a first one that nothing blurs.
        let uses = (t / self.longest).ceil().max(exact_delays as f64 + 1.0) - f64::from(self.at_start);
        // If nothing blurs the lattice, its mass still spreads over more points, as the root of the number of uses.
        let spreading = if self.transmitted < 1.0 { 1.0 } else { uses.max(1.0).powf(-0.5) };
        self.mass * (self.transmitted.powf(uses) * spreading)
    }
}

/// The features as they apply to one thing that is solved.
pub(crate) struct BlindSpots<'a> {
    pub features: &'a Features,
    pub scan: &'a Scan,
    /// How many uses of a law with fixed delays have been taken out of it exactly.
    pub exact_delays: usize,
}

impl BlindSpots<'_> {
    /// The highest frequency of ringing that may be alive at time t; infinite if it is not known.
    fn ringing(&self, t: f64) -> f64 {
        let damping = &self.features.damping;
        if damping.needs_scan(t) { self.scan.highest_frequency(t) } else { damping.highest_frequency(t) }
    }

    /// The resolution that a window should have at time t. None is asked for where none would be enough.
    pub fn resolution_to_try(&self, t: f64) -> f64 {
        Some(self.ringing(t)).filter(|frequency| frequency.is_finite()).unwrap_or(0.0)
    }

    /// The number of cycles over which an error in the kernel adds up.
    pub fn cycles(&self, window: &Window) -> f64 {
        (window.end / self.features.damping.shortest_cycle).min(MOST_CYCLES * (window.terms as f64).powf(1.5))
    }

    /// The relative error from rounding in the kernel, which loses or gains a little probability in every cycle.
    pub fn accumulated_rounding(&self, window: &Window) -> f64 {
        let Features { kernel_rounding, narrowness, .. } = self.features;
        let (terms, cycles) = (window.terms as f64, self.cycles(window));
        // It also shifts each cycle. The shifts add as a random walk, and are multiplied by the slope of the curve's
        // sides, which is `narrowness`. The sides flatten after narrowness^2 cycles, and no series is steeper than N.
        let drift = (cycles.sqrt().min(*narrowness) * narrowness).min(terms);
        f64::EPSILON * kernel_rounding * (cycles + DRIFT_WEIGHT * drift)
    }

    /// How much higher than a jump of the same strength in the band a pulse at time t could be.
    pub fn pulse_factor(&self, t: f64, resolution: f64) -> f64 {
        let Features { pulses, pulses_without_atoms, .. } = self.features;
        let Some(pulses) = (if self.exact_delays == ALL_DELAYS { pulses_without_atoms } else { pulses }) else {
            return 1.0;
        };
        // The window resolves the duration, but not its spread.
        let looks_like_a_jump = pulses.spread * resolution < 1.0 && pulses.latest * resolution > 1.0;
        if looks_like_a_jump && pulses.earliest < PULSE_REACH * t {
            // Two opposite jumps a width w apart cancel, at frequency f, to f w times one of them.
            (1.0 / (resolution * pulses.width)).max(1.0)
        } else {
            1.0
        }
    }

    /// Widens an estimate by the ringing and the atoms that a window of this resolution cannot have seen.
    pub fn add_unseen(&self, mut estimate: Estimate, output: usize, t: f64, resolution: f64, size: f64) -> Estimate {
        let Features { damping, lattice, runs, steps, .. } = self.features;
        // An expansion in delays repeats the outputs for each of its terms.
        let step = steps[output % steps.len()];
        if RESOLUTION_SLACK * resolution < self.ringing(t) {
            let whole_swing = step.swing(estimate.value, t);
            return estimate.widened(whole_swing, Shortfall::Oscillation).because(Shortfall::Oscillation);
        }
        if damping.needs_scan(t) {
            estimate = estimate.widened(DROPPED_MARGIN * self.scan.dropped(size), Shortfall::Rounding);
        }
        let chance_of_run = if self.exact_delays == ALL_DELAYS { 0.0 } else { runs.reaching(t) };
        if chance_of_run != 0.0 {
            estimate = estimate.widened(times(chance_of_run, step.swing(estimate.value, t)), Shortfall::Resolution);
        }
        if let Some(lattice) = lattice
            && resolution < lattice.frequency
            && self.exact_delays != ALL_DELAYS
        {
            estimate = estimate.widened(step.weight * lattice.step_at(t, self.exact_delays), Shortfall::Resolution);
        }
        estimate
    }
}
