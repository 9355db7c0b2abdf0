//! Runs gatecov beside its peers on generated workloads, checks that the answers agree, and prints ratios and memory.
//!
//! `cargo bench [-- WORD]` runs the jobs whose name holds WORD.
//! It needs GNU time; a peer that is not on PATH is left out.

mod workload;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use workload::FILES;

const GATECOV: &str = env!("CARGO_BIN_EXE_gatecov");

/// Covered lines, and all lines.
type Answer = (u64, u64);

struct Contender {
    /// A shell line that leaves its result in the file `answer.out`.
    command: &'static str,
    answer: fn(&str) -> Option<Answer>,
}

struct Job {
    name: &'static str,
    folder: fn() -> Result<PathBuf>,
    /// gatecov first.
    contenders: &'static [Contender],
    /// The answer, where no peer is there to confirm it: all lines.
    lines: u64,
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

const CHECK_LCOV: Contender =
    Contender { command: "gatecov check lcov.info --base main --json answer.out", answer: changed };

const JOBS: &[Job] = &[
    Job {
        name: "check, lcov, 25 changed",
        folder: || workload::repository(FILES),
        contenders: &[
            Contender { command: "gatecov check lcov.info --base recent --json answer.out", answer: changed },
            Contender {
                command: "diff-cover lcov.info --compare-branch recent --format json:answer.out",
                answer: of_diff_cover,
            },
            Contender {
                command: "covguard check --lcov lcov.info --base recent --head HEAD --out answer.out",
                answer: of_covguard,
            },
        ],
        lines: 250,
    },
    Job {
        name: "check, lcov, 500 changed",
        folder: || workload::repository(FILES),
        contenders: &[
            CHECK_LCOV,
            Contender {
                command: "diff-cover lcov.info --compare-branch main --format json:answer.out",
                answer: of_diff_cover,
            },
            Contender {
                command: "covguard check --lcov lcov.info --base main --head HEAD --out answer.out",
                answer: of_covguard,
            },
        ],
        lines: 5000,
    },
    Job {
        name: "check, Cobertura",
        folder: || workload::repository(FILES),
        contenders: &[
            Contender { command: "gatecov check cobertura.xml --base main --json answer.out", answer: changed },
            Contender {
                command: "diff-cover cobertura.xml --compare-branch main --format json:answer.out",
                answer: of_diff_cover,
            },
        ],
        lines: 5000,
    },
    Job {
        name: "check, Istanbul JSON",
        folder: || workload::repository(FILES),
        contenders: &[Contender {
            command: "gatecov check istanbul.json --base main --json answer.out",
            answer: changed,
        }],
        lines: 5000,
    },
    Job {
        name: "merge, 8 shards",
        folder: || workload::repository(FILES),
        contenders: &[
            Contender { command: "gatecov merge shard-*.info -o answer.out", answer: of_lcov },
            Contender { command: "grcov shard-*.info --branch -t lcov -o answer.out", answer: of_lcov },
        ],
        lines: 2_000_000,
    },
    Job {
        name: "summary, 300 gcc units",
        folder: workload::build,
        contenders: &[
            Contender {
                command: "gatecov summary . --json answer.out",
                answer: |json| number(json, "/total/lines/covered").zip(number(json, "/total/lines/total")),
            },
            Contender { command: "fastcov --branch-coverage --lcov -o answer.out", answer: of_lcov },
            Contender { command: "lcov --capture -d . --rc lcov_branch_coverage=1 -o answer.out", answer: of_lcov },
        ],
        lines: 91_201,
    },
    Job {
        name: "check, 5,000 index.js moved",
        folder: || workload::namesakes(5000),
        contenders: &[CHECK_LCOV],
        lines: 5000,
    },
    Job { name: "check, 5,000 files cut up", folder: || workload::shuffled(5000), contenders: &[CHECK_LCOV], lines: 0 },
    Job {
        name: "check, lcov, ten times",
        folder: || workload::repository(10 * FILES),
        contenders: &[CHECK_LCOV],
        lines: 50_000,
    },
];

struct Measure {
    seconds: f64,
    mebibytes: u64,
    answer: Answer,
}

/// The median of five runs after one that warms the cache, or of three for a slow program.
fn measure(contender: &Contender, folder: &Path) -> Result<Measure> {
    let command = contender.command.replacen("gatecov", &format!("'{GATECOV}'"), 1);
    let mut runs: Vec<(f64, u64)> = Vec::new();
    while runs.len() < if runs.first().is_some_and(|run| run.0 > 3.0) { 4 } else { 6 } {
        let _ = std::fs::remove_file(folder.join("answer.out"));
        let start = Instant::now();
        Command::new("sh")
            .args(["-c", &format!("exec env time -f %M -o memory.out {command}")])
            .current_dir(folder)
            .output()?;
        let seconds = start.elapsed().as_secs_f64();
        let memory = std::fs::read_to_string(folder.join("memory.out")).context("GNU time is needed")?;
        runs.push((seconds, memory.lines().last().unwrap_or_default().parse::<u64>()?.div_ceil(1024)));
    }
    runs.remove(0);
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let answer = std::fs::read_to_string(folder.join("answer.out")).ok().and_then(|text| (contender.answer)(&text));
    std::fs::remove_file(folder.join("answer.out"))
        .with_context(|| format!("`{}` wrote nothing", contender.command))?;
    let mebibytes = runs.iter().map(|run| run.1).max().unwrap_or(0);
    Ok(Measure {
        seconds: runs[runs.len() / 2].0,
        mebibytes,
        answer: answer.with_context(|| format!("`{}` gave no answer", contender.command))?,
    })
}

fn main() -> Result<()> {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("| job | program | seconds | peak MiB | time against gatecov |\n|---|---|--:|--:|--:|");
    for job in JOBS.iter().filter(|job| job.name.contains(&word)) {
        let folder = (job.folder)()?;
        let own = measure(&job.contenders[0], &folder)?;
        ensure!(own.answer.1 == job.lines, "{}: gatecov found {} lines, not {}", job.name, own.answer.1, job.lines);
        println!("| {} | gatecov | {:.2} | {} | |", job.name, own.seconds, own.mebibytes);
        for peer in &job.contenders[1..] {
            let program = peer.command.split(' ').next().unwrap_or_default();
            if which::which(program).is_err() {
                println!("| | {program} | not installed | | |");
                continue;
            }
            let theirs = measure(peer, &folder)?;
            ensure!(
                theirs.answer == own.answer,
                "{}: {program} says {:?}, and gatecov {:?}",
                job.name,
                theirs.answer,
                own.answer
            );
            println!(
                "| | {program} | {:.2} | {} | {:.1}x |",
                theirs.seconds,
                theirs.mebibytes,
                theirs.seconds / own.seconds
            );
        }
    }
    Ok(())
}
