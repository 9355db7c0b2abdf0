//! The pragmas that coverage tools apply themselves. Most tools leave the code out of their reports, but c8 reports it
//! as hit.

use std::sync::OnceLock;

use anyhow::Result;
use regex::bytes::Regex;

use crate::support::text;
use crate::syntax::language::Language;
use crate::syntax::remarks::{self, Remark, RemarkKind};

/// The code that a pragma applies to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Line,
    /// The statement on its line, with the block that it heads.
    Clause,
    /// If the pragma is alone on its line, the next `count` lines. If it shares its line with code, that line.
    NextLines,
    /// The item that follows the comment, or that has the attribute.
    Item,
    /// One arm of the `if` that follows the pragma.
    Arm(usize),
    File,
    Start,
    Stop,
    /// No lines. The pragma affects only branches or mutants, which its tool has already left out.
    Nothing,
}

type LanguageNames = &'static [&'static str];

/// One way to write a pragma, and what that pragma means.
pub struct PragmaForm {
    /// The names of the languages that have this pragma. Empty for all languages.
    languages: LanguageNames,
    /// A word that every match contains, as written here or in capitals. It is much quicker to search for than the
    /// pattern.
    word: &'static str,
    pattern: &'static str,
    /// The pragma may stand anywhere in a comment, and not only at its start.
    is_anywhere: bool,
    kind: RemarkKind,
    pub scope: Scope,
    /// The pragma says that the code cannot run, rather than that it should not be measured.
    pub is_unreachable: bool,
}

const fn comment(languages: LanguageNames, word: &'static str, pattern: &'static str, scope: Scope) -> PragmaForm {
    PragmaForm { languages, word, pattern, is_anywhere: false, kind: RemarkKind::Comment, scope, is_unreachable: false }
}

const fn anywhere(languages: LanguageNames, word: &'static str, pattern: &'static str, scope: Scope) -> PragmaForm {
    PragmaForm { is_anywhere: true, ..comment(languages, word, pattern, scope) }
}

const fn attribute(languages: LanguageNames, word: &'static str, pattern: &'static str) -> PragmaForm {
    PragmaForm { kind: RemarkKind::Attribute, ..anywhere(languages, word, pattern, Scope::Item) }
}

const fn unreachable(pattern: &'static str, scope: Scope) -> PragmaForm {
    PragmaForm { is_unreachable: true, ..anywhere(&[], "LCOV_UNREACHABLE_", pattern, scope) }
}

const PYTHON: &[&str] = &["Python", "Cython"];
const JS: &[&str] = &["JavaScript", "Vue", "Svelte"];

/// If a comment matches several of these, the first one applies.
const FORMS: &[PragmaForm] = &[
    anywhere(PYTHON, "pragma", r"#\s*(pragma|PRAGMA)[:\s]?\s*(no|NO)\s*(cover|COVER)", Scope::Clause),
    anywhere(PYTHON, "pragma", r"#\s*(pragma|PRAGMA)[:\s]?\s*(no|NO)\s*(branch|BRANCH)", Scope::Nothing),
    comment(JS, "istanbul", r"/[/*]+\s*istanbul\s+ignore\s+next\b", Scope::Item),
    comment(JS, "ignore", r"/[/*]+\s*(?:[cv]8|node:coverage)\s+ignore\s+next\b(?:\s+(?<count>\d+))?", Scope::NextLines),
    comment(JS, "ignore", r"/[/*]+\s*(istanbul|[cv]8|node:coverage)\s+ignore\s+if\b", Scope::Arm(0)),
    comment(JS, "ignore", r"/[/*]+\s*(istanbul|[cv]8|node:coverage)\s+ignore\s+else\b", Scope::Arm(1)),
    comment(JS, "ignore", r"/[/*]+\s*(istanbul|[cv]8|node:coverage)\s+ignore\s+file\b", Scope::File),
    comment(JS, "ignore", r"/[/*]+\s*(istanbul|[cv]8|node:coverage)\s+ignore\s+start\b", Scope::Start),
    comment(JS, "ignore", r"/[/*]+\s*(istanbul|[cv]8|node:coverage)\s+ignore\s+stop\b", Scope::Stop),
    comment(JS, "node:coverage", r"/[/*]+\s*node:coverage\s+disable\b", Scope::Start),
    comment(JS, "node:coverage", r"/[/*]+\s*node:coverage\s+enable\b", Scope::Stop),
    anywhere(&["PHP"], "@codeCoverageIgnore", r"@codeCoverageIgnoreStart\b", Scope::Start),
    anywhere(&["PHP"], "@codeCoverageIgnore", r"@codeCoverageIgnoreEnd\b", Scope::Stop),
    comment(&["PHP"], "@codeCoverageIgnore", r"(?s)/\*\*.*?@codeCoverageIgnore\b", Scope::Item),
    anywhere(&["PHP"], "@codeCoverageIgnore", r"@codeCoverageIgnore\b", Scope::Line),
    comment(&["Dart"], "coverage:ignore", r"//\s*coverage:ignore-line\b", Scope::Line),
    comment(&["Dart"], "coverage:ignore", r"//\s*coverage:ignore-file\b", Scope::File),
    comment(&["Dart"], "coverage:ignore", r"//\s*coverage:ignore-start\b", Scope::Start),
    comment(&["Dart"], "coverage:ignore", r"//\s*coverage:ignore-end\b", Scope::Stop),
    comment(&["Elixir"], "coveralls-ignore", r"#\s*coveralls-ignore-next-line\b", Scope::NextLines),
    comment(&["Elixir"], "coveralls-ignore", r"#\s*coveralls-ignore-start\b", Scope::Start),
    comment(&["Elixir"], "coveralls-ignore", r"#\s*coveralls-ignore-stop\b", Scope::Stop),
    comment(&["Scala"], "$COVERAGE-", r"//\s*\$COVERAGE-OFF\$", Scope::Start),
    comment(&["Scala"], "$COVERAGE-", r"//\s*\$COVERAGE-ON\$", Scope::Stop),
    // JPA's `@GeneratedValue` is not a pragma.
    attribute(&["JVM"], "Generated", r"@[\w.:]*Generated([^V\W]\w*)?\b"),
    attribute(&["C#"], "ExcludeFromCodeCoverage", r"[\[,.:]\s*ExcludeFromCodeCoverage(Attribute)?\b"),
    attribute(&["Rust"], "coverage", r"[\[,]\s*(coverage\s*\(\s*off\s*\)|no_coverage\b)"),
    attribute(&["Rust"], "tarpaulin", r"not\(tarpaulin(_include)?\)|tarpaulin(::|,\s*)skip\b"),
    unreachable(r"\bLCOV_UNREACHABLE_LINE\b", Scope::Line),
    unreachable(r"\bLCOV_UNREACHABLE_START\b", Scope::Start),
    unreachable(r"\bLCOV_UNREACHABLE_STOP\b", Scope::Stop),
];

const MUTATION_FORMS: &[PragmaForm] = &[
    comment(&[], "Stryker", r"(/[/*]+|<!--)\s*Stryker\s+disable\b", Scope::Nothing),
    attribute(&["Rust"], "mutants", r"\bmutants\s*::\s*(skip|exclude_re)\b"),
    attribute(&["JVM"], "DoNotMutate", r"@[\w.]*\bDoNotMutate\b"),
    attribute(&["JVM"], "CoverageIgnore", r"@[\w.]*\bCoverageIgnore\b"),
    anywhere(&[], "mull-", r"\bmull-(off|ignore)\b", Scope::Nothing),
];

/// The pragmas of one kind of tool.
pub struct Pragmas {
    forms: &'static [PragmaForm],
    compiled: &'static [OnceLock<Option<Regex>>],
}

pub static OF_COVERAGE: Pragmas = {
    static COMPILED: [OnceLock<Option<Regex>>; FORMS.len()] = [const { OnceLock::new() }; FORMS.len()];
    Pragmas { forms: FORMS, compiled: &COMPILED }
};

pub static OF_MUTATION: Pragmas = {
    static COMPILED: [OnceLock<Option<Regex>>; MUTATION_FORMS.len()] =
        [const { OnceLock::new() }; MUTATION_FORMS.len()];
    Pragmas { forms: MUTATION_FORMS, compiled: &COMPILED }
};

pub struct Pragma {
    pub form: &'static PragmaForm,
    pub remark: Remark,
    /// The line on which the pragma's words start, which may be below the start of its comment.
    pub line: u32,
    /// The number in `ignore next 3`.
    pub count: u32,
}

impl Pragma {
    /// The pragma's line, or None if it only ends an excluded stretch.
    pub fn opening_line(&self) -> Option<u32> {
        (self.form.scope != Scope::Stop).then_some(self.line)
    }
}

impl Pragmas {
    /// The pragmas in a file, in order.
    pub fn find(&self, path: &str, source: &[u8]) -> Result<Vec<Pragma>> {
        let forms = self.forms_in(path, source);
        let is_wanted = |text: &[u8]| forms.iter().any(|(_, pattern)| pattern.is_match(text));
        Ok(remarks::find(path, source, is_wanted)?.into_iter().filter_map(|remark| read(remark, &forms)).collect())
    }

    /// A quick check of the text for a pragma, without a parse.
    pub fn may_be_in(&self, path: &str, text: &[u8]) -> bool {
        !self.forms_in(path, text).is_empty()
    }

    /// The forms of a file's language that match somewhere in a text.
    fn forms_in(&self, path: &str, source: &[u8]) -> Vec<(&'static PragmaForm, &'static Regex)> {
        let language = Language::name_of(path);
        let mut forms = Vec::new();
        for (form, compiled) in self.forms.iter().zip(self.compiled) {
            let has_word = || text::contains(source, form.word) || text::contains(source, &form.word.to_uppercase());
            if (form.languages.is_empty() || form.languages.contains(&language))
                && has_word()
                && let Some(pattern) = compiled.get_or_init(|| Regex::new(&format!("(?-u){}", form.pattern)).ok())
                && pattern.is_match(source)
            {
                forms.push((form, pattern));
            }
        }
        forms
    }
}

fn read(remark: Remark, forms: &[(&'static PragmaForm, &Regex)]) -> Option<Pragma> {
    for &(form, pattern) in forms.iter().filter(|(form, _)| form.kind == remark.kind) {
        let Some(found) = pattern.captures(remark.text.as_bytes()) else { continue };
        let whole = found.get_match();
        if form.is_anywhere || whole.start() == 0 {
            let count = found.name("count").and_then(|digits| text::decode(digits.as_bytes()).parse().ok());
            let line = remark.start.line + text::line_count(&remark.text.as_bytes()[..whole.start()]);
            return Some(Pragma { form, line, count: count.unwrap_or(1), remark });
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pattern_compiles_and_names_known_languages() {
        for form in FORMS.iter().chain(MUTATION_FORMS) {
            Regex::new(&format!("(?-u){}", form.pattern)).unwrap();
            assert!(form.languages.iter().all(|name| Language::all().any(|language| language.name == *name)));
        }
    }
}
