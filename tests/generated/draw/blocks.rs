//! Block diagrams.

use super::law::{LONG, Law, Palette};
use super::rules::Rules;
use super::states::{Chart, Exit, State};
use super::style::listed;
use super::style::{Style, Table, quoted};
use crate::dice::Dice;

#[derive(Clone, Debug)]
pub struct Diagram {
    pub components: Vec<Component>,
    pub structure: Block,
    /// For each tick.
    pub downtime_cost: f64,
    /// The size of the one crew that some components share.
    pub crew: usize,
    pub ages_while_down: bool,
    /// The members of a group, and its beta.
    pub common_cause: Option<(Vec<usize>, f64)>,
}

#[derive(Clone, Debug)]
pub enum Block {
    Component(usize),
    AtLeast(usize, Vec<Block>),
}

#[derive(Clone, Debug)]
pub struct Component {
    pub lifetime: Law,
    pub repair: Option<Law>,
    pub age: f64,
    pub schedule: Schedule,
    pub maintenance: Option<Law>,
    pub failure_cost: f64,
    pub maintenance_cost: f64,
    pub count: usize,
    pub needed: usize,
    pub standby: bool,
    pub crews: Option<usize>,
    pub rules: Rules,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Schedule {
    None,
    AtAge(f64),
    Every(f64),
    Tests { every: f64, first: f64 },
}

impl Block {
    /// Some of the components may appear twice.
    fn draw(count: usize, dice: &mut Dice) -> Self {
        let part = Self::Component;
        let vote = |parts: Vec<Self>, dice: &mut Dice| Self::AtLeast(1 + dice.below(parts.len()), parts);
        match count {
            1 => part(0),
            3 if dice.chance(0.2) => {
                let paths = [1, 2].map(|other| Self::AtLeast(2, vec![part(0), part(other)]));
                Self::AtLeast(1, paths.to_vec())
            }
            3.. if dice.chance(0.6) => {
                let inner = vote((1..count).map(part).collect(), dice);
                vote(vec![part(0), inner], dice)
            }
            _ => vote((0..count).map(part).collect(), dice),
        }
    }

    /// Units that join a queue at the same moment do so in the order of the structure, which then has to be kept.
    /// In a style that names them, each block is added to the `groups`.
    fn text(&self, style: &Style, keeps_order: bool, groups: &mut Vec<String>) -> String {
        let (needed, parts) = match self {
            Self::Component(number) => return style.name(*number),
            Self::AtLeast(needed, parts) => (*needed, parts),
        };
        let list: Vec<String> = parts.iter().map(|part| part.text(style, keeps_order, groups)).collect();
        let list = if keeps_order { list } else { style.reordered(list) }.join(", ");
        let block = match needed {
            1 => format!("parallel({list})"),
            _ if needed == parts.len() => format!("series({list})"),
            _ => format!("at_least({needed}, {list})"),
        };
        if !style.names_groups() {
            return block;
        }
        groups.push(format!("g{} = {}", groups.len(), quoted(block)));
        format!("g{}", groups.len() - 1)
    }

    /// `components` has a bit for each that is up.
    pub fn is_up(&self, components: u32) -> bool {
        match self {
            Self::Component(number) => components >> number & 1 == 1,
            Self::AtLeast(needed, parts) => parts.iter().filter(|part| part.is_up(components)).count() >= *needed,
        }
    }

    pub fn replaced(&self, with: &impl Fn(usize) -> Self) -> Self {
        match self {
            Self::Component(number) => with(*number),
            Self::AtLeast(needed, parts) => {
                Self::AtLeast(*needed, parts.iter().map(|part| part.replaced(with)).collect())
            }
        }
    }
}

impl Component {
    fn draw(dice: &mut Dice, palette: Palette, is_costly: bool) -> Self {
        let (lifetime, repair) = (Law::long(dice, palette), dice.maybe(0.9, |dice| Law::short(dice, palette)));
        let count = dice.pick(&[1, 1, 1, 1, 1, 2, 2, 3]);
        let standby = count > 1 && dice.chance(0.3);
        let crews = (count > 1 && repair.is_some() && dice.chance(0.3)).then(|| 1 + dice.below(count - 1));
        let has_history = (!standby && crews.is_none()) || dice.chance(0.4);
        let interval = dice.pick(&LONG);
        let schedule = match dice.below(if has_history { 10 } else { 1 }) {
            1 | 2 => Schedule::AtAge(interval),
            3 | 4 => Schedule::Every(interval),
            5 | 6 => Schedule::Tests { every: interval, first: dice.pick(&[interval, interval, interval / 2.0, 0.0]) },
            _ => Schedule::None,
        };
        let is_replaced = matches!(schedule, Schedule::AtAge(_) | Schedule::Every(_));
        let age = dice.pick(&[60.0, LONG[0]]);
        let cost = |dice: &mut Dice| if is_costly { dice.pick(&[0.0, 100.0, 25.0, -10.0]) } else { 0.0 };
        Self {
            age: if has_history && lifetime.can_outlast(age) && dice.chance(0.15) { age } else { 0.0 },
            maintenance: dice.maybe(0.7, |dice| Law::short(dice, palette)).filter(|_| is_replaced),
            failure_cost: cost(dice),
            maintenance_cost: if schedule == Schedule::None { 0.0 } else { cost(dice) },
            needed: 1 + dice.below(count - usize::from(standby)),
            lifetime,
            repair,
            schedule,
            count,
            standby,
            crews,
            rules: Rules::default(),
        }
    }

    fn table(&self, style: &Style) -> Table {
        let time = |ticks: f64| quoted(style.time(ticks));
        let keys = self
            .rules
            .keys(Table::new("component"), self, style)
            .with_any("repair", self.repair.as_ref().map(|law| style.law(law)))
            .with_any("maintenance", self.maintenance.as_ref().map(|law| style.law(law)))
            .with_any("age", (self.age > 0.0).then(|| time(self.age)))
            .with_any("failure_cost", (self.failure_cost != 0.0).then_some(self.failure_cost))
            .with_any("maintenance_cost", (self.maintenance_cost != 0.0).then_some(self.maintenance_cost))
            .with_any("count", (self.count > 1).then_some(self.count))
            .with_any("needed", (self.needed < self.count).then_some(self.needed))
            .with_any("standby", self.standby.then_some(true))
            .with_any("crews", self.crews);
        match self.schedule {
            Schedule::None => keys,
            Schedule::AtAge(age) => keys.with("replace_at_age", time(age)),
            Schedule::Every(period) => keys.with("replace_every", time(period)),
            Schedule::Tests { every, first } => {
                keys.with("test_every", time(every)).with_any("first_test", (first != every).then(|| time(first)))
            }
        }
    }

    /// The work of a replacement, unless that never takes any time.
    pub fn work(&self) -> Option<&Law> {
        self.maintenance.as_ref().filter(|law| **law != Law::Fixed(0.0))
    }
}

impl Diagram {
    pub fn draw(dice: &mut Dice, palette: Palette) -> Self {
        let (count, is_costly) = (dice.pick(&[1, 1, 1, 1, 2, 2, 2, 3, 3, 4]), dice.chance(0.5));
        let mut components = vec![Component::draw(dice, palette, is_costly)];
        while components.len() < count {
            let is_alike = dice.chance(0.2);
            components.push(if is_alike { dice.pick(&components) } else { Component::draw(dice, palette, is_costly) });
        }
        let downtime_cost = if is_costly { dice.pick(&[0.0, 0.5]) } else { 0.0 };
        let structure = Block::draw(count, dice);
        let plain = Self { components, structure, downtime_cost, crew: 1, ages_while_down: true, common_cause: None };
        if dice.chance(0.45) { plain.with_rules(dice) } else { plain }
    }

    pub fn table(&self, style: &Style) -> Table {
        let entry = |(number, component): (usize, &Component)| {
            format!("  {} = {},\n", style.name(number), component.table(style).inline(style))
        };
        let entries: String = style.reordered(self.components.iter().enumerate().map(entry).collect()).concat();
        let has_crew = self.components.iter().any(|component| component.rules.shares_crew);
        let group = |(members, beta): &(Vec<usize>, f64)| {
            let members = listed(members.iter().map(|&member| quoted(style.name(member))));
            listed([Table::new("common_cause").with("members", members).with("beta", beta).inline(style)])
        };
        let mut groups = Vec::new();
        Table::new("blocks")
            .with("structure", quoted(self.structure.text(style, has_crew, &mut groups)))
            .with_any("groups", (!groups.is_empty()).then(|| super::style::braced(style.reordered(groups))))
            .with_any("crews", has_crew.then(|| format!("{{ fitters = {} }}", self.crew)))
            .with_any("ageing_while_down", (!self.ages_while_down).then_some(false))
            .with_any("common_cause", self.common_cause.as_ref().map(group))
            .with_any("downtime_cost", (self.downtime_cost != 0.0).then(|| style.rate(self.downtime_cost)))
            .with("components", format!("{{\n{entries}}}"))
    }

    pub fn fixed_times(&self) -> Vec<f64> {
        let of_component = |component: &Component| {
            let laws = component.repair.iter().chain(&component.maintenance).chain([&component.lifetime]);
            let dates = match component.schedule {
                Schedule::None => vec![],
                Schedule::AtAge(interval) | Schedule::Every(interval) => vec![interval, interval - component.age],
                Schedule::Tests { every, first } => vec![every, first],
            };
            laws.flat_map(Law::fixed_times).chain(dates).collect::<Vec<_>>()
        };
        self.components.iter().flat_map(of_component).collect()
    }

    /// The same diagram with the units of its independent banks as components of their own, if it has any.
    pub fn one_by_one(&self) -> Option<Self> {
        let (mut components, mut blocks) = (Vec::new(), Vec::new());
        for component in &self.components {
            let first = components.len();
            if component.standby || component.crews.is_some() {
                components.push(component.clone());
                blocks.push(Block::Component(first));
            } else {
                components.extend(vec![Component { count: 1, needed: 1, ..component.clone() }; component.count]);
                blocks
                    .push(Block::AtLeast(component.needed, (first..components.len()).map(Block::Component).collect()));
            }
        }
        let structure = self.structure.replaced(&|number| blocks[number].clone());
        (components.len() > self.components.len() && self.common_cause.is_none()).then_some(Self {
            components,
            structure,
            common_cause: None,
            ..*self
        })
    }

    /// One unit that starts new, with any schedule but staggered tests.
    pub fn as_chart(&self) -> Option<Chart> {
        let [unit @ Component { count: 1, age: 0.0, .. }] = &self.components[..] else { return None };
        if unit.rules != Rules::default() {
            return None;
        }
        // A tested unit waits in the third state for the test. Any other has its planned work there.
        let [running, in_repair, third] = [0, 1, 2];
        let [life, calendar, mending] = [0, 1, 2];
        let failure = |to: usize| Exit::new(&unit.lifetime, to).costing(unit.failure_cost);
        let repair = unit.repair.as_ref().map(|law| Exit::new(law, running));
        let renewed = if unit.work().is_some() { third } else { running };
        let date = |after: f64, to: usize| Exit::new(&Law::Fixed(after), to).costing(unit.maintenance_cost);
        let work = unit.work().map(|law| Exit::new(law, running));
        let exits: [Vec<Option<Exit>>; 3] = match unit.schedule {
            Schedule::None => [vec![Some(failure(in_repair))], vec![repair], vec![]],
            Schedule::AtAge(age) => {
                [vec![Some(failure(in_repair)), Some(date(age, renewed))], vec![repair], vec![work]]
            }
            Schedule::Every(period) => {
                let replacement = Some(date(period, renewed).on_clock(calendar));
                [Some(failure(in_repair)), repair, work].map(|own| vec![own, replacement.clone()])
            }
            Schedule::Tests { every, first } if first == every => {
                let test = |to: usize| Some(date(every, to).on_clock(calendar));
                let (failure, repair) = (failure(third).on_clock(life), repair.map(|exit| exit.on_clock(mending)));
                [vec![Some(failure), test(running)], vec![repair, test(in_repair)], vec![test(in_repair)]]
            }
            Schedule::Tests { .. } => return None,
        };
        let state = |(number, exits): (usize, Vec<Option<Exit>>)| State {
            planned: number == third && unit.work().is_some(),
            cost: if number == running { 0.0 } else { self.downtime_cost },
            ..State::new(number == running, exits.into_iter().flatten())
        };
        Some(Chart { initial: vec![(running, 1.0)], states: exits.into_iter().enumerate().map(state).collect() })
    }
}
