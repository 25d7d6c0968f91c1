//! Gaussian elimination over a problem's XOR lines, 64 columns to a word, before any search.
//!
//! Lines that share no variable are separate systems. In each, the variables that no clause names
//! are eliminated first: their rows only say how to compute them, and the search never sees those.
//! It gets the other rows if they are no larger than the given lines, and otherwise the given
//! lines together with the units and equivalences that elimination found.

use backsolve_budget::{Budget, Meter, Stop};

use crate::{ClauseList, ClauseSink, Cnf, Lit, Var};

/// A larger system, in bits, goes to the search as it is.
const LARGEST_MATRIX: usize = 1 << 30;

/// What became of the XOR lines.
#[derive(Default)]
pub struct Reduction {
    /// The lines left for the search.
    pub xors: ClauseList,
    /// Lines that each fix their first variable, which is in no other line or clause.
    definitions: ClauseList,
}

impl Reduction {
    pub fn new(cnf: &Cnf, budget: &Budget) -> Result<Reduction, Stop> {
        let mut reduction = Reduction::default();
        if cnf.xors().is_empty() {
            return Ok(reduction);
        }
        let mut is_searched = vec![false; cnf.var_count()];
        let in_clauses = cnf.clauses().iter().flatten().map(|lit| lit.var());
        for var in in_clauses.chain(cnf.branching_order().iter().copied()) {
            is_searched[var.index()] = true;
        }
        let mut meter = budget.meter();
        for system in group_into_systems(cnf).chunk_by(|a, b| a.0 == b.0) {
            let lines: Vec<&[Lit]> = system.iter().map(|&(_, line)| line).collect();
            reduction.reduce(&lines, &is_searched, &mut meter)?;
        }
        Ok(reduction)
    }

    /// Turns a model of the clauses and the remaining lines into one of all lines.
    pub fn complete(&self, model: &mut [bool]) {
        for line in self.definitions.iter() {
            let is_even = line.iter().filter(|lit| lit.holds_in(model)).count() % 2 == 0;
            model[line[0].var().index()] ^= is_even;
        }
    }

    fn reduce(
        &mut self,
        lines: &[&[Lit]],
        is_searched: &[bool],
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let key = |var: Var| (is_searched[var.index()], var);
        let mut columns: Vec<Var> = lines.iter().copied().flatten().map(|lit| lit.var()).collect();
        let given_size = columns.len();
        columns.sort_unstable_by_key(|&var| key(var));
        columns.dedup();
        if lines.len().saturating_mul(columns.len()) > LARGEST_MATRIX {
            lines.iter().for_each(|line| self.xors.push(line));
            return Ok(());
        }

        let mut matrix = Matrix::new(lines.len(), columns.len());
        for (row, line) in lines.iter().enumerate() {
            matrix.flip(row, columns.len());
            for lit in *line {
                matrix.flip(row, columns.partition_point(|&var| key(var) < key(lit.var())));
                if lit.is_negative() {
                    matrix.flip(row, columns.len());
                }
            }
        }
        let pivots = matrix.eliminate(columns.len(), meter)?;
        if (pivots.len()..lines.len()).any(|row| matrix.get(row, columns.len())) {
            self.xors.push(&[]);
            return Ok(());
        }

        let defining = pivots.partition_point(|&column| !is_searched[columns[column].index()]);
        let reduced_size: usize = (defining..pivots.len()).map(|row| matrix.weight(row)).sum();
        let replaces_given = reduced_size <= given_size + lines.len();
        if !replaces_given {
            lines.iter().for_each(|line| self.xors.push(line));
        }
        for row in 0..pivots.len() {
            meter.spend(matrix.width)?;
            let is_odd = matrix.get(row, columns.len());
            if replaces_given || matrix.weight(row) - usize::from(is_odd) <= 2 {
                let vars = matrix.ones(row).filter_map(|column| columns.get(column));
                let mut line: Vec<Lit> = vars.map(|var| var.positive()).collect();
                line[0] = line[0] ^ !is_odd;
                let is_definition = replaces_given && row < defining;
                if is_definition { &mut self.definitions } else { &mut self.xors }.push(&line);
            }
        }
        Ok(())
    }
}

/// Each line with a number for its system, sorted by that number.
fn group_into_systems(cnf: &Cnf) -> Vec<(Option<usize>, &[Lit])> {
    fn root(parents: &mut [usize], lit: Lit) -> usize {
        let mut at = lit.var().index();
        while parents[at] != at {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        at
    }
    let parents = &mut (0..cnf.var_count()).collect::<Vec<_>>();
    for pair in cnf.xors().iter().flat_map(|line| line.windows(2)) {
        let (first, second) = (root(parents, pair[0]), root(parents, pair[1]));
        parents[second] = first;
    }
    let numbered =
        cnf.xors().iter().map(|line| (line.first().map(|&lit| root(parents, lit)), line));
    let mut lines: Vec<_> = numbered.collect();
    lines.sort_by_key(|&(system, _)| system);
    lines
}

/// Rows of bits. The column after the variables' is the right-hand side.
struct Matrix {
    words: Vec<u64>,
    /// Words in a row.
    width: usize,
}

impl Matrix {
    fn new(rows: usize, columns: usize) -> Matrix {
        let width = columns / 64 + 1;
        Matrix { words: vec![0; rows * width], width }
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    fn get(&self, row: usize, column: usize) -> bool {
        self.words[row * self.width + column / 64] >> (column % 64) & 1 == 1
    }

    fn flip(&mut self, row: usize, column: usize) {
        self.words[row * self.width + column / 64] ^= 1 << (column % 64);
    }

    fn weight(&self, row: usize) -> usize {
        self.row(row).iter().map(|word| word.count_ones() as usize).sum()
    }

    fn ones(&self, row: usize) -> impl Iterator<Item = usize> {
        self.row(row).iter().enumerate().filter(|&(_, &word)| word != 0).flat_map(|(at, &word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * at + bit)
        })
    }

    /// Brings the matrix to reduced row echelon form, and returns each row's pivot column.
    fn eliminate(&mut self, columns: usize, meter: &mut Meter<'_>) -> Result<Vec<usize>, Stop> {
        let (rows, width) = (self.words.len() / self.width, self.width);
        let (mut pivots, mut pivot_row) = (Vec::new(), Vec::<u64>::new());
        for column in 0..columns {
            meter.spend(1 + rows / 4)?;
            let rank = pivots.len();
            let Some(found) = (rank..rows).find(|&row| self.get(row, column)) else { continue };
            // The words before this one are zero in every row from `rank` on.
            let start = column / 64;
            (start..width).for_each(|at| self.words.swap(rank * width + at, found * width + at));
            pivot_row.clear();
            pivot_row.extend(&self.row(rank)[start..]);
            for (index, row) in self.words.chunks_exact_mut(width).enumerate() {
                if index != rank && row[start] >> (column % 64) & 1 == 1 {
                    row[start..]
                        .iter_mut()
                        .zip(&pivot_row)
                        .for_each(|(word, pivot)| *word ^= pivot);
                    meter.spend(1 + width / 64)?;
                }
            }
            pivots.push(column);
        }
        Ok(pivots)
    }
}
