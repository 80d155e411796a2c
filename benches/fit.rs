//! Reading a log of a million outages and ranking every law for its lifetimes and repairs.

use criterion::Criterion;
use laguerre::fit::{Columns, FitOptions, History};
use laguerre::{Law, Random};
use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut log = std::io::BufWriter::new(tempfile::NamedTempFile::new()?);
    let (up, down, mut random) = (Law::weibull(1.3, 1800.0)?, Law::lognormal(4.0, 0.9)?, Random::new(1));
    let stamp = |seconds: f64| jiff::Timestamp::from_millisecond((1e3 * seconds) as i64);
    let mut now = 0.0;
    writeln!(log, "start,end")?;
    for _ in 0..1_000_000 {
        let start = now + up.sample(&mut random);
        now = start + down.sample(&mut random);
        writeln!(log, "{},{}", stamp(start)?, stamp(now)?)?;
    }
    let log = log.into_inner()?;
    let fit = || History::read(log.path(), &Columns::default()).and_then(|history| history.fit(&FitOptions::default()));
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    criterion.bench_function("fit/million-row-log", |bencher| bencher.iter(|| assert!(fit().is_ok())));
    criterion.final_summary();
    Ok(())
}
