//! What the fuzzer runs: each parser on any bytes. A parser may refuse them, and must not panic, hang or fill memory.

use crate::coverage::{Coverage, FileCoverage, ReportedPath};
use crate::evidence::exclusions::Markers;
use crate::formats::write::Target;
use crate::formats::{self, Content, FORMATS, input, mutation};
use crate::policy::{Policy, PolicyOrigin};
use crate::repo::patch::Patch;
use crate::syntax;
use crate::{baseline, capture, support::text};

/// `parser` is a format's name, or one of detection, mutants, gcno, diff, baseline, policy and source.
pub fn run(parser: &str, bytes: &[u8]) {
    match parser {
        "detection" => drop(read(bytes)),
        "mutants" => mutation_report(bytes),
        "gcno" => notes_and_counts(bytes),
        "diff" => diff(bytes),
        "baseline" => stored_baseline(bytes),
        "policy" => drop(Policy::read("fuzz".into(), PolicyOrigin::WorkingTree, input::from_bytes(bytes))),
        "source" => source(bytes),
        name => {
            let format = FORMATS.iter().find(|format| format.name == name);
            assert!(format.is_some(), "there is no parser named {name}");
            let Some(format) = format else { return };
            let mut coverage = Coverage::default();
            if format.read_from(&mut &*bytes, 1, &mut |_, path, file| coverage.add(path, file)).is_ok() {
                survives_merge(&coverage.into_sorted());
            }
        }
    }
}

/// Reads a report of any format, as the commands do.
pub(crate) fn read(bytes: &[u8]) -> anyhow::Result<(formats::ReportMetadata, Vec<(ReportedPath, FileCoverage)>)> {
    let mut coverage = Coverage::default();
    match formats::recognise(input::from_bytes(bytes)?, true)? {
        Content::Report(report) => {
            Ok((report.read(&mut |_, path, file| coverage.add(path, file))?, coverage.into_sorted()))
        }
        Content::Mutants(_) => anyhow::bail!("it is a mutation report"),
        Content::Empty => anyhow::bail!("it is empty"),
        Content::Unknown(problem) => Err(problem.into()),
    }
}

/// Asserts that whatever was read can be written as lcov and read back with the same lines.
fn survives_merge(files: &[(ReportedPath, FileCoverage)]) {
    for one in files.chunks(1) {
        let (_, file) = &one[0];
        let is_small = (1..10_000).contains(&file.lines.len()) && file.totals().branches.total < 10_000;
        let mut written = Vec::new();
        if is_small && Target::Lcov.write(one, false, &mut written).is_ok() {
            let lines =
                read(&written).map(|(_, again)| again.into_iter().flat_map(|(_, file)| file.lines).collect::<Vec<_>>());
            assert_eq!(lines.map_err(|error| format!("{error:#}")), Ok(file.lines.clone()));
        }
    }
}

fn mutation_report(bytes: &[u8]) {
    let mut planned = mutation::cargo_mutants::no_outcomes();
    drop(mutation::cargo_mutants::read_planned(&mut &*bytes, &mut planned));
    let reports = mutation::FORMATS.iter().filter_map(|format| format.read_from(&mut &*bytes).ok());
    for file in reports.chain([planned]).flat_map(|report| report.files.into_values()) {
        assert!(file.mutants.iter().all(|mutant| (1..=mutant.end.line).contains(&mutant.start.line)));
        assert!(file.checksums.iter().all(|checksum| checksum.line > 0));
    }
}

/// Reads `bytes` as a .gcno file, optionally followed by its .gcda file.
fn notes_and_counts(bytes: &[u8]) {
    let counts_start = bytes.windows(4).position(|magic| magic == b"adcg" || magic == b"gcda");
    let notes = &bytes[..counts_start.unwrap_or(bytes.len())];
    let counts = counts_start.map(|start| &bytes[start..]);
    let mut coverage = Coverage::default();
    if capture::gcov_from_bytes(notes, counts, &mut |_, path, file| coverage.add(path, file)).is_ok() {
        survives_merge(&coverage.into_sorted());
    }
}

fn diff(mut bytes: &[u8]) {
    let Ok(change) = Patch::read(&mut bytes).and_then(|patch| patch.into_change("", |_| true)) else { return };
    for file in change.files() {
        assert_eq!(file.added_lines().count(), text::lines(&file.added).count());
        assert!(file.added_lines().all(|(line, _)| line > 0 && file.trace_back(line).is_none()));
        assert!((1..40).all(|old| file.follow(old).is_none_or(|new| new > 0)));
        file.old_text(b"a\nb\nc\n");
    }
}

/// Random bytes would never pass the checksum, so they are also tried as the sections of a file with a valid wrapper.
fn stored_baseline(bytes: &[u8]) {
    let head = [&[40][..], &[b'a'; 40], bytes.get(..2).unwrap_or_default()].concat();
    let mut rest = bytes.get(2..).unwrap_or_default().splitn(4, |&byte| byte == 0xFE).map(<[u8]>::to_vec);
    let sections = std::array::from_fn(|index| if index == 0 { head.clone() } else { rest.next().unwrap_or_default() });
    for candidate in [bytes.to_vec(), baseline::format::wrap(sections).unwrap_or_default()] {
        if let Ok(decoded) = baseline::format::decode(&candidate) {
            let again = baseline::format::encode(&decoded).ok().and_then(|bytes| baseline::format::decode(&bytes).ok());
            assert_eq!(again, Some(decoded));
        }
    }
}

fn source(bytes: &[u8]) {
    // The language samples have a mark before each line, which is not part of the source.
    let lines = text::lines(bytes).map(|line| if line.get(2) == Some(&b'|') { &line[3..] } else { line });
    let source = text::normalize(text::join(lines));
    assert!(Markers::find("a.rb", &source).is_ok());
    const NAMES: &[&str] = &[
        "a.c", "a.cpp", "a.m", "a.rs", "a.go", "a.py", "a.js", "a.ts", "a.tsx", "a.vue", "a.java", "a.kt", "a.cs",
        "a.swift", "a.rb", "a.php", "a.dart", "a.lua",
    ];
    // Each run parses only one language, to keep the fuzzer fast.
    let outline =
        syntax::outline(NAMES[bytes.len() % NAMES.len()], &source).expect("the parser neither hangs nor dies");
    assert_eq!(outline.span().len(), text::lines(&source).count());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::formats::FORMATS;
    use crate::formats::tests::{SAMPLES, seeded};

    #[test]
    fn no_parser_panics_on_damaged_samples() {
        let others = ["detection", "mutants", "gcno", "diff", "baseline", "policy", "source"];
        let diff = include_str!("../examples/cart/change.diff");
        let mut samples: Vec<&str> =
            SAMPLES.iter().map(|sample| sample.text).chain([diff, include_str!("../policies/monorepo.yml")]).collect();
        samples.extend(crate::formats::mutation::tests::SAMPLES);
        let edits = prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4);
        let outcome = seeded(300).run(&(prop::sample::select(samples), edits), |(sample, edits)| {
            let mut bytes = sample.as_bytes().to_vec();
            for (place, byte) in edits {
                *place.get_mut(&mut bytes) = byte;
            }
            for parser in FORMATS.iter().map(|format| format.name).chain(others) {
                super::run(parser, &bytes);
            }
            Ok(())
        });
        outcome.unwrap();
    }
}
