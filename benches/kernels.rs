//! The scan of each kernel that this CPU has, through the public API.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use edstream::{InputOptions, Kernel, Metric, Pattern, Query, RunOptions, Searcher};

const LETTERS: usize = 4_000_000;

fn kernels(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let letters: Vec<u8> = (0..LETTERS).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let fasta = [b">chr1\n", &letters[..], b"\n"].concat();
    let distances =
        [("exact", Metric::Edit, 0), ("hamming", Metric::Hamming, 3), ("edit", Metric::Edit, 3)];
    for (distance, metric, k) in distances {
        let mut group = criterion.benchmark_group(distance);
        group.throughput(Throughput::Elements(LETTERS as u64)).sample_size(20);
        for kernel in [Kernel::Avx512, Kernel::Avx2, Kernel::Portable, Kernel::Core] {
            for m in [23, 64] {
                let mut query = Query::new([Pattern::new("p", &letters[LETTERS / 2..][..m])]);
                (query.metric, query.k) = (metric, k);
                let mut run = RunOptions::default();
                run.kernel = kernel;
                let searcher = || Searcher::new(&query, &InputOptions::default(), &run);
                if searcher().is_err() {
                    continue;
                }
                group.bench_function(BenchmarkId::new(format!("{kernel:?}"), m), |bencher| {
                    bencher.iter(|| {
                        let mut searcher = searcher().unwrap();
                        searcher.push(&fasta, |row| drop(black_box(row))).unwrap();
                        assert!(searcher.finish(drop).unwrap().hits > 0);
                    });
                });
            }
        }
        group.finish();
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
