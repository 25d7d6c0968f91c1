//! The `backsolve` command, run as users and their tools run it.

mod clients;
mod dimacs;
mod files;
mod flattening;
#[cfg(feature = "hash")]
mod hashes;
mod lemmas;
#[cfg(unix)]
mod process;
mod solving;

use std::io::Write;
use std::process::{Command, Stdio};

const BINARY: &str = env!("CARGO_BIN_EXE_backsolve");
const CRACKME: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/crackme.smt2");
const CRACKME_REPLIES: &str = "sat\n((password #x6465616477696e67)) ; \"deadwing\"\n";

/// What a finished command left behind.
#[derive(Debug)]
struct Run {
    status: i32,
    output: String,
    errors: String,
}

fn finish(command: &mut Command, input: &[u8]) -> Run {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its input may end before it has all of it.
    _ = child.stdin.take().unwrap().write_all(input);
    let ended = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let status = ended.status.code().expect("an exit status");
    Run { status, output: text(ended.stdout), errors: text(ended.stderr) }
}

fn backsolve(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(Command::new(BINARY).args(arguments), input.as_ref())
}

/// Whether another tool is there. In CI all of them must be.
fn has_tool(program: &str, arguments: &[&str]) -> bool {
    let ended = Command::new(program).args(arguments).stdin(Stdio::null()).output();
    let found = ended.is_ok_and(|ended| ended.status.success());
    if !found {
        let tool = format!("{program} {}", arguments.join(" "));
        assert!(std::env::var_os("BACKSOLVE_TEST_ALL").is_none(), "`{tool}` does not run");
        println!("skipped: `{tool}` does not run");
    }
    found
}

/// A check that no solver finishes: the factors of a 256-bit product of two primes.
fn hard_problem() -> String {
    "(declare-const p (_ BitVec 128)) (declare-const q (_ BitVec 128))
     (assert (= (bvmul ((_ zero_extend 128) p) ((_ zero_extend 128) q))
                (bvmul (_ bv308942691216403449683812119699046415791 256)
                       (_ bv316353745012691002322908597794277969451 256))))"
        .into()
}
