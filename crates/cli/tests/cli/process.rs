//! Signals, pipes and limits that the system sets.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{BINARY, CRACKME, CRACKME_REPLIES, finish, hard_problem};

fn start(arguments: &[&str], script: &str) -> (Child, impl Iterator<Item = String> + use<>) {
    let mut command = Command::new(BINARY);
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(script.as_bytes()).unwrap();
    let replies = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    (child, replies)
}

fn press_ctrl_c(child: &Child) {
    // SAFETY: `kill` has no preconditions, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGINT) }, 0);
}

/// The processor time that a child has used, in clock ticks.
#[cfg(target_os = "linux")]
fn ticks(child: &Child) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    status.split(' ').nth(13).unwrap().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_stops_a_check_and_otherwise_the_process() {
    let script = format!(
        "(push) {} (echo \"ready\") (check-sat) (get-info :reason-unknown) (pop) (check-sat)",
        hard_problem()
    );
    let (mut child, mut replies) = start(&[], &script);
    assert_eq!(replies.next().unwrap(), "ready");
    let ready = ticks(&child);
    while ticks(&child) < ready + 3 {
        std::thread::sleep(Duration::from_millis(5));
    }
    press_ctrl_c(&child);
    let rest: Vec<_> = replies.by_ref().take(3).collect();
    assert_eq!(rest, ["unknown", "(:reason-unknown interrupted)", "sat"]);
    press_ctrl_c(&child);
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
}

#[test]
fn ctrl_c_ends_a_listing_with_its_count() {
    let (mut child, mut replies) =
        start(&["--all-models"], "(declare-const x (_ BitVec 64)) (check-sat) (exit)");
    assert!(replies.nth(1).unwrap().starts_with("((x "));
    press_ctrl_c(&child);
    let rest: Vec<_> = replies.collect();
    assert_eq!(rest.last().unwrap(), &format!("; {} models (limit reached)", rest.len()));
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_listing_quietly() {
    let (child, replies) = start(&["--all-models"], "(declare-const x (_ BitVec 64)) (check-sat)");
    assert_eq!(replies.take(3).count(), 3);
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &b""[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_address_space_suffices_and_running_out_is_a_plain_error() {
    let limited = |mebibytes: u32, file, input: &str| {
        let script = format!("ulimit -v {}; exec \"$@\"", mebibytes << 10);
        finish(Command::new("sh").args(["-c", &script, "sh", BINARY, file]), input.as_bytes())
    };
    assert_eq!(limited(100, CRACKME, "").output, CRACKME_REPLIES);
    let doubling = |n| format!("(define-fun f{} ((p Bool)) Bool (f{n} (f{n} p)))", n + 1);
    let definitions: String = (0..40).map(doubling).collect();
    let script = format!("(define-fun f0 ((p Bool)) Bool (not p)) {definitions}");
    let run = limited(100, "-", &script);
    assert_eq!((run.status, &*run.errors), (1, "backsolve: out of memory\n"));
    assert!(limited(1000, "-", &script).output.contains("expands to more than 1,048,576 terms"));
}
