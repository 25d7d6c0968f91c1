//! What every stage of one check needs.

use backsolve_budget::Budget;
use backsolve_simplify::{Builder, Rewriter};
use backsolve_term::Terms;

use crate::{Options, Statistics};

pub(crate) struct Job<'a> {
    pub terms: &'a mut Terms,
    pub rewriter: &'a mut Rewriter,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub statistics: &'a mut Statistics,
}

impl Job<'_> {
    pub fn builder(&mut self) -> Builder<'_> {
        self.rewriter.on(self.terms)
    }
}
