//! A linear relaxation of the facts over one region.
//!
//! Each finite node is enclosed by an affine function of the inputs, give or take an error that
//! covers curvature, the node's own rounding, and the rounding of this very calculation. Unlike
//! ranges, such enclosures see that two terms move together, and their errors shrink with the
//! square of the region's size.

use backsolve_term::FloatOp;
use smallvec::{SmallVec, smallvec};

use super::backward::Conflict;
use super::program::{Cell, Kind, Node, Program};
use super::range::Range;
use super::simplex::{Inequality, Simplex};

/// Forms and tableaus are dense, so they pay only up to these sizes.
const MAX_INPUTS: usize = 48;
const MAX_INEQUALITIES: usize = 400;

/// Covers the rounding in sums of magnitudes, and products that underflow.
pub(super) fn inflated(bound: f64) -> f64 {
    bound * (1.0 + 1e-13) + 1e-300
}

/// The numbers within `error` of `center + slopes · t`, where each input is a `t` from -1 to 1.
#[derive(Clone, Debug)]
struct Form {
    center: f64,
    slopes: SmallVec<[f64; 4]>,
    error: f64,
}

impl Form {
    fn around([low, high]: [f64; 2], inputs: usize) -> Form {
        let center = low / 2.0 + high / 2.0;
        let error = inflated((high - center).max(center - low));
        Form { center, slopes: smallvec![0.0; inputs], error }
    }

    /// How far a value can be from the center.
    fn radius(&self) -> f64 {
        inflated(self.slopes.iter().map(|slope| slope.abs()).sum::<f64>() + self.error)
    }

    fn widened(self, error: f64) -> Form {
        Form { error: inflated(self.error + error), ..self }
    }

    /// `a * self + b * other + constant`.
    fn combine(&self, a: f64, other: &Form, b: f64, constant: f64) -> Form {
        let size = |form: &Form| form.center.abs() + form.radius();
        let magnitude = a.abs() * size(self) + b.abs() * size(other) + constant.abs();
        Form {
            center: a * self.center + b * other.center + constant,
            slopes: self.slopes.iter().zip(&other.slopes).map(|(x, y)| a * x + b * y).collect(),
            error: inflated(
                a.abs() * self.error + b.abs() * other.error + 2.0 * f64::EPSILON * magnitude,
            ),
        }
    }

    fn scaled(&self, factor: f64, constant: f64) -> Form {
        self.combine(factor, self, 0.0, constant)
    }

    fn product(&self, other: &Form) -> Form {
        let tangent = self.combine(other.center, other, self.center, -self.center * other.center);
        tangent.widened(self.radius() * other.radius())
    }

    /// `x / y = q + (x - q * y) / y` for any `q`, and `1 / y` lies between its values at the ends.
    fn quotient(&self, divisor: &Form, [low, high]: [f64; 2]) -> Option<Form> {
        let ratio = self.center / divisor.center;
        let rest = self.combine(1.0, divisor, -ratio, 0.0);
        let inverse = Form::around([(1.0 / high).next_down(), (1.0 / low).next_up()], 0);
        let curvature = (rest.center.abs() + rest.radius()) * inverse.error;
        (low > 0.0 || high < 0.0).then(|| rest.scaled(inverse.center, ratio).widened(curvature))
    }
}

/// The forms of the nodes, kept between regions for their memory.
#[derive(Debug, Default)]
pub(super) struct Relaxation {
    forms: Vec<Option<Form>>,
}

impl Relaxation {
    /// Refutes the region that `ranges` describes, or moves the inputs in `cells` to a likely
    /// solution. Only `open` nodes are looked at.
    pub fn solve(
        &mut self,
        program: &Program,
        ranges: &[Range],
        open: &[bool],
        cells: &mut [Cell],
    ) -> Result<(), Conflict> {
        let finite = |node: usize| ranges[node].finite(program.nodes[node].as_grid()?);
        let inputs: Vec<usize> = program
            .inputs
            .iter()
            .copied()
            .filter(|&input| open[input] && finite(input).is_some())
            .collect();
        if inputs.is_empty() || inputs.len() > MAX_INPUTS {
            return Ok(());
        }
        self.forms.clear();
        let mut inequalities = Vec::new();
        for (position, node) in program.nodes.iter().enumerate() {
            let form = finite(position).map(|ends| {
                let mut plain = Form::around(ends, inputs.len());
                if !open[position] {
                    return plain;
                } else if let Ok(at) = inputs.binary_search(&position) {
                    plain.slopes[at] = std::mem::take(&mut plain.error);
                    return plain;
                }
                program.spend(3 + inputs.len() as u64 / 2);
                self.enclose(program, node, ranges, ends)
                    .filter(|form| form.error < plain.error)
                    .unwrap_or(plain)
            });
            self.forms.push(form);
            if let Some(holds) = ranges[position].truth().filter(|_| open[position]) {
                self.compare(node, holds, &mut inequalities);
            }
        }
        inequalities.truncate(MAX_INEQUALITIES);
        let mut simplex = Simplex::new(&inequalities, inputs.len());
        let point = simplex.find_point();
        program.spend(simplex.steps);
        for (&input, t) in inputs.iter().zip(point?) {
            let form = self.forms[input].as_ref().expect("a finite input");
            let rank = program.nodes[input]
                .grid()
                .nearest(form.center + form.slopes.iter().sum::<f64>() * t);
            cells[input] = rank.clamp(ranges[input].low, ranges[input].high);
        }
        Ok(())
    }

    /// The form of a node whose values lie between `ends`, from those of its operands.
    fn enclose(
        &self,
        program: &Program,
        node: &Node,
        ranges: &[Range],
        ends: [f64; 2],
    ) -> Option<Form> {
        let form = |at: usize| self.forms[node.operands[at]].as_ref();
        let range = |at: usize| ranges[node.operands[at]];
        let op = match node.kind {
            Kind::Ite => return form(if range(0).truth()? { 1 } else { 2 }).cloned(),
            Kind::Abs if range(0).low >= 0 => return form(0).cloned(),
            Kind::Abs if range(0).high >= 0 => return None,
            Kind::Abs | Kind::Neg => return Some(form(0)?.scaled(-1.0, 0.0)),
            Kind::Rounded(op) => op,
            _ => return None,
        };
        let exact = match op {
            FloatOp::Add => form(1)?.combine(1.0, form(2)?, 1.0, 0.0),
            FloatOp::Sub => form(1)?.combine(1.0, form(2)?, -1.0, 0.0),
            FloatOp::Mul => form(1)?.product(form(2)?),
            FloatOp::Fma => form(1)?.product(form(2)?).combine(1.0, form(3)?, 1.0, 0.0),
            FloatOp::Div => form(1)?
                .quotient(form(2)?, range(2).finite(program.nodes[node.operands[2]].grid())?)?,
            FloatOp::FromFloat(_) => form(1)?.clone(),
            FloatOp::RoundToIntegral => form(1)?.clone().widened(1.0),
            _ => return None,
        };
        Some(exact.widened(node.grid().rounding_error(ends, range(0))))
    }

    /// Adds what a comparison of finite numbers says.
    fn compare(&self, node: &Node, holds: bool, inequalities: &mut Vec<Inequality>) {
        let directions: &[f64] = match (node.kind, holds) {
            (Kind::Less { .. }, true) => &[1.0],
            (Kind::Less { .. }, false) => &[-1.0],
            (Kind::Same | Kind::Equal, true) => &[1.0, -1.0],
            _ => return,
        };
        let (Some(x), Some(y)) = (&self.forms[node.operands[0]], &self.forms[node.operands[1]])
        else {
            return;
        };
        for &direction in directions {
            let Form { center, slopes, error } = x.combine(direction, y, -direction, 0.0);
            if (center + error + slopes.iter().sum::<f64>()).is_finite() {
                inequalities.push(Inequality { slopes: slopes.into_vec(), bound: -center, error });
            }
        }
    }
}
