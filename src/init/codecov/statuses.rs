//! Codecov's statuses, each of which becomes one rule.

use super::node::Node;
use super::reader::Reader;
use super::rule_sets::{Rule, Status};
use crate::coverage::Percent;
use crate::policy::Minimum;
use crate::support::problem::Problem;

#[derive(Clone, Copy)]
enum Kind {
    Project,
    Patch,
    Changes,
}

const KINDS: [(&str, Kind); 3] = [("project", Kind::Project), ("patch", Kind::Patch), ("changes", Kind::Changes)];

impl Reader<'_> {
    /// Reads the `statuses` list of a component or a flag. `patterns` are its paths, in Codecov's syntax.
    pub(super) fn typed_statuses(&mut self, name: &str, patterns: &[String], statuses: &Node) -> Result<(), Problem> {
        for status in statuses.items() {
            let mut status = status.section()?;
            let named = status.take("type");
            let word = named.text()?.unwrap_or("project".into());
            let kind = KINDS.iter().find(|(known, _)| *known == word);
            let (_, kind) = kind.ok_or_else(|| named.problem("it is not project, patch or changes"))?;
            status.take("name_prefix");
            self.status(*kind, name, status, patterns)?;
        }
        Ok(())
    }

    pub(super) fn status_section(&mut self, mut section: Node) -> Result<(), Problem> {
        if section.as_bool() == Some(false) {
            return Ok(());
        }
        for (word, kind) in KINDS {
            let statuses = section.take(word).section()?;
            // People often omit the `default` level, and write `patch: {target: 80}` for `patch: {default: {target:
            // 80}}`.
            let is_one_status =
                ["target", "threshold", "informational", "enabled"].iter().any(|key| statuses.has_scalar(key));
            match (kind, statuses.is_absent()) {
                (Kind::Changes, true) => {}
                (Kind::Project, true) => {
                    self.note_difference(
                        &statuses,
                        "it is not set, and is taken as on; newer accounts have it off, so `max_drop` may go",
                    );
                    self.status(kind, "default", statuses, &[])?;
                }
                _ if is_one_status || !statuses.has_keys() => self.status(kind, "default", statuses, &[])?,
                _ => {
                    for (name, status) in statuses.entries() {
                        self.status(kind, &name, status.section()?, &[])?;
                    }
                }
            }
        }
        self.note_unsupported(&section);
        Ok(())
    }

    /// `inherited` are the patterns of the status's component or flag.
    fn status(&mut self, kind: Kind, name: &str, mut status: Node, inherited: &[String]) -> Result<(), Problem> {
        if status.as_bool() == Some(false) || status.take("enabled").as_bool() == Some(false) {
            return Ok(());
        }
        let (rule, how) = rule(kind, &status.take("target"), &status.take("threshold"))?;
        let is_informational = status.take("informational").is_on()?;
        let if_not_found = status.take("if_not_found").text()?;
        self.needs_a_baseline |= !is_informational && matches!(if_not_found.as_deref(), Some("failure" | "error"));

        let mut patterns = status.take("paths").texts()?;
        let flags = status.take("flags");
        let of_flags = self.patterns_of_flags(&flags, &flags.texts()?);
        if patterns.iter().all(|pattern| pattern.starts_with('!')) {
            patterns.extend(of_flags.into_iter().chain(inherited.iter().cloned()));
        }
        match self.paths(&status, &patterns) {
            Some(paths) => {
                let origin = format!("{}{how}", status.key);
                self.statuses.push(Status { name: name.into(), paths, is_informational, rule, origin });
                self.note_unsupported(&status);
            }
            None => self.unsupported.push(status.key),
        }
        Ok(())
    }
}

/// Returns the rule, and text such as ": target 80, threshold 1" that says how its figure was computed.
fn rule(kind: Kind, target: &Node, threshold: &Node) -> Result<(Rule, String), Problem> {
    let points = threshold.percent()?.unwrap_or(Percent::ZERO);
    let fixed = if target.text()?.as_deref() == Some("auto") { None } else { target.percent()? };
    let rule = match (kind, fixed) {
        (Kind::Project, Some(fixed)) => Rule::Total(fixed.minus(points)),
        (Kind::Project, None) => Rule::MaxDrop(points),
        (Kind::Patch, Some(fixed)) => Rule::Changed(Minimum::Fixed(fixed.minus(points))),
        (Kind::Patch, None) => Rule::Changed(Minimum::Auto { less: points }),
        (Kind::Changes, _) => return Ok((Rule::NoLostLines, String::new())),
    };
    let target = fixed.map_or("auto".into(), |fixed| fixed.to_string());
    let threshold = if points == Percent::ZERO { String::new() } else { format!(", threshold {points}") };
    Ok((rule, format!(": target {target}{threshold}")))
}
