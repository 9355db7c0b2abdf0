//! Puts the HTML report in its folder.

use std::path::Path;

use anyhow::Result;

use crate::baseline::{Baseline, Lookup};
use crate::gate::Verdict;
use crate::render::html::{self, Point, Site};
use crate::run::{Measured, Session};
use crate::support::cleanup;
use crate::support::files::{self, Scratch};
use crate::support::problem::Problem;

const PLOTTED_BASELINES: usize = 30;

pub fn write_verdict(folder: &Path, verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Result<()> {
    let history = history(verdict, measured, session);
    let source = |path: &str| measured.tracked.text(path);
    let site = Site { verdict, measured: &measured.measurement, history: &history, source: &source };
    write_site(folder, |write| site.render(write))
}

pub fn write_failure(folder: &Path, problem: &Problem) -> Result<()> {
    write_site(folder, |_| html::error_page(problem))
}

/// The plot is a courtesy: a baseline that cannot be had is left off it.
fn history(verdict: &Verdict, measured: &Measured, session: &Session<'_>) -> Vec<Point> {
    let points = || {
        let store = session.store(&measured.policy).ok()?;
        let lookup = Lookup { store: &*store, repo: session.repo?, remote: session.remote.as_ref(), key: &session.key };
        let (stored, _) = lookup.ancestors(verdict.base.as_ref().or(verdict.head.as_ref())?, PLOTTED_BASELINES).ok()?;
        let baselines = stored.iter().rev().filter_map(|(stored, _)| store.load(stored).ok()?);
        let lines = |baseline: &Baseline| baseline.totals(|path| measured.policy.scope.holds(path)).lines;
        Some(
            baselines
                .map(|baseline| Point {
                    lines: lines(&baseline),
                    date: super::baseline::date(baseline.seconds),
                    commit: baseline.commit,
                })
                .collect(),
        )
    };
    points().unwrap_or_default()
}

type WritePage<'a> = &'a (dyn Fn(&str, &str) -> Result<()> + Sync);

/// Builds the pages out of sight and then swaps them in. Nothing else in the folder is touched.
fn write_site(folder: &Path, render: impl FnOnce(WritePage<'_>) -> Result<String>) -> Result<()> {
    let cannot = |error: std::io::Error| anyhow::Error::from(files::cannot_write(&folder.join("index.html"), &error));
    std::fs::create_dir_all(folder).map_err(cannot)?;
    let scratch = Scratch::within(folder)?;
    let (new, old, index) = (scratch.path().join("new"), scratch.path().join("old"), scratch.path().join("index.html"));
    std::fs::create_dir(&new).map_err(cannot)?;
    let write = |name: &str, text: &str| std::fs::write(new.join(name), text).map_err(cannot);
    html::ASSETS.iter().try_for_each(|(name, text)| write(name, text))?;
    std::fs::write(&index, render(&write)?).map_err(cannot)?;
    let pages = folder.join(html::PAGES);
    cleanup::undisturbed(|| {
        if pages.exists() {
            std::fs::rename(&pages, &old)?;
        }
        std::fs::rename(&new, &pages).and_then(|()| std::fs::rename(&index, folder.join("index.html")))
    })
    .map_err(cannot)
}
