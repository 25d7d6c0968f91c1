//! What an experiment leaves beside its runs: two tables in CSV, and one page that shows it all.

mod chart;
mod page;
mod plots;

use std::fs;
use std::path::Path;

use super::analysis::{Analysis, Comparison, MEASURES};
use super::bootstrap::Estimate;
use super::games_howell::Test;
use super::ledger::{cell_columns, cell_fields, field};
use crate::Error;

pub(super) fn write(analysis: &Analysis, directory: &Path) -> Result<(), Error> {
    let files = [
        ("summary.csv", summary(analysis)),
        ("comparisons.csv", comparisons(analysis)),
        ("report.html", page::page(analysis)),
    ];
    files.into_iter().try_for_each(|(name, text)| {
        let path = directory.join(name);
        fs::write(&path, text).map_err(Error::in_file(&path))
    })
}

fn summary(analysis: &Analysis) -> String {
    let mut text = cell_columns(analysis.plan)
        + ",runs,censored,time_mean,time_low,time_high,conflicts_mean,conflicts_low,conflicts_high\n";
    for (setting, cell) in analysis.plan.settings.iter().zip(&analysis.cells) {
        text += &format!("{},{},{}", cell_fields(setting), cell.runs.len(), cell.is_censored());
        for measure in MEASURES {
            text += &match cell.estimates.map(|estimates| estimates[measure as usize]) {
                Some(Estimate { mean, interval: Some([low, high]) }) => {
                    format!(",{mean},{low},{high}")
                }
                Some(Estimate { mean, .. }) => format!(",{mean},,"),
                None => ",,,".to_owned(),
            };
        }
        text += "\n";
    }
    text
}

fn comparisons(analysis: &Analysis) -> String {
    let mut text = "version,parameters,measure,first,second,first_runs,second_runs,first_mean,second_mean,t,df,p\n".to_owned();
    for panel in analysis.panels() {
        for measure in MEASURES {
            for Comparison { variants, samples, means, test } in
                analysis.comparisons(&panel, measure).0
            {
                let [first, second] =
                    variants.map(|variant| field(&analysis.plan.variants[variant]));
                let Test { t, degrees_of_freedom, p, .. } = test;
                text += &format!(
                    "1,{},{},{first},{second},",
                    field(&panel.title),
                    analysis.label(measure)
                );
                text += &format!("{},{},{},{},", samples[0], samples[1], means[0], means[1]);
                text += &format!("{t},{degrees_of_freedom},{p}\n");
            }
        }
    }
    text
}

/// Text that stays text in HTML and SVG.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A number to three significant digits, or all of its whole ones.
fn rounded(number: f64) -> String {
    let digits = if number.is_normal() { 2.0 - number.abs().log10().floor() } else { 0.0 };
    format!("{number:.0$}", digits.clamp(0.0, 9.0) as usize)
}
