//! Cells: pieces of the gate graph that are encoded as one minimised table, with no variable for
//! the gates inside. A table is read off the gates themselves, so a cell can change which clauses
//! are written but never what they mean.

use backsolve_budget::{Meter, Stop};
use backsolve_sat::{ClauseSink, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::minimize::{Cube, cover};
use crate::{Encoder, Gate, Gates, Wire};

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub inputs: Vec<Wire>,
    outputs: Vec<Wire>,
    table: usize,
}

/// The cells of one gate graph.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    cells: Vec<Cell>,
    /// The cell that each gate is an output of.
    owners: FxHashMap<usize, usize>,
    /// The forbidden rows of each relation, over its inputs and then its outputs.
    tables: Vec<Vec<Cube>>,
    /// The position of each table, by the outputs in each row of inputs, and their number.
    known: FxHashMap<(Vec<u8>, usize), usize>,
}

/// Where cells end: by gate, the wire as it was given and its place in the order.
pub(crate) struct Cut(FxHashMap<usize, (usize, Wire)>);

impl FromIterator<Wire> for Cut {
    fn from_iter<I: IntoIterator<Item = Wire>>(wires: I) -> Cut {
        Cut(wires.into_iter().enumerate().map(|place| (place.1.index(), place)).collect())
    }
}

impl Cells {
    #[inline]
    pub(crate) fn of(&self, wire: Wire) -> Option<&Cell> {
        self.owners.get(&wire.index()).map(|&position| &self.cells[position])
    }

    /// Makes a cell of the gates from `outputs` down to the cut or to free bits, unless it would
    /// have more than `most_inputs`.
    pub(crate) fn add(
        &mut self,
        gates: &Gates,
        outputs: &[Wire],
        (cut, most_inputs): (&Cut, usize),
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Some(mut cone) = Cone::below(gates, outputs, cut, most_inputs) else {
            return meter.spend(most_inputs);
        };
        // A gate that is older than some input may lie below that input.
        let newest_input = cone.inputs.iter().map(|wire| wire.index()).max().unwrap_or(0);
        let mut seen = FxHashSet::default();
        let is_own = |wire: &Wire| {
            wire.index() > newest_input && self.of(*wire).is_none() && seen.insert(wire.index())
        };
        let outputs: Vec<Wire> = outputs.iter().copied().filter(is_own).collect();
        if outputs.is_empty() {
            return Ok(());
        }
        let table = self.table(cone.evaluate(gates, &outputs, meter)?, outputs.len(), meter)?;
        self.owners.extend(outputs.iter().map(|wire| (wire.index(), self.cells.len())));
        self.cells.push(Cell { inputs: cone.inputs, outputs, table });
        Ok(())
    }

    fn table(&mut self, values: Vec<u8>, outputs: usize, meter: &mut Meter) -> Result<usize, Stop> {
        let key = (values, outputs);
        if let Some(&position) = self.known.get(&key) {
            return Ok(position);
        }
        let others = |claimed: u8| key.0.iter().map(move |&value| value != claimed);
        let forbidden: Vec<bool> = (0..1 << outputs).flat_map(others).collect();
        self.tables.push(cover(&forbidden, meter)?);
        self.known.insert(key, self.tables.len() - 1);
        Ok(self.tables.len() - 1)
    }
}

struct Cone {
    inputs: Vec<Wire>,
    inner: Vec<Wire>,
}

impl Cone {
    fn below(gates: &Gates, outputs: &[Wire], cut: &Cut, most_inputs: usize) -> Option<Cone> {
        let (mut inputs, mut inner) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        let mut stack = outputs.to_vec();
        while let Some(wire) = stack.pop().map(Wire::plain) {
            match (gates.gate(wire), cut.0.get(&wire.index())) {
                _ if wire == Wire::FALSE || !seen.insert(wire) => {}
                (_, Some(&place)) => inputs.push(place),
                (Gate::Input, _) => inputs.push((usize::MAX, wire)),
                (gate, _) => {
                    inner.push(wire);
                    stack.extend(gate.inputs());
                }
            }
            if inputs.len() > most_inputs {
                return None;
            }
        }
        inputs.sort_unstable();
        Some(Cone { inputs: inputs.into_iter().map(|(_, wire)| wire).collect(), inner })
    }

    /// For each row of inputs, the outputs as the bits of a number.
    fn evaluate(
        &mut self,
        gates: &Gates,
        outputs: &[Wire],
        meter: &mut Meter,
    ) -> Result<Vec<u8>, Stop> {
        let sign = |wire: Wire| if wire.is_negated() { u64::MAX } else { 0 };
        self.inner.sort_unstable();
        let mut table = vec![0; 1 << self.inputs.len()];
        let mut values = FxHashMap::default();
        for (block, rows) in table.chunks_mut(64).enumerate() {
            meter.spend(self.inner.len() + rows.len())?;
            for (variable, &wire) in self.inputs.iter().enumerate() {
                let lane = |lane| (((64 * block + lane) >> variable & 1) as u64) << lane;
                values.insert(wire.index(), (0..rows.len()).map(lane).sum::<u64>() ^ sign(wire));
            }
            for &wire in &self.inner {
                let value = gates.gate(wire).simulate(|input| values[&input.index()] ^ sign(input));
                values.insert(wire.index(), value);
            }
            for (position, &wire) in outputs.iter().enumerate() {
                let value = values[&wire.index()] ^ sign(wire);
                for (lane, row) in rows.iter_mut().enumerate() {
                    *row |= ((value >> lane & 1) as u8) << position;
                }
            }
        }
        Ok(table)
    }
}

impl Encoder {
    /// Encodes these cells as tables. Nothing may have been encoded yet.
    pub fn use_cells(&mut self, cells: Cells) {
        self.cells = cells;
    }

    /// Emits the table of the cell of `wire`, which alone of its outputs has a literal so far.
    pub(crate) fn define_cell(&mut self, wire: Wire, sink: &mut dyn ClauseSink) {
        let cell = self.cells.of(wire).expect("an output of a cell");
        for output in &cell.outputs {
            self.literals[output.index()].get_or_insert_with(|| sink.new_var().positive());
        }
        let wires = cell.inputs.iter().chain(&cell.outputs);
        let literals: Vec<Lit> = wires.map(|&w| self.encoded(w).expect("inputs first")).collect();
        let mut clause = Vec::new();
        for cube in &self.cells.tables[cell.table] {
            let fixed = (0..literals.len()).filter(|variable| cube.fixed >> variable & 1 == 1);
            clause.clear();
            clause.extend(fixed.map(|at| literals[at] ^ (cube.value >> at & 1 == 1)));
            sink.add_clause(&clause);
            self.clauses += 1;
        }
    }
}
