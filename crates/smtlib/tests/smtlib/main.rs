//! Scripts in, replies out.

mod commands;
mod errors;
mod printing;
mod symbols;
mod theories;

use backsolve_smtlib::{Session, Settings};

/// The replies to a script that is run as a file.
fn run(script: &str) -> String {
    backsolve_smtlib::run_script(script, Default::default())
}

fn run_with(settings: Settings, script: impl std::io::Read) -> String {
    let mut replies = Vec::new();
    Session::new(settings, &mut replies).run(script).unwrap();
    String::from_utf8(replies).unwrap()
}

#[track_caller]
fn assert_replies(script: &str, expected: &[&str]) {
    assert_eq!(run(script).lines().collect::<Vec<_>>(), expected);
}

/// Asserts that a formula holds whatever the declared constants are.
#[track_caller]
fn assert_valid(declarations: &str, formula: &str) {
    let script = format!("{declarations} (assert (not {formula})) (check-sat)");
    assert_eq!(run(&script), "unsat\n", "{formula}");
}
