//! The keys by which a diagram is run as plants are: crews, common cause, partial tests and imperfect repair.

use super::blocks::{Component, Diagram, Schedule};
use super::law::{LONG, Law};
use super::style::{Style, Table, quoted};
use crate::dice::Dice;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    pub shares_crew: bool,
    pub dormancy: Option<f64>,
    pub restoration: Option<f64>,
    /// The share that its tests find, and the period of any full tests.
    pub coverage: Option<(f64, Option<f64>)>,
    pub initially_down: Option<f64>,
    /// The key that stands in place of the lifetime, and its value. The lifetime is the one that this stands for.
    pub quoted: Option<(&'static str, f64)>,
}

impl Rules {
    /// Adds the lifetime, or what stands in its place, and the keys of these rules.
    pub fn keys(&self, table: Table, own: &Component, style: &Style) -> Table {
        let (key, value) =
            self.quoted.map_or_else(|| ("lifetime", style.law(&own.lifetime)), |(key, value)| (key, value.to_string()));
        table
            .with(key, value)
            .with_any("crew", self.shares_crew.then(|| quoted("fitters")))
            .with_any("dormancy", self.dormancy)
            .with_any("restoration", self.restoration)
            .with_any("test_coverage", self.coverage.map(|own| own.0))
            .with_any("full_test_every", self.coverage.and_then(|own| own.1).map(|ticks| quoted(style.time(ticks))))
            .with_any("initially_down", self.initially_down.filter(|_| !own.is_bare()))
    }
}

impl Law {
    /// The law with a share of this one's hazard. Only two kinds have that in closed form.
    pub fn with_share(&self, share: f64) -> Self {
        match *self {
            Self::Exponential { mean } => Self::Exponential { mean: mean / share },
            Self::Weibull { shape, scale } => Self::Weibull { shape, scale: scale / share.powf(1.0 / shape) },
            _ => panic!("{self:?} cannot be split"),
        }
    }
}

impl Component {
    /// Whether it is up or down for good from time 0.
    pub fn is_bare(&self) -> bool {
        self.rules.quoted.is_some() && self.repair.is_none()
    }

    /// Gives it a lifetime whose hazard the tests can split, and whose rest at any age they can draw.
    fn simplify_lifetime(&mut self, dice: &mut Dice) {
        if !matches!(self.lifetime, Law::Exponential { .. } | Law::Weibull { .. }) {
            self.lifetime = Law::Weibull { shape: dice.pick(&[0.8, 1.5, 2.0]), scale: dice.pick(&LONG) };
        }
    }

    fn quote(&mut self, dice: &mut Dice) {
        let down = dice.pick(&[0.125, 0.25]);
        self.rules.quoted = Some(dice.pick(&[("availability", 1.0 - down), ("unavailability", down)]));
        if self.repair.is_none() {
            (self.lifetime, self.rules.initially_down) = (Law::Exponential { mean: f64::INFINITY }, Some(down));
            return;
        }
        self.repair = Some(dice.pick(&[
            Law::Exponential { mean: 30.0 },
            Law::Fixed(30.0),
            Law::Lognormal { mean: 30.0, cv: 1.0 },
        ]));
        self.lifetime = Law::Exponential { mean: 30.0 * (1.0 - down) / down };
    }

    fn draw_rules(&mut self, dice: &mut Dice, has_crew: bool) {
        let has_repair = self.repair.is_some();
        self.rules.shares_crew = has_crew && has_repair && self.crews.is_none() && dice.chance(0.8);
        self.rules.dormancy = dice.maybe(0.7, |dice| dice.pick(&[0.25, 0.5, 1.0])).filter(|_| self.standby);
        self.rules.initially_down = dice.maybe(0.2, |dice| dice.pick(&[0.25, 0.25, 1.0]));
        if self.schedule == Schedule::None && self.age == 0.0 && dice.chance(0.15) {
            return self.quote(dice);
        }
        if has_repair && dice.chance(0.25) {
            // With no replacement, minimal repair has no long run that could be simulated.
            let is_replaced = matches!(self.schedule, Schedule::AtAge(_) | Schedule::Every(_));
            self.rules.restoration = Some(if is_replaced { dice.pick(&[0.0, 0.0, 0.5]) } else { 0.5 });
            self.repair = self.repair.take().map(|law| if dice.chance(0.4) { Law::Fixed(0.0) } else { law });
            self.simplify_lifetime(dice);
        }
        if let Schedule::Tests { every, .. } = self.schedule
            && has_repair
            && !self.standby
            && dice.chance(0.6)
        {
            self.rules.coverage = Some((dice.pick(&[0.5, 0.75]), dice.maybe(0.8, |_| 2.0 * every)));
            self.simplify_lifetime(dice);
        }
    }
}

impl Diagram {
    pub fn with_rules(mut self, dice: &mut Dice) -> Self {
        let has_crew = dice.chance(0.4);
        self.components.iter_mut().for_each(|component| component.draw_rules(dice, has_crew));
        (self.crew, self.ages_while_down) = (dice.pick(&[1, 1, 2]), dice.chance(0.7));
        let (first, last) = (dice.below(self.components.len()), self.components.len() - 1);
        if dice.chance(0.35) && (first < last || self.components[first].count > 1) {
            self.components[first].simplify_lifetime(dice);
            self.components[last] = self.components[first].clone();
            self.common_cause =
                Some((if first < last { vec![first, last] } else { vec![first] }, dice.pick(&[0.125, 0.5])));
        }
        self
    }

    /// Whether it is up, given a bit for each component that is, and after those one for any common cause.
    pub fn is_up(&self, components: u32) -> bool {
        let has_struck = components >> self.components.len() & 1 == 0;
        let struck = self.common_cause.iter().filter(|_| has_struck).flat_map(|group| &group.0);
        self.structure.is_up(struck.fold(components, |rest, member| rest & !(1 << member)))
    }
}
