use std::fs;
use std::path::Path;

use backsolve::Interrupt;
use backsolve_hash::{Error, Plan};

const PLAN: &str = r#"
version = 1
title = "<script>"
instances = 3
repeats = 2

[parameters]
function = "md4"
rounds = { from = 4, to = 8, step = 4 }
length = 32
bits = 8
solver = "native"

[[variants]]
name = "plain"
encoding = "tseitin"

[[variants]]
name = '=small, "<b>"'
minimize = "choice"
"#;

fn plan(changes: &[&str]) -> Result<Plan, Error> {
    Plan::parse(PLAN, &Vec::from_iter(changes.iter().map(|&change| change.to_owned())))
}

fn run(changes: &[&str], directory: &Path) -> Result<bool, Error> {
    plan(changes)?.run(directory, &Interrupt::new(), |_, _| {})
}

fn read(directory: &Path, name: &str) -> String {
    fs::read_to_string(directory.join(name)).unwrap()
}

#[test]
fn a_run_that_is_cut_off_anywhere_goes_on_with_nothing_lost_or_doubled() {
    let directory = tempfile::tempdir().unwrap();
    let (path, interrupt) = (directory.path(), Interrupt::new());
    let stop_at_five = |done, _| {
        if done == 5 {
            interrupt.raise();
        }
    };
    assert!(!plan(&[]).unwrap().run(path, &interrupt, stop_at_five).unwrap());
    let begun = read(path, "runs.csv");
    assert_eq!(begun.lines().count(), 1 + 5);

    for cut in [0, 7, begun.len() - 2, begun.len()] {
        fs::write(path.join("runs.csv"), &begun[..cut]).unwrap();
        assert!(run(&[], path).unwrap());
        let runs = read(path, "runs.csv");
        assert!(runs.starts_with(&begun[..begun[..cut].rfind('\n').unwrap_or(0)]));
        let keys = runs.lines().map(|line| line.rsplitn(9, ',').last());
        assert_eq!(
            (runs.lines().count(), std::collections::BTreeSet::from_iter(keys).len()),
            (25, 25)
        );
    }
    assert!(run(&["instances = 4", "parameters.rounds = [4, 12]"], path).unwrap());
    assert_eq!(read(path, "runs.csv").lines().count(), 25 + 4 + 16);
    assert!(run(&["seed = 1"], path).unwrap_err().to_string().contains("other settings"));
    assert!(
        run(&["parameters.threads = 1"], path).unwrap_err().to_string().contains("another plan")
    );
}

#[test]
fn the_report_has_both_plots_and_keeps_names_as_text() {
    let directory = tempfile::tempdir().unwrap();
    run(&[], directory.path()).unwrap();
    let page = read(directory.path(), "report.html");
    assert!(page.contains("mean CPU seconds") && page.contains("ratio of CPU seconds"));
    assert!(!page.contains("<script>") && !page.contains("\"<b>") && !page.contains("NaN"));
    assert!(
        read(directory.path(), "comparisons.csv").contains(r#",plain,"'=small, ""<b>""",12,12,"#)
    );
}

#[test]
fn one_run_without_an_answer_keeps_its_cell_out_of_the_statistics() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path();
    run(&[], path).unwrap();
    fs::write(path.join("runs.csv"), read(path, "runs.csv").replacen(",sat,", ",unknown,", 1))
        .unwrap();
    run(&[], path).unwrap();
    let summary = read(path, "summary.csv");
    assert!(summary.contains(",plain,6,true,,,,,,\n") && summary.matches(",6,false,").count() == 3);
    assert!(read(path, "comparisons.csv").contains(",6,6,"));

    let path = &path.join("hopeless");
    run(&["timeout = 0", "skip_censored = true"], path).unwrap();
    assert_eq!(read(path, "summary.csv").matches(",1,true,").count(), 4);
}

#[test]
fn faults_in_a_plan_are_found_before_it_runs() {
    for (change, cause) in [
        ("instanses = 3", "unknown field `instanses`"),
        ("parameters.round = 3", "unknown field `round`"),
        ("parameters.rounds = [1, 49]", "0 to 48"),
        ("parameters.rounds = [1, 1]", "all different"),
        ("parameters.rounds = { from = 0, to = 9223372036854775807 }", "at most"),
        ("parameters.encoding = 'xor'", "a parameter too"),
        ("parameters.seed = 1", "`seed`"),
        ("parameters.solver = 'no-such-solver'", "not found"),
        ("variants = [{ name = 'a' }, { name = 'a' }]", "two variants"),
        ("variants = [{ order = 'none' }]", "`name`"),
        ("repeats = 0", "at least one"),
        ("timeout = -1", "no time limit"),
        ("version = 2", "version 1"),
    ] {
        let error = plan(&[change]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
