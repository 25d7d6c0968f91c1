//! Experiments: a plan of runs, a ledger that survives a kill, and a report of the statistics.

mod analysis;
mod bootstrap;
mod clock;
mod games_howell;
mod ledger;
mod plan;
mod report;

use std::fs;
use std::path::Path;

use backsolve::{Interrupt, Reason};

use crate::{Attack, Error, Status};
use analysis::{Analysis, Cell};
use ledger::{Ledger, Run};
pub use plan::Plan;
use plan::Setting;

impl Plan {
    /// Makes the runs that `directory/runs.csv` lacks, one at a time, and records each there. Then
    /// writes `summary.csv`, `comparisons.csv` and `report.html` beside it, also when interrupted.
    /// `progress` hears how many runs are done, and of how many. Returns whether all are.
    pub fn run(
        &self,
        directory: &Path,
        interrupt: &Interrupt,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<bool, Error> {
        fs::create_dir_all(directory).map_err(Error::in_file(directory))?;
        let mut ledger = Ledger::open(&directory.join("runs.csv"), self)?;
        let mut cells = vec![Cell::default(); self.settings.len()];
        for (sample, position) in self.schedule() {
            if let Some(run) = ledger.find(&self.settings[position], sample)? {
                cells[position].runs.insert(sample, run);
            }
        }

        let total = self.instances * self.repeats * cells.len();
        let mut done = cells.iter().map(|cell| cell.runs.len()).sum();
        for (sample, position) in self.schedule() {
            let (cell, setting) = (&mut cells[position], &self.settings[position]);
            if cell.runs.contains_key(&sample) {
                continue;
            }
            progress(done, total);
            if !(self.skip_censored && cell.is_censored()) {
                let Some(run) = measure(setting, sample, interrupt)? else { break };
                ledger.record(setting, sample, &run)?;
                cell.runs.insert(sample, run);
            }
            done += 1;
        }
        report::write(&Analysis::new(self, cells), directory)?;
        Ok(done == total)
    }

    /// Settings take turns, so that neither a change in the machine's load nor an early end
    /// favours one of them.
    fn schedule(&self) -> impl Iterator<Item = (Sample, usize)> {
        let (repeats, settings) = (self.repeats, self.settings.len());
        let samples = (0..self.instances * repeats).map(move |at| (at / repeats, at % repeats));
        samples.flat_map(move |sample| (0..settings).map(move |position| (sample, position)))
    }
}

/// An instance and a repeat.
type Sample = (usize, usize);

/// None if it was interrupted.
fn measure(setting: &Setting, sample: Sample, interrupt: &Interrupt) -> Result<Option<Run>, Error> {
    let seed = setting.seed(sample.0);
    let attack = Attack { seed, repeat: sample.1 as u64, ..setting.attack.clone() };
    let before = clock::cpu_seconds();
    let report = attack.interrupt(interrupt.clone()).run(|_| {})?;
    let cpu_seconds = clock::cpu_seconds().zip(before).map(|(after, before)| after - before);
    let is_cut_short =
        interrupt.is_raised() || report.status == Status::Unknown(Reason::Interrupted);
    Ok((!is_cut_short).then(|| Run::new(&report, cpu_seconds)))
}
