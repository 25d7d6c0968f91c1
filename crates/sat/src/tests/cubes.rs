//! Cube and conquer, and its checkpoint.

use std::fs;

use backsolve_budget::{Budget, Stop};
use fastrand::Rng;

use super::problems::*;
use crate::cubes::{Conquest, Progress, split};
use crate::{BackendChoice, ClauseSink, Cnf, Outcome};

fn conquer(conquest: &Conquest, cnf: &Cnf) -> Result<(Outcome, Vec<Progress>), String> {
    let mut reports = Vec::new();
    let solution = conquest.run(cnf, &Budget::default(), |progress| reports.push(progress));
    Ok((solution.map_err(|error| error.to_string())?.outcome, reports))
}

#[test]
fn each_model_lies_in_exactly_one_cube() {
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let mut cnf = random_3sat(random, 10, 10 + seed as usize % 40);
        cnf.add_xor(&random_lits(random, 10, 6));
        let count = random.usize(1..40);
        let cubes = split(&cnf, count, seed, &Budget::default()).unwrap();
        assert!(cubes.len() <= count);
        for model in all_models(&cnf) {
            let around = cubes.iter().filter(|cube| cube.iter().all(|lit| lit.holds_in(&model)));
            assert_eq!(around.count(), 1, "seed {seed}");
        }
    }
}

#[test]
fn threads_agree_with_one_solver() {
    for seed in seeds(20) {
        let cnf = random_3sat(&mut Rng::with_seed(seed), 90, 390);
        let conquest = Conquest { cubes: 8, threads: 3, ..Conquest::default() };
        let solution = conquest.run(&cnf, &Budget::default(), |_| {}).unwrap();
        assert_eq!(solution.outcome, solved(&cnf, &BackendChoice::Native).outcome);
        assert!(solution.outcome == Outcome::Unsat || cnf.is_satisfied_by(&solution.model));
    }
}

#[test]
fn a_checkpoint_resumes_wherever_it_was_cut() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("checkpoint");
    let whole = Conquest {
        cubes: 12,
        choice: BackendChoice::Native,
        checkpoint: Some(path.clone()),
        ..Conquest::default()
    };
    let cnf = pigeons(6);
    let (outcome, reports) = conquer(&Conquest { sample: Some(3), ..whole.clone() }, &cnf).unwrap();
    assert_eq!(outcome, Outcome::Unknown(Stop::Incomplete));
    let sampled = reports[3];
    assert_eq!((sampled.cubes, sampled.refuted), (12, 3));
    assert!(
        (sampled.estimated_seconds().unwrap() / sampled.spent.as_secs_f64() - 4.0).abs() < 1e-9
    );

    let saved = fs::read_to_string(&path).unwrap();
    for cut in (saved.find("refuted").unwrap()..=saved.len()).rev().step_by(13) {
        fs::write(&path, &saved[..cut]).unwrap();
        let kept = saved[..cut].matches('\n').count() - 15;
        let (outcome, reports) = conquer(&whole, &cnf).unwrap();
        assert_eq!((outcome, reports[0].refuted, reports.len()), (Outcome::Unsat, kept, 13 - kept));
        assert_eq!(conquer(&whole, &cnf).unwrap().1.len(), 1);
    }

    assert!(conquer(&whole, &pigeons(5)).unwrap_err().ends_with("belongs to a different problem"));
    for (text, message) in [
        (saved.replace("cubes 1", "cubes 2"), "has version \"2\", and we read 1"),
        (saved.replacen("a ", "a 1 ", 1), "has a damaged list of cubes"),
        (saved.replace("refuted 1 ", "refuted 9 "), "is damaged at line 17"),
        ("my thesis".to_owned(), "is some other kind of file"),
    ] {
        fs::write(&path, &text).unwrap();
        let error = conquer(&whole, &cnf).unwrap_err();
        assert!(error.ends_with(message), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn a_race_agrees_with_one_solver() {
    for seed in seeds(10) {
        let cnf = random_3sat(&mut Rng::with_seed(seed), 60, 260);
        let solution =
            crate::race(&cnf, &BackendChoice::Auto, &Default::default(), 3, &Budget::default());
        assert_eq!(solution.unwrap().outcome, solved(&cnf, &BackendChoice::Native).outcome);
    }
}
