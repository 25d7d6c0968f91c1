//! Kissat, the strongest solver when one call decides.
//!
//! It never calls its terminate callback, so a second thread watches the budget while it runs.

use std::ffi::{CString, c_int, c_uint, c_void};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{slice, thread};

use backsolve_budget::{Budget, Stop};
use pindakaas_kissat as sys;

use super::ffi::{self, ProofFile};
use super::one_shot::{OneShot, Run};
use crate::{ClauseSink, Cnf, Config, Error, Lit, Outcome};

const WATCH_INTERVAL: Duration = Duration::from_millis(5);

pub struct Kissat {
    options: Vec<(CString, c_int)>,
    proof: Option<PathBuf>,
}

impl Kissat {
    pub fn new(config: &Config) -> Self {
        let options = ffi::options(config.seed, &config.kissat_options);
        Kissat { options, proof: config.proof.clone() }
    }
}

impl OneShot for Kissat {
    fn run(
        &mut self,
        cnf: &Cnf,
        units: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Run, Error> {
        let proof = self.proof.as_deref().map(ProofFile::create).transpose()?;
        let mut proof_storage = [0u64; 16];
        let solver = ffi::backsolve_kissat_new();
        if solver.is_null() {
            return Ok(Run::stopped(Stop::Memory));
        }
        let instance = Instance(solver);
        for (name, value) in &self.options {
            // SAFETY: the solver is live, and the name is a C string.
            unsafe { sys::kissat_set_option(solver, name.as_ptr(), *value) };
        }
        let attempt = |instance: &Instance| {
            let limit_word = instance.find_limit_word();
            // SAFETY: the word is a field of the live solver, which no other thread uses yet.
            unsafe { limit_word.write(conflict_limit.unwrap_or(u64::MAX)) };
            instance.load(cnf, units, budget)?;
            let (outcome, model) = instance.solve(cnf.var_count(), budget)?;
            // SAFETY: as above, for the watcher has ended.
            let conflicts = unsafe {
                sys::kissat_set_conflict_limit(solver, 0);
                limit_word.read()
            };
            Ok(Run { outcome, model, conflicts })
        };
        let Some(proof) = proof else {
            return Ok(attempt(&instance).unwrap_or_else(Run::stopped));
        };
        // SAFETY: the solver is live, and the trace ends while the file and storage still exist.
        let run = unsafe {
            succeeded(ffi::backsolve_kissat_trace(solver, proof_storage.as_mut_ptr(), proof.handle))
                .and_then(|()| {
                    let run = attempt(&instance);
                    if succeeded(ffi::backsolve_kissat_end_trace(solver)).is_err() {
                        // Releasing it would try the failed write again, and abort.
                        std::mem::forget(instance);
                    }
                    run
                })
        };
        proof.flush()?;
        Ok(run.unwrap_or_else(Run::stopped))
    }
}

fn succeeded(result: c_int) -> Result<(), Stop> {
    if result == ffi::FAILED { Err(Stop::Memory) } else { Ok(()) }
}

/// A live solver.
struct Instance(*mut c_void);

// SAFETY: the only call from a second thread is `terminate`, which Kissat provides for that use.
unsafe impl Sync for Instance {}

impl Instance {
    fn load(&self, cnf: &Cnf, units: &[Lit], budget: &Budget) -> Result<(), Stop> {
        let mut batch = Vec::new();
        let send = |batch: &mut Vec<c_int>| {
            budget.check()?;
            let vars = cnf.var_count() as c_int;
            // SAFETY: the solver is live, and the batch is passed with its length.
            let result =
                unsafe { ffi::backsolve_kissat_add(self.0, vars, batch.as_ptr(), batch.len()) };
            batch.clear();
            succeeded(result)
        };
        for clause in units.iter().map(slice::from_ref).chain(cnf.clauses().iter()) {
            ffi::push_clause(&mut batch, clause);
            if batch.len() >= ffi::BATCH {
                send(&mut batch)?;
            }
        }
        send(&mut batch)
    }

    fn solve(&self, vars: usize, budget: &Budget) -> Result<(Outcome, Vec<bool>), Stop> {
        let mut model = vec![false; vars];
        let result = thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let watch = move || {
                while finished.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if budget.check().is_err() {
                        self.terminate();
                    }
                }
            };
            let watcher = thread::Builder::new().stack_size(1 << 17);
            watcher.spawn_scoped(scope, watch).map_err(|_| Stop::Memory)?;
            // SAFETY: the solver is live and unused, and the model has `vars` entries.
            let result =
                unsafe { ffi::backsolve_kissat_solve(self.0, model.as_mut_ptr(), vars as c_int) };
            drop(running);
            Ok(result)
        })?;
        Ok((ffi::outcome(result, budget.check().err()), model))
    }

    /// Kissat does not tell its conflicts, but it stores a limit as their count plus the argument.
    /// So a marked limit shows where that word is, and a limit of 0 later puts the count there.
    /// This must come before any clause, which could be a first conflict.
    fn find_limit_word(&self) -> *mut u64 {
        const MARK: c_uint = 0xB5C0_FBCF;
        let mut word = self.0.cast::<u64>();
        // SAFETY: the solver is one zero-initialised struct without conflicts so far, so the scan
        // meets the mark before the struct ends.
        unsafe {
            sys::kissat_set_conflict_limit(self.0, MARK);
            loop {
                if word.read() == u64::from(MARK) {
                    sys::kissat_set_conflict_limit(self.0, 0);
                    if word.read() == 0 {
                        return word;
                    }
                    sys::kissat_set_conflict_limit(self.0, MARK);
                }
                word = word.add(1);
            }
        }
    }

    fn terminate(&self) {
        // SAFETY: the solver is live, and this only sets a volatile flag.
        unsafe { sys::kissat_terminate(self.0) };
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the solver is live, and is not used again.
        unsafe { sys::kissat_release(self.0) };
    }
}
