//! Detects a base that already has all of the pull request's code. If a pull request was edited while it was squashed,
//! it cannot be recognised in the target's history. Its lines then count as the target's and not as changed, so the
//! gate would pass with nothing to judge.

use crate::evidence::{ChangedCode, MeasuredFile};
use crate::policy::ChangeCounting;
use crate::repo::base::Base;

pub fn check(base: &mut Base, files: &[MeasuredFile], counting: ChangeCounting) {
    if base.is_partly_merged && is_all_on_target(files, counting) {
        base.call_unproven(format!(
            "{} has all of this pull request's code, so none is judged; if it has been merged, its earlier verdict \
             stands, and if not, rebase it",
            base.label
        ));
    }
}

fn is_all_on_target(files: &[MeasuredFile], counting: ChangeCounting) -> bool {
    let has_code_on_target = |file: &MeasuredFile| {
        let mut on_target = file.map.iter().flat_map(|map| map.on_target());
        !file.is_test && on_target.any(|line| file.coverage.line(line).is_some())
    };
    let mut changed = files.iter().filter_map(|file| ChangedCode::of(file, counting));
    files.iter().any(has_code_on_target) && changed.all(|code| code.totals().lines.total == 0)
}
