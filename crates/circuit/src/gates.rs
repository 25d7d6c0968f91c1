//! The gate graph. Its constructors fold constants and normalise order and negation, so that
//! equal gates are one gate. XOR, if-then-else and majority stay whole because their direct
//! clauses are fewer, and propagate better, than those of their AND decompositions.

use std::hash::BuildHasher;
use std::ops::{BitXor, Not};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

/// A gate's output or its negation. `!wire` negates it, and `wire ^ true` does too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    /// The constant false.
    pub const FALSE: Wire = Wire(0);
    /// The constant true.
    pub const TRUE: Wire = Wire(1);

    /// The position of its gate, which is past those of the gate's inputs.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it negates its gate.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its gate's own output.
    #[inline]
    pub fn plain(self) -> Wire {
        Wire(self.0 & !1)
    }

    /// Its value, if it is a constant.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        (self <= Wire::TRUE).then_some(self == Wire::TRUE)
    }
}

impl From<bool> for Wire {
    fn from(value: bool) -> Wire {
        Wire(value.into())
    }
}

impl Not for Wire {
    type Output = Wire;

    #[inline]
    fn not(self) -> Wire {
        Wire(self.0 ^ 1)
    }
}

impl BitXor<bool> for Wire {
    type Output = Wire;

    #[inline]
    fn bitxor(self, negate: bool) -> Wire {
        Wire(self.0 ^ u32::from(negate))
    }
}

/// One node of the graph. No input of a gate is a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// The constant, at position 0.
    False,
    /// A free bit.
    Input,
    /// Both hold.
    And(Wire, Wire),
    /// Exactly one holds.
    Xor(Wire, Wire),
    /// An odd number hold: a full adder's sum.
    Parity(Wire, Wire, Wire),
    /// At least two hold: a full adder's carry.
    Majority(Wire, Wire, Wire),
    /// If, then, else.
    Ite(Wire, Wire, Wire),
}

impl Gate {
    /// The wires that the gate reads.
    #[inline]
    pub fn inputs(self) -> SmallVec<[Wire; 4]> {
        match self {
            Gate::False | Gate::Input => smallvec![],
            Gate::And(a, b) | Gate::Xor(a, b) => smallvec![a, b],
            Gate::Parity(a, b, c) | Gate::Majority(a, b, c) | Gate::Ite(a, b, c) => {
                smallvec![a, b, c]
            }
        }
    }

    /// The gate's output on 64 assignments at once, given those of its inputs; zero for an input.
    #[inline]
    pub fn simulate(self, value: impl Fn(Wire) -> u64) -> u64 {
        match self {
            Gate::False | Gate::Input => 0,
            Gate::And(a, b) => value(a) & value(b),
            Gate::Xor(a, b) => value(a) ^ value(b),
            Gate::Parity(a, b, c) => value(a) ^ value(b) ^ value(c),
            Gate::Majority(a, b, c) => value(a) & value(b) | value(c) & (value(a) | value(b)),
            Gate::Ite(c, t, e) => value(c) & value(t) | !value(c) & value(e),
        }
    }
}

/// A growing graph of gates.
#[derive(Clone, Debug)]
pub struct Gates {
    gates: Vec<Gate>,
    /// How many gates read each gate, up to 255.
    readers: Vec<u8>,
    /// Each gate with its hash, so that growing the table reads no gates.
    unique: HashTable<(Wire, u32)>,
}

impl Default for Gates {
    fn default() -> Self {
        Gates { gates: vec![Gate::False], readers: vec![0], unique: HashTable::new() }
    }
}

fn sorted<const N: usize>(mut wires: [Wire; N]) -> [Wire; N] {
    wires.sort_unstable();
    wires
}

impl Gates {
    /// The number of gates, inputs and the constant included.
    pub fn count(&self) -> usize {
        self.gates.len()
    }

    /// The gate behind a wire, whether or not the wire negates it.
    #[inline]
    pub fn gate(&self, wire: Wire) -> Gate {
        self.gates[wire.index()]
    }

    /// Every gate with its output, each after its inputs.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Wire, Gate)> + '_ {
        self.gates.iter().enumerate().map(|(index, &gate)| (Wire((index as u32) << 1), gate))
    }

    /// Whether more than one gate reads the wire's gate.
    pub fn is_shared(&self, wire: Wire) -> bool {
        self.readers[wire.index()] > 1
    }

    /// A new free bit.
    pub fn input(&mut self) -> Wire {
        self.push(Gate::Input)
    }

    fn push(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        self.readers.push(0);
        Wire(u32::try_from((self.gates.len() - 1) << 1).expect("fewer than 2^31 gates"))
    }

    fn intern(&mut self, gate: Gate) -> Wire {
        let spread = |hash: u32| u64::from(hash) * 0x1_0000_0001;
        let hash = FxBuildHasher.hash_one(gate) as u32;
        let same = |&(wire, other): &(Wire, u32)| other == hash && self.gate(wire) == gate;
        if let Some(&(wire, _)) = self.unique.find(spread(hash), same) {
            return wire;
        }
        for input in gate.inputs() {
            self.readers[input.index()] = self.readers[input.index()].saturating_add(1);
        }
        let wire = self.push(gate);
        self.unique.insert_unique(spread(hash), (wire, hash), |&(_, hash)| spread(hash));
        wire
    }

    /// The gate `gate`, with each of its inputs passed through `map`.
    pub fn rebuild(&mut self, gate: Gate, map: impl Fn(Wire) -> Wire) -> Wire {
        match gate {
            Gate::False => Wire::FALSE,
            Gate::Input => self.input(),
            Gate::And(a, b) => self.and(map(a), map(b)),
            Gate::Xor(a, b) => self.xor(map(a), map(b)),
            Gate::Parity(a, b, c) => self.parity(map(a), map(b), map(c)),
            Gate::Majority(a, b, c) => self.majority(map(a), map(b), map(c)),
            Gate::Ite(c, t, e) => self.ite(map(c), map(t), map(e)),
        }
    }

    /// `a ∧ b`.
    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let [a, b] = sorted([a, b]);
        if a == Wire::FALSE || a == !b {
            return Wire::FALSE;
        }
        if a == Wire::TRUE || a == b {
            return b;
        }
        // Only the younger wire can read the older.
        if let Gate::And(x, y) = self.gate(b) {
            if x == !a || y == !a {
                return if b.is_negated() { a } else { Wire::FALSE };
            }
            if (x == a || y == a) && !b.is_negated() {
                return b;
            }
        }
        if a.is_negated()
            && b.is_negated()
            && let Some(either) = self.recognize_or(!a, !b)
        {
            return !either;
        }
        self.intern(Gate::And(a, b))
    }

    /// `a ∨ b` as one gate, where the two spell out an if-then-else, an XOR or a majority.
    fn recognize_or(&mut self, a: Wire, b: Wire) -> Option<Wire> {
        let (Gate::And(p, q), Gate::And(r, s)) = (self.gate(a), self.gate(b)) else { return None };
        for ([x, y], [z, w]) in [([p, q], [r, s]), ([r, s], [p, q])] {
            for (z, w) in [(z, w), (w, z)] {
                // (x ∧ y) ∨ (¬x ∧ w)
                if z == !x || z == !y {
                    return Some(self.ite(!z, if z == !x { y } else { x }, w));
                }
                // (x ∧ y) ∨ (z ∧ (x ⊕ y)), or with x ∨ y for the XOR
                let is_one_of = match self.gate(w) {
                    Gate::Xor(u, v) => {
                        [u, v] == [x.plain(), y.plain()]
                            && w.is_negated() == (x.is_negated() != y.is_negated())
                    }
                    Gate::And(u, v) => w.is_negated() && [u, v] == [!x, !y],
                    _ => false,
                };
                if is_one_of {
                    return Some(self.majority(x, y, z));
                }
            }
        }
        None
    }

    /// `a ∨ b`.
    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    /// `a ⊕ b`.
    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let negate = a.is_negated() != b.is_negated();
        let [a, b] = sorted([a.plain(), b.plain()]);
        let plain = match self.gate(b) {
            _ if a == b => Wire::FALSE,
            _ if a == Wire::FALSE => b,
            Gate::Xor(x, y) if x == a => y,
            Gate::Xor(x, y) if y == a => x,
            _ => self.intern(Gate::Xor(a, b)),
        };
        plain ^ negate
    }

    /// `a ⊕ b ⊕ c`.
    pub fn parity(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        let negate = a.is_negated() ^ b.is_negated() ^ c.is_negated();
        let plain = match sorted([a.plain(), b.plain(), c.plain()]) {
            [Wire::FALSE, b, c] => self.xor(b, c),
            [a, b, c] if a == b => c,
            [a, b, c] if b == c => a,
            [a, b, c] => self.intern(Gate::Parity(a, b, c)),
        };
        plain ^ negate
    }

    /// Whether at least two of the three hold.
    pub fn majority(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        match sorted([a, b, c]) {
            [Wire::FALSE, b, c] => self.and(b, c),
            [Wire::TRUE, b, c] => self.or(b, c),
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [a, b, c] => {
                let negate = a.is_negated();
                self.intern(Gate::Majority(a ^ negate, b ^ negate, c ^ negate)) ^ negate
            }
        }
    }

    /// `then` where `condition` holds, else `otherwise`.
    pub fn ite(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        let (c, t, e) = if condition.is_negated() {
            (!condition, otherwise, then)
        } else {
            (condition, then, otherwise)
        };
        if c == Wire::FALSE {
            return e;
        }
        let (t, e) = (self.assuming(c, t), self.assuming(!c, e));
        match (t.as_bool(), e.as_bool()) {
            _ if t == e => t,
            (Some(true), _) => self.or(c, e),
            (Some(false), _) => self.and(!c, e),
            (_, Some(true)) => self.or(!c, t),
            (_, Some(false)) => self.and(c, t),
            _ if t == !e => self.xor(c, e),
            _ => {
                let negate = t.is_negated();
                self.intern(Gate::Ite(c, t ^ negate, e ^ negate)) ^ negate
            }
        }
    }

    /// A wire that equals `wire` wherever `fact` holds.
    fn assuming(&self, fact: Wire, wire: Wire) -> Wire {
        match self.gate(wire) {
            _ if wire.plain() == fact.plain() => Wire::from(wire == fact),
            Gate::Ite(c, t, _) if c == fact => t ^ wire.is_negated(),
            Gate::Ite(c, _, e) if c == !fact => e ^ wire.is_negated(),
            _ => wire,
        }
    }

    /// Whether all of `wires` hold.
    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::TRUE, |all, wire| self.and(all, wire))
    }
}
