//! Forced branches: an unbiased score of a history in which what matters is too rare to be counted.
//!
//! A history is calm but for *spells*, each of which begins with a rare failure or with planned work. A natural history,
//! the *trunk*, supplies the ages and scores only its calms. The spells are scored by *branches*.
//!
//! The mean of anything over the firings of a clock is the mean of its integral against the clock's hazard rate. So each
//! stretch of a path has, for each threat, a *shoot* in which that threat fires within the stretch, and whose weight is
//! the hazard there. The other clocks keep their ends. The shoots stand for all the paths on which a threat fires, and so
//! a branch ends where one would fire by itself, or where its spell does.
//!
//! Of the shoots along a path only one is followed, in proportion to its weight times its danger, and it carries the weight
//! of them all. It is a branch with shoots of its own, and so on down to the failure of the system. This is failure biasing
//! with forcing (Lewis and Böhm, 1984; Nicola, Shahabuddin and Nakayama, 2001), for any laws.
//!
//! A spell may leave a lasting *mark*, such as a unit that is lost for good. Its branch then goes on as a trunk, and the old
//! trunk ends if it comes by such a mark itself.

use super::budget::Budget;
use super::score::{Score, Stake, Step};
use super::tilt::Tilt;
use super::walk::{Move, Threat, Walk};
use crate::distribution::{Form, Random};
use crate::error::Result;
use crate::machine::Machine;
use crate::numeric::same_time::is_by;

/// A shoot makes progress if its danger is this many times the greatest on its way so far. One that makes none is followed
/// only with this chance, and weighs more if it is. That Russian roulette ends every chain of branches.
const PROGRESS: f64 = 1.01;
const SURVIVAL: f64 = 0.5;
/// The threats that bring the system nearer to going down share at least this much of the priority evenly, whatever their
/// rough odds say. This is balanced failure biasing (Shahabuddin, 1994), and it keeps any way down from going unseen.
const BALANCED_SHARE: f64 = 0.2;
/// A chain that comes to weigh less than this can add nothing that is shown.
const NEGLIGIBLE_WEIGHT: f64 = 1e-100;
/// The marks that a chain gathers before its shoots must again make progress.
const MOST_MARKS: usize = 12;
/// The trunk has a branch followed after this many stretches at the most, so that a long calm gets its share of the work.
const STRETCHES_PER_BRANCH: usize = 8;
/// What the hazard of one threat in one stretch costs, and what beginning a branch does, in events.
const THREAT_COST: usize = 2;
const BRANCH_COST: usize = 12;
/// What it costs to find a quantile by iteration.
const QUANTILE_COST: usize = 100;

/// Times that share their forced branches are within this ratio. An early time would get too few of a late one's.
pub(super) const GROUP_RATIO: f64 = 2.0;

/// The part of a history that is scored.
#[derive(Clone, Default)]
pub(super) struct Course {
    pub from: f64,
    pub horizon: f64,
    /// Ascending times at each of which the trunk has a branch followed, so that the stretches before have one of their own.
    pub cuts: Vec<f64>,
    /// Whether an outage is a mark, as it is to a score that several rare outages add up to.
    pub outages_mark: bool,
}

impl Course {
    pub fn between(from: f64, horizon: f64) -> Self {
        Self { from, horizon, ..Self::default() }
    }
}

#[derive(Clone, Copy)]
struct Spell {
    /// The losses when it began.
    losses: usize,
    has_threat: bool,
    has_outage: bool,
    /// Whether this path is the spell's branch, and not a trunk that passes through.
    is_branch: bool,
}

struct Path<'a> {
    walk: Box<dyn Walk<'a> + 'a>,
    now: f64,
    stake: Stake,
    spell: Option<Spell>,
    /// The greatest danger since its last mark, and the marks so far.
    peak: f64,
    marks: usize,
}

impl Path<'_> {
    fn fork(&self) -> Self {
        Self { walk: self.walk.copy(), ..*self }
    }

    /// Begins a spell, unless one is under way.
    fn begin_spell(&mut self, is_branch: bool) {
        let losses = self.walk.outlook().losses;
        self.spell.get_or_insert(Spell { losses, has_threat: false, has_outage: false, is_branch });
    }

    fn is_scored(&self) -> bool {
        self.spell.is_none_or(|spell| spell.is_branch)
    }
}

/// One shoot out of all that have been offered, each with a chance in proportion to its priority (Chao, 1982).
#[derive(Default)]
struct Reservoir<'a> {
    total: f64,
    /// Its path just before its move, and its priority for each unit of its weight.
    chosen: Option<(Path<'a>, f64)>,
}

struct Tree<'a, 'b> {
    machine: &'b Machine,
    course: &'b Course,
    score: &'b mut dyn Score,
    random: &'b mut Random,
    budget: &'b mut Budget,
    /// Room for the threats of a stretch, and for each its cumulative hazard at the start, the rise in that, and its danger.
    threats: Vec<Threat<'a>>,
    hazards: Vec<[f64; 3]>,
}

/// Scores a course, with a walk that has been brought to its start as the trunk.
pub(super) fn score<'a>(
    machine: &Machine,
    walk: Box<dyn Walk<'a> + 'a>,
    weight: f64,
    course: &Course,
    score: &mut dyn Score,
    random: &mut Random,
    budget: &mut Budget,
) -> Result<()> {
    let mut tree = Tree { machine, course, score, random, budget, threats: Vec::new(), hazards: Vec::new() };
    let stake = Stake { weight, ..Stake::PLAIN };
    let mut trunk = Path { walk, now: course.from, stake, spell: None, peak: 0.0, marks: 0 };
    if !trunk.walk.outlook().is_calm {
        let (mut branch, mut shoots) = (trunk.fork(), Reservoir::default());
        branch.begin_spell(true);
        tree.follow(&mut branch, &mut Tilt::fresh(), &mut shoots, false)?;
        tree.follow_chain(&mut shoots)?;
        trunk.begin_spell(false);
    }
    let mut shoots = Reservoir::default();
    tree.follow(&mut trunk, &mut Tilt::none(), &mut shoots, true)?;
    tree.follow_chain(&mut shoots)
}

impl<'a> Tree<'a, '_> {
    /// Follows a path to its end, and offers its shoots. The `root` has them followed as it goes.
    fn follow(
        &mut self,
        path: &mut Path<'a>,
        tilt: &mut Tilt,
        shoots: &mut Reservoir<'a>,
        is_root: bool,
    ) -> Result<()> {
        let (mut cuts, mut stretches) = (if is_root { &self.course.cuts[..] } else { &[] }, 0);
        loop {
            let next = path.walk.next_time();
            // The failures that may meet a disturbance have a branch of their own.
            let is_nearing =
                is_root && path.spell.is_none() && next.is_finite() && path.walk.next_move().1 == Move::Disturbance;
            let approach = is_nearing
                .then(|| next - path.walk.approach())
                .filter(|&time| time > path.now && time < self.course.horizon);
            let cut = cuts.first().copied().into_iter().chain(approach).reduce(f64::min).filter(|&cut| cut < next);
            self.stay(path, cut.unwrap_or(next), shoots)?;
            stretches += 1;
            if is_nearing {
                self.follow_chain(shoots)?;
            }
            if let Some(cut) = cut {
                cuts = &cuts[cuts.partition_point(|&own| own <= cut)..];
            } else if !is_by(next, self.course.horizon) || !self.take_next_move(path, tilt, shoots)? {
                return Ok(());
            }
            if is_root && (cut.is_some() || path.spell.is_some() || stretches >= STRETCHES_PER_BRANCH) {
                self.follow_chain(shoots)?;
                stretches = 0;
            }
        }
    }

    /// Follows the shoot that was chosen, then one of its own, and so on. It leaves the reservoir empty.
    fn follow_chain(&mut self, shoots: &mut Reservoir<'a>) -> Result<()> {
        while let Reservoir { total, chosen: Some((mut path, danger)) } = std::mem::take(shoots) {
            let reached = path.walk.danger_after(path.walk.next_move().0);
            let survival = if reached > PROGRESS * path.peak { 1.0 } else { SURVIVAL };
            (path.stake.weight, path.peak) = (total / danger / survival, path.peak.max(reached));
            if self.random.uniform() > survival || path.stake.weight < NEGLIGIBLE_WEIGHT {
                break;
            }
            self.budget.spend(BRANCH_COST)?;
            let (mut tilt, kind) = (Tilt::fresh(), path.walk.next_move().1);
            path.begin_spell(true);
            if self.make_move(&mut path, kind, &mut tilt)? {
                self.follow(&mut path, &mut tilt, shoots, false)?;
            }
        }
        Ok(())
    }

    /// Whether a shoot, or a set of them, is to take the place of the one that was chosen.
    fn is_chosen(&mut self, priority: f64, shoots: &mut Reservoir) -> bool {
        shoots.total += priority;
        priority > 0.0 && self.random.uniform() * shoots.total < priority
    }

    /// Scores a stretch in which the path makes no move, and offers the shoots in which a threat fires within it.
    fn stay(&mut self, path: &mut Path<'a>, until: f64, shoots: &mut Reservoir<'a>) -> Result<()> {
        let (from, to) = (path.now, until.min(self.course.horizon));
        let mut stake = Stake { weight: if path.is_scored() { path.stake.weight } else { 0.0 }, ..path.stake };
        let (before, state) = (path.stake, path.walk.state());
        self.score.stay(path.walk.as_ref(), state, [from, until], &mut stake);
        (path.now, path.stake.memory) = (until.max(from), stake.memory);
        if !path.is_scored() || to <= from {
            return Ok(());
        }
        let priority = before.weight * self.weigh_threats(path.walk.as_ref(), from, to)?;
        if !self.is_chosen(priority, shoots) {
            return Ok(());
        }
        let choices = self.hazards.iter().enumerate().map(|(k, [_, rise, danger])| (k, before.weight * rise * danger));
        let chosen = self.random.choose(priority, choices).unwrap_or_default();
        let (threat, [hazard, rise, danger]) = (self.threats[chosen], self.hazards[chosen]);
        self.budget.spend(if matches!(threat.law.form(), Form::Exponential { .. } | Form::Smooth) {
            0
        } else {
            QUANTILE_COST
        })?;
        let time = threat.time_of(hazard + rise * self.random.uniform()).clamp(from, to);
        // The shoot remembers the stretch only as far as its own move.
        let mut shoot = Path { now: time, stake: Stake { weight: 0.0, ..before }, ..path.fork() };
        self.score.stay(shoot.walk.as_ref(), state, [from, time], &mut shoot.stake);
        shoot.walk.force(threat.clock, time);
        shoots.chosen = Some((shoot, danger));
        Ok(())
    }

    /// The sum, over the threats, of the hazard within a stretch times the danger that follows.
    fn weigh_threats(&mut self, walk: &dyn Walk<'a>, from: f64, to: f64) -> Result<f64> {
        self.threats.clear();
        walk.threats(&mut self.threats);
        self.budget.spend(THREAT_COST * self.threats.len())?;
        let now = walk.danger();
        let of = |threat: &Threat| {
            let [hazard, later] = [from, to].map(|time| threat.cumulative_hazard(time));
            let rise = if later.is_finite() { (later - hazard).max(0.0) } else { 0.0 };
            [hazard, rise, walk.danger_after(threat.clock).max(now)]
        };
        self.hazards.clear();
        self.hazards.extend(self.threats.iter().map(of));
        let total = |hazards: &[[f64; 3]]| hazards.iter().map(|[_, rise, danger]| rise * danger).sum::<f64>();
        let least = BALANCED_SHARE * total(&self.hazards) / self.hazards.len() as f64;
        for [_, rise, danger] in
            self.hazards.iter_mut().filter(|own| own[1] > NEGLIGIBLE_WEIGHT && own[2] > PROGRESS * now)
        {
            *danger = danger.max(least / *rise);
        }
        Ok(total(&self.hazards))
    }

    /// Lets the path make its natural move, and says whether it goes on.
    fn take_next_move(&mut self, path: &mut Path<'a>, tilt: &mut Tilt, shoots: &mut Reservoir<'a>) -> Result<bool> {
        let (clock, kind) = path.walk.next_move();
        match (path.spell, kind) {
            (Some(spell), Move::Threat) if spell.is_branch => return Ok(false),
            (None, Move::Threat) => path.begin_spell(false),
            // A move that is sure to come has one shoot, with the path's whole weight.
            (None, Move::Disturbance) => {
                let danger = path.walk.danger_after(clock).max(path.walk.danger());
                if self.is_chosen(path.stake.weight * danger, shoots) {
                    shoots.chosen = Some((path.fork(), danger));
                }
                path.begin_spell(false);
            }
            _ => {}
        }
        self.make_move(path, kind, tilt)
    }

    /// Makes and scores the move that is next, and says whether the path goes on.
    fn make_move(&mut self, path: &mut Path<'a>, kind: Move, tilt: &mut Tilt) -> Result<bool> {
        self.budget.spend(2 * path.walk.cost())?;
        let (from, edge) = (path.walk.state(), path.walk.step(tilt));
        let to = path.walk.state();
        path.stake.weight *= std::mem::replace(&mut tilt.ratio, 1.0);
        if let Some(edge) = edge {
            let mut stake = Stake { weight: if path.is_scored() { path.stake.weight } else { 0.0 }, ..path.stake };
            self.score.step(Step { time: path.now, from, edge, to }, &mut stake);
            path.stake.memory = stake.memory;
        }
        let Some(spell) = &mut path.spell else { return Ok(true) };
        spell.has_threat |= kind == Move::Threat;
        spell.has_outage |= !self.machine.states[to].up;
        let outlook = path.walk.outlook();
        if !outlook.is_calm {
            return Ok(true);
        }
        let is_marked =
            outlook.losses != spell.losses || (self.course.outages_mark && spell.has_threat && spell.has_outage);
        let goes_on = is_marked == spell.is_branch;
        (path.spell, *tilt) = (None, Tilt::none());
        path.marks += usize::from(is_marked);
        if is_marked && path.marks <= MOST_MARKS && path.stake.memory <= self.score.memory_sought() {
            path.peak = 0.0;
        }
        Ok(goes_on)
    }
}
