//! What in a valid diagram is probably not what was meant.

use crate::error::some_names;
use crate::machine::Gate;
use crate::machine::assembly::unit::{Schedule, Unit};

const MEND_AT_ONCE: &str = "for a repair that takes no time, write repair = \"deterministic(value = 0)\"";

/// A warning for each kind of slip, with the components that have it.
pub(super) fn slips(units: &[Unit], gate: &Gate, crews: &[(String, usize)]) -> Vec<String> {
    let mut is_used = vec![false; units.len()];
    gate.components().for_each(|i| is_used[i] = true);
    let names = |has_slip: &dyn Fn(&Unit, bool) -> bool| {
        let own = units.iter().zip(&is_used).filter(|(unit, is_used)| has_slip(unit, **is_used));
        let names: Vec<&str> = own.map(|(unit, _)| unit.name.as_str()).collect();
        (!names.is_empty()).then(|| some_names(&names))
    };
    let unrepaired = |key: &str, result: &str, has_key: fn(&Schedule) -> bool| {
        let names = names(&|unit, is_used| is_used && unit.repair.is_none() && has_key(&unit.schedule))?;
        Some(format!("there is {key} but no repair for {names}, so {result}; {MEND_AT_ONCE}"))
    };
    let is_idle = |number: &usize| units.iter().all(|unit| unit.crew.is_none_or(|crew| crew.number != *number));
    let idle: Vec<&String> = (0..crews.len()).filter(is_idle).map(|number| &crews[number].0).collect();
    let warnings = [
        (!idle.is_empty()).then(|| format!("no component names {} as its crew", some_names(&idle))),
        names(&|_, is_used| !is_used)
            .map(|names| format!("the structure leaves out {names}, which so counts for nothing")),
        unrepaired("test_every", "a failure that a test finds is never mended", |own| {
            matches!(own, Schedule::Tests(_))
        }),
        unrepaired("replace_at_age", "the first failure is for good", |own| matches!(own, Schedule::AtAge { .. })),
        unrepaired("replace_every", "a failure lasts until the next date", |own| matches!(own, Schedule::Every { .. })),
        names(&|unit, is_used| is_used && has_full_tests_off_its_calendar(unit)).map(|names| {
            format!(
                "full_test_every gives dates on which there is no test of {names}, and a full test on such a date finds only \
                 what the other tests miss"
            )
        }),
    ];
    warnings.into_iter().flatten().collect()
}

/// If the first two full tests are among its tests, all of them are.
fn has_full_tests_off_its_calendar(unit: &Unit) -> bool {
    let (Schedule::Tests(tests), Some(period)) = (&unit.schedule, unit.coverage.and_then(|own| own.full_period)) else {
        return false;
    };
    [period, 2.0 * period].into_iter().any(|date| tests.last_by(date).is_none_or(|(_, since)| since > 0.0))
}
