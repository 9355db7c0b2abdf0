//! The outputs for a CI system's runner: commands in the log, and the runner's own files.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{FILE_BUDGET, Placement, Publisher};
use crate::ci::Actions;
use crate::render::markdown::Dialect;
use crate::render::{Outcome, actions, azure};
use crate::support::files;

/// GitHub drops a larger job summary whole.
const SUMMARY_LIMIT: usize = 1 << 20;

impl Publisher<'_> {
    pub(super) fn report_to_runner(&self, outcome: Outcome<'_>, placement: &Placement) -> Result<()> {
        if let Some(runner) = &self.ci.actions {
            self.report_to_actions(runner, outcome, placement)?;
        }
        if let Some(folder) = &self.ci.azure_folder {
            self.report_to_azure(folder, outcome, placement)?;
        }
        Ok(())
    }

    fn report_to_azure(&self, folder: &Path, outcome: Outcome<'_>, placement: &Placement) -> Result<()> {
        self.print(&match outcome {
            Ok(verdict) => azure::issues(verdict, &|path, line| placement.at_head(path, line)),
            Err(problem) => azure::message("error", problem),
        })?;
        // Azure's summary page does not render HTML.
        match summary_file(folder, &self.markdown(outcome, placement, Some(Dialect::Plain), FILE_BUDGET)) {
            Ok(path) => self.print(&azure::summary(&path.to_string_lossy()))?,
            Err(error) => self.warn(&error.context("the run's summary was not written")),
        }
        Ok(())
    }

    fn report_to_actions(&self, runner: &Actions, outcome: Outcome<'_>, placement: &Placement) -> Result<()> {
        let printed = self.print(&match outcome {
            Ok(verdict) => actions::annotations(verdict, &|path, line| placement.at_head(path, line)),
            Err(problem) => actions::message("error", problem),
        });
        // The caller then reports this error as the run's failure, and the runner's files get that instead of the
        // verdict.
        if printed.is_err() && outcome.is_ok() {
            return printed;
        }
        if let Some(path) = &runner.summary_file {
            let used = path.metadata().map_or(0, |file| file.len() as usize);
            let budget = FILE_BUDGET.min(SUMMARY_LIMIT.saturating_sub(used + 1));
            self.append(path, &(self.markdown(outcome, placement, None, budget) + "\n"));
        }
        if let Some(path) = &runner.output_file {
            self.append(path, &actions::outputs(outcome));
        }
        printed
    }

    fn append(&self, path: &Path, text: &str) {
        let file = std::fs::File::options().create(true).append(true).open(path);
        if let Err(error) = file.and_then(|mut file| file.write_all(text.as_bytes())) {
            self.warn(&files::cannot_write(path, &error).into());
        }
    }
}

/// Writes Azure's summary file. The agent reads it after gatecov has exited, and uses the file's name as the title. So
/// the name is fixed, and each run has a folder of its own.
fn summary_file(parent: &Path, text: &str) -> Result<PathBuf> {
    let folder = tempfile::Builder::new().prefix("gatecov-").tempdir_in(parent);
    let folder = folder.map_err(|error| files::cannot_write(parent, &error))?.keep();
    let path = files::absolute(&folder).join("Coverage.md");
    files::write(&path, text)?;
    Ok(path)
}
