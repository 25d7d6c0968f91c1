//! Company for long work on the public API: a line on the terminal that shows how long it has run
//! and how far it is, and Ctrl-C passed on.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use backsolve::Interrupt;

use crate::signals;

const TICK: Duration = Duration::from_millis(50);
const ERASE: &str = "\r\x1b[K";

#[derive(Default)]
pub struct StatusLine {
    text: Mutex<String>,
    /// Raised by Ctrl-C.
    pub interrupt: Interrupt,
}

impl StatusLine {
    /// Runs `work`. The line appears after a second, and is gone afterwards.
    pub fn during<T>(work: impl FnOnce(&StatusLine) -> T) -> T {
        let line = &StatusLine::default();
        thread::scope(|scope| {
            let (_working, finished) = channel();
            // Without a thread there is no line, and Ctrl-C ends the process.
            let watcher = thread::Builder::new().spawn_scoped(scope, || line.watch(finished));
            let _listening = watcher.is_ok().then(signals::Working::start);
            work(line)
        })
    }

    pub fn show(&self, text: String) {
        *self.text() = text;
    }

    fn text(&self) -> MutexGuard<'_, String> {
        self.text.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self, finished: Receiver<()>) {
        let (started, mut shown) = (Instant::now(), 0);
        while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if signals::interrupt().is_raised() {
                self.interrupt.raise();
            }
            if started.elapsed().as_secs() > shown && io::stderr().is_terminal() {
                shown = started.elapsed().as_secs();
                _ = write!(
                    io::stderr(),
                    "{ERASE}{}:{:02}  {}",
                    shown / 60,
                    shown % 60,
                    self.text()
                );
            }
        }
        if shown > 0 {
            _ = write!(io::stderr(), "{ERASE}");
        }
    }
}
