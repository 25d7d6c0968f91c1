//! Ctrl-C stops the work that is listening for it. If none is, or on a second one, the process ends.
//!
//! A signal handler can reach nothing but statics, so these are the program's only global state.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use backsolve_budget::Interrupt;

static INTERRUPT: LazyLock<Interrupt> = LazyLock::new(Interrupt::default);
static LISTENING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that Ctrl-C raises while [`listening`] is true.
pub fn interrupt() -> Interrupt {
    INTERRUPT.clone()
}

/// Whether some work is watching [`interrupt`].
pub fn listening() -> Arc<AtomicBool> {
    LISTENING.clone()
}

/// Says, for as long as it lives, that some work is watching [`interrupt`].
pub struct Working(());

impl Working {
    /// Starts listening.
    pub fn start() -> Working {
        LISTENING.store(true, SeqCst);
        Working(())
    }
}

impl Drop for Working {
    fn drop(&mut self) {
        LISTENING.store(false, SeqCst);
    }
}

/// Handles Ctrl-C for as long as it lives.
pub(crate) struct Handler {
    previous: libc::sighandler_t,
}

fn set_handler(handler: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: the handler is the default, an earlier one, or `on_interrupt`, which only touches
    // atomics that exist by then and calls functions that are safe in a handler.
    unsafe { libc::signal(libc::SIGINT, handler) }
}

extern "C" fn on_interrupt(signal: libc::c_int) {
    if LISTENING.load(SeqCst) && !INTERRUPT.is_raised() {
        INTERRUPT.raise();
    } else {
        set_handler(libc::SIG_DFL);
        // SAFETY: `raise` has no preconditions.
        unsafe { libc::raise(signal) };
    }
}

impl Handler {
    pub fn install() -> Handler {
        INTERRUPT.clear();
        LISTENING.store(false, SeqCst);
        Handler { previous: set_handler(on_interrupt as *const () as libc::sighandler_t) }
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        set_handler(self.previous);
    }
}
