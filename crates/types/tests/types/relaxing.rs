//! Conflicts, strictness, and the problem as SMT-LIB.

use backsolve::Context;
use backsolve_types::{Error, Options, recover, to_smtlib};

use crate::support::Program;

#[test]
fn a_conflict_becomes_a_union_and_is_listed_with_its_core() {
    let program = Program::build("punned", &["-O1"]);
    let types = program.types(&Options::new().conflicts(true));
    let parameter = &types.parameters("subject")[0];
    assert!(
        ["*{0: float64|*int32}", "*{0: *int32|float64}"].contains(&&**parameter),
        "{parameter}"
    );
    let [conflict] = &types.json["conflicts"].as_array().unwrap()[..] else {
        panic!("{}", types.json["conflicts"])
    };
    let core = conflict["core"].to_string();
    assert!(core.contains("dereference") && core.contains("addsd xmm0"), "{core}");

    let drop = format!("version 1; drop {};", conflict["address"]);
    assert!(recover(&program.stripped, &Options::new().strict(true).hints("hints", drop)).is_ok());
}

#[test]
fn strictness_gives_types_or_a_minimal_core() {
    let strict = Options::new().strict(true);
    let list = Program::build("iterative_sum", &["-O2"]);
    assert_eq!(list.types(&strict).parameters("subject"), ["*{0: int32, 8: *^1}"]);

    let outcome = recover(&Program::build("punned", &["-O1"]).stripped, &strict);
    let Err(Error::Contradiction(core)) = outcome else { panic!("{outcome:?}") };
    // The two loads, and the use of each.
    assert_eq!(core.lines().count(), 4, "{core}");
}

#[test]
fn the_script_is_satisfiable_exactly_if_strictness_succeeds() {
    for (name, is_sat) in [("iterative_sum", true), ("punned", false)] {
        let binary = Program::build(name, &["-O1"]).stripped;
        let script = to_smtlib(&binary, &Options::new().strict(true)).unwrap();
        assert!(script.starts_with("(set-logic QF_TREE)"));
        let context = Context::new();
        let mut solver = context.solver();
        context
            .parse_smtlib(&script)
            .unwrap()
            .into_iter()
            .for_each(|assertion| solver.assert(assertion));
        assert_eq!(solver.check().unwrap().is_sat(), is_sat, "{name}");
    }
}
