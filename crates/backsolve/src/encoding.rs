//! A say in which clauses stand for a problem.

use backsolve_engine::{self as engine, Tabulated};

use crate::{Any, Error, Expr, Outcome, Solver, XorEncoding};

/// How sums are encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adders {
    /// Two words at a time, with separate clauses for each sum bit and each carry.
    #[default]
    Ripple,
    /// All the words of a sum at once, by full adders that are minimised as a whole.
    CarrySave,
    /// All the words at once, by minimised tables that count up to seven bits of a column.
    Counters,
}

/// How words become clauses. It never changes what they mean.
///
/// ```
/// use backsolve::{Context, Encoding, Options};
///
/// let cx = Context::new();
/// let [x, y, z, sum] = ["x", "y", "z", "sum"].map(|name| cx.var::<u32>(name));
/// let choice = (x & y) | (!x & z);
///
/// let mut solver = cx.solver_with(Options::new().simplify(false));
/// solver.assert(choice.eq(sum));
/// let encoding = Encoding::new().minimize(choice, &[x, y, z]);
/// assert_eq!(solver.encode(&encoding)?.clauses(), 4 * 32);
/// assert!(solver.check_encoded(&encoding)?.is_sat());
/// # Ok::<(), backsolve::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Encoding<'cx> {
    xor: XorEncoding,
    adders: Adders,
    tables: Vec<(Expr<'cx, Any>, Vec<Expr<'cx, Any>>)>,
}

impl<'cx> Encoding<'cx> {
    /// Tseitin's: a variable and a few clauses for each gate.
    pub fn new() -> Self {
        Encoding::default()
    }

    /// How XOR gates outside tables are written.
    pub fn xor(self, xor: XorEncoding) -> Self {
        Encoding { xor, ..self }
    }

    /// How sums are encoded.
    pub fn adders(self, adders: Adders) -> Self {
        Encoding { adders, ..self }
    }

    /// Gives each bit of `expression` one variable, and few clauses over the bits of `inputs` and
    /// of any variables that it reads past them: the fewest possible for up to 5 such bits, and
    /// what Espresso's loop finds for up to 16. A bit that reads more is encoded as usual.
    pub fn minimize<T, U>(mut self, expression: Expr<'cx, T>, inputs: &[Expr<'cx, U>]) -> Self {
        self.tables.push((expression.erase(), inputs.iter().map(|input| input.erase()).collect()));
        self
    }
}

impl<'cx> Solver<'cx> {
    /// Decides the assertions by their clauses in this encoding, with none of the methods that work
    /// on words. Soft constraints play no part; reals and trees have no clauses.
    pub fn check_encoded(&mut self, encoding: &Encoding<'cx>) -> Result<Outcome<'cx>, Error> {
        let encoding = self.import_encoding(encoding)?;
        let answer = self.engine.check_encoded(&encoding).map_err(Error::from_engine)?;
        Ok(self.outcome(answer))
    }

    pub(crate) fn import_encoding(
        &mut self,
        encoding: &Encoding<'cx>,
    ) -> Result<engine::Encoding, Error> {
        self.ensure_complete()?;
        let tables = encoding.tables.iter().map(|(output, inputs)| Tabulated {
            output: self.import(*output),
            inputs: self.import_all(inputs),
        });
        let counter_inputs = match encoding.adders {
            Adders::Ripple => None,
            Adders::CarrySave => Some(3),
            Adders::Counters => Some(7),
        };
        let xor = encoding.xor == XorEncoding::Native;
        Ok(engine::Encoding { xor, counter_inputs, tables: tables.collect() })
    }
}
