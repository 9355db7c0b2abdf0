//! Finds new code in a file that is in no report. Without this check, the file would pass with 0 of 0 lines.

use super::doubt::Doubts;
use super::new_code::NewCode;
use crate::guards::Finding;

pub fn check(code: &NewCode<'_>, doubts: &Doubts<'_>) -> Option<Finding> {
    let path = code.path;
    let in_bodies = code.in_bodies();
    let (certain, what) = if in_bodies.is_empty() {
        if code.has_logic_outside_functions() {
            (false, "has new loops or conditions outside any function, and is in no report".into())
        } else if code.may_hide_a_function() {
            (false, "is in no report, and gatecov cannot tell whether its new lines are code".into())
        } else {
            return None;
        }
    } else if let Some(doubt) = doubts.about(code, &in_bodies) {
        (false, format!("has new code and is in no report, but {doubt}"))
    } else {
        (true, "has new code and is in no report: no test loads it, or the coverage tool leaves it out".into())
    };
    let hint = code.refactoring_hint(&in_bodies).unwrap_or_default();
    let message = format!("{path} {what}{hint}; test it, or {}", code.exclude_offer());
    Some(Finding { path: path.clone(), certain, message })
}
