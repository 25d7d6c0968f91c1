//! Repairing broken bounds by pivots. Short columns enter, which keeps the tableau sparse. The
//! first broken variable leaves: preferring short rows was slower on problems with long sums.

use backsolve_budget::{Budget, Stop};
use backsolve_sat::Lit;

use super::{Amount, Rational, Side, Simplex, Variable};

impl Simplex {
    /// Meets all bounds, or returns one that is [out of reach](Simplex::blockers).
    pub fn check(&mut self, budget: &Budget) -> Result<Option<(Variable, Side)>, Stop> {
        let mut meter = budget.meter();
        // Bland's rule cannot cycle, but it is slow, so it comes late.
        let mut pivots_until_bland = 100 + self.states.len();
        while let Some((leaving, side, value)) = self.next_violation() {
            self.load_row(leaving);
            let Some(position) = self.choose_entering(side.opposite(), pivots_until_bland == 0)
            else {
                return Ok(Some((leaving, side)));
            };
            pivots_until_bland = pivots_until_bland.saturating_sub(1);
            let limit = self.bound(leaving, side).expect("a broken bound").limit.clone();
            let work = self.pivot(leaving, position, &limit.minus(&value), limit);
            meter.spend(work)?;
        }
        self.commit();
        Ok(None)
    }

    /// The first variable that breaks a bound, with the side of that bound and its value.
    fn next_violation(&mut self) -> Option<(Variable, Side, Amount)> {
        loop {
            let variable = self.suspects.pop()?.0 as Variable;
            self.states[variable].is_suspect = false;
            let value = self.value(variable);
            let is_broken = |&side: &Side| {
                self.bound(variable, side).is_some_and(|bound| side.excludes(&bound.limit, &value))
            };
            if let Some(side) = [Side::Lower, Side::Upper].into_iter().find(is_broken) {
                return Some((variable, side, value));
            }
        }
    }

    pub fn load_row(&mut self, variable: Variable) {
        self.tableau.express(&self.definitions[variable], &mut self.row);
    }

    /// The entry of the loaded row by which its variable can best move `towards` a side.
    pub fn choose_entering(&self, towards: Side, bland: bool) -> Option<usize> {
        let mut best = None;
        for (position, entry) in self.row.entries.iter().enumerate() {
            let variable = entry.variable();
            let cost = match bland {
                true => 0,
                false => {
                    self.tableau.column_length(variable) + usize::from(self.is_bounded(variable))
                }
            };
            let candidate = (cost, variable, position);
            if best.is_none_or(|best| candidate < best) {
                let bound =
                    self.bound(variable, towards.flipped_if(entry.coefficient.is_negative()));
                if bound.is_none_or(|bound| bound.limit != self.values[variable]) {
                    best = Some(candidate);
                }
            }
        }
        best.map(|(_, _, position)| position)
    }

    /// The reasons for the bound of `variable` on `side`, and for those that keep its loaded row
    /// from reaching it, each with its coefficient.
    pub fn blockers(
        &self,
        variable: Variable,
        side: Side,
    ) -> impl Iterator<Item = (Lit, &Rational)> {
        let reason = |variable, side| self.bound(variable, side).expect("a bound").reason;
        let others = self.row.entries.iter().map(move |entry| {
            let side = side.opposite().flipped_if(entry.coefficient.is_negative());
            (reason(entry.variable(), side), &entry.coefficient)
        });
        others.chain([(reason(variable, side), &self.row.scale)])
    }

    /// Moves `leaving` by `step` to `value`, and exchanges it with the variable at `position` in
    /// its loaded row. Returns a measure of the work.
    pub fn pivot(
        &mut self,
        leaving: Variable,
        position: usize,
        step: &Amount,
        value: Amount,
    ) -> usize {
        let entry = &self.row.entries[position];
        let entering = entry.variable();
        // Basic from now on, so that the shift checks it against its bounds.
        self.states[entering].is_basic = true;
        self.shift(entering, &step.times(&(&self.row.scale / &entry.coefficient)));
        if !std::mem::replace(&mut self.states[leaving].is_saved, true) {
            self.saved.push((leaving, Amount::default()));
        }
        self.values[leaving] = value;
        self.states[leaving].is_basic = false;

        let is_constant = !self.names_all_reasons
            && self.states[leaving].is_sum
            && self.is_fixed_for_good(leaving);
        self.row.solve_for(position, (!is_constant).then_some(leaving));
        self.tableau.remove_row(leaving);
        let work = self.tableau.substitute(entering, &self.row);
        if !self.states[entering].is_sum {
            self.tableau.insert_row(entering, &self.row);
        }
        work + self.row.entries.len()
    }

    fn is_fixed_for_good(&self, variable: Variable) -> bool {
        let lasting = &self.bounds[..self.levels.first().copied().unwrap_or(self.bounds.len())];
        let limit = |bound: Option<u32>| Some(&lasting.get(bound? as usize)?.limit);
        let [lower, upper] = self.states[variable].bounds.map(limit);
        lower.is_some() && lower == upper
    }
}
