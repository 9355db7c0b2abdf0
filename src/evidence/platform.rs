//! Finds code that a single CI job cannot cover, because it is under a check of the platform or the version.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::source::Source;
use crate::support::Map;

const CHECKS: &[&str] = &[
    r"sys\.(platform|version_info|hexversion|implementation)|os\.name|platform\.(system|python_\w+|machine)\(",
    r"process\.(platform|arch|versions?)|os\.platform\(|Platform\.OS|runtime\.(GOOS|GOARCH|Version)",
    r"RUBY_(VERSION|PLATFORM|ENGINE)|win_platform\?|PHP_(VERSION\w*|OS\w*)|DIRECTORY_SEPARATOR",
    r"cfg!\s*\(\s*(not\(|any\(|all\()?\s*(windows|unix|target_\w+)|#(un)?available|Build\.VERSION|SystemUtils\.IS_OS",
    r"OperatingSystem\.Is|IsOSPlatform",
    // The names that projects give to the result of such a check.
    r"\b_?(IS_|ON_)?(WIN|WIN32|WINDOWS|MACOS|DARWIN|LINUX|PYPY|JRUBY|PY_?[23]\w*)\b",
    r"\b(is|on|Is)_?(?i:win|win32|windows|mac|macos|darwin|linux|pypy|jruby)\b|\b(jruby|windows)\?",
];

static ANY_CHECK: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(&format!("(?-u){}", CHECKS.join("|"))).ok());

pub struct PlatformChecks<'a> {
    source: &'a Source<'a>,
    /// Whether each condition read so far is a platform check, by the condition's first line.
    known: Map<u32, bool>,
}

impl<'a> PlatformChecks<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, known: Map::default() }
    }

    /// Whether a line is under a condition that checks the platform or the version.
    pub fn guard_line(&mut self, number: u32) -> bool {
        let source = self.source;
        let is_check =
            |line: &u32| ANY_CHECK.as_ref().is_some_and(|checks| checks.is_match(source.code(*line, 0..u32::MAX)));
        for condition in
            source.outline.statements_outwards(source.outline.line(number).owner).filter(|statement| statement.decides)
        {
            if let Some(&first) = condition.lines.first()
                && first < number
                && *self.known.entry(first).or_insert_with(|| condition.lines.iter().any(is_check))
            {
                return true;
            }
        }
        false
    }
}
