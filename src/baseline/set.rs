//! All that is stored of one commit under one key. Each member is an ordinary baseline, under a key of its own.

use std::collections::BTreeMap;

use super::{Baseline, Member};

#[derive(Debug)]
pub struct BaselineSet {
    /// Of all the reports together.
    pub whole: Baseline,
    /// One with no files stands for a suite that has never run, and so has no share in the whole.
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
    /// The whole comes last, so that whoever finds it finds the rest.
    pub fn members(&self) -> impl Iterator<Item = (Member<'_>, &Baseline)> {
        let suites = self.suites.iter().map(|(name, baseline)| (Member::Suite(name), baseline));
        let unreported = self.unreported.iter().map(|baseline| (Member::Unreported, baseline));
        suites.chain(unreported).chain([(Member::Whole, &self.whole)])
    }
}
