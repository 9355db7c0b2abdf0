//! The measurements that the `unmeasured` guard checks the change against.

use crate::baseline::Baseline;
use crate::evidence::MeasuredFile;
use crate::resolve::gather::UsedReport;
use crate::support::Set;

#[derive(Clone, Copy)]
pub struct GuardInputs<'a> {
    pub languages: &'a Set<String>,
    pub files: &'a [MeasuredFile],
    pub reports: &'a [UsedReport],
    pub baseline: Option<&'a Baseline>,
}
