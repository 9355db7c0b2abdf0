//! Reads each section of codecov.yml that has a counterpart in a policy.

use super::node::Node;
use super::paths::{self, Files, Translation};
use super::rule_sets::{Group, Status};
use crate::support::problem::Problem;

#[derive(Default)]
pub struct Reader<'a> {
    files: Files<'a>,
    /// Each flag's name, and its patterns as Codecov has them.
    flags: Vec<(String, Vec<String>)>,
    pub statuses: Vec<Status>,
    pub groups: Vec<Group>,
    pub exclude: Vec<String>,
    /// The names of the flags that are carried forward. An empty name stands for every flag that `default_rules`
    /// covers.
    carried: Vec<String>,
    /// Whether `baseline.carry_forward` can replace the carrying forward of any of those flags.
    pub carries_forward: bool,
    /// The carried flags that `baseline.carry_forward` cannot replace. Each needs a suite instead.
    pub suites: Vec<String>,
    pub needs_a_baseline: bool,
    pub comments_when_relevant: bool,
    /// Keys that have no counterpart.
    pub unsupported: Vec<String>,
    /// Keys that have only an approximate counterpart, each with a description of the difference.
    pub differences: Vec<(String, String)>,
}

/// A flag whose statuses are still to be read.
struct Flag {
    name: String,
    patterns: Vec<String>,
    statuses: Node,
}

const ALL_REPORTS: &str = "a flag with no paths is judged on all the reports together; to judge it apart, give its report a `suite`, and list that in the component's `suites`";

impl<'a> Reader<'a> {
    pub fn read(root: Node, files: Files<'a>) -> Result<Self, Problem> {
        let mut reader = Self { files, ..Self::default() };
        let mut root = root.section()?;
        let mut coverage = root.take("coverage").section()?;
        // `ignore` and `flags` may also be under `coverage`, where older versions of Codecov had them.
        for ignore in [root.take("ignore"), coverage.take("ignore")] {
            reader.ignore(&ignore)?;
        }
        let mut of_flags = Vec::new();
        for flags in [root.take("flags").section()?, coverage.take("flags").section()?] {
            of_flags.extend(flags.entries());
        }
        of_flags.extend(reader.items_with_defaults(
            root.take("flag_management").section()?,
            "individual_flags",
            &["name"],
        )?);
        let of_flags = reader.flags(of_flags)?;
        reader.translate_carry_forward();
        reader.status_section(coverage.take("status").section()?)?;
        for Flag { name, patterns, statuses } in of_flags {
            reader.typed_statuses(&name, &patterns, &statuses)?;
        }
        let components = root.take("component_management").section()?;
        for (name, component) in
            reader.items_with_defaults(components, "individual_components", &["component_id", "name"])?
        {
            reader.component(name, component)?;
        }
        reader.comment(root.take("comment").section()?)?;
        let mut service = root.take("codecov").section()?;
        for section in [service.take("notify"), service, coverage, root] {
            reader.note_unsupported(&section);
        }
        Ok(reader)
    }

    pub(super) fn note_unsupported(&mut self, node: &Node) {
        let entries = node.entries().into_iter().filter(|(_, entry)| !entry.is_absent());
        self.unsupported.extend(entries.map(|(_, entry)| entry.key));
    }

    pub(super) fn note_difference(&mut self, node: &Node, how: &str) {
        self.differences.push((node.key.clone(), how.into()));
    }

    fn ignore(&mut self, ignore: &Node) -> Result<(), Problem> {
        for pattern in ignore.texts()? {
            if pattern.starts_with('!') {
                self.note_difference(
                    ignore,
                    &format!("`{pattern}` is left out; in `exclude`, `!` takes files back in"),
                );
            } else {
                let translated = self.translate(ignore, &pattern);
                self.exclude.extend(translated);
            }
        }
        Ok(())
    }

    fn translate(&mut self, node: &Node, pattern: &str) -> Vec<String> {
        if pattern.trim_matches(' ').is_empty() {
            return Vec::new();
        }
        let is_root = pattern.trim_matches(['.', '/', ' ']).is_empty();
        if is_root {
            return vec!["**".into()];
        }
        match paths::translate(pattern, &self.files) {
            Translation::Same(patterns) => patterns,
            Translation::Listed(today) => {
                let instead = if today.is_empty() { "it is left out" } else { "what it matches today is listed" };
                self.note_difference(node, &format!("`{pattern}` has no form in gitignore syntax, so {instead}"));
                today
            }
        }
    }

    /// Translates a list of patterns. The `!` patterns go last, because in Codecov they win wherever they are in the
    /// list. Returns None if the list has positive patterns and none of them can be translated.
    pub(super) fn paths(&mut self, node: &Node, patterns: &[String]) -> Option<Vec<String>> {
        let (negative, positive): (Vec<_>, Vec<_>) = patterns.iter().partition(|pattern| pattern.starts_with('!'));
        let mut paths = Vec::new();
        for pattern in &positive {
            paths.extend(self.translate(node, pattern));
        }
        if paths.is_empty() && !positive.is_empty() {
            return None;
        }
        if paths.is_empty() && !negative.is_empty() {
            paths.push("**".into());
        }
        for pattern in negative {
            let translated = self.translate(node, pattern.trim_start_matches('!'));
            paths.extend(translated.iter().map(|pattern| format!("!{pattern}")));
        }
        Some(paths)
    }

    /// Reads the items of `list` in `flag_management` or `component_management`. Each item gets the section's
    /// `default_rules`, and takes its name from the last key in `names` that it has.
    fn items_with_defaults(
        &mut self,
        mut section: Node,
        list: &str,
        names: &[&str],
    ) -> Result<Vec<(String, Node)>, Problem> {
        let mut defaults = section.take("default_rules").section()?;
        let mut named = Vec::new();
        for item in section.take(list).items() {
            let mut item = item.section()?.or_defaults(&defaults);
            let mut name = String::new();
            for key in names {
                if let Some(given) = item.take(key).text()? {
                    name = given;
                }
            }
            named.push((name, item));
        }
        // The default rules apply to every flag that is uploaded, whether or not it is listed.
        if defaults.take("carryforward").is_on()? && named.is_empty() {
            self.carried.push(String::new());
        }
        if named.is_empty() {
            self.note_unsupported(&defaults);
        }
        self.note_unsupported(&section);
        Ok(named)
    }

    fn flags(&mut self, flags: Vec<(String, Node)>) -> Result<Vec<Flag>, Problem> {
        let mut read = Vec::new();
        for (name, flag) in flags {
            let mut flag = flag.section()?;
            let mut patterns = flag.take("paths").texts()?;
            patterns.extend(flag.take("ignore").texts()?.iter().map(|pattern| format!("!{pattern}")));
            if flag.take("carryforward").is_on()? {
                self.carried.push(name.clone());
            }
            let statuses = flag.take("statuses");
            if patterns.is_empty() && !statuses.is_absent() {
                self.note_difference(&statuses, ALL_REPORTS);
            }
            self.group(&name, &flag, &patterns);
            self.flags.push((name.clone(), patterns.clone()));
            self.note_unsupported(&flag);
            read.push(Flag { name, patterns, statuses });
        }
        Ok(read)
    }

    /// Decides how each carried flag is translated. `baseline.carry_forward` keeps whole files, so it is right only for
    /// a flag that shares no file with another flag.
    fn translate_carry_forward(&mut self) {
        let has_own_files = |name: &String| {
            let Some((_, own)) = self.flags.iter().find(|(flag, _)| flag == name) else { return false };
            let mut others = self.flags.iter().filter(|(flag, _)| flag != name);
            let files = self.files.of_flag(own);
            own.iter().any(|pattern| !pattern.starts_with('!'))
                && others.all(|(_, theirs)| files.is_disjoint(&self.files.of_flag(theirs)))
        };
        let (by_files, suites): (Vec<String>, Vec<String>) = self.carried.iter().cloned().partition(has_own_files);
        self.carries_forward = !by_files.is_empty();
        self.suites = suites;
    }

    fn group(&mut self, name: &str, node: &Node, patterns: &[String]) {
        if let Some(paths) = self.paths(node, patterns).filter(|paths| !paths.is_empty()) {
            self.groups.push(Group { name: name.into(), paths });
        }
    }

    /// The patterns of the flags that a setting names. If one of the flags has no paths, the result is empty, which
    /// means every file.
    pub(super) fn patterns_of_flags(&mut self, node: &Node, names: &[String]) -> Vec<String> {
        let of_flag = |name: &String| self.flags.iter().find(|(flag, patterns)| flag == name && !patterns.is_empty());
        match names.iter().map(of_flag).collect::<Option<Vec<_>>>() {
            Some(flags) => flags.iter().flat_map(|(_, patterns)| patterns.clone()).collect(),
            None => {
                self.note_difference(node, ALL_REPORTS);
                Vec::new()
            }
        }
    }

    fn component(&mut self, name: String, mut component: Node) -> Result<(), Problem> {
        let mut patterns = component.take("paths").texts()?;
        let of_flags = component.take("flag_regexes");
        if patterns.is_empty() && !of_flags.is_absent() {
            let expression = regex::Regex::new(&format!("^(?:{})", of_flags.texts()?.join("|")));
            let is_named = |flag: &String| expression.as_ref().is_ok_and(|expression| expression.is_match(flag));
            let names: Vec<String> = self.flags.iter().map(|(flag, _)| flag.clone()).filter(is_named).collect();
            patterns = self.patterns_of_flags(&of_flags, &names);
            if names.is_empty() {
                self.note_difference(&of_flags, ALL_REPORTS);
            }
        } else if !of_flags.is_absent() {
            self.unsupported.push(of_flags.key);
        }
        self.group(&name, &component, &patterns);
        self.typed_statuses(&name, &patterns, &component.take("statuses"))?;
        self.note_unsupported(&component);
        Ok(())
    }

    fn comment(&mut self, mut comment: Node) -> Result<(), Problem> {
        if comment.as_bool() == Some(false) {
            self.note_difference(
                &comment,
                "a policy cannot turn it off; leave out --comment, or in the Action set `comment: false`",
            );
        }
        let required = comment.take("require_changes");
        self.comments_when_relevant = required.as_bool().unwrap_or(!required.is_absent());
        if required.as_bool().is_none() && required.text()?.is_some_and(|condition| condition != "any_change") {
            self.note_difference(&required, "it is `when_relevant`, which comments whenever measured code changes");
        }
        self.note_unsupported(&comment);
        Ok(())
    }
}
