//! What the CaDiCaL and Kissat back ends share: the shim's functions, and C's kind of file.

use std::ffi::{CString, c_char, c_int, c_void};
use std::io;
use std::path::{Path, PathBuf};

use backsolve_budget::Stop;

use crate::{Error, Lit, Outcome};

/// The shim's result when the solver ran out of memory or could not write its proof.
pub const FAILED: c_int = -1;

/// Clauses cross into C in batches of about this many literals, with the budget checked between.
pub const BATCH: usize = 1 << 15;

unsafe extern "C" {
    pub safe fn backsolve_cadical_new() -> *mut c_void;
    pub fn backsolve_cadical_add(
        solver: *mut c_void,
        vars: c_int,
        lits: *const c_int,
        count: usize,
    ) -> c_int;
    pub fn backsolve_cadical_solve(
        solver: *mut c_void,
        assumptions: *mut c_int,
        count: usize,
        phases: *const c_int,
        phase_count: usize,
    ) -> c_int;
    pub fn backsolve_cadical_conflicts(solver: *mut c_void) -> i64;
    pub fn ccadical_trace_proof(
        solver: *mut c_void,
        file: *mut c_void,
        name: *const c_char,
    ) -> c_int;

    pub safe fn backsolve_kissat_new() -> *mut c_void;
    pub fn backsolve_kissat_trace(
        solver: *mut c_void,
        storage: *mut u64,
        file: *mut c_void,
    ) -> c_int;
    pub fn backsolve_kissat_end_trace(solver: *mut c_void) -> c_int;
    pub fn backsolve_kissat_add(
        solver: *mut c_void,
        vars: c_int,
        lits: *const c_int,
        count: usize,
    ) -> c_int;
    pub fn backsolve_kissat_solve(solver: *mut c_void, model: *mut bool, vars: c_int) -> c_int;

    fn fopen(path: *const c_char, mode: *const c_char) -> *mut c_void;
    fn fflush(file: *mut c_void) -> c_int;
    fn ferror(file: *mut c_void) -> c_int;
    fn fclose(file: *mut c_void) -> c_int;
}

/// Reads a solver's result. `stop` is why it would have ended early.
pub fn outcome(result: c_int, stop: Option<Stop>) -> Outcome {
    match result {
        10 => Outcome::Sat,
        20 => Outcome::Unsat,
        FAILED => Outcome::Unknown(Stop::Memory),
        _ => Outcome::Unknown(stop.unwrap_or(Stop::Incomplete)),
    }
}

/// Appends a clause as both solvers read it.
pub fn push_clause(numbers: &mut Vec<c_int>, clause: &[Lit]) {
    numbers.extend(clause.iter().map(|lit| lit.to_dimacs()));
    numbers.push(0);
}

/// The seed and then the user's options, as C strings.
pub fn options(seed: u64, options: &[(&str, i32)]) -> Vec<(CString, c_int)> {
    let seed = ("seed", (seed % 2_000_000_000) as i32);
    let named = |&(name, value): &(&str, i32)| Some((CString::new(name).ok()?, value));
    [seed].iter().chain(options).filter_map(named).collect()
}

/// A `FILE *` that is open for writing.
pub struct ProofFile {
    pub handle: *mut c_void,
    path: PathBuf,
}

impl ProofFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let name = CString::new(path.as_os_str().as_encoded_bytes())
            .map_err(|error| Error::in_file(path)(error.into()))?;
        // SAFETY: both arguments are C strings.
        let handle = unsafe { fopen(name.as_ptr(), c"wb".as_ptr()) };
        if handle.is_null() {
            return Err(Error::in_file(path)(io::Error::last_os_error()));
        }
        Ok(ProofFile { handle, path: path.to_owned() })
    }

    /// Fails if any write so far has failed.
    pub fn flush(&self) -> Result<(), Error> {
        // SAFETY: the file is open.
        if unsafe { fflush(self.handle) != 0 || ferror(self.handle) != 0 } {
            return Err(Error::in_file(&self.path)(io::Error::last_os_error()));
        }
        Ok(())
    }
}

impl Drop for ProofFile {
    fn drop(&mut self) {
        // SAFETY: the file is open, and its solver was released first.
        unsafe { fclose(self.handle) };
    }
}
