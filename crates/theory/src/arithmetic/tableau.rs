//! A sparse matrix that gives basic variables in terms of the others.
//!
//! Rows have integer coefficients with no common factor, so a pivot takes one gcd for a row and
//! not one for each entry. Rows and columns point at each other, so removal takes constant time.

use super::rational::Rational;

/// A variable of the simplex.
pub(super) type Variable = usize;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    variable: u32,
    /// Where this entry is listed in its variable's column.
    place: u32,
    pub coefficient: Rational,
}

impl Entry {
    #[inline]
    pub fn new(variable: Variable, coefficient: Rational) -> Entry {
        Entry { variable: variable as u32, place: 0, coefficient }
    }

    #[inline]
    pub fn variable(&self) -> Variable {
        self.variable as Variable
    }
}

/// A change of the entries' variables changes `scale` times the row's variable by their sum.
#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// Positive, or zero where there is no row.
    pub scale: Rational,
    pub entries: Vec<Entry>,
}

impl Row {
    fn multiply(&mut self, factor: &Rational) {
        if !factor.is_one() {
            self.scale = &self.scale * factor;
            self.entries
                .iter_mut()
                .for_each(|entry| entry.coefficient = &entry.coefficient * factor);
        }
    }

    fn reduce(&mut self) {
        let mut common = self.scale.clone();
        for entry in &self.entries {
            if common.is_one() {
                return;
            }
            common = common.gcd(&entry.coefficient);
        }
        if !common.is_one() {
            self.scale = self.scale.divide_exactly(&common);
            for entry in &mut self.entries {
                entry.coefficient = entry.coefficient.divide_exactly(&common);
            }
        }
    }

    /// Turns the row of `leaving` into the row of the variable at `position`. A `leaving` variable
    /// that will never change again can be left out.
    pub fn solve_for(&mut self, position: usize, leaving: Option<Variable>) {
        let pivot = self.entries.swap_remove(position).coefficient;
        let scale = std::mem::replace(&mut self.scale, pivot.abs());
        self.entries.extend(leaving.map(|leaving| Entry::new(leaving, -&scale)));
        if !pivot.is_negative() {
            self.entries.iter_mut().for_each(|entry| entry.coefficient = -&entry.coefficient);
        }
    }
}

/// Where an entry stands.
#[derive(Clone, Copy, Debug)]
struct Cell {
    row: u32,
    position: u32,
}

const ABSENT: u32 = u32::MAX;

/// Rows and columns, both by variable.
#[derive(Debug, Default)]
pub(super) struct Tableau {
    rows: Vec<Row>,
    columns: Vec<Vec<Cell>>,
    /// Scratch: each variable's position in the row at hand.
    positions: Vec<u32>,
    /// Scratch: which entries of the pivot row were met in the row that it is added to.
    met: Vec<bool>,
}

impl Tableau {
    pub fn add_variable(&mut self) {
        self.rows.push(Row::default());
        self.columns.push(Vec::new());
        self.positions.push(ABSENT);
    }

    #[inline]
    pub fn column_length(&self, variable: Variable) -> usize {
        self.columns[variable].len()
    }

    /// The variables whose rows hold `variable`, each with its coefficient there and its scale.
    #[inline]
    pub fn column(&self, variable: Variable) -> impl Iterator<Item = (Variable, [&Rational; 2])> {
        self.columns[variable].iter().map(|cell| {
            let row = &self.rows[cell.row as usize];
            (cell.row as Variable, [&row.entries[cell.position as usize].coefficient, &row.scale])
        })
    }

    /// Writes a sum with integer coefficients in terms of the variables that have no row.
    pub fn express(&mut self, sum: &[(Variable, Rational)], result: &mut Row) {
        result.entries.clear();
        result.scale = Rational::ONE;
        for scale in sum.iter().map(|&(variable, _)| &self.rows[variable].scale) {
            if !scale.is_zero() && !scale.is_one() {
                result.scale = &result.scale * &scale.divide_exactly(&scale.gcd(&result.scale));
            }
        }
        let mut add = |variable: Variable, factor: &Rational, coefficient: &Rational| match result
            .entries
            .get_mut(self.positions[variable] as usize)
        {
            Some(entry) => entry.coefficient.add_product(factor, coefficient),
            None => {
                self.positions[variable] = result.entries.len() as u32;
                result.entries.push(Entry::new(variable, factor * coefficient));
            }
        };
        for (variable, coefficient) in sum {
            let row = &self.rows[*variable];
            if row.scale.is_zero() {
                add(*variable, coefficient, &result.scale);
            } else {
                let factor = coefficient * &result.scale.divide_exactly(&row.scale);
                row.entries.iter().for_each(|e| add(e.variable(), &factor, &e.coefficient));
            }
        }
        result.entries.retain(|entry| {
            self.positions[entry.variable()] = ABSENT;
            !entry.coefficient.is_zero()
        });
        result.reduce();
    }

    /// Gives a row to a variable that has none, and that no row holds.
    pub fn insert_row(&mut self, variable: Variable, row: &Row) {
        self.rows[variable].scale = row.scale.clone();
        row.entries.iter().for_each(|entry| self.push_entry(variable, entry.clone()));
    }

    /// Takes away a variable's row, if it has one.
    pub fn remove_row(&mut self, variable: Variable) {
        self.rows[variable].scale = Rational::ZERO;
        while let Some(last) = self.rows[variable].entries.len().checked_sub(1) {
            self.remove_entry(variable, last);
        }
    }

    #[inline]
    fn push_entry(&mut self, row: Variable, mut entry: Entry) {
        let (column, entries) = (&mut self.columns[entry.variable()], &mut self.rows[row].entries);
        entry.place = column.len() as u32;
        column.push(Cell { row: row as u32, position: entries.len() as u32 });
        entries.push(entry);
    }

    #[inline]
    fn remove_entry(&mut self, row: Variable, position: usize) -> Rational {
        let entries = &mut self.rows[row].entries;
        let entry = entries.swap_remove(position);
        if let Some(moved) = entries.get(position) {
            self.columns[moved.variable()][moved.place as usize].position = position as u32;
        }
        let column = &mut self.columns[entry.variable()];
        column.swap_remove(entry.place as usize);
        if let Some(moved) = column.get(entry.place as usize) {
            self.rows[moved.row as usize].entries[moved.position as usize].place = entry.place;
        }
        entry.coefficient
    }

    /// Replaces `variable` by its row `pivot` in all rows, and returns the entries visited.
    pub fn substitute(&mut self, variable: Variable, pivot: &Row) -> usize {
        (0..).zip(&pivot.entries).for_each(|(at, entry)| self.positions[entry.variable()] = at);
        self.met.resize(pivot.entries.len(), false);
        let mut work = 0;
        while let Some(&Cell { row, position }) = self.columns[variable].last() {
            let row = row as Variable;
            let mut factor = self.remove_entry(row, position as usize);
            if !pivot.scale.is_one() {
                let common = factor.gcd(&pivot.scale);
                factor = factor.divide_exactly(&common);
                self.rows[row].multiply(&pivot.scale.divide_exactly(&common));
            }
            self.add_multiple(row, &factor, pivot);
            self.rows[row].reduce();
            work += self.rows[row].entries.len() + pivot.entries.len();
        }
        pivot.entries.iter().for_each(|entry| self.positions[entry.variable()] = ABSENT);
        work
    }

    #[inline]
    fn add_multiple(&mut self, row: Variable, factor: &Rational, pivot: &Row) {
        // Backwards, so that a removal moves an entry that is done.
        for position in (0..self.rows[row].entries.len()).rev() {
            let entry = &mut self.rows[row].entries[position];
            let at = self.positions[entry.variable()] as usize;
            if let Some(addend) = pivot.entries.get(at) {
                self.met[at] = true;
                entry.coefficient.add_product(factor, &addend.coefficient);
                if entry.coefficient.is_zero() {
                    self.remove_entry(row, position);
                }
            }
        }
        for (at, addend) in pivot.entries.iter().enumerate() {
            if !std::mem::take(&mut self.met[at]) {
                self.push_entry(row, Entry::new(addend.variable(), factor * &addend.coefficient));
            }
        }
    }
}
