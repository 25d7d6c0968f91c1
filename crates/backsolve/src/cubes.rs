//! Cube and conquer: split a hard problem by look-ahead, and solve the parts side by side.

use std::path::PathBuf;

use backsolve_sat::cubes::{self, Conquest};

use crate::{Encoding, Error, Outcome, Solver};

/// How [`Solver::conquer`] splits a problem, and what it keeps.
#[derive(Clone, Debug)]
#[must_use]
pub struct Cubes(Conquest);

impl Cubes {
    /// At most this many cubes.
    pub fn new(count: usize) -> Cubes {
        Cubes(Conquest { cubes: count.max(1), ..Conquest::default() })
    }

    /// Records each refuted cube in this file, and goes on from it if it exists.
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Cubes {
        Cubes(Conquest { checkpoint: Some(path.into()), ..self.0 })
    }

    /// Gives up once this many cubes are refuted, which is enough for an estimate.
    pub fn sample(self, count: usize) -> Cubes {
        Cubes(Conquest { sample: Some(count), ..self.0 })
    }
}

/// How far cube and conquer has come, earlier runs on the same checkpoint included.
#[derive(Clone, Copy, Debug)]
pub struct Progress(cubes::Progress);

impl Progress {
    /// How many cubes there are.
    pub fn cubes(&self) -> usize {
        self.0.cubes
    }

    /// How many are known to have no solution.
    pub fn refuted(&self) -> usize {
        self.0.refuted
    }

    /// The seconds that one thread would need to refute them all, if those so far are typical.
    pub fn estimated_seconds(&self) -> Option<f64> {
        self.0.estimated_seconds()
    }
}

impl<'cx> Solver<'cx> {
    /// Like [`check_encoded`](Solver::check_encoded), by cube and conquer on the threads of the
    /// [options](crate::Options::threads). It stops at the first model. `report` is called once
    /// the cubes are known, and after each that is refuted.
    ///
    /// ```
    /// use backsolve::{Context, Cubes, Encoding, Options};
    ///
    /// let cx = Context::new();
    /// let x = cx.var::<u16>("x");
    /// let mut solver = cx.solver_with(Options::new().threads(2));
    /// solver.assert((x * x * x).eq(12_167));
    /// let outcome = solver.conquer(&Encoding::new(), &Cubes::new(16), |_| {})?;
    /// assert_eq!(outcome.model().unwrap().value(x), 23);
    /// # Ok::<(), backsolve::Error>(())
    /// ```
    pub fn conquer(
        &mut self,
        encoding: &Encoding<'cx>,
        cubes: &Cubes,
        mut report: impl FnMut(Progress),
    ) -> Result<Outcome<'cx>, Error> {
        let encoding = self.import_encoding(encoding)?;
        let report = &mut |progress| report(Progress(progress));
        let answer = self.engine.conquer(&encoding, cubes.0.clone(), report);
        Ok(self.outcome(answer.map_err(Error::from_engine)?))
    }
}
