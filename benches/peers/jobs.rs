//! What is timed, and how each program's answer is read.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;

use crate::generated::{self, FILES};
use crate::real::{PROJECTS, SAMPLES};

/// Covered lines, and all lines.
pub type Answer = (u64, u64);
pub type Workload = Box<dyn Fn() -> Result<PathBuf>>;

#[derive(Clone, Copy)]
pub struct Contender {
    /// A shell line that leaves its result in the file `answer.out`.
    pub command: &'static str,
    pub answer: fn(&str) -> Option<Answer>,
}

pub struct Job {
    pub name: String,
    pub workload: Workload,
    pub gatecov: Contender,
    /// The number of lines that gatecov and its peers must find. None for real code, where the peers count different
    /// lines.
    pub lines: Option<u64>,
    pub peers: Vec<Contender>,
    pub yardstick: Option<Yardstick>,
}

/// A reference run of gatecov. The job's time is reported as a multiple of this run's time.
pub struct Yardstick {
    pub name: &'static str,
    /// None to use the job's own workload.
    pub workload: Option<Workload>,
    pub gatecov: Contender,
}

fn number(json: &str, pointer: &str) -> Option<u64> {
    serde_json::from_str::<Value>(json).ok()?.pointer(pointer)?.as_u64()
}

fn changed(json: &str) -> Option<Answer> {
    number(json, "/changed/lines/covered").zip(number(json, "/changed/lines/total"))
}

fn of_diff_cover(json: &str) -> Option<Answer> {
    let total = number(json, "/total_num_lines")?;
    Some((total - number(json, "/total_num_violations")?, total))
}

fn of_covguard(json: &str) -> Option<Answer> {
    let covered = number(json, "/data/covered_lines")?;
    Some((covered, covered + number(json, "/data/uncovered_lines")?))
}

fn of_lcov(tracefile: &str) -> Option<Answer> {
    let records = tracefile.lines().filter(|line| line.starts_with("DA:"));
    Some((records.clone().filter(|line| !line.ends_with(",0")).count() as u64, records.count() as u64))
}

fn total(json: &str) -> Option<Answer> {
    number(json, "/total/lines/covered").zip(number(json, "/total/lines/total"))
}

const fn check(command: &'static str) -> Contender {
    Contender { command, answer: changed }
}

const fn diff_cover(command: &'static str) -> Contender {
    Contender { command, answer: of_diff_cover }
}

const fn covguard(command: &'static str) -> Contender {
    Contender { command, answer: of_covguard }
}

const fn writes_lcov(command: &'static str) -> Contender {
    Contender { command, answer: of_lcov }
}

const CHECK_RECENT: Contender = check("gatecov check lcov.info --base recent --json answer.out");
const CHECK_ALL: Contender = check("gatecov check lcov.info --base main --json answer.out");
const PEERS_RECENT: [Contender; 2] = [
    diff_cover("diff-cover lcov.info --compare-branch recent --format json:answer.out"),
    covguard("covguard check --lcov lcov.info --base recent --head HEAD --out answer.out"),
];
const PEERS_ALL: [Contender; 2] = [
    diff_cover("diff-cover lcov.info --compare-branch main --format json:answer.out"),
    covguard("covguard check --lcov lcov.info --base main --head HEAD --out answer.out"),
];

impl Job {
    fn new(name: impl Into<String>, workload: impl Fn() -> Result<PathBuf> + 'static, gatecov: Contender) -> Self {
        let workload = Box::new(workload);
        Self { name: name.into(), workload, gatecov, lines: None, peers: Vec::new(), yardstick: None }
    }

    fn finding(self, lines: u64) -> Self {
        Self { lines: Some(lines), ..self }
    }

    fn beside(self, peers: &[Contender]) -> Self {
        Self { peers: peers.into(), ..self }
    }

    fn against(self, name: &'static str, workload: Option<Workload>, gatecov: Contender) -> Self {
        Self { yardstick: Some(Yardstick { name, workload, gatecov }), ..self }
    }
}

pub fn all() -> Vec<Job> {
    let mut jobs = of_real_code();
    jobs.extend(of_generated_code());
    jobs
}

fn of_real_code() -> Vec<Job> {
    let mut jobs = Vec::new();
    for (size, gatecov, peers) in [("ordinary", CHECK_RECENT, PEERS_RECENT), ("wide", CHECK_ALL, PEERS_ALL)] {
        for project in PROJECTS {
            let name = format!("real, {size}, {}", project.name);
            jobs.push(Job::new(name, || project.repository(), gatecov).beside(&peers));
        }
    }
    let no_change = check("gatecov check lcov.info --base HEAD --json answer.out");
    for sample in SAMPLES {
        let job = Job::new(format!("real, one line, {}", sample.language), || sample.repository(), CHECK_ALL);
        jobs.push(job.finding(1).against("gatecov with no change", None, no_change));
    }
    jobs
}

fn of_generated_code() -> Vec<Job> {
    let repository = || generated::repository(FILES);
    let cobertura = check("gatecov check cobertura.xml --base recent --json answer.out");
    let istanbul = check("gatecov check istanbul.json --base recent --json answer.out");
    let summary = Contender { command: "gatecov summary . --json answer.out", answer: total };
    vec![
        Job::new("generated, lcov, 25 changed", repository, CHECK_RECENT).finding(250).beside(&PEERS_RECENT),
        Job::new("generated, lcov, 500 changed", repository, CHECK_ALL).finding(5000).beside(&PEERS_ALL),
        Job::new("generated, Cobertura, 25 changed", repository, cobertura)
            .finding(250)
            .beside(&[diff_cover("diff-cover cobertura.xml --compare-branch recent --format json:answer.out")]),
        Job::new("generated, Istanbul JSON, 25 changed", repository, istanbul).finding(250).against(
            "gatecov on lcov",
            None,
            CHECK_RECENT,
        ),
        Job::new("generated, merge of 8 shards", repository, writes_lcov("gatecov merge shard-*.info -o answer.out"))
            .finding(2_000_000)
            .beside(&[writes_lcov("grcov shard-*.info --branch -t lcov -o answer.out")]),
        Job::new("generated, summary of 300 gcc units", generated::build, summary).finding(91_201).beside(&[
            writes_lcov("fastcov --branch-coverage --lcov -o answer.out"),
            writes_lcov("lcov --capture -d . --rc lcov_branch_coverage=1 -o answer.out"),
        ]),
        Job::new("generated, ten times the files, 5,000 changed", || generated::repository(10 * FILES), CHECK_ALL)
            .finding(50_000)
            .against("gatecov on a tenth", Some(Box::new(repository)), CHECK_ALL),
        Job::new("generated, dense script, new", || generated::dense(true), CHECK_ALL).finding(1),
        Job::new("generated, dense script, edited", || generated::dense(false), CHECK_ALL).finding(1),
        Job::new("generated, 5,000 index.js moved", || generated::namesakes(5000), CHECK_ALL).finding(5000),
        Job::new("generated, 5,000 files cut up", || generated::shuffled(5000), CHECK_ALL).finding(0),
    ]
}
