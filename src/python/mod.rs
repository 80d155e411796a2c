//! The extension module under the Python package, whose own code is in `laguerre/` beside this file.
//!
//! | File | Job |
//! | --- | --- |
//! | `call` | Runs a long call without the GIL, with progress and Ctrl-C. |
//! | `law`, `tabulated` | Laws, and those that Python has tabulated. |
//! | `model` | Models and all that is asked of them. |
//! | `remote`, `spread` | Batches of models, and of one simulation's runs, that an executor solves. |
//! | `outcome` | Results of any kind. |
//! | `fit`, `transform` | Fitting, and the transform itself. |

mod call;
mod fit;
mod law;
mod model;
mod outcome;
mod remote;
mod spread;
mod tabulated;
mod transform;

use pyo3::prelude::*;

/// The command's own allocator, for the same reason. Python's objects keep theirs.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `laguerre` command, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| crate::cli::main(arguments))
}

/// The name and the meaning of each built-in `example`, `measure` or `law`.
#[pyfunction]
fn catalog(kind: &str) -> Vec<(&'static str, String)> {
    use crate::catalog::{EXAMPLES, LAWS, MEASURES};
    let title = |name: &str| crate::ModelFile::example(name).ok().and_then(|file| file.title().map(String::from));
    match kind {
        "example" => EXAMPLES.iter().map(|example| (example.0, title(example.0).unwrap_or_default())).collect(),
        _ => {
            (if kind == "law" { LAWS } else { MEASURES }).iter().map(|own| (own.name, own.summary.to_owned())).collect()
        }
    }
}

/// Numbers from text such as `0:100:10`.
#[pyfunction]
fn parse_values(text: &str) -> PyResult<Vec<f64>> {
    Ok(crate::parse_values(text)?)
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<law::Law>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<transform::Series>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(catalog, module)?)?;
    module.add_function(wrap_pyfunction!(parse_values, module)?)?;
    module.add_function(wrap_pyfunction!(fit::fit, module)?)?;
    module.add_function(wrap_pyfunction!(fit::records, module)?)?;
    module.add_function(wrap_pyfunction!(transform::convolve, module)?)?;
    module.add_function(wrap_pyfunction!(transform::renewal_inverse, module)?)?;
    module.add_function(wrap_pyfunction!(transform::invert, module)?)
}
