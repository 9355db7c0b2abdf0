//! While the reports are parsed, the other cores do the work that needs no report.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use crate::coverage::WithNotices;
use crate::evidence::inspect::Inspector;
use crate::guards::languages;
use crate::linemap::{LineMapper, WorkingTree};
use crate::policy::Policy;
use crate::repo::{Change, Tracked};
use crate::reports::Source;
use crate::resolve::gather::{Gathered, Gatherer};
use crate::support::{Set, path, threads};
use crate::syntax::language::Language;

/// The results of the work that was done while the reports were parsed.
pub struct Prefetched<'a> {
    /// None if there is neither a base nor a diff.
    pub change: WithNotices<Option<Change>>,
    /// Has already read the changed files that must be parsed whatever the reports name.
    pub mapper: LineMapper,
    /// Has already read as many of the likely source files as there was time for.
    pub inspector: Inspector<'a>,
}

/// The names of the changed files, in lower case. Report readers do not wait for these names. Until they are known,
/// every file is treated as possibly changed.
#[derive(Default)]
pub struct ChangedNames(OnceLock<Set<String>>);

impl ChangedNames {
    pub fn may_contain(&self, name: &str) -> bool {
        self.0.get().is_none_or(|names| names.contains(&name.to_ascii_lowercase()))
    }

    pub fn set(&self, change: Option<&Change>) {
        let paths = change.iter().flat_map(|change| change.files()).filter_map(|file| file.new_path.as_deref());
        self.0.get_or_init(|| paths.map(|file| path::name(file).to_ascii_lowercase()).collect());
    }
}

pub fn read_reports<'a>(
    policy: &Policy,
    gatherer: &Gatherer<'a>,
    sources: &[Source],
    find_change: impl FnOnce() -> Result<WithNotices<Option<Change>>> + Send,
) -> Result<(Gathered, Prefetched<'a>)> {
    let is_gathered = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let helper = threads::spawn(scope, || prefetch(policy, gatherer.tracked, find_change()?, &is_gathered))?;
        // Gathering stays on the main thread so that a single report is parsed there, because glibc grows any other
        // thread's heap a page at a time.
        let gathered = gatherer.gather(sources);
        is_gathered.store(true, Ordering::Relaxed);
        let prefetched = threads::join(helper);
        Ok((gathered?, prefetched?))
    })
}

fn prefetch<'a>(
    policy: &Policy,
    tracked: &'a Tracked,
    (change, notices): WithNotices<Option<Change>>,
    is_gathered: &AtomicBool,
) -> Result<Prefetched<'a>> {
    let no_change = Change::default();
    let tree = WorkingTree { policy, tracked, change: change.as_ref().unwrap_or(&no_change) };
    let mut mapper = LineMapper::default();
    let no_languages = Set::default();
    mapper.read(tree, |path| languages::needs_parsing(policy, &no_languages, path))?;

    let mut inspector = Inspector::new(tracked, policy.count_exception_branches);
    inspector.read_ahead(|path| Language::of(path).is_some() && policy.scope.holds(path), is_gathered);
    Ok(Prefetched { change: (change, notices), mapper, inspector })
}
