//! Signs that applying a `--diff` file would not produce the working tree.

use anyhow::Result;

use super::Finding;
use crate::coverage::RepoPath;
use crate::evidence::MeasuredFile;
use crate::linemap::WorkingTree;
use crate::repo::FileChange;
use crate::support::text;
use crate::syntax::language::Language;

/// How a file's part of the diff fits the working tree.
enum Fit {
    Forwards,
    /// The file matches the diff's old side and not its new side.
    Backwards,
    /// The first added line that is not where the diff says.
    Differs(u32),
}

pub fn find(tree: WorkingTree<'_>, measured: &[MeasuredFile]) -> Result<Vec<Finding>> {
    let is_measured = |path: &str| MeasuredFile::find(measured, path).is_some();
    let mut fits: Vec<(&RepoPath, Fit)> = Vec::new();
    for file in tree.change.files().iter().filter(|file| !file.hunks.is_empty()) {
        // A diff that runs backwards deletes the files that the change adds.
        let Some(path) = file.paths().filter(|path| tree.counts(path)).last() else { continue };
        if is_measured(path) || Language::of(path).is_some() {
            fits.push((path, fit_of(file, &tree.tracked.text(path)?)));
        }
    }
    // A single file can look reversed by chance, if the change removed one of two identical lines.
    let backwards = fits.iter().filter(|(_, fit)| matches!(fit, Fit::Backwards)).count();
    let runs_backwards = backwards > fits.iter().filter(|(_, fit)| matches!(fit, Fit::Forwards)).count();

    let mut findings = Vec::new();
    for (path, fit) in fits {
        let (certain, message) = match fit {
            Fit::Backwards => {
                let remedy = "name the base first, as in `git diff main...HEAD`";
                (
                    runs_backwards,
                    format!("{path} still has the lines that the diff removes, so it runs backwards; {remedy}"),
                )
            }
            Fit::Differs(line) if is_measured(path) => {
                (false, format!("{path}:{line} is not the line that the diff adds there; make the diff from this tree"))
            }
            Fit::Differs(_) | Fit::Forwards => continue,
        };
        findings.push(Finding { path: path.clone(), certain, message });
    }
    Ok(findings)
}

fn fit_of(file: &FileChange, source: &[u8]) -> Fit {
    let lines: Vec<&[u8]> = text::lines(source).collect();
    // A shell may have recoded the diff, so only ASCII is compared.
    let ascii = |line: &[u8]| line.trim_ascii().iter().copied().filter(u8::is_ascii).collect::<Vec<_>>();
    let is_there = |(number, wanted): &(u32, &[u8])| {
        lines.get(*number as usize - 1).is_some_and(|line| ascii(line) == ascii(wanted))
    };
    let absent = file.added_lines().find(|added| !is_there(added));
    let removes_words = text::letters(&file.removed).next().is_some();
    let has_the_removed = removes_words && file.removed_lines().all(|removed| is_there(&removed));
    match absent {
        Some(_) if has_the_removed => Fit::Backwards,
        None if has_the_removed && file.added.is_empty() => Fit::Backwards,
        Some((number, _)) => Fit::Differs(number),
        None => Fit::Forwards,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repo::lines_between;

    #[test]
    fn a_diff_fits_forwards_backwards_or_not_at_all() {
        let change = lines_between(b"a\nold\n", b"a\nnew\n", FileChange::default()).unwrap();
        assert!(matches!(fit_of(&change, b"a\n  new\n"), Fit::Forwards));
        assert!(matches!(fit_of(&change, b"a\nold\n"), Fit::Backwards));
        assert!(matches!(fit_of(&change, b"a\nother\n"), Fit::Differs(2)));
    }
}
