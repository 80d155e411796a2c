//! Throughput of matrix convolution: K by K matrices, N terms.
//!
//! Throughput counts the K^3 N (N + 1) / 2 multiply-adds of the definition, whichever kernel runs.

use criterion::{BenchmarkId, Criterion, Throughput};
use laguerre::ndarray::Array3;
use laguerre::transform::{Basis, MatrixSeries};

fn convolve(criterion: &mut Criterion) -> laguerre::Result<()> {
    let mut group = criterion.benchmark_group("convolve");
    group.sample_size(20);
    for (size, terms) in [(1, 4096), (5, 101), (32, 1024), (128, 256)] {
        let filled = |salt: usize| {
            Array3::from_shape_fn((terms, size, size), |(n, i, j)| {
                ((n * 7919 + i * 613 + j * j * 31 + salt) % 1009) as f64 / 1009.0 - 0.5
            })
        };
        let series = |salt: usize| MatrixSeries::from_sharp(Basis::plain(terms)?, filled(salt));
        let (a, b) = (series(1)?, series(500)?);
        // `peers.py` fills the same matrices, and compares this with its own.
        println!("checksum {size}x{terms} {:e}", (&a.convolve(&b)?.sharp() * &filled(77)).sum());
        group.throughput(Throughput::Elements((size * size * size * terms * (terms + 1) / 2) as u64));
        group.bench_function(BenchmarkId::from_parameter(format!("{size}x{terms}")), |bencher| {
            bencher.iter(|| a.convolve(&b))
        });
    }
    group.finish();
    Ok(())
}

fn main() -> laguerre::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    convolve(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
