//! Checks that flatten everything in a way that the user chose, and then leave the clauses to a SAT
//! solver or to cube and conquer.

use std::time::Instant;

use backsolve_budget::{Budget, Stop};
use backsolve_circuit::{Cells, Encoder, Flattener, Tabulated};
use backsolve_sat::cubes::{Conquest, Progress};
use backsolve_sat::{ClauseSink, Cnf, Outcome, Solution, race};
use backsolve_term::{Model, Op, Term, Terms};

use crate::check::Route;
use crate::job::Job;
use crate::outcome::{Failure, answer};
use crate::solver::CheckedModel;
use crate::{Answer, Error, Flattened, Solver};

/// How words become clauses. It changes nothing of what they mean.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    /// XOR gates become XOR constraints.
    pub xor: bool,
    /// Sums are built from column counters of up to this many inputs, from 3 to 7.
    pub counter_inputs: Option<usize>,
    /// Terms that become minimised tables.
    pub tables: Vec<Tabulated>,
}

impl Encoding {
    /// The terms of the tables, each output before its inputs.
    pub(crate) fn terms(&self, terms: &Terms) -> Result<Vec<Term>, Error> {
        let lists = self.tables.iter().map(|table| [&[table.output], &table.inputs[..]].concat());
        let has_bits = |term| match terms.sort(term) {
            sort if Flattened::has_bits(sort) => Ok(term),
            sort => Err(Error::Unsupported(format!("a table of {}", terms.describe_sort(sort)))),
        };
        lists.flatten().map(has_bits).collect()
    }

    /// The same encoding of what [`Encoding::terms`] were turned into.
    pub(crate) fn with_terms(&self, terms: &[Term]) -> Encoding {
        let (mut encoding, mut terms) = (self.clone(), terms.iter());
        for Tabulated { output, inputs } in &mut encoding.tables {
            let places = std::iter::once(output).chain(inputs);
            places.zip(&mut terms).for_each(|(place, &term)| *place = term);
        }
        encoding
    }

    /// An encoder that does as asked for the terms below `roots`. The flattener must be new.
    pub(crate) fn encoder(
        &self,
        job: &Job,
        roots: &[Term],
        flattener: &mut Flattener,
        is_leaf: &dyn Fn(Term) -> bool,
    ) -> Result<Encoder, Stop> {
        let (mut cells, meter) = (Cells::default(), &mut job.budget.meter());
        if let Some(inputs) = self.counter_inputs {
            flattener.count_columns((job.terms, roots), inputs, &mut cells, is_leaf, meter)?;
        }
        for table in &self.tables {
            flattener.tabulate(job.terms, table, &mut cells, is_leaf, meter)?;
        }
        let mut encoder = if self.xor { Encoder::with_native_xor() } else { Encoder::default() };
        encoder.use_cells(cells);
        Ok(encoder)
    }
}

impl Solver {
    /// Decides the assertions by their clauses in this encoding. Goals play no part.
    pub fn check_encoded(&mut self, encoding: &Encoding) -> Result<Answer, Error> {
        let options = self.options();
        let (choice, config, threads) =
            (options.sat.clone(), options.sat_config(), options.threads);
        self.check_clauses(encoding, |cnf, budget| race(cnf, &choice, &config, threads, budget))
    }

    /// Likewise, by cube and conquer. The solver's options overrule those of `conquest`.
    pub fn conquer(
        &mut self,
        encoding: &Encoding,
        conquest: Conquest,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Answer, Error> {
        let options = self.options();
        let (choice, config, threads) =
            (options.sat.clone(), options.sat_config(), options.threads);
        let conquest = Conquest { choice, config, threads, ..conquest };
        self.check_clauses(encoding, |cnf, budget| conquest.run(cnf, budget, report))
    }

    fn check_clauses(
        &mut self,
        encoding: &Encoding,
        search: impl FnOnce(&Cnf, &Budget) -> Result<Solution, backsolve_sat::Error>,
    ) -> Result<Answer, Error> {
        let (started, budget) = (Instant::now(), self.start_budget());
        self.has_model = false;
        self.core.clear();
        let found = self.search_clauses(encoding, &budget, search);
        self.has_model = matches!(found, Ok(true));
        let statistics = &mut self.workshop.statistics;
        statistics.decided_by = "search";
        statistics.checks += 1;
        statistics.seconds += started.elapsed().as_secs_f64();
        answer(found)
    }

    fn search_clauses(
        &mut self,
        encoding: &Encoding,
        budget: &Budget,
        search: impl FnOnce(&Cnf, &Budget) -> Result<Solution, backsolve_sat::Error>,
    ) -> Result<bool, Failure> {
        let terms = self.terms();
        let mut variables = terms.post_order(&self.assertions);
        variables.retain(|&t| terms.op(t) == Op::Var && Flattened::has_bits(terms.sort(t)));
        let flattened = self.export(&variables, encoding, budget)?;
        let cnf = &flattened.cnf;
        let solution = search(cnf, budget)?;

        let statistics = &mut self.workshop.statistics;
        statistics.variables += cnf.var_count() as u64;
        statistics.clauses += (cnf.clauses().len() + cnf.xors().len()) as u64;
        statistics.conflicts += solution.conflicts;
        let model = match solution.outcome {
            Outcome::Sat => flattened.model(self.terms(), &variables, &solution.model),
            Outcome::Unsat => return Ok(false),
            Outcome::Unknown(stop) => return Err(stop.into()),
        };
        match model {
            Some(model) if self.complete(&model, budget)? => Ok(true),
            _ => {
                Err(Error::Internal("the model of the clauses violates a constraint".into()).into())
            }
        }
    }

    /// Whether the assertions hold with these values, which then become the last model. Clauses
    /// keep no values for arrays and functions, so an ordinary check may have to find those.
    fn complete(&mut self, model: &Model, budget: &Budget) -> Result<bool, Failure> {
        self.last = CheckedModel::new(model.clone());
        if self.last_model_satisfies(&[]) {
            return Ok(true);
        }
        let mut values: Vec<_> = model.variables().collect();
        values.sort_unstable_by_key(|&(variable, _)| variable);
        let mut pins = Vec::new();
        for (variable, value) in values {
            let value = self.terms_mut().constant(value.clone());
            let pin = self.terms_mut().make(Op::Eq, &[variable, value]);
            self.admit(pin)?;
            pins.push(pin);
        }
        self.solve(&pins, Route::Decide, budget)
    }
}
