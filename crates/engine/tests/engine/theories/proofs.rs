//! Proofs with theory lemmas, as the independent checker sees them.

use std::fs;
use std::path::Path;

use backsolve_check::check;
use backsolve_term::{Op, Sort};

use super::Problem;

/// The clauses and the witnesses of the proof at `path`.
pub fn read(path: &Path) -> [String; 2] {
    [backsolve_sat::refuted_path(path), backsolve_engine::lemmas_path(path)]
        .map(|path| fs::read_to_string(path).unwrap())
}

/// Every changed word of a witness and every literal taken from a lemma is noticed.
fn resists_tampering(state: impl FnOnce(&mut Problem), rule: &str) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("proof");
    let [_, mut problem, ..] = Problem::in_each_mode();
    problem.solver.options_mut().proof = Some(path.clone());
    state(&mut problem);
    assert!(!problem.is_satisfiable(&[]));
    let [cnf, lemmas] = read(&path);
    assert!(check(&cnf, &lemmas).unwrap().lemmas > 0);

    let (before, witness) = lemmas.trim_end().rsplit_once('\n').unwrap();
    assert!(witness.contains(rule), "{witness}");
    assert!(check(&cnf, before).is_err());
    let words = Vec::from_iter(witness.split(' '));
    for position in 0..words.len() {
        let mut changed = words.clone();
        changed[position] = "7";
        assert!(check(&cnf, &format!("{before}\n{}", changed.join(" "))).is_err(), "{changed:?}");
    }
    let (before, lemma) = cnf.trim_end().rsplit_once('\n').unwrap();
    let literals = Vec::from_iter(lemma.split(' '));
    for position in 0..literals.len() - 1 {
        let shorter = [&literals[..position], &literals[position + 1..]].concat().join(" ");
        assert!(check(&format!("{before}\n{shorter}"), &lemmas).is_err(), "{shorter}");
    }
    assert!(check(&format!("{cnf}0\n"), &lemmas).is_err());
}

#[test]
fn a_tampered_unfolding_is_rejected() {
    let state = |problem: &mut Problem| {
        let [x, y] = problem.variables(Sort::Tree);
        let (fx, fy) = (problem.tree("f", &[x]), problem.tree("f", &[y]));
        let ffy = problem.tree("f", &[fy]);
        problem.assert(Op::Eq, &[x, fx]);
        problem.assert(Op::Eq, &[y, ffy]);
        problem.assert(Op::Distinct, &[x, y]);
    };
    resists_tampering(state, "unfold");
}

#[test]
fn tampered_coefficients_are_rejected() {
    let state = |problem: &mut Problem| {
        let ([x, y], zero) = (problem.variables(Sort::Real), problem.number(0));
        let sum = problem.apply(Op::RealAdd, &[x, y, y]);
        problem.assert(Op::RealLt, &[sum, zero]);
        problem.assert(Op::RealGe, &[x, zero]);
        problem.assert(Op::RealGe, &[y, zero]);
    };
    resists_tampering(state, "farkas");
}

#[test]
fn a_tampered_congruence_is_rejected() {
    let state = |problem: &mut Problem| {
        let sort = problem.solver.terms_mut().declare_sort("U");
        let f = Op::Apply(problem.solver.terms_mut().declare_function("f", &[sort], sort));
        let variables = problem.variables::<2>(sort);
        let calls = variables.map(|variable| problem.apply(f, &[variable]));
        problem.assert(Op::Eq, &variables);
        problem.assert(Op::Distinct, &calls);
    };
    resists_tampering(state, "chain");
}
