//! Long work without the GIL. Python runs signal handlers only when its main thread asks, so the
//! work gets a thread of its own while the caller waits and asks.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

const SIGNAL_POLL: Duration = Duration::from_millis(20);
/// What the command line's main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work`. If a signal handler raises, as Ctrl-C's does, calls `stop`, waits for the work to
/// end, and passes the exception on.
pub fn run_interruptibly<T: Send>(
    py: Python<'_>,
    stop: impl FnOnce() + Send,
    work: impl FnOnce() -> PyResult<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(
                scope,
                move || {
                    let _running = running;
                    work()
                },
            )?;
            let mut signalled = Ok(());
            while signalled.is_ok()
                && ended.recv_timeout(SIGNAL_POLL) == Err(RecvTimeoutError::Timeout)
            {
                signalled = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            if signalled.is_err() {
                stop();
            }
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            signalled.and(result)
        })
    })
}
