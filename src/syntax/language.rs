//! What there is to know of a language.

use super::grammar::Grammar;
use super::prepared::Prepared;
use super::scan::layout::Layout;
use crate::support::path;

pub struct Language {
    /// Languages that one tool measures together share a name.
    pub name: &'static str,
    pub(super) extensions: &'static [&'static str],
    pub(super) reading: Reading,
    /// Without one, a file is always parsed whole.
    pub(super) layout: Option<&'static Layout>,
    pub(super) line_comments: &'static [&'static str],
    pub(super) block_comment: Option<(&'static str, &'static str)>,
    pub indentation_matters: bool,
    /// A local lives to the end of its function, and not of its block.
    pub scopes_by_function: bool,
    /// Its folders are the JVM's packages, and its reports name files by those.
    pub has_packages: bool,
    pub packaging: Packaging,
    /// Another file declares each one, and may do so under a condition.
    pub has_module_tree: bool,
    pub(super) tests: &'static TestNames,
    /// The endings of generated files, in lower case.
    pub(super) generated: &'static [&'static str],
    /// Build scripts and the like, in lower case.
    pub(super) support_files: &'static [&'static str],
    /// Those whose names are a product's too, anywhere but at the top.
    pub(super) support_files_at_top: &'static [&'static str],
    /// Its folders may be named after Xcode's targets.
    pub has_xcode_folders: bool,
    /// Folders of configuration, unless they lie among the sources.
    pub(super) support_folders: &'static [&'static str],
    /// As `config` makes `vite.config.ts` no product code.
    pub(super) support_parts: &'static [&'static str],
    /// Why such a file may rightly be in no report.
    pub doubt: Option<&'static str>,
    /// Text near the top of a file that makes all of it conditional.
    pub file_conditions: &'static [&'static str],
    /// The kinds of node that are attributes, and where the item of each is.
    pub(super) attributes: &'static [(&'static str, Subject)],
    /// A function's header runs, and is hit, when the function is only defined.
    pub runs_definitions: bool,
    /// Its tools call a function covered if any line of it is, the header too.
    pub infers_calls: bool,
    /// Its tools number a line's branches, and their arms, in the order of the text.
    pub numbers_branches_in_order: bool,
    /// Its tools call a line missed if a call on it throws.
    pub misses_calls_that_throw: bool,
    /// Its compiler runs some code and drops some, as C++ does with `constexpr`, and may leave no record of either.
    pub folds_constants: bool,
    /// Its compiler makes several functions of one, as of a template or a virtual destructor.
    pub has_function_variants: bool,
    /// Its tools give the line of a `case` the count of the `switch`.
    pub counts_labels_with_their_switch: bool,
    /// Its tools record every statement that is not excluded, and nothing else.
    pub has_exact_records: bool,
    /// Its test runner's cache can put the blocks of an older text in a report.
    pub caches_blocks: bool,
    /// Its compiler numbers inlined code past the end of the file.
    pub(super) inlines_past_the_end: bool,
    /// A lambda's code may be filed under another source, so the records around it say nothing of it.
    pub moves_lambdas: bool,
    /// The extensions of the sources that such a file may be compiled from, where tools can follow source maps.
    pub transpiled_from: &'static [&'static str],
    /// Beside other languages, its files are scripts that no one expects a report of.
    pub is_for_scripts: bool,
    /// Why a function in a measured file may have no record.
    pub why_unrecorded: &'static str,
    /// What to do about a report that was made from other code.
    pub how_to_rerun: &'static str,
}

#[derive(Clone, Copy)]
pub(super) enum Reading {
    /// How the text is made ready, and the grammars to try.
    Parsed(fn(&[u8]) -> Prepared, &'static [&'static Grammar]),
    /// No grammar. A function opens where this regular expression matches, and holds the deeper lines below.
    Indented(&'static str),
    /// Only blank and comment lines are known.
    Lines,
}

/// Where a grammar puts the item that an attribute is about.
#[derive(Clone, Copy)]
pub enum Subject {
    Next,
    Around,
}

/// What makes a folder a package: something that is built and tested as one.
#[derive(Clone, Copy)]
pub enum Packaging {
    /// It holds a file with one of these names, or of these extensions where they start with a dot.
    Manifests(&'static [&'static str]),
    EveryFolder,
}

/// Of a file's name, less its extension.
pub struct TestNames {
    pub endings: &'static [&'static str],
    pub starts: &'static [&'static str],
    pub stems: &'static [&'static str],
    /// A folder named `spec` holds tests.
    pub has_specs: bool,
    /// The compiler keeps such files out of the product.
    pub are_reserved: bool,
}

impl TestNames {
    pub const NONE: Self = Self { endings: &[], starts: &[], stems: &[], has_specs: false, are_reserved: false };
}

impl Language {
    pub fn is_manifest(&self, file: &str) -> bool {
        let Packaging::Manifests(manifests) = self.packaging else { return false };
        let name = path::name(file);
        manifests.iter().any(|known| if known.starts_with('.') { name.ends_with(known) } else { name == *known })
    }

    /// The words of a line that starts with a line comment.
    pub fn comment_of<'a>(&self, line: &'a [u8]) -> Option<&'a [u8]> {
        let words = self.line_comments.iter().find_map(|mark| line.trim_ascii().strip_prefix(mark.as_bytes()))?;
        Some(words.trim_ascii())
    }

    /// False for a blank line, and for one that starts with a line comment.
    pub fn is_code(&self, line: &[u8]) -> bool {
        !line.trim_ascii().is_empty() && self.comment_of(line).is_none()
    }
}
