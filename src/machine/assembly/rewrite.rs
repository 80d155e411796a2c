//! Common causes and partial tests, as further components.

use super::unit::{Coverage, Crew, Schedule, Unit};
use super::{Gate, Staffing};
use crate::error::{Error, Result};
use crate::limits;
use crate::machine::Calendar;

/// Like components, and the share of their hazard that takes them all down.
pub(crate) struct CommonCause {
    pub members: Vec<usize>,
    pub beta: f64,
}

impl Unit {
    /// Whether it is up or down for good from time 0.
    fn is_bare(&self) -> bool {
        self.lifetime.is_never() && !self.is_restored()
    }

    /// The same with a share of its hazard or, if it has none, of its chance of being down.
    fn with_share(&self, share: f64) -> Result<Self> {
        let lifetime = self.lifetime.with_share_of_hazard(share)?;
        let initially_down = self.initially_down * if self.is_bare() { share } else { 1.0 };
        Ok(Self { first_lifetime: lifetime.aged(self.age)?, lifetime, initially_down, ..self.clone() })
    }

    /// One more unit, for a cause of failure that has a share of the hazard. It is renewed with this one, and that takes no work
    /// and has no cost of its own.
    fn cause(&self, name: String, share: f64) -> Result<Self> {
        let mut cause = self.with_share(share)?;
        if let Schedule::AtAge { work, .. } | Schedule::Every { work, .. } = &mut cause.schedule {
            *work = None;
        }
        let initially_down = if self.is_bare() { cause.initially_down } else { 0.0 };
        Ok(Self {
            name,
            staffing: Staffing::independent(1, 1),
            dormancy: 0.0,
            maintenance_cost: 0.0,
            initially_down,
            ..cause
        })
    }

    /// The part of one unit that its usual tests find, and the rest.
    fn split_by(&self, Coverage { share, full_period }: Coverage) -> Result<[Self; 2]> {
        let whole = Self { coverage: None, staffing: Staffing::independent(1, 1), ..self.clone() };
        let rest = whole.cause(format!("{} (not covered)", self.name), 1.0 - share)?;
        let rest = match full_period {
            Some(period) => Self { schedule: Schedule::Tests(Calendar::every(period)), ..rest },
            None => Self { schedule: Schedule::None, repair: None, restoration: 1.0, crew: None, ..rest },
        };
        Ok([whole.with_share(share)?, rest])
    }
}

/// Adds a component for each group, in series with each of its members.
pub(crate) fn with_common_causes(
    mut units: Vec<Unit>,
    gate: &Gate,
    groups: &[CommonCause],
) -> Result<(Vec<Unit>, Gate)> {
    let (count, mut shares) = (units.len(), vec![0.0; units.len()]);
    let mut in_series: Vec<Vec<Gate>> = (0..count).map(|i| vec![Gate::part(i)]).collect();
    for (number, group) in groups.iter().enumerate().filter(|group| group.1.beta > 0.0) {
        let (member, name) = (&units[group.members[0]], format!("common cause {}", number + 1));
        let blame = |error: Error| error.at_key(&format!("common_cause.{number}"));
        // All that it takes down have to be mended.
        let failure_cost = member.failure_cost * (member.staffing.count * group.members.len()) as f64;
        units.push(Unit { failure_cost, ..member.cause(name, group.beta).map_err(blame)? });
        for &member in &group.members {
            shares[member] += group.beta;
            in_series[member].push(Gate::part(units.len() - 1));
        }
    }
    for (unit, share) in units.iter_mut().zip(shares).filter(|own| own.1 > 0.0) {
        if share > 1.0 + f64::EPSILON {
            return Err(
                Error::invalid(format!("the betas of `{}` add up to more than 1", unit.name)).at_key("common_cause")
            );
        }
        *unit = unit.with_share((1.0 - share).max(0.0)).map_err(|error| error.at_key("common_cause"))?;
    }
    let gate = gate.replaced(&mut |i| {
        if let [only] = &in_series[i][..] {
            only.clone()
        } else {
            Gate::at_least(in_series[i].len(), in_series[i].clone())
        }
    });
    Ok((units, gate))
}

/// The crew that the repairs of each may wait for: one that is shared, or else its own, numbered after those.
pub(crate) fn crews_of(units: &[Unit]) -> Vec<Option<Crew>> {
    let mut next = units.iter().filter_map(|unit| unit.crew).map(|crew| crew.number + 1).max().unwrap_or(0);
    let of_unit = |unit: &Unit| {
        let Staffing { count, crews: size, .. } = unit.staffing;
        let own = (unit.crew.is_none() && size < count).then_some(Crew { number: next, size });
        next += usize::from(own.is_some());
        unit.crew.or(own)
    };
    units.iter().map(of_unit).collect()
}

/// The units that are solved, and the structure that each component is of them. A unit whose tests are partial is two in
/// series. Those of such a bank are then written one by one, and any crews of its own are shared among them.
pub(super) fn with_partial_tests(written: &[Unit]) -> Result<(Vec<Unit>, Vec<Gate>)> {
    let (mut units, mut gates) = (Vec::new(), Vec::new());
    for (unit, crew) in written.iter().zip(crews_of(written)) {
        let Staffing { count, needed, .. } = unit.staffing;
        let Some(coverage) = unit.coverage else {
            gates.push(Gate::part(units.len()));
            units.push(unit.clone());
            continue;
        };
        limits::check(
            "components, where a unit with test_coverage counts twice",
            units.len() + 2 * count,
            2 * limits::COMPONENTS,
        )?;
        let parts = Unit { crew, ..unit.clone() }
            .split_by(coverage)
            .map_err(|error| error.at_key(&format!("components.{}.test_coverage", unit.name)))?;
        let in_series = |first: usize| Gate::at_least(2, [Gate::part(first), Gate::part(first + 1)]);
        gates.push(Gate::at_least(needed, (0..count).map(|k| in_series(units.len() + 2 * k))));
        units.extend(std::iter::repeat_n(parts, count).flatten());
    }
    Ok((units, gates))
}

/// Drops the crews for which nothing ever waits, and makes one that a single bank uses that bank's own.
pub(crate) fn simplify_crews(units: &mut [Unit]) {
    let crews: Vec<Option<Crew>> = units.iter().map(|unit| unit.crew).collect();
    let parts = |unit: &Unit| unit.staffing.count * if unit.coverage.is_some() { 2 } else { 1 };
    let sizes: Vec<usize> = units.iter().map(parts).collect();
    for (unit, own) in units.iter_mut().zip(&sizes) {
        let Some(crew) = unit.crew else { continue };
        let users: usize = crews.iter().zip(&sizes).filter(|other| *other.0 == Some(crew)).map(|other| other.1).sum();
        if users <= crew.size {
            unit.crew = None;
        } else if users == *own && unit.coverage.is_none() {
            (unit.crew, unit.staffing.crews) = (None, crew.size);
        }
    }
}
