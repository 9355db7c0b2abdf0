//! Puts the HTML report in its folder.

use std::path::Path;

use anyhow::Result;

use crate::baseline::Lookup;
use crate::gate::Verdict;
use crate::render::html::{self, HtmlReport, Point, SourceText};
use crate::run::{Measured, Session};
use crate::support::cleanup;
use crate::support::files::{self, Scratch};
use crate::support::problem::Problem;
use crate::support::progress::Stage;
use crate::syntax::highlight::Highlights;

const PLOTTED_BASELINES: usize = 30;

pub fn write_verdict(folder: &Path, verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Result<()> {
    let history = history(verdict, measured, session).unwrap_or_default();
    let source = |path: &str| {
        let bytes = measured.tracked.text(path)?;
        Ok(SourceText { highlights: Highlights::of(path, &bytes), bytes })
    };
    let stage = Stage::counting("writing the HTML report", verdict.files.len());
    let report = HtmlReport { verdict, measured: &measured.measurement, history: &history, source: &source };
    write_pages(folder, |write| report.render(write, &|| stage.advance(1)))
}

pub fn write_failure(folder: &Path, problem: &Problem) -> Result<()> {
    write_pages(folder, |_| html::error_page(problem))
}

/// The points of the history plot. The plot is optional, so a baseline that cannot be loaded is left out.
fn history(verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Option<Vec<Point>> {
    let store = session.store(&measured.policy).ok()?;
    let lookup = Lookup { store: &*store, repo: session.repo?, remote: session.remote(), key: &session.key };
    let newest = verdict.base.as_ref().or(verdict.head.as_ref())?;
    let (ancestors, _) = lookup.ancestors(newest, PLOTTED_BASELINES).ok()?;
    let mut points = Vec::new();
    for (stored, _) in ancestors.iter().rev() {
        if let Ok(Some(baseline)) = store.load(stored) {
            let lines = baseline.totals(|path| measured.policy.scope.holds(path)).lines;
            points.push(Point { lines, date: super::baseline::date(baseline.seconds), commit: baseline.commit });
        }
    }
    Some(points)
}

type WritePage<'a> = &'a (dyn Fn(&str, &str) -> Result<()> + Sync);

/// Writes the pages to a scratch folder, and then renames them into place. Nothing else in `folder` is touched.
fn write_pages(folder: &Path, render: impl FnOnce(WritePage<'_>) -> Result<String>) -> Result<()> {
    let cannot = |error: std::io::Error| anyhow::Error::from(files::cannot_write(&folder.join("index.html"), &error));
    std::fs::create_dir_all(folder).map_err(cannot)?;
    let scratch = Scratch::within(folder)?;
    let new = scratch.path().join("new");
    let old = scratch.path().join("old");
    let index = scratch.path().join("index.html");
    std::fs::create_dir(&new).map_err(cannot)?;
    let write = |name: &str, text: &str| std::fs::write(new.join(name), text).map_err(cannot);
    for (name, text) in html::ASSETS {
        write(name, text)?;
    }
    std::fs::write(&index, render(&write)?).map_err(cannot)?;
    let pages = folder.join(html::PAGES);
    cleanup::without_interrupts(|| {
        if pages.exists() {
            std::fs::rename(&pages, &old)?;
        }
        std::fs::rename(&new, &pages)?;
        std::fs::rename(&index, folder.join("index.html"))
    })
    .map_err(cannot)
}
