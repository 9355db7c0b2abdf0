//! Times whole processes, and finds how much of the machine they can have.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

use crate::jobs::{Answer, Contender};

const GATECOV: &str = env!("CARGO_BIN_EXE_gatecov");
const ROUNDS: usize = 7;

/// A contender, and the folder that it runs in.
pub struct Entrant<'a> {
    pub contender: &'a Contender,
    pub folder: PathBuf,
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub seconds: f64,
    /// User and system time on all cores, including that of child processes.
    pub cpu_seconds: f64,
    pub mebibytes: u64,
    pub answer: Answer,
}

/// The entrants take turns, so that drift in the machine's speed affects them equally. A first round warms the cache.
/// Returns each entrant's median run, with the peak memory of all its runs.
pub fn race(entrants: &[Entrant<'_>]) -> Result<Vec<Measure>> {
    let mut runs = vec![Vec::new(); entrants.len()];
    for round in 0..=ROUNDS {
        for (entrant, runs) in entrants.iter().zip(&mut runs) {
            let run = run(entrant).with_context(|| format!("`{}`", entrant.contender.command))?;
            if round > 0 {
                runs.push(run);
            }
        }
    }
    Ok(runs.into_iter().map(median).collect())
}

fn median(mut runs: Vec<Measure>) -> Measure {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let mebibytes = runs.iter().map(|run| run.mebibytes).max().unwrap_or(0);
    Measure { mebibytes, ..runs[runs.len() / 2] }
}

fn run(Entrant { contender, folder }: &Entrant<'_>) -> Result<Measure> {
    let command = contender.command.replacen("gatecov", &format!("'{GATECOV}'"), 1);
    let timed = format!("exec env time -f '%U %S %M' -o usage.out {command}");
    let answer_file = folder.join("answer.out");
    let _ = std::fs::remove_file(&answer_file);
    let start = Instant::now();
    Command::new("sh").args(["-c", &timed]).current_dir(folder).output()?;
    let seconds = start.elapsed().as_secs_f64();

    let usage = std::fs::read_to_string(folder.join("usage.out")).context("GNU time is needed")?;
    let fields: Vec<&str> = usage.lines().last().unwrap_or_default().split(' ').collect();
    let [user, system, kibibytes] = fields[..] else { bail!("GNU time wrote {usage:?}") };
    let written = std::fs::read_to_string(&answer_file).context("it wrote nothing")?;
    std::fs::remove_file(&answer_file)?;
    Ok(Measure {
        seconds,
        cpu_seconds: user.parse::<f64>()? + system.parse::<f64>()?,
        mebibytes: kibibytes.parse::<u64>()?.div_ceil(1024),
        answer: (contender.answer)(&written).context("it gave no answer")?,
    })
}

/// A virtual machine may list two cores and be given one.
/// This is how much more work all the listed cores get done than one alone.
pub fn cores_given() -> f64 {
    let listed = std::thread::available_parallelism().map_or(1, usize::from);
    let alone = work_done();
    let together: u64 = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..listed).map(|_| scope.spawn(work_done)).collect();
        threads.into_iter().map(|thread| thread.join().unwrap_or(0)).sum()
    });
    together as f64 / alone as f64
}

/// How often a fixed piece of work is done in a quarter of a second.
fn work_done() -> u64 {
    let end = Instant::now() + Duration::from_millis(250);
    let mut times = 0;
    while Instant::now() < end {
        let mut numbers: Vec<u64> = (0..1000u64).map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15)).collect();
        std::hint::black_box(&mut numbers).sort_unstable();
        times += 1;
    }
    times
}
