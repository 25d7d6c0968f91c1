//! A mean with its bias-corrected and accelerated (BCa) bootstrap interval, after Efron (1987).

const RESAMPLES: usize = 9999;
/// The normal quantile for a confidence of 95%.
const Z_95: f64 = 1.959_963_984_540_054;

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub mean: f64,
    /// It takes two samples.
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    pub fn of(samples: &[f64]) -> Estimate {
        let (count, mut random) = (samples.len(), fastrand::Rng::with_seed(0));
        let mut draw = |_| samples[random.u32(..count as u32) as usize];
        let resample = |_| (0..count).map(&mut draw).sum::<f64>() / count as f64;
        let interval =
            (count > 1).then(|| interval(samples, (0..RESAMPLES).map(resample).collect()));
        Estimate { mean: mean(samples), interval }
    }
}

pub(super) fn mean(samples: &[f64]) -> f64 {
    samples.iter().sum::<f64>() / samples.len() as f64
}

/// The sum of the powers of the distances from the mean.
pub(super) fn moment(samples: &[f64], power: i32) -> f64 {
    let mean = mean(samples);
    samples.iter().map(|sample| (sample - mean).powi(power)).sum()
}

/// Interpolates between the two nearest of some sorted values.
pub(super) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (low, high) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    low + (high - low) * place.fract()
}

pub(super) fn normal_cdf(z: f64) -> f64 {
    libm::erfc(-z / std::f64::consts::SQRT_2) / 2.0
}

fn normal_quantile(share: f64) -> f64 {
    let halve = |[low, high]: [f64; 2], _| match (low + high) / 2.0 {
        middle if normal_cdf(middle) < share => [middle, high],
        middle => [low, middle],
    };
    (0..60).fold([-8.0, 8.0], halve)[0]
}

fn interval(samples: &[f64], mut means: Vec<f64>) -> [f64; 2] {
    let mean = mean(samples);
    if samples.iter().all(|&sample| sample == samples[0]) {
        return [mean; 2];
    }
    means.sort_by(f64::total_cmp);
    // Ties count half, whichever way their sums were rounded.
    let slack = 1e-12 * mean.abs();
    let below = |limit: f64| means.partition_point(|&other| other < limit);
    let rank = below(mean - slack) + below((mean + slack).next_up());
    let bias = normal_quantile(rank as f64 / (2 * means.len()) as f64);
    // What the jackknife gives for a mean.
    let acceleration = moment(samples, 3) / (6.0 * moment(samples, 2).powf(1.5));
    [bias - Z_95, bias + Z_95]
        .map(|z| quantile(&means, normal_cdf(bias + z / (1.0 - acceleration * z))))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are SciPy's, from `bootstrap` with `method="BCa"`.
    #[test]
    fn intervals_agree_with_scipy() {
        // Given all 5^5 resamples as its distribution, nothing is left to chance.
        let few = [0.25, 1.0, 1.5, 3.125, 11.0];
        let resample = |code: usize| mean(&[1, 5, 25, 125, 625].map(|digit| few[code / digit % 5]));
        let [low, high] = interval(&few, (0..3125).map(resample).collect());
        assert!((low - 1.075).abs() < 1e-9 && (high - 9.0).abs() < 1e-9, "{low} {high}");

        // Against a million resamples.
        let skewed = Vec::from_iter((0..40).map(|at| 1.15f64.powi(at)));
        let [low, high] = Estimate::of(&skewed).interval.unwrap();
        assert!(
            (low / 29.05 - 1.0).abs() < 0.02 && (high / 67.26 - 1.0).abs() < 0.02,
            "{low} {high}"
        );
    }

    #[test]
    fn samples_without_spread_have_a_point_or_nothing() {
        assert_eq!(Estimate::of(&[2.0; 3]).interval, Some([2.0; 2]));
        assert_eq!(Estimate::of(&[2.0]).interval, None);
    }
}
