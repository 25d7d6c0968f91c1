//! Gates to clauses, after Tseitin, with three savings: a tree of ANDs that nothing else reads is
//! one wide gate; a required AND or OR needs no variable; and two wires that are required to be
//! equal share one.

use backsolve_budget::{Meter, Stop};
use backsolve_sat::{ClauseSink, Lit};
use smallvec::SmallVec;

use crate::{Cells, Gate, Gates, Wire};

type Clause = SmallVec<[Lit; 8]>;
type Wires = SmallVec<[Wire; 8]>;

/// Remembers the literal of each gate that one sink has clauses for.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    pub(crate) literals: Vec<Option<Lit>>,
    /// Wires that are required, so that a shared conjunction is taken apart only once.
    required: Vec<[bool; 2]>,
    pub(crate) clauses: usize,
    pub(crate) cells: Cells,
    native_xor: bool,
}

impl Encoder {
    /// An encoder that gives XOR gates to the sink as XOR constraints.
    pub fn with_native_xor() -> Encoder {
        Encoder { native_xor: true, ..Encoder::default() }
    }

    /// How many clauses and XOR constraints were made.
    pub fn clauses(&self) -> usize {
        self.clauses
    }

    /// The literal of a wire that was encoded.
    #[inline]
    pub fn encoded(&self, wire: Wire) -> Option<Lit> {
        self.literals.get(wire.index()).copied().flatten().map(|lit| lit ^ wire.is_negated())
    }

    /// The literal that equals a wire, encoded first if need be.
    pub fn literal(
        &mut self,
        gates: &Gates,
        wire: Wire,
        sink: &mut dyn ClauseSink,
        meter: &mut Meter,
    ) -> Result<Lit, Stop> {
        if let Some(literal) = self.encoded(wire) {
            return Ok(literal);
        }
        self.encode_inputs(gates, wire, sink, meter)?;
        Ok(self.define(gates, wire, None, sink))
    }

    /// Requires a wire to be true, for good.
    pub fn require(
        &mut self,
        gates: &Gates,
        wire: Wire,
        sink: &mut dyn ClauseSink,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.required.resize(gates.count(), [false; 2]);
        let mut met = Vec::new();
        let mut stack = vec![wire];
        let mut outcome = Ok(());
        while outcome.is_ok()
            && let Some(wire) = stack.pop()
        {
            if std::mem::replace(self.is_required(wire), true) {
                continue;
            }
            met.push(wire);
            outcome = match gates.gate(wire) {
                _ if self.is_opaque(wire) => self.require_any(gates, &[wire], sink, meter),
                Gate::And(a, b) if !wire.is_negated() => {
                    stack.extend([b, a]);
                    Ok(())
                }
                Gate::And(..) => {
                    let ways: Wires = self.inputs(gates, wire).into_iter().map(|w| !w).collect();
                    self.require_any(gates, &ways, sink, meter)
                }
                Gate::Xor(a, b) => self.equate(gates, a, b ^ !wire.is_negated(), sink, meter),
                _ => self.require_any(gates, &[wire], sink, meter),
            };
        }
        // A later call must finish what this one left half done.
        outcome.inspect_err(|_| met.into_iter().for_each(|wire| *self.is_required(wire) = false))
    }

    /// Whether a wire has, or is to have, a literal of its own.
    fn is_opaque(&self, wire: Wire) -> bool {
        self.encoded(wire).is_some() || self.cells.of(wire).is_some()
    }

    fn is_required(&mut self, wire: Wire) -> &mut bool {
        &mut self.required[wire.index()][usize::from(wire.is_negated())]
    }

    /// Requires at least one of `wires`, for good.
    pub fn require_any(
        &mut self,
        gates: &Gates,
        wires: &[Wire],
        sink: &mut dyn ClauseSink,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if wires.contains(&Wire::TRUE) {
            return Ok(());
        }
        let open = wires.iter().filter(|&&wire| wire != Wire::FALSE);
        let clause: Result<Clause, Stop> =
            open.map(|&wire| self.literal(gates, wire, sink, meter)).collect();
        self.emit(sink, &clause?);
        Ok(())
    }

    /// Requires two wires to be equal, for good.
    pub fn equate(
        &mut self,
        gates: &Gates,
        a: Wire,
        b: Wire,
        sink: &mut dyn ClauseSink,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (a, b) = if self.encoded(b).is_some() { (b, a) } else { (a, b) };
        let a = self.literal(gates, a, sink, meter)?;
        self.encode_inputs(gates, b, sink, meter)?;
        match self.encoded(b) {
            Some(b) => self.emit_all(sink, [[a, !b], [!a, b]]),
            None => _ = self.define(gates, b, Some(a), sink),
        }
        Ok(())
    }

    /// A gate's inputs; for an AND, those of the whole tree that only it reads.
    fn inputs(&self, gates: &Gates, wire: Wire) -> Wires {
        if let Some(cell) = self.cells.of(wire) {
            return Wires::from_slice(&cell.inputs);
        }
        let Gate::And(a, b) = gates.gate(wire) else {
            return gates.gate(wire).inputs().into_iter().collect();
        };
        let is_inner =
            |wire: Wire| !wire.is_negated() && !gates.is_shared(wire) && !self.is_opaque(wire);
        let mut inputs = Wires::new();
        let mut stack: Wires = smallvec::smallvec![b, a];
        while let Some(wire) = stack.pop() {
            match gates.gate(wire) {
                Gate::And(a, b) if is_inner(wire) => stack.extend([b, a]),
                _ => inputs.push(wire),
            }
        }
        inputs
    }

    /// Encodes everything below `root`, but not `root` itself.
    fn encode_inputs(
        &mut self,
        gates: &Gates,
        root: Wire,
        sink: &mut dyn ClauseSink,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.literals.resize(gates.count(), None);
        let mut stack = vec![(root, false)];
        while let Some((wire, inputs_done)) = stack.pop() {
            if self.encoded(wire).is_some() {
                continue;
            }
            if !inputs_done {
                stack.push((wire, true));
                let inputs = self.inputs(gates, wire).into_iter().rev();
                stack.extend(inputs.filter(|&w| self.encoded(w).is_none()).map(|w| (w, false)));
            } else if wire != root {
                meter.spend(8)?;
                self.define(gates, wire, None, sink);
            }
        }
        Ok(())
    }

    /// Emits the clauses of a gate whose inputs are encoded, with `literal` or a new variable as
    /// the value of `wire`.
    fn define(
        &mut self,
        gates: &Gates,
        wire: Wire,
        literal: Option<Lit>,
        sink: &mut dyn ClauseSink,
    ) -> Lit {
        let inputs = self.inputs(gates, wire).into_iter();
        let mut inputs: Clause = inputs.map(|w| self.encoded(w).expect("inputs first")).collect();
        let out = match literal {
            Some(literal) => literal ^ wire.is_negated(),
            None => sink.new_var().positive(),
        };
        self.literals[wire.index()] = Some(out);
        match (gates.gate(wire), &inputs[..]) {
            _ if self.cells.of(wire).is_some() => self.define_cell(wire, sink),
            (Gate::Input, _) => {}
            (Gate::False, _) => self.emit(sink, &[!out]),
            (Gate::And(..), _) => {
                for input in &mut inputs {
                    self.emit(sink, &[!out, *input]);
                    *input = !*input;
                }
                inputs.push(out);
                self.emit(sink, &inputs);
            }
            (Gate::Xor(..) | Gate::Parity(..), _) if self.native_xor => {
                inputs.push(!out);
                self.clauses += 1;
                sink.add_xor(&inputs);
            }
            (Gate::Xor(..), &[a, b]) => {
                self.emit_all(sink, [[!out, a, b], [!out, !a, !b], [out, !a, b], [out, a, !b]]);
            }
            (Gate::Parity(..), &[a, b, c]) => {
                for (out, c) in [(out, c), (!out, !c)] {
                    self.emit_all(sink, [[!out, a, b, c], [!out, !a, !b, c]]);
                    self.emit_all(sink, [[out, !a, b, c], [out, a, !b, c]]);
                }
            }
            (Gate::Majority(..), &[a, b, c]) => {
                self.emit_all(sink, [[!out, a, b], [!out, a, c], [!out, b, c]]);
                self.emit_all(sink, [[out, !a, !b], [out, !a, !c], [out, !b, !c]]);
            }
            (Gate::Ite(..), &[c, t, e]) => {
                self.emit_all(sink, [[!out, !c, t], [!out, c, e], [out, !c, !t], [out, c, !e]]);
            }
            _ => unreachable!("a gate has its own number of inputs"),
        }
        out ^ wire.is_negated()
    }

    fn emit(&mut self, sink: &mut dyn ClauseSink, clause: &[Lit]) {
        self.clauses += 1;
        sink.add_clause(clause);
    }

    fn emit_all<const N: usize, const M: usize>(
        &mut self,
        sink: &mut dyn ClauseSink,
        clauses: [[Lit; N]; M],
    ) {
        clauses.iter().for_each(|clause| self.emit(sink, clause));
    }
}
