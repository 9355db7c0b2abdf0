//! The totals and the table of `gatecov summary`.

use serde::Serialize;

use crate::coverage::{Metric, Notice, Ratio, Totals};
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
        let row = |cell: &dyn Fn(Metric) -> String, name: &str| {
            let mut row = String::new();
            for &metric in &metrics {
                row += &format!("{:<width$}  ", cell(metric), width = self.width(metric));
            }
            row + &terminal(name) + "\n"
        };
        let heading = row(&|metric| metric.plural().into(), "file");
        let files: String = self.files.iter().map(|file| row(&|metric| cell(file.total[metric]), &file.path)).collect();
        let total = row(&|metric| cell(self.total[metric]), &format!("total of {}", plural(self.files.len(), "file")));
        format!("{heading}{files}\n{total}")
    }

    /// The width of a metric's column. It depends only on the total, since no file's counts have more digits.
    fn width(&self, metric: Metric) -> usize {
        "100.00% (/)".len() + 2 * self.total[metric].total.to_string().len()
    }
}

fn cell(ratio: Ratio) -> String {
    if ratio.total == 0 {
        return "      -".into();
    }
    format!("{:>7} ({}/{})", ratio.percent(), ratio.covered, ratio.total)
}
