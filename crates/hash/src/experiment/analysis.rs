//! From runs to what a report shows. A censored cell has no part in any statistic.

use std::collections::BTreeMap;

use super::Sample;
use super::bootstrap::{Estimate, mean};
use super::games_howell::{Test, compare};
use super::ledger::Run;
use super::plan::{Clock, Plan, text_of};

/// The runs of one setting.
#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub runs: BTreeMap<Sample, Run>,
    /// By measure, unless it is censored or empty.
    pub estimates: Option<[Estimate; 2]>,
}

impl Cell {
    /// Whether some run ended without an answer, so that its true time is not known.
    pub fn is_censored(&self) -> bool {
        self.runs.values().any(|run| run.status == "unknown")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Time,
    Conflicts,
}

pub(super) const MEASURES: [Measure; 2] = [Measure::Time, Measure::Conflicts];

/// The points that differ only along the axis.
pub(super) struct Panel {
    pub title: String,
    /// Each with its place on the axis.
    pub points: Vec<(i64, usize)>,
}

pub(super) struct Comparison {
    pub variants: [usize; 2],
    pub samples: [usize; 2],
    pub means: [f64; 2],
    pub test: Test,
}

pub(super) struct Analysis<'a> {
    pub plan: &'a Plan,
    /// In the order of the plan's settings.
    pub cells: Vec<Cell>,
    /// The parameter that runs along the plots.
    pub axis: Option<usize>,
}

impl<'a> Analysis<'a> {
    pub fn new(plan: &'a Plan, cells: Vec<Cell>) -> Self {
        let numeric =
            plan.parameters.iter().enumerate().filter(|(_, (_, values))| values[0].is_integer());
        let axis = numeric.max_by_key(|(_, (name, values))| (values.len() > 1, name == "rounds"));
        let mut analysis = Analysis { plan, cells, axis: axis.map(|(position, _)| position) };
        for position in 0..analysis.cells.len() {
            let cell = &analysis.cells[position];
            let estimate = |measure| Estimate::of(&analysis.values(cell, measure));
            let is_usable = !cell.is_censored() && !cell.runs.is_empty();
            analysis.cells[position].estimates = is_usable.then(|| MEASURES.map(estimate));
        }
        analysis
    }

    pub fn label(&self, measure: Measure) -> &'static str {
        match (measure, self.plan.clock) {
            (Measure::Time, Clock::Cpu) => "CPU seconds",
            (Measure::Time, Clock::Wall) => "seconds",
            (Measure::Conflicts, _) => "conflicts",
        }
    }

    fn value(&self, run: &Run, measure: Measure) -> f64 {
        match (measure, self.plan.clock) {
            (Measure::Time, Clock::Cpu) => run.cpu_seconds,
            (Measure::Time, Clock::Wall) => run.seconds,
            (Measure::Conflicts, _) => run.conflicts as f64,
        }
    }

    pub fn values(&self, cell: &Cell, measure: Measure) -> Vec<f64> {
        cell.runs.values().map(|run| self.value(run, measure)).collect()
    }

    pub fn cell(&self, point: usize, variant: usize) -> &Cell {
        &self.cells[point * self.plan.variants.len() + variant]
    }

    pub fn panels(&self) -> Vec<Panel> {
        let mut panels: Vec<Panel> = Vec::new();
        for (point, setting) in
            self.plan.settings.iter().step_by(self.plan.variants.len()).enumerate()
        {
            let parameters = self.plan.parameters.iter().zip(&setting.point).enumerate();
            let others = parameters.filter(|(position, _)| Some(*position) != self.axis);
            let title =
                others.map(|(_, ((name, _), value))| format!("{name} = {}", text_of(value)));
            let title = Vec::from_iter(title).join(", ");
            let place = self.axis.and_then(|axis| setting.point[axis].as_integer()).unwrap_or(0);
            match panels.iter_mut().find(|panel| panel.title == title) {
                Some(panel) => panel.points.push((place, point)),
                None => panels.push(Panel { title, points: vec![(place, point)] }),
            }
        }
        panels.iter_mut().for_each(|panel| panel.points.sort_unstable());
        panels
    }

    /// What a variant took, divided by what the first one took on the same instance and repeat.
    pub fn ratios(&self, point: usize, variant: usize, measure: Measure) -> Vec<f64> {
        let [own, first] = [variant, 0].map(|variant| self.cell(point, variant));
        if own.is_censored() || first.is_censored() {
            return Vec::new();
        }
        let ratio = |(sample, run)| {
            Some(self.value(run, measure) / self.value(first.runs.get(sample)?, measure))
        };
        own.runs.iter().filter_map(ratio).filter(|ratio| ratio.is_normal()).collect()
    }

    /// Every pair of variants, and the places on the axis whose runs were pooled for that. To be
    /// fair, those are the same for all: the ones where each variant with any results has some.
    pub fn comparisons(&self, panel: &Panel, measure: Measure) -> (Vec<Comparison>, Vec<i64>) {
        let has_results = |point, variant| self.cell(point, variant).estimates.is_some();
        let mut points = panel.points.clone();
        points.retain(|&(place, _)| self.plan.compare_from.is_none_or(|least| place >= least));
        let mut variants = Vec::from_iter(0..self.plan.variants.len());
        variants.retain(|&variant| points.iter().any(|&(_, point)| has_results(point, variant)));
        points.retain(|&(_, point)| variants.iter().all(|&variant| has_results(point, variant)));

        let pool = |variant| -> (usize, Vec<f64>) {
            let cells = points.iter().map(|&(_, point)| self.cell(point, variant));
            (variant, cells.flat_map(|cell| self.values(cell, measure)).collect())
        };
        let groups =
            Vec::from_iter(variants.into_iter().map(pool).filter(|group| group.1.len() > 1));
        let mut comparisons = Vec::new();
        for (position, (first, a)) in groups.iter().enumerate() {
            comparisons.extend(groups[position + 1..].iter().map(|(second, b)| Comparison {
                variants: [*first, *second],
                samples: [a.len(), b.len()],
                means: [mean(a), mean(b)],
                test: compare(a, b, groups.len()),
            }));
        }
        (comparisons, points.into_iter().map(|(place, _)| place).collect())
    }
}
