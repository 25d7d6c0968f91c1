//! The report, as one HTML file that needs nothing else.

use super::plots::{colour, means, violins};
use super::{escape, rounded};
use crate::experiment::analysis::{Analysis, Cell, Comparison, MEASURES, Measure, Panel};
use crate::experiment::bootstrap::quantile;

pub fn page(analysis: &Analysis) -> String {
    let (plan, style) = (analysis.plan, include_str!("style.css"));
    let runs: usize = analysis.cells.iter().map(|cell| cell.runs.len()).sum();
    let censored = analysis.cells.iter().filter(|cell| cell.is_censored()).count();
    let limit =
        plan.timeout.map_or("no time limit".to_owned(), |time| format!("a limit of {time} s"));
    let (title, instances, repeats) = (escape(&plan.title), plan.instances, plan.repeats);
    let panels = String::from_iter(analysis.panels().iter().map(|panel| section(analysis, panel)));
    format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n\
         <p>{runs} runs, with {limit}. Instances × repeats for each cell: {instances} × {repeats}. \
         Censored cells: {censored} of {}. A cell is censored if any of its runs ended without an \
         answer, and then has no part in the statistics.</p>\n{panels}</html>\n",
        analysis.cells.len()
    )
}

fn section(analysis: &Analysis, panel: &Panel) -> String {
    let names = Vec::from_iter(analysis.plan.variants.iter().map(|name| escape(name)));
    // Some solvers do not tell their conflicts.
    let has_conflicts =
        analysis.cells.iter().flat_map(|cell| cell.runs.values()).any(|run| run.conflicts > 0);
    let measures = &MEASURES[..if has_conflicts { 2 } else { 1 }];

    let mut html = format!("<h2>{}</h2>\n<h3>Means</h3>\n<p>", escape(&panel.title));
    for (variant, name) in names.iter().enumerate() {
        html += &format!("<span class=\"key {}\"></span>{name} ", colour(variant));
    }
    html += "</p><p class=\"note\">Bands are 95% BCa bootstrap intervals. A cross marks a censored cell.</p>\n";
    html += &figures(measures.iter().map(|&measure| means(analysis, panel, measure)));

    for variant in 1..names.len() {
        let plots =
            Vec::from_iter(measures.iter().filter_map(|&m| violins(analysis, panel, variant, m)));
        if !plots.is_empty() {
            html += &format!("<h3>{} ÷ {}</h3>\n", names[variant], names[0]);
            html += "<p class=\"note\">Runs are paired by instance and repeat; a pair with a zero is left \
                     out. The dot is the mean, the long bar the median, and the short bars the extremes.</p>\n";
            html += &figures(plots.into_iter());
        }
    }
    if names.len() > 1 {
        html.extend(measures.iter().map(|&measure| comparisons(analysis, panel, &names, measure)));
    }
    html + &cells(analysis, panel, &names)
}

fn figures(plots: impl Iterator<Item = String>) -> String {
    format!("<div class=\"plots\">{}</div>\n", String::from_iter(plots))
}

fn table(head: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows = String::from_iter(rows.map(|row| format!("<tr><td>{}\n", row.join("<td>"))));
    format!("<div class=\"table\"><table><tr><th>{}\n{rows}</table></div>\n", head.join("<th>"))
}

fn axis_name<'a>(analysis: &'a Analysis) -> Option<&'a str> {
    analysis.axis.map(|axis| &*analysis.plan.parameters[axis].0)
}

fn comparisons(analysis: &Analysis, panel: &Panel, names: &[String], measure: Measure) -> String {
    let heading = format!("<h3>Games–Howell comparisons of {}</h3>\n", analysis.label(measure));
    let (comparisons, places) = analysis.comparisons(panel, measure);
    if comparisons.is_empty() {
        return heading + "<p class=\"note\">Too few cells have results for every variant.</p>\n";
    }
    let places = Vec::from_iter(places.iter().map(i64::to_string)).join(", ");
    let pooled = axis_name(analysis)
        .map(|axis| format!("<p class=\"note\">Pooled over {axis} = {places}.</p>\n"));
    let row = |Comparison { variants, samples, means, test }| {
        let p = match test.p {
            ..0.001 => "<b>&lt; 0.001</b>".to_owned(),
            ..0.05 => format!("<b>{:.3}</b>", test.p),
            p => format!("{p:.3}"),
        };
        let [first, second] = variants.map(|variant| names[variant].clone());
        let figures = [means[0], means[1], test.difference, test.t].map(rounded);
        [&[first, second, format!("{}, {}", samples[0], samples[1])], &figures[..], &[p]].concat()
    };
    let head = ["First", "Second", "Runs", "First mean", "Second mean", "Difference", "t", "p"];
    heading + &pooled.unwrap_or_default() + &table(&head, comparisons.into_iter().map(row))
}

fn cells(analysis: &Analysis, panel: &Panel, names: &[String]) -> String {
    let row = |(place, point): (i64, usize), variant: usize| {
        let cell = analysis.cell(point, variant);
        let place = analysis.axis.map(|_| place.to_string()).unwrap_or_default();
        let first = [names[variant].clone(), place, cell.runs.len().to_string()];
        first
            .into_iter()
            .chain(MEASURES.into_iter().flat_map(|m| figures_of(analysis, cell, m)))
            .collect()
    };
    let rows = panel
        .points
        .iter()
        .flat_map(|&point| (0..names.len()).map(move |variant| (point, variant)));
    let time = format!("Mean {}", analysis.label(Measure::Time));
    let axis = axis_name(analysis).unwrap_or("");
    let head = [
        "Variant",
        axis,
        "Runs",
        &time,
        "95% interval",
        "Median",
        "Mean conflicts",
        "95% interval",
        "Median",
    ];
    "<h3>Cells</h3>\n".to_owned() + &table(&head, rows.map(|(point, variant)| row(point, variant)))
}

fn figures_of(analysis: &Analysis, cell: &Cell, measure: Measure) -> [String; 3] {
    let Some(estimate) = cell.estimates.map(|estimates| estimates[measure as usize]) else {
        return [if cell.is_censored() { "censored" } else { "" }, "", ""].map(str::to_owned);
    };
    let mut values = analysis.values(cell, measure);
    values.sort_by(f64::total_cmp);
    let interval = estimate.interval.map(|ends| ends.map(rounded).join(" to "));
    [rounded(estimate.mean), interval.unwrap_or_default(), rounded(quantile(&values, 0.5))]
}
