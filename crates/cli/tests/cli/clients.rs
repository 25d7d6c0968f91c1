//! Real clients of SMT solvers, unchanged.

use std::process::Command;

use easy_smt::{ContextBuilder, Response};

use crate::{BINARY, finish, has_tool};

const CLIENTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/clients");

#[test]
fn easy_smt_gets_values_and_cores() -> std::io::Result<()> {
    let mut smt = ContextBuilder::new().solver(BINARY).solver_args(["-smt2", "-in"]).build()?;
    smt.set_option(":produce-unsat-cores", smt.true_())?;
    let a = smt.declare_const("a", smt.bit_vec_sort(smt.numeral(8)))?;
    let inverse = smt.eq(smt.bvmul(a, smt.binary(8, 3)), smt.binary(8, 1));
    smt.assert(smt.named("inverse", inverse))?;
    assert_eq!(smt.check()?, Response::Sat);
    let value = smt.get_value(vec![a])?[0].1;
    assert_eq!(smt.get_u8(value), Some(171));

    smt.push()?;
    smt.assert(smt.named("small", smt.bvult(a, smt.binary(8, 100))))?;
    assert_eq!(smt.check()?, Response::Unsat);
    let core = smt.get_unsat_core()?;
    assert_eq!(smt.display(core).to_string(), "(inverse small)");
    smt.pop()?;
    assert_eq!(smt.check()?, Response::Sat);
    Ok(())
}

#[test]
fn pysmt_solves_incrementally() {
    if has_tool("python3", &["-c", "import pysmt"]) {
        let client = format!("{CLIENTS}/pysmt_client.py");
        let run = finish(Command::new("python3").args([&client, BINARY]), b"");
        assert_eq!(run.output, "False\nTrue 171\n", "{}", run.errors);
    }
}

#[test]
#[cfg(unix)]
fn yosys_smtbmc_proves_one_design_and_refutes_another() {
    if !has_tool("yosys", &["-V"]) {
        return;
    }
    let directory = tempfile::tempdir().unwrap();
    let directory = directory.path();
    for name in ["z3", "yices-smt2", "bitwuzla"] {
        std::os::unix::fs::symlink(BINARY, directory.join(name)).unwrap();
    }
    std::fs::copy(format!("{CLIENTS}/counter.v"), directory.join("counter.v")).unwrap();
    let path = format!("{}:{}", directory.display(), std::env::var("PATH").unwrap());
    let tool = |name: &str, arguments: &[&str]| {
        finish(Command::new(name).args(arguments).current_dir(directory).env("PATH", &path), b"")
    };
    for bound in [10, 7] {
        let steps = format!(
            "read_verilog -formal -DBOUND={bound} counter.v; prep; write_smt2 -wires {bound}.smt2"
        );
        assert_eq!(tool("yosys", &["-q", "-p", &steps]).status, 0);
    }
    for solver in ["z3", "yices", "bitwuzla"] {
        for method in ["--presat", "-i"] {
            let proof = tool("yosys-smtbmc", &["-s", solver, "-t", "12", method, "10.smt2"]);
            assert!(proof.output.contains("Status: PASSED"), "{proof:?}");
        }
        let trace = format!("{solver}.vcd");
        let refuted = tool("yosys-smtbmc", &["-s", solver, "--dump-vcd", &trace, "7.smt2"]);
        assert!(refuted.output.contains("Assert failed in counter"), "{refuted:?}");
        assert!(std::fs::read_to_string(directory.join(trace)).unwrap().contains("b0111 "));
    }
}
