//! The fields of a language's entry in `table.rs`.

use super::grammar::Grammar;
use super::prepared::Prepared;
use super::scan::layout::Layout;
use crate::support::path;

pub struct Language {
    /// Languages that one tool measures together share a name.
    pub name: &'static str,
    pub(super) extensions: &'static [&'static str],
    pub(super) parse_method: ParseMethod,
    /// How to scan the language's files for items. Without a layout, a file is always parsed whole.
    pub(super) layout: Option<&'static Layout>,
    pub(super) line_comments: &'static [&'static str],
    pub(super) block_comment: Option<(&'static str, &'static str)>,
    pub indentation_matters: bool,
    /// A local variable lives to the end of its function, and not just to the end of its block.
    pub scopes_by_function: bool,
    /// The language's folders are JVM packages, and reports name its files by their packages.
    pub has_packages: bool,
    pub packaging: Packaging,
    /// Each file is declared as a module by another file, possibly under a condition, as in Rust.
    pub has_module_tree: bool,
    pub(super) tests: &'static TestNames,
    /// The endings of generated files, in lower case.
    pub(super) generated: &'static [&'static str],
    /// The names of build scripts and the like, in lower case.
    pub(super) support_files: &'static [&'static str],
    /// Names that mean a support file only at the top of the repository. Anywhere else they may be product code.
    pub(super) support_files_at_top: &'static [&'static str],
    /// The language's folders may be named after Xcode targets.
    pub has_xcode_folders: bool,
    /// The names of folders that hold configuration, unless they lie within a source folder such as `src`.
    pub(super) support_folders: &'static [&'static str],
    /// Inner parts of a file's name that make it a support file, as `config` does in `vite.config.ts`.
    pub(super) support_parts: &'static [&'static str],
    /// Why a file of this kind may rightly be missing from every report.
    pub doubt: Option<&'static str>,
    /// Text near the top of a file that makes the whole file conditional, such as `//go:build`.
    pub file_conditions: &'static [&'static str],
    /// The kinds of node that are attributes, each with where to find the item that it applies to.
    pub(super) attributes: &'static [(&'static str, Subject)],
    /// A function's header runs, and gets a hit, when the function is merely defined.
    pub runs_definitions: bool,
    /// The language's tools call a function covered if any of its lines is, even just the header.
    pub infers_calls: bool,
    /// The language's tools number a line's branches, and their arms, in the order of the text.
    pub numbers_branches_in_order: bool,
    /// The language's tools call a line missed if a call on it throws.
    pub misses_calls_that_throw: bool,
    /// The compiler runs some code itself and drops other code, as C++ does with `constexpr`. It may leave no record of
    /// either.
    pub folds_constants: bool,
    /// The compiler makes several functions out of one, as it does with a template or a virtual destructor.
    pub has_function_variants: bool,
    /// The language's tools give the line of a `case` the count of its `switch`.
    pub counts_labels_with_their_switch: bool,
    /// The language's tools record every statement that is not excluded, and nothing else.
    pub has_exact_records: bool,
    /// The test runner's cache can put blocks from an older version of a file in a report.
    pub caches_blocks: bool,
    /// The compiler gives inlined code line numbers past the end of the file.
    pub(super) inlines_past_the_end: bool,
    /// A lambda's code may be reported under another source file, so the records around a lambda say nothing about it.
    pub moves_lambdas: bool,
    /// The extensions of the sources that a file of this kind may be compiled from, where tools can follow source maps.
    pub transpiled_from: &'static [&'static str],
    /// In a project of other languages, files of this language are scripts, and nobody expects a report for them.
    pub is_for_scripts: bool,
    /// Why a function in a measured file may have no record.
    pub why_unrecorded: &'static str,
    /// What to do about a report that was made from other code.
    pub how_to_rerun: &'static str,
}

#[derive(Clone, Copy)]
pub(super) enum ParseMethod {
    /// The function that prepares the text for parsing, and the grammars to try.
    Parsed(fn(&[u8]) -> Prepared, &'static [&'static Grammar]),
    /// There is no grammar. A function starts where this regular expression matches, and takes in the lines below that
    /// are indented further.
    Indented(&'static str),
    /// Only blank and comment lines are known.
    Lines,
}

/// Where a grammar puts the item that an attribute applies to: after the attribute's node, or around it.
#[derive(Clone, Copy)]
pub enum Subject {
    Next,
    Around,
}

/// What makes a folder a package: something that is built and tested as one.
#[derive(Clone, Copy)]
pub enum Packaging {
    /// A package holds a file with one of these names. A name that starts with a dot is an extension, as `.csproj` is.
    Manifests(&'static [&'static str]),
    EveryFolder,
}

/// The names that make a file a test. They are matched against the file's name without its extension.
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

    /// The text after the comment mark, if the line starts with a line comment.
    pub fn comment_of<'a>(&self, line: &'a [u8]) -> Option<&'a [u8]> {
        let words = self.line_comments.iter().find_map(|mark| line.trim_ascii().strip_prefix(mark.as_bytes()))?;
        Some(words.trim_ascii())
    }

    /// False for a blank line, and for one that starts with a line comment.
    pub fn is_code(&self, line: &[u8]) -> bool {
        !line.trim_ascii().is_empty() && self.comment_of(line).is_none()
    }
}
