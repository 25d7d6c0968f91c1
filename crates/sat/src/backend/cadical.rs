//! CaDiCaL, the strongest of the incremental solvers on hard problems.
//!
//! Clauses wait in a buffer while a model is being read, since adding one would discard it.

use std::ffi::{c_int, c_void};
use std::ptr;

use backsolve_budget::{Budget, Stop};
use pindakaas_cadical as sys;

use super::ffi::{self, ProofFile};
use crate::{Backend, ClauseSink, Config, Error, Lit, Outcome, Var};

pub struct Cadical {
    /// Null once memory has run out.
    solver: *mut c_void,
    proof: Option<ProofFile>,
    var_count: usize,
    /// The variables of the model that CaDiCaL holds, or 0.
    model_size: usize,
    waiting: Vec<c_int>,
    phases: Vec<c_int>,
    failed: Vec<Lit>,
    conflicts: u64,
}

// SAFETY: the solver and its file belong to this value alone, and to no thread.
unsafe impl Send for Cadical {}

impl Cadical {
    pub fn new(config: &Config) -> Result<Self, Error> {
        let proof = config.proof.as_deref().map(ProofFile::create).transpose()?;
        let solver = ffi::backsolve_cadical_new();
        if !solver.is_null() {
            // SAFETY: the solver is fresh, names are C strings, and the file outlives the solver.
            unsafe {
                sys::ccadical_set_option(solver, c"binary".as_ptr(), 0);
                for (name, value) in ffi::options(config.seed, &config.cadical_options) {
                    sys::ccadical_set_option(solver, name.as_ptr(), value);
                }
                if let Some(proof) = &proof {
                    ffi::ccadical_trace_proof(solver, proof.handle, c"proof".as_ptr());
                }
            }
        }
        Ok(Cadical {
            solver,
            proof,
            var_count: 0,
            model_size: 0,
            waiting: Vec::new(),
            phases: Vec::new(),
            failed: Vec::new(),
            conflicts: 0,
        })
    }

    fn send_waiting(&mut self) {
        if !self.solver.is_null() {
            let (vars, lits) = (self.var_count as c_int, &self.waiting);
            // SAFETY: the solver is live, and `lits` holds whole clauses.
            let result =
                unsafe { ffi::backsolve_cadical_add(self.solver, vars, lits.as_ptr(), lits.len()) };
            if result == ffi::FAILED {
                self.release();
            }
        }
        self.waiting.clear();
    }

    fn release(&mut self) {
        if !self.solver.is_null() {
            // SAFETY: the solver is live, and is not used again.
            unsafe { sys::ccadical_release(self.solver) };
            self.solver = ptr::null_mut();
        }
    }
}

unsafe extern "C" fn is_spent(budget: *mut c_void) -> c_int {
    // SAFETY: `solve` registers a budget only for as long as it borrows it.
    unsafe { &*budget.cast::<Budget>() }.check().is_err().into()
}

impl Drop for Cadical {
    fn drop(&mut self) {
        self.release();
    }
}

impl ClauseSink for Cadical {
    fn new_var(&mut self) -> Var {
        self.var_count += 1;
        Var::from_index(self.var_count - 1)
    }

    fn var_count(&self) -> usize {
        self.var_count
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        ffi::push_clause(&mut self.waiting, lits);
        if self.waiting.len() >= ffi::BATCH && self.model_size == 0 {
            self.send_waiting();
        }
    }
}

impl Backend for Cadical {
    fn solve(
        &mut self,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.model_size = 0;
        self.failed.clear();
        if let Err(stop) = budget.check() {
            return Ok(Outcome::Unknown(stop));
        }
        self.send_waiting();
        let solver = self.solver;
        if solver.is_null() {
            return Ok(Outcome::Unknown(Stop::Memory));
        }
        let mut needed: Vec<c_int> = assumptions.iter().map(|lit| lit.to_dimacs()).collect();
        let limit = conflict_limit.map_or(-1, |limit| limit.min(c_int::MAX as u64) as c_int);
        // SAFETY: the solver is live, the slices are passed with their lengths, and the callback
        // is removed before the budget's borrow ends.
        let result = unsafe {
            sys::ccadical_limit(solver, c"conflicts".as_ptr(), limit);
            sys::ccadical_set_terminate(solver, ptr::from_ref(budget) as _, Some(is_spent));
            let result = ffi::backsolve_cadical_solve(
                solver,
                needed.as_mut_ptr(),
                needed.len(),
                self.phases.as_ptr(),
                self.phases.len(),
            );
            if result != ffi::FAILED {
                sys::ccadical_set_terminate(solver, ptr::null_mut(), None);
                self.conflicts = ffi::backsolve_cadical_conflicts(solver) as u64;
            }
            result
        };
        self.phases.clear();
        let outcome = ffi::outcome(result, budget.check().err());
        match outcome {
            Outcome::Sat => self.model_size = self.var_count,
            Outcome::Unsat => self.failed.extend(needed.into_iter().filter_map(Lit::from_dimacs)),
            Outcome::Unknown(_) if result == ffi::FAILED => self.release(),
            Outcome::Unknown(_) => {}
        }
        self.proof.as_ref().map_or(Ok(()), ProofFile::flush)?;
        Ok(outcome)
    }

    fn value(&self, lit: Lit) -> bool {
        let var = lit.var();
        // SAFETY: `model_size` is positive only while the solver is live and holds a model.
        let is_true = var.index() < self.model_size
            && unsafe { sys::ccadical_val(self.solver, var.positive().to_dimacs()) } > 0;
        is_true == lit.is_positive()
    }

    fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    fn conflicts(&self) -> u64 {
        self.conflicts
    }

    fn suggest_phase(&mut self, lit: Lit) {
        self.phases.push(lit.to_dimacs());
    }
}
