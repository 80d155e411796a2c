//! What is said of simulated values, so that none looks exact.

use super::{digits, plain};
use crate::Value;
use crate::numeric::greatest;

pub(super) fn any<'a>(values: impl IntoIterator<Item = &'a Value>) -> bool {
    values.into_iter().any(|value| value.simulated)
}

/// A heading, marked if it is of simulated values.
pub(super) fn heading(name: &str, is_simulated: bool) -> String {
    if is_simulated { format!("{name} (simulated)") } else { name.to_owned() }
}

/// That a measure is simulated, and why.
pub(super) fn note(label: &str, reason: Option<&str>) -> String {
    plain(&format!("{label} is simulated{}", reason.map_or_else(String::new, |reason| format!(": {reason}"))))
}

/// The same for values that are not what was asked for: exact, or to a `precision`.
pub(super) fn warning(label: &str, reason: Option<&str>, values: &[Value], precision: Option<f64>) -> String {
    let worst = digits::error(greatest(
        values.iter().filter(|own| own.simulated && own.shortfall.is_some()).map(|own| own.error),
    ));
    let note = note(label, reason);
    match precision {
        None => format!("{note}. Its error is up to {worst}; name a --precision to accept that, or to ask for less"),
        Some(precision) => {
            format!("{note}. It misses the precision of {precision} within the work limit (error up to {worst})")
        }
    }
}
