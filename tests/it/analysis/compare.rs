use crate::support::{Folder, Run, vcf};

fn compare(a: &str, b: &str, options: &str) -> Run {
    Folder::new().write("a.eds", a).write("b.eds", b).run(&format!("compare a.eds b.eds {options}"))
}

#[test]
fn a_witness_is_a_plain_string_of_both() {
    let answer = |a, b| compare(a, b, "").columns("intersect witness").concat();
    assert_eq!(answer("ac{g,\r\nu}R", "A{CT,GG}{C,K}"), "true ACTG");
    assert_eq!(answer("A{C,E}G{T,TT}", ">one\nAG\nTT\n"), "true AGTT");
    assert_eq!(answer("{A,}", "{C,}"), "true ");
    assert_eq!(answer("A{C,G}", "A{A,T}"), "false .");
    assert_eq!(answer("AN", "AN"), "false .");
}

#[test]
fn json_has_a_boolean_and_null() {
    let run = compare("ab", "aB", "--alphabet text --format jsonl");
    assert_eq!(run.ok(), "{\"type\":\"comparison\",\"intersect\":false,\"witness\":null}\n");
}

#[test]
fn faults_name_the_file_and_give_no_answer() {
    let run = compare("ACGT", "AC\n{G,T", "");
    run.fails(1, &["b.eds, line 2", "open brace"]);
    assert_eq!(run.stdout, "");
    compare(">x\nA\n>y\nC", "A", "").fails(1, &["a.eds", "second record, y"]);
    compare("A", &vcf(&["c 1 A C"]), "").fails(1, &["b.eds", "edstream convert"]);
    compare("A", "A", "--format bed").fails(2, &["no BED form"]);
    Folder::new().run("compare - -").fails(2, &["stdin"]);
}

#[test]
fn the_memory_limit_can_be_moved() {
    let [a, b] = ["G", "T"].map(|last| "{A,}".repeat(300) + last);
    compare(&a, &b, "--max-memory 100k").fails(1, &["100000 bytes", "--max-memory"]);
    assert_eq!(compare(&a, &b, "").columns("intersect"), ["false"]);
}
