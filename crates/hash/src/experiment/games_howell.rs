//! The comparison of Games and Howell (1976): Welch's t for two of several groups, judged by the
//! studentized range, so that the p-value allows for every pair being compared.

use super::bootstrap::{mean, moment, normal_cdf};

#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    /// The second mean less the first.
    pub difference: f64,
    pub t: f64,
    pub degrees_of_freedom: f64,
    pub p: f64,
}

/// Compares two of so many `groups`. Each has at least two samples.
pub(super) fn compare(first: &[f64], second: &[f64], groups: usize) -> Test {
    let [a, b] = [first, second].map(|samples| {
        let count = samples.len() as f64;
        let variance_of_mean = moment(samples, 2) / (count - 1.0) / count;
        (variance_of_mean, variance_of_mean.powi(2) / (count - 1.0))
    });
    let (difference, variance) = (mean(second) - mean(first), a.0 + b.0);
    if variance == 0.0 {
        let (t, p) = if difference == 0.0 { (0.0, 1.0) } else { (f64::INFINITY, 0.0) };
        return Test {
            difference,
            t,
            degrees_of_freedom: (first.len() + second.len() - 2) as f64,
            p,
        };
    }
    let (t, degrees_of_freedom) =
        (difference.abs() / variance.sqrt(), variance.powi(2) / (a.1 + b.1));
    let p = studentized_range_tail(t * std::f64::consts::SQRT_2, groups, degrees_of_freedom);
    Test { difference, t, degrees_of_freedom, p }
}

/// The weighted mean of a function between two bounds, beyond which the weight is negligible. For
/// such smooth integrands, even steps converge faster than any power of their number.
fn average(
    [from, to]: [f64; 2],
    steps: u32,
    weight: impl Fn(f64) -> f64,
    value: impl Fn(f64) -> f64,
) -> f64 {
    let places = (0..=steps).map(|step| from + (to - from) * f64::from(step) / f64::from(steps));
    let add = |(sum, total), x| (sum + weight(x) * value(x), total + weight(x));
    let (sum, total) = places.fold((0.0, 0.0), add);
    sum / total
}

/// The chance that `count` standard normal values span more than `width`.
fn range_tail(width: f64, count: usize) -> f64 {
    let others = count as i32 - 1;
    // Given that `z` is the greatest, some other is below `z - width`.
    let is_wide = |z: f64| 1.0 - (1.0 - normal_cdf(z - width) / normal_cdf(z)).powi(others);
    average([-8.0, 9.0], 100, |z| (-z * z / 2.0).exp() * normal_cdf(z).powi(others), is_wide)
}

/// The chance that the range, divided by an estimate of the deviation, exceeds `q`.
fn studentized_range_tail(q: f64, count: usize, freedom: f64) -> f64 {
    // The density of the estimate's logarithm, up to a factor. It is below e^-32 past the bounds.
    let density = |log: f64| (freedom * (log - (2.0 * log).exp_m1() / 2.0)).exp();
    let reach = (32.0 / freedom).sqrt();
    average([-reach - reach * reach, reach], 400, density, |log| range_tail(q * log.exp(), count))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those of SciPy's `studentized_range.sf`.
    #[test]
    fn the_studentized_range_agrees_with_scipy() {
        for (q, count, freedom, expected) in [
            (0.5, 2, 1.0, 0.783653104061),
            (20.0, 3, 1.3, 0.035549044147),
            (3.5, 3, 12.0, 0.069995485275),
            (3.0, 4, 5.5, 0.254832020694),
            (4.54, 4, 1896.0, 0.007366860644),
            (2.0, 5, 958.0, 0.618616405425),
            (6.0, 10, 30.0, 0.006407279522),
            (5.0, 50, 200.0, 0.228060935403),
            (4.0, 3, 50000.0, 0.012992457109),
        ] {
            let found = studentized_range_tail(q, count, freedom);
            assert!((found - expected).abs() < 1e-8, "{q} {count} {freedom}: {found}");
        }
    }

    /// The values are those of SciPy's `tukey_hsd` with `equal_var=False`, and any third group.
    #[test]
    fn a_comparison_agrees_with_scipy() {
        let test = compare(&[1.0, 2.5, 2.0, 4.0, 3.0], &[3.0, 9.0, 4.5, 7.0, 12.0, 6.0, 5.0], 3);
        assert!((test.p - 0.025676073467).abs() < 1e-8, "{test:?}");
        assert_eq!(compare(&[1.0; 2], &[1.0; 3], 2).p, 1.0);
    }
}
