//! CPU time, which other work on the machine disturbs far less than the wall clock.

/// The time used by this process and by the solvers that it has run, where the system tells.
#[cfg(unix)]
pub fn cpu_seconds() -> Option<f64> {
    let used = |who| {
        let mut usage = std::mem::MaybeUninit::<libc::rusage>::uninit();
        // SAFETY: the pointer is to room for one record, which a call that succeeds has filled.
        let usage = unsafe {
            (libc::getrusage(who, usage.as_mut_ptr()) == 0).then(|| usage.assume_init())
        }?;
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        Some(seconds(usage.ru_utime) + seconds(usage.ru_stime))
    };
    Some(used(libc::RUSAGE_SELF)? + used(libc::RUSAGE_CHILDREN)?)
}

#[cfg(not(unix))]
pub fn cpu_seconds() -> Option<f64> {
    None
}
