//! Runs gatecov beside its peers on real and generated code, checks the answers, and prints ratios and memory.
//!
//! `cargo bench [-- WORD]` runs the jobs whose name holds WORD.
//! It needs GNU time, and npm and pip to get the real code; a peer that is not on PATH is left out.

mod generated;
mod jobs;
mod real;
mod registry;
mod scratch;
mod timing;

use anyhow::{Result, ensure};
use jobs::{Contender, Job};
use timing::{Entrant, Measure};

fn main() -> Result<()> {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("| job | cores given | program | seconds | CPU seconds | peak MiB | gatecov is |");
    println!("|---|--:|---|--:|--:|--:|---|");
    for job in jobs::all().iter().filter(|job| job.name.contains(&word)) {
        run(job)?;
    }
    Ok(())
}

fn run(job: &Job) -> Result<()> {
    let folder = (job.workload)()?;
    let (peers, missing): (Vec<&Contender>, Vec<&Contender>) =
        job.peers.iter().partition(|peer| which::which(program(peer)).is_ok());
    let mut entrants = vec![Entrant { contender: &job.gatecov, folder: folder.clone() }];
    for contender in &peers {
        entrants.push(Entrant { contender, folder: folder.clone() });
    }
    if let Some(yardstick) = &job.yardstick {
        let folder = yardstick.workload.as_ref().map_or(Ok(folder), |workload| workload())?;
        entrants.push(Entrant { contender: &yardstick.gatecov, folder });
    }
    let cores_before = timing::cores_given();
    let measures = timing::race(&entrants)?;
    let cores = (cores_before + timing::cores_given()) / 2.0;

    let own = &measures[0];
    let (_, lines) = own.answer;
    ensure!(job.lines.map_or(lines > 0, |wanted| lines == wanted), "{}: gatecov found {lines} lines", job.name);
    println!("| {} | {cores:.1} | gatecov | {} | |", job.name, figures(own));
    for (peer, theirs) in peers.iter().zip(&measures[1..]) {
        let name = program(peer);
        ensure!(
            job.lines.is_none() || theirs.answer == own.answer,
            "{}: {name} says {:?}, and gatecov {:?}",
            job.name,
            theirs.answer,
            own.answer
        );
        println!("| | | {name} | {} | {} |", figures(theirs), comparison(own, theirs));
    }
    if let (Some(yardstick), Some(other)) = (&job.yardstick, measures.last()) {
        println!("| | | {} | {} | {} |", yardstick.name, figures(other), comparison(own, other));
    }
    for peer in missing {
        println!("| | | {} | not installed | | | |", program(peer));
    }
    Ok(())
}

fn program(contender: &Contender) -> &str {
    contender.command.split(' ').next().unwrap_or_default()
}

fn figures(measure: &Measure) -> String {
    format!("{:.3} | {:.2} | {}", measure.seconds, measure.cpu_seconds, measure.mebibytes)
}

fn comparison(own: &Measure, other: &Measure) -> String {
    if own.seconds <= other.seconds {
        format!("{:.1}x as fast", other.seconds / own.seconds)
    } else {
        format!("{:.1}x as slow", own.seconds / other.seconds)
    }
}
