//! Why each undetected mutant of a file is or is not a survivor.

use super::Facts;
use crate::evidence::ChangedMutants;
use crate::support::text;

pub fn facts(found: &ChangedMutants) -> Facts {
    let (survived, detected, unviable) = (found.survivors.len(), found.detected, found.unviable);
    let mut facts =
        vec![("mutants", format!("on changed code, {survived} survived, {detected} detected, {unviable} unviable"))];
    for survivor in &found.survivors {
        facts.push(("survivor", format!("{}  {}", survivor.line, survivor.description)));
    }
    for (lines, why) in [
        (&found.on_missed, "the code is missed, and needs a test first"),
        (&found.on_unmeasured, "no coverage report says whether the code ran"),
        (&found.elsewhere, "it does not start on changed code that counts"),
    ] {
        let mut lines = lines.clone();
        lines.sort_unstable();
        lines.dedup();
        if !lines.is_empty() {
            facts.push(("undetected", format!("{}  no survivor: {why}", text::some_runs(&lines, 20))));
        }
    }
    facts
}
