//! Everything that is stored for one commit under one key. Each member is an ordinary baseline under a derived key.

use std::collections::BTreeMap;

use super::{Baseline, Member};

#[derive(Debug)]
pub struct BaselineSet {
    /// The coverage of all the reports together.
    pub whole: Baseline,
    /// Each suite's baseline. A baseline with no files means that the suite has never run, and so adds nothing to
    /// `whole`.
    pub suites: BTreeMap<String, Baseline>,
    /// Files that left the reports for no known reason, as they were last measured.
    pub unreported: Option<Baseline>,
}

impl From<Baseline> for BaselineSet {
    fn from(whole: Baseline) -> Self {
        Self { whole, suites: BTreeMap::new(), unreported: None }
    }
}

impl BaselineSet {
    /// The members in the order in which they are saved. The whole is last, so that a reader who finds it also finds
    /// the rest.
    pub fn members(&self) -> impl Iterator<Item = (Member<'_>, &Baseline)> {
        let suites = self.suites.iter().map(|(name, baseline)| (Member::Suite(name), baseline));
        let unreported = self.unreported.iter().map(|baseline| (Member::Unreported, baseline));
        suites.chain(unreported).chain([(Member::Whole, &self.whole)])
    }
}
