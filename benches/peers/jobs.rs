//! What is timed, and how each program's answer is read.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;

use crate::workload::{self, FILES};

/// Covered lines, and all lines.
pub type Answer = (u64, u64);
pub type Workload = fn() -> Result<PathBuf>;

pub struct Contender {
    /// A shell line that leaves its result in the file `answer.out`.
    pub command: &'static str,
    pub answer: fn(&str) -> Option<Answer>,
}

pub struct Job {
    pub name: &'static str,
    pub workload: Workload,
    pub gatecov: Contender,
    /// All the lines that it must find.
    pub lines: u64,
    pub peers: &'static [Contender],
    pub yardstick: Option<Yardstick>,
}

/// Another run of gatecov, for a job's time to be given as a multiple of.
pub struct Yardstick {
    pub name: &'static str,
    pub workload: Workload,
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

const REPOSITORY: Workload = || workload::repository(FILES);
const TEN_TIMES: Workload = || workload::repository(10 * FILES);
const CHECK_RECENT: Contender = check("gatecov check lcov.info --base recent --json answer.out");
const CHECK_ALL: Contender = check("gatecov check lcov.info --base main --json answer.out");

const fn alone(name: &'static str, workload: Workload, gatecov: Contender, lines: u64) -> Job {
    Job { name, workload, gatecov, lines, peers: &[], yardstick: None }
}

pub const JOBS: &[Job] = &[
    Job {
        peers: &[
            diff_cover("diff-cover lcov.info --compare-branch recent --format json:answer.out"),
            covguard("covguard check --lcov lcov.info --base recent --head HEAD --out answer.out"),
        ],
        ..alone("check, lcov, 25 changed", REPOSITORY, CHECK_RECENT, 250)
    },
    Job {
        peers: &[
            diff_cover("diff-cover lcov.info --compare-branch main --format json:answer.out"),
            covguard("covguard check --lcov lcov.info --base main --head HEAD --out answer.out"),
        ],
        ..alone("check, lcov, 500 changed", REPOSITORY, CHECK_ALL, 5000)
    },
    Job {
        peers: &[diff_cover("diff-cover cobertura.xml --compare-branch recent --format json:answer.out")],
        ..alone(
            "check, Cobertura, 25 changed",
            REPOSITORY,
            check("gatecov check cobertura.xml --base recent --json answer.out"),
            250,
        )
    },
    Job {
        yardstick: Some(Yardstick { name: "gatecov on lcov", workload: REPOSITORY, gatecov: CHECK_RECENT }),
        ..alone(
            "check, Istanbul JSON, 25 changed",
            REPOSITORY,
            check("gatecov check istanbul.json --base recent --json answer.out"),
            250,
        )
    },
    Job {
        peers: &[writes_lcov("grcov shard-*.info --branch -t lcov -o answer.out")],
        ..alone("merge, 8 shards", REPOSITORY, writes_lcov("gatecov merge shard-*.info -o answer.out"), 2_000_000)
    },
    Job {
        peers: &[
            writes_lcov("fastcov --branch-coverage --lcov -o answer.out"),
            writes_lcov("lcov --capture -d . --rc lcov_branch_coverage=1 -o answer.out"),
        ],
        ..alone(
            "summary, 300 gcc units",
            workload::build,
            Contender { command: "gatecov summary . --json answer.out", answer: total },
            91_201,
        )
    },
    Job {
        yardstick: Some(Yardstick { name: "gatecov on a tenth", workload: REPOSITORY, gatecov: CHECK_ALL }),
        ..alone("check, ten times the files, 5,000 changed", TEN_TIMES, CHECK_ALL, 50_000)
    },
    alone("check, 5,000 index.js moved", || workload::namesakes(5000), CHECK_ALL, 5000),
    alone("check, 5,000 files cut up", || workload::shuffled(5000), CHECK_ALL, 0),
];
