use crate::support::{Live, ROOT, command, edstream, random_bases};

#[test]
fn the_defaults_find_a_planted_repeat_and_no_noise() {
    let mut rng = fastrand::Rng::with_seed(1);
    let [before, unit, after] = [20_000, 60, 20_000].map(|length| random_bases(&mut rng, length));
    let run =
        edstream("repeats", format!(">c\n{before}N{}N{after}", unit.repeat(3).to_lowercase()));
    assert_eq!(
        run.columns("start end period errors consensus"),
        [format!("20001 20181 60 0 {unit}")]
    );
}

#[test]
fn no_run_spans_two_records_or_a_gap() {
    let fasta = format!(">a\nCACACA\n>b\nCACANACA{}CA\n", "N".repeat(50));
    let run = edstream("repeats -k 1 --min-period 2 --max-period 2 --min-length 6", fasta);
    assert_eq!(run.columns("contig start end errors consensus"), ["a 0 6 0 CA", "b 0 8 1 CA"]);
}

#[test]
fn a_run_is_written_when_it_ends() {
    let mut live = Live::start(command(ROOT, "repeats --min-length 9"));
    live.write(">c\nTTCAGCAGCAG");
    assert_eq!(live.line().unwrap(), "#contig start end period errors consensus");
    live.write("T");
    assert_eq!(live.line().unwrap(), "c 2 11 3 0 CAG");
    assert_eq!(live.finish(), (vec![], Some(0)));
}

#[test]
fn faults_come_after_the_runs_before_them() {
    let run = edstream("repeats --min-length 4 --max-period 1", ">c\nAAAAC\nCC!");
    run.fails(1, &["stdin, line 3", "'!'"]);
    assert!(run.stdout.ends_with("c\t0\t4\t1\t0\tA\n"), "{}", run.stdout);
    edstream("repeats", "AC{G,T}").fails(1, &["line 1", "FASTA header"]);
    edstream("repeats --min-period 101", "").fails(2, &["--max-period 100"]);
    edstream("repeats --min-period 0", "").fails(2, &["--min-period"]);
}

#[test]
fn the_largest_numbers_are_no_trouble() {
    let most = usize::MAX;
    let run =
        edstream(&format!("repeats -k {most} --max-period {most} --min-length 1"), ">c\nACGT");
    assert_eq!(run.columns("start end period errors"), ["0 4 1 3", "0 4 2 2"]);
}
