//! The two ends of the transform: a law's coefficients, and inversion on a grid.

use criterion::Criterion;
use laguerre::transform::{Basis, Series};
use laguerre::{Law, parse_values};

fn main() -> laguerre::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let times = parse_values("50:500:0.45")?;
    for terms in [288, 4096] {
        let basis = Basis::window(500.0, terms)?;
        for (name, law) in [
            ("gamma", Law::gamma(2.5, 0.1)?),
            ("weibull", Law::weibull(1.5, 100.0)?),
            ("lognormal", Law::lognormal(1.0, 0.8)?),
        ] {
            criterion
                .bench_function(&format!("coefficients/{name}/{terms}"), |bencher| bencher.iter(|| law.series(basis)));
        }
        let from_laplace = || Series::from_laplace(basis, |s| 1.0 / (s + 0.01));
        criterion.bench_function(&format!("coefficients/laplace/{terms}"), |bencher| bencher.iter(from_laplace));
        let series = from_laplace()?;
        criterion.bench_function(&format!("inversion/1001x{terms}"), |bencher| {
            bencher.iter(|| series.invert_filtered(&times))
        });
    }
    criterion.final_summary();
    Ok(())
}
