//! Gives the lines of one file their origins within that file.

use anyhow::Result;

use super::pairs::FilePairs;
use super::passes::{edits, lines, statements};
use super::{Origin, accept, blocks, renames, unchanged};
use crate::repo::FileChange;
use crate::syntax::Block;
use crate::syntax::scan::ItemKind;

/// Pairs a file's old and new lines, and gives each new line its origin. Unchanged items are not parsed, and
/// `smallest_gap` is the smallest kind of item that may be skipped.
pub fn pair(file: &mut FilePairs, change: &FileChange, smallest_gap: ItemKind) -> Result<()> {
    unchanged::parse_changed_items(&mut file.old, &mut file.new, change, smallest_gap)?;
    if file.old.length() > 0 {
        statements::propose(file, change)?;
        lines::propose(file, change)?;
        edits::propose(file);
    }
    file.edited_blocks = blocks::edited(file)?;
    file.name_changes = renames::find(&file.old, &file.new, &file.old_statements);
    accept_all(file, change);

    file.old.forget_names();
    file.new.forget_names();
    // The old outline is seldom needed again, unless code left the file.
    if !(1..=file.old.length()).any(|line| file.old.line(line).is_code() && !file.survives(line)) {
        file.old.forget_outline();
    }
    Ok(())
}

/// Updates the origins once the renames across files are known, and frees the lines of the pairs that were rejected.
pub fn finish(file: &mut FilePairs, change: &FileChange) -> Result<()> {
    if file.name_changes.iter().any(|name| name.is_rename && !name.is_local) {
        file.old.parse()?;
        accept_all(file, change);
    }
    for line in 1..=file.new.length() {
        if file.origin(line) == Some(Origin::New) {
            file.withdraw(line);
        }
    }
    Ok(())
}

fn accept_all(file: &mut FilePairs, change: &FileChange) {
    file.origins = Some((1..=file.new.length()).map(|line| accept::origin(file, file, change, line)).collect());
    // If the target branch already has part of the change, the missing statements may have been deleted there.
    if change.on_target.is_empty() {
        file.shortened_functions = shortened_functions(file);
    }
}

fn shortened_functions(file: &FilePairs) -> Vec<u32> {
    let old = file.old.outline();
    let mut headers = Vec::new();
    for (index, statement) in old.statements_in(old.span()) {
        let first = statement.lines[0];
        if !file.survives(first)
            && !file.new_statements.contains_key(&index)
            && !statement.is_annotation
            && old.line(first).is_code()
            && let Some(function) = old.blocks_around(index).last().map(|&block| old.statement(block))
            && function.opens == Block::Function
            && let Some(&header) = function.lines.iter().find(|&&line| file.survives(line))
        {
            headers.extend(file.successor(header));
        }
    }
    headers.sort_unstable();
    headers.dedup();
    headers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coverage::RepoPath;
    use crate::linemap::version::Version;
    use crate::linemap::{Difference, OldLine, RefusalReason};
    use crate::repo::lines_between;
    use crate::syntax::role::Role;

    fn paired(old: &str, new: &str) -> FilePairs {
        let path = RepoPath::new("a.js");
        let paths = FileChange { old_path: Some(path.clone()), new_path: Some(path.clone()), ..FileChange::default() };
        let change = lines_between(old.as_bytes(), new.as_bytes(), paths).unwrap();
        let [old, new] = [old, new].map(|text| Version::new(&path, Some(Role::Product), text.into()));
        let mut file = FilePairs::new(0, old, new);
        pair(&mut file, &change, ItemKind::Statements).unwrap();
        file
    }

    fn old(number: u32) -> OldLine {
        OldLine { file: 0, number }
    }

    #[test]
    fn each_line_has_one_origin() {
        let file = paired(
            "a();\nb( 1 );\nc(x + 1);\nif (d)\ne();\n",
            "a();\nb(1);\nc(x + 2);\nlet brand = [new Thing];\ne();\n",
        );
        let wanted = [
            Origin::Untouched(old(1)),
            Origin::Kept(Some(old(2)), Difference::Layout.into()),
            Origin::Edited(old(3)),
            Origin::New,
            Origin::Refused(old(5), Default::default(), RefusalReason::OtherBlock),
        ];
        assert_eq!(file.origins.unwrap(), wanted);
    }

    #[test]
    fn only_the_first_line_of_a_statement_that_is_wrapped_anew_has_an_old_line() {
        let origins = paired("f(a, b);\n", "f(a,\n  b);\n").origins.unwrap();
        assert_eq!(origins, [Some(old(1)), None].map(|old| Origin::Kept(old, Difference::Layout.into())));
    }

    #[test]
    fn a_function_is_shortened_by_a_deletion_and_not_by_an_edit() {
        let source = |body: &str| format!("x();\nfunction f() {{\n{body}}}\n");
        assert_eq!(paired(&source("a(1);\nb();\n"), &source("b();\n")).shortened_functions, [2]);
        assert_eq!(paired(&source("a(1);\nb();\n"), &source("a(2);\nb();\n")).shortened_functions, [0; 0]);
    }
}
