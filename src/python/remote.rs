//! Batches that an executor solves, and their results in the form in which they travel.

use super::call::Raised;
use crate::analysis::batch::{Batch, Executor, Settings};
use crate::{Error, ErrorKind, Result, Route, Shortfall, Solution, Value, Work};
use pyo3::prelude::*;
use std::sync::Arc;

/// Causes and kinds travel as their places in these lists.
const SHORTFALLS: [Shortfall; 7] = [
    Shortfall::Rounding,
    Shortfall::Resolution,
    Shortfall::Oscillation,
    Shortfall::Conditioning,
    Shortfall::Mixing,
    Shortfall::Check,
    Shortfall::Law,
];
const KINDS: [ErrorKind; 3] = [ErrorKind::Invalid, ErrorKind::Limit, ErrorKind::Unsupported];

/// The values with their errors and shortfalls, the method, the moment check, the counts of work, and the
/// routes, by their places in [`Route::ALL`].
type Solved = (Vec<Vec<(Option<f64>, f64, Option<usize>)>>, String, Option<f64>, [usize; 4], Vec<Vec<usize>>);

/// A solution, or else the kind and the text of an error.
pub(super) type Packed = (Option<Solved>, usize, String);

/// A case's parameters, and whether it is a twin.
pub(super) type PackedCase = (Settings, bool);

pub(super) fn pack(result: Result<Solution>) -> Packed {
    match result {
        Ok(Solution { results, method, moment_error, work, routes, .. }) => {
            let value = |v: &Value| (v.value, v.error, SHORTFALLS.iter().position(|&cause| Some(cause) == v.shortfall));
            let values = results.iter().map(|values| values.iter().map(value).collect()).collect();
            (
                Some((
                    values,
                    method.name().to_owned(),
                    moment_error,
                    [work.factorisations, work.terms, work.longest_series, work.panels],
                    routes.iter().map(|own| own.iter().map(|&route| route as usize).collect()).collect(),
                )),
                0,
                String::new(),
            )
        }
        Err(error) => (None, KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0), error.to_string()),
    }
}

fn unpack((solved, kind, message): Packed, times: &[f64]) -> Result<Solution> {
    let (values, method, moment_error, [factorisations, terms, longest_series, panels], routes) =
        solved.ok_or_else(|| Error::new(KINDS[kind % KINDS.len()], message))?;
    let value = |(value, error, cause): (Option<f64>, f64, Option<usize>)| Value {
        value,
        error,
        shortfall: cause.map(|cause| SHORTFALLS[cause % SHORTFALLS.len()]),
    };
    let results = values.into_iter().map(|values| values.into_iter().map(value).collect()).collect();
    Ok(Solution {
        times: times.to_vec(),
        results,
        method: method.parse()?,
        moment_error,
        work: Work { factorisations, terms, longest_series, panels },
        choices: vec![Vec::new(); routes.len()],
        routes: routes
            .iter()
            .map(|own| own.iter().filter_map(|&place| Route::ALL.get(place).copied()).collect())
            .collect(),
    })
}

/// The executor that hands each batch to a Python function of its labels, its times and its cases.
pub(super) fn executor(send: Py<PyAny>, raised: Raised) -> Executor {
    Executor(Arc::new(move |batch: &Batch| {
        let cases: Vec<PackedCase> = batch.cases.iter().map(|case| (case.settings.clone(), case.is_twin)).collect();
        let packed =
            Python::attach(|py| send.call1(py, (batch.labels, batch.times, cases))?.extract::<Vec<Packed>>(py));
        let packed = packed.map_err(|exception| raised.keep(exception))?;
        Ok(packed.into_iter().map(|packed| unpack(packed, batch.times)).collect())
    }))
}
