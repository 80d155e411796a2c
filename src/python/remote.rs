//! Batches that an executor solves, and their results in the form in which they travel.

use super::call::{Raised, pool};
use super::spread::{self, Order, PackedPart};
use crate::analysis::batch::{Batch, Case, Executor, Settings};
use crate::progress::Watch;
use crate::solver::Spread;
use crate::{Error, ErrorKind, ModelFile, Options, Result, Route, Shortfall, Solution, Value, Work};
use pyo3::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Causes and kinds travel as their places in these lists.
const SHORTFALLS: [Shortfall; 9] = [
    Shortfall::Rounding,
    Shortfall::Resolution,
    Shortfall::Oscillation,
    Shortfall::Conditioning,
    Shortfall::Mixing,
    Shortfall::Check,
    Shortfall::Law,
    Shortfall::Simulated,
    Shortfall::Ages,
];
const KINDS: [ErrorKind; 3] = [ErrorKind::Invalid, ErrorKind::Limit, ErrorKind::Unsupported];

/// A value, its error, its shortfall, and whether it is simulated.
type PackedValue = (Option<f64>, f64, Option<usize>, bool);
/// The values, the method, the moment check, the counts of work, the routes by their places in [`Route::ALL`], and the
/// reasons for simulating.
type Solved = (Vec<Vec<PackedValue>>, String, Option<f64>, [usize; 4], Vec<Vec<usize>>, Vec<Option<String>>);

/// A solution, or else the kind and the text of an error.
pub(super) type Packed = (Option<Solved>, usize, String);

/// The fields of a [`Case`], in order.
pub(super) type PackedCase = (Settings, bool, u64, Option<f64>);

pub(super) fn pack(result: Result<Solution>) -> Packed {
    match result {
        Ok(Solution { results, method, moment_error, work, routes, reasons, .. }) => {
            let value = |v: &Value| {
                (v.value, v.error, SHORTFALLS.iter().position(|&cause| Some(cause) == v.shortfall), v.simulated)
            };
            let values = results.iter().map(|values| values.iter().map(value).collect()).collect();
            (
                Some((
                    values,
                    method.name().to_owned(),
                    moment_error,
                    [work.factorisations, work.terms, work.longest_series, work.panels],
                    routes.iter().map(|own| own.iter().map(|&route| route as usize).collect()).collect(),
                    reasons,
                )),
                0,
                String::new(),
            )
        }
        Err(error) => (None, KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0), error.to_string()),
    }
}

fn unpack((solved, kind, message): Packed, times: &[f64]) -> Result<Solution> {
    let (values, method, moment_error, [factorisations, terms, longest_series, panels], routes, reasons) =
        solved.ok_or_else(|| Error::new(KINDS[kind % KINDS.len()], message))?;
    let value = |(value, error, cause, simulated): PackedValue| Value {
        simulated,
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
        reasons,
        choices: vec![Vec::new(); routes.len()],
        routes: routes
            .iter()
            .map(|own| own.iter().filter_map(|&place| Route::ALL.get(place).copied()).collect())
            .collect(),
    })
}

pub(super) fn pack_case(case: &Case) -> PackedCase {
    (case.settings.clone(), case.is_twin, case.replica, case.effort)
}

pub(super) fn unpack_case((settings, is_twin, replica, effort): PackedCase) -> Case {
    Case { settings, is_twin, replica, effort }
}

/// Solves a batch of one case on one thread, so that its samples come in the same order on every machine.
pub(super) fn solve_with(spread: Spread, batch: &Batch, file: &ModelFile) -> Result<Vec<Result<Solution>>> {
    let options = Options { spread: Some(spread), ..batch.options.clone() };
    let (batch, watch) = (Batch { options: &options, ..*batch }, Watch::new(options.watcher.clone()));
    let thread = pool(Some(1)).map_err(|error| Error::invalid(error.to_string()))?;
    thread.install(|| batch.solve_here(file, "models", &watch))
}

/// The executor that hands work to a `laguerre._remote.Sender`: the models of a batch, or the runs of a lone model.
pub(super) fn executor(sender: Py<PyAny>, file: ModelFile, raised: Raised) -> Executor {
    let sender = Arc::new(sender);
    Executor(Arc::new(move |batch: &Batch| {
        let cases: Vec<PackedCase> = batch.cases.iter().map(pack_case).collect();
        let (question, sender, raised) =
            ((batch.labels.to_vec(), batch.times.to_vec()), sender.clone(), raised.clone());
        if let [case] = &cases[..] {
            let case = case.clone();
            let send = move |order: Order, wave: Range<usize>| {
                let arguments = (question.clone(), case.clone(), order, wave.start, wave.end);
                let parts = Python::attach(|py| {
                    sender.call_method1(py, "runs", arguments)?.extract::<Vec<Option<PackedPart>>>(py)
                });
                parts.map_err(|exception| raised.keep(exception))
            };
            return solve_with(spread::leader(send), batch, &file);
        }
        let packed =
            Python::attach(|py| sender.call_method1(py, "models", (question, cases))?.extract::<Vec<Packed>>(py));
        let packed = packed.map_err(|exception| raised.keep(exception))?;
        Ok(packed.into_iter().map(|packed| unpack(packed, batch.times)).collect())
    }))
}
