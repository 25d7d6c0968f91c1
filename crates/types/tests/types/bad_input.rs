//! Files that are not what they should be.

use std::time::Duration;

use backsolve_types::{Error, Options, recover};

use crate::support::Program;

fn message(binary: &[u8]) -> String {
    match recover(binary, &Options::new()) {
        Err(Error::Binary(message)) => message,
        other => panic!("{other:?}"),
    }
}

/// A position-independent program lies in its file as it lies in memory.
fn overwritten(program: &Program, function: &str, bytes: &[u8]) -> Vec<u8> {
    let mut binary = program.stripped.clone();
    binary[program.address(function) as usize..][..bytes.len()].copy_from_slice(bytes);
    binary
}

#[test]
fn each_kind_of_unreadable_file_is_named() {
    let binary = Program::build("iterative_sum", &["-O1"]).stripped;
    for length in [5, 40, 300, binary.len() / 2, binary.len() - 1] {
        assert!(message(&binary[..length]).starts_with("truncated"), "{length}");
    }
    assert!(message(b"MZ").starts_with("truncated"));
    assert!(message(b"").starts_with("foreign file: it is empty"));
    assert!(message(b"#!/bin/sh\n").starts_with("foreign file: it is a script"));
    assert!(message(b"\xcf\xfa\xed\xfe").contains("Mach-O"));

    let mut for_mips = binary.clone();
    for_mips[18] = 8;
    assert!(message(&for_mips).starts_with("foreign file: its processor is Mips"));
    let mut marked = binary;
    marked[900..904].copy_from_slice(b"UPX!");
    assert!(message(&marked).starts_with("packed"));
}

#[test]
fn code_that_is_all_noise_counts_as_packed() {
    let program = Program::build("iterative_sum", &["-O1", "-falign-functions=8192"]);
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> =
        (program.address("_start")..program.address("main")).map(|_| random.u8(..)).collect();
    let mut binary = overwritten(&program, "_start", &noise);
    binary[0x1000..program.address("_start") as usize].fill_with(|| random.u8(..));
    assert!(message(&binary).starts_with("packed"));
}

#[test]
fn a_function_that_cannot_be_lifted_is_skipped_and_counted() {
    let program = Program::build("iterative_sum", &["-O1"]);
    let recovery = recover(&overwritten(&program, "build", &[0x06; 8]), &Options::new()).unwrap();
    assert_eq!(recovery.skipped_functions(), 1);
    let header = recovery.render(backsolve_types::Format::C);
    assert!(header.contains(&format!("Skipped {:#x}", program.address("build"))), "{header}");
    assert!(header.contains("*field_8;"), "{header}");
}

#[test]
fn damage_never_causes_a_panic() {
    let program = Program::build("idioms", &["-O2"]);
    let mut random = fastrand::Rng::with_seed(2);
    let code = program.address("main") as usize..program.address("measure") as usize;
    for region in [0..0x800, code].iter().cycle().take(12) {
        let mut binary = program.stripped.clone();
        (0..24).for_each(|_| binary[random.usize(region.clone())] = random.u8(..));
        let outcome = recover(&binary, &Options::new());
        assert!(matches!(outcome, Ok(_) | Err(Error::Binary(_))), "{outcome:?}");
    }
}

#[test]
fn a_spent_time_limit_stops_the_work() {
    let binary = Program::build("iterative_sum", &["-O1"]).stripped;
    assert!(matches!(
        recover(&binary, &Options::new().timeout(Duration::ZERO)),
        Err(Error::Stopped(_))
    ));
}
