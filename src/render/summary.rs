//! The totals and the table of `gatecov summary`.

use serde::Serialize;

use crate::coverage::{Metric, Notice, Totals};
use crate::support::escape::terminal;
use crate::support::text::plural;

#[derive(Serialize)]
pub struct Summary {
    pub schema: u32,
    pub total: Totals,
    pub files: Vec<FileSummary>,
    pub notices: Vec<Notice>,
}

#[derive(Serialize)]
pub struct FileSummary {
    pub path: String,
    pub total: Totals,
}

impl Summary {
    pub fn new(files: impl Iterator<Item = (String, Totals)>, notices: Vec<Notice>) -> Self {
        let files: Vec<_> = files.map(|(path, total)| FileSummary { path, total }).collect();
        Self { schema: crate::gate::SCHEMA, total: files.iter().map(|file| file.total).sum(), files, notices }
    }

    /// The totals come last, where they stay in sight below a long table.
    pub fn table(&self) -> String {
        let metrics: Vec<Metric> =
            Metric::ALL.into_iter().filter(|&metric| metric == Metric::Lines || self.total[metric].total > 0).collect();
        let width = |metric: Metric| 11 + 2 * self.total[metric].total.to_string().len();
        let row = |totals: &Totals, name: &str| {
            let cell = |&metric: &Metric| match totals[metric] {
                ratio if ratio.total == 0 => format!("{:<1$}  ", "      -", width(metric)),
                ratio => format!(
                    "{:<1$}  ",
                    format!("{:>7} ({}/{})", ratio.percent(), ratio.covered, ratio.total),
                    width(metric)
                ),
            };
            format!("{}{}\n", metrics.iter().map(cell).collect::<String>(), terminal(name))
        };
        let heading: String =
            metrics.iter().map(|&metric| format!("{:<1$}  ", metric.plural(), width(metric))).collect();
        let files: String = self.files.iter().map(|file| row(&file.total, &file.path)).collect();
        format!(
            "{heading}file\n{files}\n{}",
            row(&self.total, &format!("total of {}", plural(self.files.len(), "file")))
        )
    }
}
