//! A VCF that is written again, and whose first record does not show it.

use std::fs;

use crate::{
    following::{await_rows_on, follow},
    support::{Folder, Form, Genome, QUERY, matches},
};

fn records_on(genome: &Genome, contig: &str) -> String {
    genome.records.iter().filter(|record| record.starts_with(contig)).cloned().collect()
}

#[test]
fn a_replacement_starts_over_whatever_it_has_before_the_old_records() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 1, 4_000);
    let (one, two) = (records_on(&genome, "one"), records_on(&genome, "two"));
    let query = format!("{QUERY} --on-error skip --format bed live");
    let unknown = "chrM\t5\t.\tA\tG\t.\t.\t.\n";
    for lead in [unknown, "no record\n", "two\t3990\t.\tA\tG!\t.\t.\t.\n", &one] {
        folder.write("live", genome.header.clone() + &two);
        let (search, writer) = follow(&folder, &query);
        await_rows_on(&search, "two");
        folder.write("new", [&*genome.header, lead, &two].concat());
        fs::rename(folder.path("new"), folder.path("live")).unwrap();
        drop(writer);
        search.expect_exit(0, "is a new file, which starts over");
        assert!(search.stdout().ends_with(&folder.stdout(&format!("search {query}"))), "{lead}");
    }
}

#[test]
fn a_file_that_goes_back_only_as_it_grows_starts_over_then_even_after_a_kill() {
    for form in [Form::Plain, Form::Bgzf, Form::Gzip] {
        let folder = Folder::new();
        let genome = Genome::write(&folder, 2, 4_000);
        let old = form.encode(&(genome.header.clone() + &records_on(&genome, "two")));
        folder.write("live", &old);
        let serve = format!("--state-dir state {QUERY} live");
        let daemon = folder.serve(&serve);
        daemon.await_offset("default", old.len());
        let new = form.encode(&genome.vcf());
        let (early, late) = new.split_at(new.len() / 3);
        folder.write("live", early);
        daemon.await_offset("default", early.len());
        drop(daemon);
        folder.append("live", late);

        let events = folder.serve(&format!("{serve} --idle-timeout 0")).events("default");
        let restart = events.iter().position(|event| event["starts_over"] == true).unwrap();
        let mut again = folder.expected(&format!("{QUERY} all.vcf"));
        let first_seq = matches(&events[..restart]).len();
        again.iter_mut().zip(first_seq..).for_each(|(event, seq)| event["seq"] = seq.into());
        assert_eq!(matches(&events[restart..]), again, "{form:?}");
    }
}

#[test]
fn a_file_for_each_contig_goes_on_in_any_order() {
    let folder = Folder::new();
    let genome = Genome::write(&folder, 3, 4_000);
    folder.write("live", genome.header.clone() + &records_on(&genome, "two"));
    let (search, writer) = follow(&folder, &format!("{QUERY} live"));
    await_rows_on(&search, "two");
    fs::rename(folder.path("live"), folder.path("live.1")).unwrap();
    folder.write("live", genome.header.clone() + &records_on(&genome, "one"));
    drop(writer);
    search.expect_exit(0, "goes on");
    assert_eq!(search.stdout(), folder.stdout(&format!("search {QUERY} live.1 live")));
}
