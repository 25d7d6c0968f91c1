//! The two plots: means with their bands, and violins of ratios.

use super::chart::{Chart, Scale};
use crate::experiment::analysis::{Analysis, Measure, Panel};
use crate::experiment::bootstrap::{Estimate, mean, moment, quantile};

/// The style sheet has so many colours.
const COLOURS: usize = 8;
/// Means that span a greater factor get a logarithmic axis.
const WIDEST_LINEAR: f64 = 200.0;
const VIOLIN_STEPS: u32 = 40;

pub fn colour(variant: usize) -> String {
    format!("c{}", variant % COLOURS)
}

fn chart(analysis: &Analysis, panel: &Panel, scale: Scale, label: &str) -> Chart {
    let places = Vec::from_iter(panel.points.iter().map(|&(place, _)| place));
    let across = analysis.axis.map_or("", |axis| &analysis.plan.parameters[axis].0);
    Chart::new(&places, scale, [across, label])
}

fn bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, 0.0], |[least, greatest], value| [least.min(value), greatest.max(value)])
}

pub fn means(analysis: &Analysis, panel: &Panel, measure: Measure) -> String {
    let count = analysis.plan.variants.len();
    let estimate = |point, variant| {
        let Estimate { mean, interval } =
            analysis.cell(point, variant).estimates?[measure as usize];
        let [low, high] = interval.unwrap_or([mean; 2]);
        Some([low, mean, high])
    };
    let all =
        panel.points.iter().flat_map(|&(_, point)| (0..count).map(move |variant| (point, variant)));
    let scale = match bounds(all.filter_map(|(point, variant)| estimate(point, variant)).flatten())
    {
        [least, greatest] if least > 0.0 && greatest / least > WIDEST_LINEAR => {
            Scale::logarithmic(least, greatest)
        }
        [_, greatest] => Scale::linear(greatest),
    };
    let mut chart = chart(analysis, panel, scale, &format!("mean {}", analysis.label(measure)));

    let spacing =
        (chart.slot / (2 * count) as f64).min(if panel.points.len() == 1 { 60.0 } else { 8.0 });
    for variant in 0..count {
        let (class, shift) =
            (colour(variant), spacing * (variant as f64 - (count - 1) as f64 / 2.0));
        let mut marks = Vec::new();
        for &(place, point) in &panel.points {
            let x = chart.x(place) + shift;
            marks.push(
                estimate(point, variant).map(|values| values.map(|value| (x, chart.y(value)))),
            );
            if analysis.cell(point, variant).is_censored() {
                chart.cross(x, &class);
            }
        }
        // A line does not bridge a cell without results.
        for stretch in marks.split(Option::is_none).filter(|stretch| !stretch.is_empty()) {
            let edge = |which: usize| stretch.iter().flatten().map(move |mark| mark[which]);
            let band = Vec::from_iter(edge(0).chain(edge(2).rev()));
            chart.line(
                &band,
                &format!("{} {class}", if stretch.len() > 1 { "band" } else { "bar" }),
            );
            chart.line(&Vec::from_iter(edge(1)), &class);
            edge(1).for_each(|place| chart.dot(place, &class));
        }
    }
    chart.finish()
}

/// None if there is no ratio to show.
pub fn violins(
    analysis: &Analysis,
    panel: &Panel,
    variant: usize,
    measure: Measure,
) -> Option<String> {
    let ratios = panel
        .points
        .iter()
        .map(|&(place, point)| (place, analysis.ratios(point, variant, measure)));
    let ratios = Vec::from_iter(ratios.filter(|(_, ratios)| !ratios.is_empty()));
    ratios.first()?;
    let [least, greatest] =
        bounds(ratios.iter().flat_map(|(_, ratios)| ratios).copied().chain([1.0]));
    let label = format!("ratio of {}", analysis.label(measure));
    let mut chart = chart(analysis, panel, Scale::logarithmic(least, greatest), &label);
    chart.rule(1.0);
    for (place, mut ratios) in ratios {
        ratios.sort_by(f64::total_cmp);
        violin(&mut chart, place, &ratios, &colour(variant));
    }
    Some(chart.finish())
}

fn violin(chart: &mut Chart, place: i64, sorted: &[f64], class: &str) {
    let (x, reach) = (chart.x(place), (0.42 * chart.slot).min(50.0));
    let heights = Vec::from_iter(sorted.iter().map(|&ratio| chart.y(ratio)));
    let (count, bottom, top) = (heights.len() as f64, heights[0], heights[heights.len() - 1]);
    if bottom > top {
        // A Gaussian kernel, as wide as Scott's rule says.
        let width = (moment(&heights, 2) / (count - 1.0)).sqrt() * count.powf(-0.2);
        let density =
            |y: f64| heights.iter().map(|at| (-((y - at) / width).powi(2) / 2.0).exp()).sum();
        let levels = (0..=VIOLIN_STEPS)
            .map(|step| top + (bottom - top) * f64::from(step) / f64::from(VIOLIN_STEPS));
        let profile = Vec::from_iter(levels.map(|y| (density(y), y)));
        let [_, peak] = bounds(profile.iter().map(|&(density, _)| density));
        let side = |sign: f64| {
            profile.iter().map(move |&(density, y)| (x + sign * reach * density / peak, y))
        };
        chart.line(&Vec::from_iter(side(1.0).chain(side(-1.0).rev())), &format!("band {class}"));
    }
    chart.line(&[(x, top), (x, bottom)], &format!("thin {class}"));
    for (y, share) in [(top, 0.25), (bottom, 0.25), (chart.y(quantile(sorted, 0.5)), 0.7)] {
        chart.line(&[(x - share * reach, y), (x + share * reach, y)], class);
    }
    chart.dot((x, chart.y(mean(sorted))), class);
}
