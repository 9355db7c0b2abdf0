//! Runs llvm-profdata and llvm-cov on .profraw and .profdata files.

mod covmap;
mod leftovers;
mod program;
mod programs;
pub mod tools;

use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use compact_str::CompactString;

use super::{Collect, Options, raw};
use crate::coverage::{FileCoverage, ReportedPath};
use crate::formats::{Exceptions, LCOV, LLVM_JSON, ReportMetadata, Unusable};
use crate::support::files::{self, Scratch, shown};
use crate::support::problem::Problem;
use crate::support::process::{Finished, Process};
use crate::support::{Map, Set, text};

pub fn capture(profiles: &[PathBuf], options: &Options, collect: Collect<'_>) -> Result<ReportMetadata> {
    for profile in profiles {
        checked_version(profile)?;
    }
    let Some(first) = profiles.first() else { return Ok(ReportMetadata::default()) };
    let objects =
        programs::choose(&options.objects, profiles).with_context(|| format!("cannot use {}", shown(first)))?;
    if objects.is_empty() {
        return Err(Problem::new(format!(
            "{} holds counts, and only the program says which lines they are for",
            shown(first)
        ))
        .help("name the instrumented programs and libraries, or their folder, with --object")
        .into());
    }
    let named: Vec<PathBuf> = options
        .objects
        .iter()
        .filter_map(|object| programs::named(object))
        .map(|path| files::absolute(&path))
        .collect();
    let selection = leftovers::drop_leftovers(&objects, &named, profiles)?;
    let mut facts = export(&selection.profiles, &selection.objects, options, collect)?;
    facts.compiled = selection.compiled;
    facts.notices.extend(selection.notice);
    Ok(facts)
}

/// Uses the first tools that can read the profiles. There is at least one profile.
fn export(
    profiles: &[PathBuf],
    objects: &[PathBuf],
    options: &Options,
    collect: Collect<'_>,
) -> Result<ReportMetadata> {
    let scratch = Scratch::new()?;
    let list = scratch.path().join("profiles");
    let merged = scratch.path().join("merged.profdata");
    // Each line is `weight,path`. Giving the weight keeps a comma in a path from being read as that separator.
    files::write(&list, profiles.iter().map(|path| format!("1,{}\n", path.display())).collect::<String>())?;

    let mut refusals = Vec::new();
    for merger in tools::candidates("llvm-profdata", "LLVM_PROFDATA") {
        let merge =
            Process::new(&merger).args(["merge", "--sparse=false", "-f"]).arg(&list).arg("-o").arg(&merged).run()?;
        if wrong_version(&merge) {
            refusals.push(merger);
            continue;
        } else if !merge.ok() || merge.stderr.contains("warning") {
            let problem = Problem::new("llvm-profdata cannot merge the profiles").output("it said", &merge.stderr);
            return Err(problem
                .help("delete the profiles, which are damaged or from several builds, and run the tests again")
                .into());
        }
        for exporter in tools::exporters_for(&merger) {
            let export = Export { exporter: &exporter, merged: &merged, objects, arch: options.arch.as_deref() };
            match export.run(profiles, collect)? {
                Some(facts) => return Ok(facts),
                None => refusals.push(exporter),
            }
        }
    }
    Err(no_tool_reads(&profiles[0], checked_version(&profiles[0])?, &refusals).into())
}

fn no_tool_reads(profile: &Path, version: u32, refusals: &[PathBuf]) -> Problem {
    let tried = text::some_of(refusals.iter().map(|tool| tool.display().to_string()), 8);
    Problem::new(format!("no llvm-profdata and llvm-cov here can read {} (format version {version})", shown(profile)))
        .fact("found", if tried.is_empty() { "none".into() } else { tried })
        .help("install the LLVM tools of the compiler's version (for Rust: `rustup component add llvm-tools`)")
        .help("or name them in LLVM_PROFDATA and LLVM_COV")
}

fn checked_version(profile: &Path) -> Result<u32> {
    let start = raw::first_bytes(profile).with_context(|| format!("cannot read {}", shown(profile)))?;
    let damaged = || {
        Problem::new(format!("{} is empty or damaged", shown(profile))).help(
            "the counts are written when the program exits; one that is killed must call __llvm_profile_write_file()",
        )
    };
    Ok(raw::profile_version(&start).ok_or_else(damaged)?)
}

fn wrong_version<T>(finished: &Finished<T>) -> bool {
    !finished.ok() && ["version mismatch", "format version"].iter().any(|words| finished.stderr.contains(words))
}

/// Files from the lcov export that are held back, to be replaced by their more detailed form in the JSON export.
type PendingFiles = Map<ReportedPath, FileCoverage>;

struct Export<'a> {
    exporter: &'a Path,
    merged: &'a Path,
    objects: &'a [PathBuf],
    arch: Option<&'a str>,
}

impl Export<'_> {
    /// None when this llvm-cov is too old for the profile or the program.
    fn run(&self, profiles: &[PathBuf], collect: Collect<'_>) -> Result<Option<ReportMetadata>> {
        // Only `-dump` names the functions that llvm-cov drops for having changed since the run.
        // What it prints is not safe from several threads: llvm-cov 22 then crashes or hangs now and then.
        let command = self.command(&["-format=lcov", "-dump", "-num-threads=1"]);
        let mut exported: Set<CompactString> = Set::default();
        let mut pending = PendingFiles::default();
        let finished = command.stream(|output: &mut dyn BufRead| {
            LCOV.read_from(output, 1, &mut |facts, path, file| {
                exported.extend(file.functions.iter().map(|function| function.name.clone()));
                // Swift files have no branches, but need the JSON too: in lcov, a `case` line has the count of its
                // `switch`.
                if file.arms.is_empty() && !path.text.ends_with(".swift") {
                    collect(facts, path, file);
                } else {
                    pending.insert(path, file);
                }
            })
        })?;
        if wrong_version(&finished) {
            return Ok(None);
        } else if !finished.ok() {
            let help = "build with -fprofile-instr-generate -fcoverage-mapping (Rust: -C instrument-coverage), \
                        and do not strip";
            return Err(finished.failure().help(help).into());
        }
        let mut facts = finished.stdout.context("cannot read llvm-cov's output")?;
        exported.extend(std::mem::take(&mut facts.instances));
        // `-dump` prints a line for each function among the records.
        facts.flaws.forget(Unusable::NotARecord);
        self.check_is_fresh(&finished.stderr, &exported, profiles)?;
        if !pending.is_empty() {
            let of_json = self.run_for_details(&mut pending, collect)?;
            facts.has_hidden_constants = of_json.has_hidden_constants;
            facts.has_mcdc = of_json.has_mcdc;
        }
        // A file is still pending if its name is not UTF-8, since the two exports spell such a name differently.
        for (path, file) in pending {
            collect(&facts, path, file);
        }
        Ok(Some(ReportMetadata {
            format: "llvm-cov",
            exceptions: Exceptions::Known,
            built: files::newest(self.objects),
            ..facts
        }))
    }

    /// Reads the pending files from the JSON export. Only the JSON has regions, and the branches that llvm-cov's own
    /// figures count. It is slower, so the other files come from the lcov export.
    fn run_for_details(&self, pending: &mut PendingFiles, collect: Collect<'_>) -> Result<ReportMetadata> {
        let finished = self.command(&["-format=text", "-skip-expansions"]).stream(|output: &mut dyn BufRead| {
            LLVM_JSON.read_from(output, 1, &mut |facts, path, file| {
                if pending.remove(&path).is_some() {
                    collect(facts, path, file);
                }
            })
        })?;
        finished.succeeded()?.stdout.context("cannot read llvm-cov's output")
    }

    fn command(&self, flags: &[&str]) -> Process {
        let mut command = Process::new(self.exporter).arg("export").args(flags).arg("-instr-profile").arg(self.merged);
        for (index, object) in self.objects.iter().enumerate() {
            if index > 0 {
                command = command.arg("-object");
            }
            command = command.arg(object);
            if let Some(arch) = self.arch {
                command = command.arg(format!("-arch={arch}"));
            }
        }
        command
    }

    fn check_is_fresh(&self, said: &str, exported: &Set<CompactString>, profiles: &[PathBuf]) -> Result<()> {
        let rebuilt = files::newest(self.objects) > files::newest(profiles);
        for (name, hash) in said.lines().filter_map(mismatch) {
            // A library's unused copy of a function has the hash 0, and mismatches the used copy in a fresh build too.
            let is_unused_copy = !rebuilt && hash.ends_with("= 0x0");
            if !exported.contains(name) && !is_unused_copy {
                let profile = shown(&profiles[0]);
                let program = shown(&self.objects[0]);
                return Err(Problem::new(format!("hash mismatch: {profile} is from another build than {program}"))
                    .fact("it differs in", name)
                    .help("the code was rebuilt after the tests ran; delete the profiles and run the tests again")
                    .into());
            }
        }
        Ok(())
    }
}

/// Splits llvm-cov's line about a function that it dropped into the quoted name and the rest, which has the hash.
fn mismatch(line: &str) -> Option<(&str, &str)> {
    let (_, from_name) = line.strip_prefix("hash-mismatch:")?.split_once('\'')?;
    from_name.rsplit_once('\'')
}
