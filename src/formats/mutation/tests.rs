//! The tests that every reader of mutation reports passes. Each sample has the same three mutants.

use super::{FORMATS, MutationReport};
use crate::coverage::MutantStatus::{self, *};
use crate::formats::tests::{self as coverage, gzip, saved_forms};
use crate::formats::{self, Content, input};

pub const SAMPLES: [&str; 3] = [
    include_str!("../../../tests/fixtures/mutants/stryker.json"),
    include_str!("../../../tests/fixtures/mutants/pit.xml"),
    include_str!("../../../tests/fixtures/mutants/outcomes.json"),
];

pub fn read(bytes: &[u8]) -> anyhow::Result<MutationReport> {
    match formats::recognise(input::from_bytes(bytes)?, true)? {
        Content::Mutants(report) => report.read(),
        Content::Unknown(problem) => Err(problem.into()),
        _ => anyhow::bail!("it is no mutation report"),
    }
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    format!("{:#}", read(bytes.as_ref()).expect_err("it was read"))
}

pub fn statuses(bytes: impl AsRef<[u8]>) -> Vec<MutantStatus> {
    let files = read(bytes.as_ref()).unwrap().files;
    files.values().flat_map(|file| &file.mutants).map(|mutant| mutant.status).collect()
}

#[test]
fn every_reader_finds_the_same_mutants() {
    assert_eq!(SAMPLES.len(), FORMATS.len());
    for (sample, format) in SAMPLES.iter().zip(FORMATS) {
        let report = read(sample.as_bytes()).unwrap();
        assert_eq!((report.format, report.files.len(), report.may_be_unfinished), (format.name, 1, false));
        let mutants = report.files["src/a.c"].mutants.iter().map(|mutant| (mutant.start.line, mutant.status));
        assert_eq!(Vec::from_iter(mutants), [(2, Detected), (3, Survived), (5, Unviable)], "{}", format.name);
    }
}

#[test]
fn every_reader_takes_files_as_people_save_them() {
    for sample in SAMPLES {
        for (index, form) in saved_forms(sample).iter().enumerate() {
            assert_eq!(read(form).unwrap().files, read(sample.as_bytes()).unwrap().files, "form {index} of {sample}");
        }
    }
}

#[test]
fn a_report_that_is_cut_anywhere_is_refused() {
    for sample in SAMPLES.map(str::trim_end) {
        for at in 0..sample.len() {
            assert!(read(&sample.as_bytes()[..at]).is_err(), "{}", &sample[..at]);
        }
        let packed = gzip(sample.as_bytes());
        assert!((0..packed.len()).all(|at| read(&packed[..at]).is_err()));
    }
}

#[test]
fn reports_joined_by_cat_are_both_read_or_refused() {
    for first in SAMPLES {
        for second in SAMPLES.into_iter().chain(coverage::SAMPLES.iter().take(2).map(|sample| sample.text)) {
            let files =
                read(format!("{first}{}", second.replace("a.c", "b.c")).as_bytes()).map(|both| both.files.len());
            assert_eq!(files.ok(), (first == second).then_some(2), "{first}{second}");
        }
    }
}

#[test]
fn each_limit_holds() {
    let long = "x".repeat(17 << 20);
    for sample in SAMPLES {
        let on_line = |line: &str| {
            sample.replace("\"line\": 5", &format!("\"line\": {line}")).replace(">5<", &format!(">{line}<"))
        };
        assert_eq!(statuses(on_line("10000000")).len(), 3);
        assert!(refusal(on_line("10000001")).contains("limit of 10,000,000"));
        assert!(refusal(sample.replace("a.c", &"a".repeat(5000))).contains("limit of 4,096 bytes"));
        assert!(
            refusal(sample.replacen("Unviable", &long, 1).replace("StringLiteral", &long).replace("a.Boundary", &long))
                .contains("limit of 16 MiB")
        );
        let nested = sample.replace("\"thresholds\": ", &format!("\"a\": {}", "[".repeat(200)));
        let nested = nested.replace("\"total_mutants\": ", &format!("\"a\": {}", "[".repeat(200)));
        assert!(refusal(nested.replace("<killingTest/>", &"<a>".repeat(200))).contains("limit of 128"));
    }
}

#[test]
fn other_files_are_not_taken_for_mutation_reports() {
    let others = [
        r#"{"schemaVersion": 2, "files": ["a.js"]}"#,
        r#"{"files": {"a.js": {"size": 1, "source": "a.ts"}}}"#,
        r#"{"outcomes": ["won"]}"#,
        "<mutations><gene/></mutations>",
    ];
    for other in coverage::SAMPLES.iter().map(|sample| sample.text).chain(others) {
        let content = formats::recognise(input::from_bytes(other.as_bytes()).unwrap(), true).unwrap();
        assert!(!matches!(content, Content::Mutants(_)), "{other}");
    }
}
