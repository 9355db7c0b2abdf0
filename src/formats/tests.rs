//! The tests that every reader passes. Each sample describes one program, in its format's most awkward way.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::FORMATS;
use super::write::Target;
use crate::coverage::{Arm, Code, FileCoverage, FormatId, Function, Line, Ratio, ReportedPath, Tally, Totals};
use crate::fuzzing::read;

pub struct Sample {
    format: &'static str,
    pub text: &'static str,
    has_branches: bool,
    has_functions: bool,
}

macro_rules! samples {
    ($($format:literal, $file:literal, $branches:literal, $functions:literal;)*) => {
        &[$(Sample {
            format: $format,
            text: include_str!(concat!("../../tests/fixtures/reports/", $file)),
            has_branches: $branches,
            has_functions: $functions,
        }),*]
    };
}

pub const SAMPLES: &[Sample] = samples! {
    "lcov", "lcov.info", true, true;
    "Cobertura", "cobertura.xml", true, true;
    "gcov text", "gcov.txt", true, true;
    "gcov -i", "gcov-intermediate.txt", true, true;
    "gcov JSON", "gcov.json", true, true;
    "gcovr JSON", "gcovr.json", true, true;
    "llvm-cov JSON", "llvm.json", true, true;
    "llvm-cov show", "llvm-show.txt", true, false;
    "xccov JSON", "xccov.json", false, false;
    "gutter JSON", "gutter.json", false, false;
    "JaCoCo", "jacoco.xml", true, true;
    "Go profile", "go.out", false, false;
    "Clover", "clover.xml", true, true;
    "Istanbul JSON", "istanbul.json", true, true;
    "coverage.py JSON", "coveragepy.json", true, true;
    "Coveralls JSON", "coveralls.json", true, true;
    "Codecov JSON", "codecov.json", false, false;
    "SimpleCov", "simplecov.json", true, true;
    "OpenCover", "opencover.xml", true, true;
    "Sonar generic", "sonar.xml", true, false;
    "Coverlet JSON", "coverlet.json", true, true;
    "Microsoft XML", "microsoft.xml", false, true;
    "Visual Studio XML", "visual-studio.xml", false, true;
    "dotCover", "dotcover.xml", false, true;
    "scoverage", "scoverage.xml", true, true;
};

pub fn seeded(cases: u32) -> TestRunner {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    format!("{:#}", read(bytes.as_ref()).map(|(_, files)| files).expect_err("it was read"))
}

pub fn only_file(text: impl AsRef<[u8]>) -> (String, FileCoverage) {
    let (_, mut files) = read(text.as_ref()).unwrap();
    assert_eq!(files.len(), 1);
    files.pop().map(|(path, file)| (path.text, file)).unwrap()
}

/// The lines, branches and functions of a whole report, as "1/2 0/0 1/1".
pub fn totals(text: impl AsRef<[u8]>) -> String {
    let sum: Totals = read(text.as_ref()).unwrap().1.iter().map(|(_, file)| file.totals()).sum();
    [sum.lines, sum.branches, sum.functions].map(|ratio| format!("{}/{}", ratio.covered, ratio.total)).join(" ")
}

/// The branches of a report of one file, as "2:1/2 7:0/4".
pub fn branches(text: impl AsRef<[u8]>) -> String {
    let file = only_file(text).1;
    let lines: Vec<_> =
        file.branches().map(|(line, ratio, _)| format!("{line}:{}/{}", ratio.covered, ratio.total)).collect();
    lines.join(" ")
}

/// The messages of the notices that reading it gives.
pub fn notices(text: impl AsRef<[u8]>) -> Vec<String> {
    read(text.as_ref()).unwrap().0.flaws.notices("it").into_iter().map(|notice| notice.message).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(bytes).unwrap();
    gzip.finish().unwrap()
}

#[test]
fn every_reader_finds_the_same_program() {
    assert_eq!(
        SAMPLES.iter().map(|sample| sample.format).collect::<Vec<_>>(),
        FORMATS.iter().map(|format| format.name).collect::<Vec<_>>()
    );
    for Sample { format, text, has_branches, has_functions } in SAMPLES {
        assert_eq!(read(text.as_bytes()).unwrap().0.format, *format);
        assert_eq!(notices(text), [""; 0], "{format}");
        let (path, file) = only_file(text);
        let lines: Vec<_> = file.lines.iter().map(|line| (line.number, line.is_hit())).collect();
        assert_eq!((path.as_str(), lines), ("src/a.c", vec![(1, true), (2, true), (3, false), (5, false)]), "{format}");
        let branches: Vec<_> = file.branches().map(|(line, ratio, _)| (line, ratio)).collect();
        assert_eq!(branches, [(2, Ratio::new(1, 2))][..usize::from(*has_branches)], "{format}");
        let functions: Vec<_> = file.counted_functions().map(|function| (function.start, function.hits > 0)).collect();
        assert_eq!(functions, [(1, true), (5, false)][..2 * usize::from(*has_functions)], "{format}");
    }
}

/// The ways in which people save a text.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let windows = text.replace('\n', "\r\n");
    let (first, second) = text.as_bytes().split_at(20);
    vec![
        marked.clone().into_bytes(),
        windows.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        format!("\n  \n{text}\n\n").into_bytes(),
        format!("[INFO] Running tests\nwarning: 2 things {{may}} be <wrong>\n{text}").into_bytes(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(first), gzip(second)].concat(),
    ]
}

#[test]
fn every_reader_takes_files_as_people_save_them() {
    for Sample { format, text, .. } in SAMPLES {
        for (index, form) in saved_forms(text).iter().enumerate() {
            assert_eq!(only_file(form), only_file(text), "{format}, form {index}");
        }
    }
}

#[test]
fn a_report_cut_inside_a_record_never_passes_for_whole() {
    for Sample { format, text, .. } in SAMPLES {
        let text = text.trim_end();
        // These have no closing record, so a cut between two lines leaves a shorter report that is well-formed.
        let is_open_ended = ["gcov text", "gcov -i", "llvm-cov show", "Go profile"].contains(format);
        let is_between_records =
            |at: usize| text[..at].ends_with('\n') || (*format == "Go profile" && text[at..].starts_with('\n'));
        for at in (0..text.len()).filter(|&at| !(is_open_ended && is_between_records(at))) {
            let Ok((facts, _)) = read(&text.as_bytes()[..at]) else { continue };
            let is_doubted = facts.flaws.notices("it").iter().any(|notice| notice.is(Code::UnendedReport));
            assert!(!facts.has_lines || (is_open_ended && is_doubted), "{format} cut to {:?}", &text[..at]);
        }
        let packed = gzip(format!("{text}\n").as_bytes());
        assert!((2..packed.len()).all(|at| read(&packed[..at]).is_err()), "{format}, gzipped");
    }
}

#[test]
fn every_reader_takes_a_whole_report_with_no_final_newline() {
    for Sample { format, text, .. } in SAMPLES {
        assert_eq!(only_file(text.trim_end()), only_file(text), "{format}");
        let is_listing = ["gcov text", "gcov -i", "llvm-cov show"].contains(format);
        assert_eq!(notices(text.trim_end()).len(), usize::from(is_listing), "{format}");
    }
    assert!(refusal(format!("{}    ###", SAMPLES[2].text)).contains("truncated"));
}

#[test]
fn a_coloured_listing_keeps_its_missed_lines() {
    let gcov = "        -:    0:Colorization: profile count\n        -:    0:Source:@\n        1:    1:f();\n\
                \x1b[41;37m\x1b[K        0\x1b[m\x1b[K:    2:g();\n";
    let llvm = "\x1b[0;36m@:\n\x1b[0m    1|      1|f();\n    2|      \x1b[0;35m0\x1b[0m|g();\n";
    for listing in [gcov, llvm] {
        let two = listing.replace('@', "a.c") + &listing.replace('@', "b.c");
        assert_eq!((totals(&two).as_str(), notices(&two)), ("2/4 0/0 0/0", vec![]));
    }
    assert_eq!(notices("        -:    0:Source:a.c\n        1:    1:f();\n     ## ##:    2:g();\n").len(), 1);
}

#[test]
fn reports_joined_with_no_newline_are_kept_apart_or_refused() {
    for Sample { format, text, .. } in SAMPLES {
        let joined = format!("{}{}", text.trim_end(), text.replace("a.c", "b.c"));
        if let Ok((_, files)) = read(joined.as_bytes()) {
            let read: Vec<_> = files.iter().map(|(_, file)| file.totals()).collect();
            assert_eq!(read, [only_file(text).1.totals(); 2], "{format}");
        }
    }
}

#[test]
fn two_formats_joined_by_cat_never_pass_for_the_first_alone() {
    let mut passed = Vec::new();
    for first in SAMPLES {
        for second in SAMPLES.iter().filter(|second| second.format != first.format) {
            let joined = format!("{}{}", first.text, second.text.replace("a.c", "b.c"));
            if read(joined.as_bytes()).is_ok_and(|(_, files)| files.len() < 2) && notices(&joined).is_empty() {
                passed.push((first.format, second.format));
            }
        }
    }
    assert_eq!(passed, []);
}

#[test]
fn an_lcov_file_cut_in_its_second_section_is_refused() {
    let two = SAMPLES[0].text.repeat(2);
    for at in (SAMPLES[0].text.len() + 1..two.len() - 1).filter(|&at| !two[..at].ends_with("TN:\n")) {
        assert!(refusal(&two[..at]).contains("truncated"), "{:?}", &two[..at]);
    }
    assert!(refusal(&two[12..]).contains("no SF line"));
}

#[test]
fn a_data_url_is_skipped_whatever_its_length() {
    for url in ["data:text/javascript,f()".to_owned(), format!("/app/data:text/javascript;base64,{}", "x".repeat(7000))]
    {
        let report = format!("SF:{url}\nDA:1,1\nend_of_record\nSF:data/a,b.js\nDA:1,0\nend_of_record\n");
        assert_eq!(only_file(&report).0, "data/a,b.js");
        assert_eq!(notices(&report), ["it has 1 source with a `data:` URL for a path; it was skipped"]);
    }
}

#[test]
fn branches_with_no_line_are_counted_in_a_notice() {
    let report = "SF:a.c\nBRDA:0,0,0,1\nBRDA:0,0,1,0\nBRDA:1,0,0,0\nDA:1,1\nend_of_record\n";
    assert_eq!(branches(report), "1:0/1");
    assert_eq!(notices(report), ["it has 2 records with no line number, in a.c; they were skipped"]);
}

#[test]
fn summaries_are_known_for_what_they_are() {
    for summary in [
        "SF:a.c\nLF:3\nLH:2\nend_of_record\n",
        r#"{"data":[{"files":[{"filename":"a.c","summary":{}}]}]}"#,
        r#"{"gcovr/summary_format_version":"0.6","files":[{"filename":"a.c","line_total":3}]}"#,
        r#"{"coveredLines":1,"lineCoverage":0.5,"targets":[]}"#,
        r#"<Root CoveredStatements="1"><Assembly Name="App" CoveredStatements="1"/></Root>"#,
        r#"{"total":{"lines":{"pct":50},"statements":{"pct":50}}}"#,
    ] {
        let (facts, _) = read(summary.as_bytes()).unwrap();
        assert!(facts.summary_only && !facts.has_lines, "{summary}");
    }
}

#[test]
fn other_files_are_not_taken_for_reports() {
    for other in [
        "<testsuites><testsuite/></testsuites>",
        r#"{"scripts": {"coverage": "c8"}}"#,
        r#"{"coverage": {"lines": 80}}"#,
        r#"{"name": "Pod", "source": {}, "source_files": ["a.m"]}"#,
        r#"<results version="2"><cppcheck/></results>"#,
        r#"<Root><Assembly Name="App"/></Root>"#,
        "int main;\n",
    ] {
        assert!(refusal(other).contains("not a coverage report"), "{other}");
    }
}

#[test]
fn legacy_code_pages_are_decoded() {
    let xml = |declared: &str| {
        format!(
            r#"<?xml version="1.0" encoding="{declared}"?><coverage><file path="@.c"><lineToCover lineNumber="1" covered="1"/></file></coverage>"#
        )
    };
    let with = |text: &str, name: &[u8]| text.as_bytes().split(|&byte| byte == b'@').collect::<Vec<_>>().join(name);
    assert_eq!(only_file(with(&xml("Shift_JIS"), b"\x82\xa0")).0, "あ.c");
    assert_eq!(only_file(with(&xml("ISO-8859-1"), "é".as_bytes())).0, "é.c");
    assert_eq!(only_file(with("SF:@.c\nDA:1,1\nend_of_record\n", b"\xe9")).0, "é.c");
    assert!(refusal(with(&xml("UTF-8"), b"\xe9")).contains("not UTF-8"));
}

#[test]
fn runs_of_elements_are_read_as_xml_means_them() {
    let line = |attributes: &str| format!("<lineToCover {attributes}/>");
    let odd = [
        line(r#"lineNumber="1" covered="true""#),
        line(r#"note="a/>b" lineNumber="2" covered="true""#),
        line(r#"note="/>" lineNumber = '3' covered='true' "#),
        format!("<!-- {} -->", line(r#"lineNumber="4" covered="true""#)),
        line("lineNumber=\"&#53;\"\ncovered=\"true\""),
    ];
    let report = |lines: &str| format!(r#"<coverage><file path="a.c">{lines}</file></coverage>"#);
    let numbers: Vec<u32> = only_file(report(&odd.concat())).1.lines.iter().map(|line| line.number).collect();
    assert_eq!(numbers, [1, 2, 3, 5]);
    assert!(refusal(report(&line(r#"lineNumber=1 covered="true""#))).contains("attribute"));
}

#[test]
fn tags_must_nest_however_they_are_written() {
    let line = r#"<lineToCover lineNumber="1" covered="true"/>"#;
    for (start, end) in [(r#"path="a.c""#, "</file>"), ("path='a.c'", "</file>"), (r#"path="a.c""#, "</file >")] {
        let report = |end: &str| format!("<coverage><file {start}>{}{end}</coverage>", line.repeat(200));
        assert_eq!(only_file(report(end)).0, "a.c");
        assert!(refusal(report(&end.replace("file", "class"))).contains("closes no open element"));
        assert!(refusal(report("")).contains("closes no open element"));
    }
}

#[test]
fn entities_are_never_resolved() {
    let doctype = r#"<!DOCTYPE coverage [<!ENTITY e "a.c">]>"#;
    for body in [r#"<file path="&e;"/>"#, "<sources><source>&e;</source></sources>"] {
        assert!(refusal(format!("{doctype}<coverage>{body}</coverage>")).contains("unrecognized entity"));
    }
}

#[test]
fn each_limit_is_named_with_its_value() {
    let long = "x".repeat(17 << 20);
    for (report, value) in [
        ("SF:a.c\nDA:10000001,1\nend_of_record\n".to_owned(), "10,000,000"),
        ("SF:a.c\nDA:99999999999999999999999,1\nend_of_record\n".to_owned(), "10,000,000"),
        ("mode: set\na.go:1.1,1000001.2 1 1\n".to_owned(), "1,000,000"),
        (
            (0..60).fold("mode: set\n".to_owned(), |text, file| text + &format!("{file}.go:1.1,1000000.2 1 1\n")),
            "50,000,000",
        ),
        (
            r#"{"data":[{"files":[{"filename":"a","segments":[[1,1,1,true,true],[2000000,1,0,false,false]]}]}]}"#
                .to_owned(),
            "1,000,000",
        ),
        (format!("SF:a.c\nFN:1,{long}\n"), "16 MiB"),
        (format!("<coverage><packages name=\"{long}\"/></coverage>"), "16 MiB"),
        (format!(r#"{{"symbols_by_file":{{"{long}":[]}}}}"#), "16 MiB"),
        (long.clone(), "16 MiB"),
        (format!("<coverage>{}", "<packages>".repeat(128)), "128"),
        (format!(r#"{{"symbols_by_file":{{}},"meta":{}"#, "[".repeat(128)), "128"),
        ("[".repeat(200), "128"),
        ("<a>".repeat(200), "128"),
    ] {
        let message = refusal(&report);
        assert!(message.contains(&format!("limit of {value}")), "{}: {message}", &report[..30]);
    }
    assert_eq!({ only_file("SF:a.c\nDA:10000000,1\nend_of_record\n").1.lines[0].number }, 10_000_000);
}

fn any_file() -> impl Strategy<Value = FileCoverage> {
    let hits = || prop_oneof![Just(0), 0..5u64, Just(u64::MAX)];
    let line = (
        hits(),
        prop::collection::vec((hits(), any::<bool>()), 0..3),
        0..3u32,
        prop::option::of(("[a-z1<&,\" ]{1,5}", 0..4u32)),
    );
    prop::collection::btree_map(1..30u32, line, 1..10).prop_map(|lines| {
        let mut file = FileCoverage::default();
        let origin = FormatId(0);
        for (line, (hits, arms, tally, function)) in lines {
            file.lines.push(Line { number: line, hits });
            file.arms.extend((0..).zip(arms).map(|(index, (hits, exception))| Arm {
                line,
                origin,
                block: 0,
                index,
                exception,
                is_discounted: false,
                hits,
            }));
            if tally > 0 {
                file.tallies.push(Tally { line, covered: tally, total: 3 });
            }
            if let Some((name, length)) = function {
                // One function in four has no line.
                let (start, end, name) =
                    if length == 3 { (0, 0, format!("f{line:02}")) } else { (line, line + length, name) };
                file.functions.push(Function { start, end, origin, name: name.into(), hits });
            }
        }
        file.normalize();
        file
    })
}

fn written(target: Target, file: &FileCoverage) -> Vec<u8> {
    let mut bytes = Vec::new();
    target.write(&[(ReportedPath::from("my src/a<&\">é.c".to_owned()), file.clone())], false, &mut bytes).unwrap();
    bytes
}

#[test]
fn lcov_and_cobertura_round_trip() {
    let essence = |file: &FileCoverage| {
        let branches: Vec<_> = file.branches().map(|(line, ratio, _)| (line, ratio)).collect();
        (file.lines.clone(), branches, file.counted_functions().map(|f| (f.start, f.end, f.hits)).collect::<Vec<_>>())
    };
    let outcome = seeded(200).run(&any_file(), |file| {
        for target in [Target::Lcov, Target::Cobertura] {
            let (path, again) = only_file(written(target, &file));
            prop_assert_eq!((path.as_str(), essence(&again)), ("my src/a<&\">é.c", essence(&file)));
        }
        prop_assert_eq!(only_file(written(Target::Gutter, &file)).1.lines, file.lines);
        Ok(())
    });
    assert_eq!(outcome, Ok(()));
}

#[test]
fn no_lcov_is_written_that_would_be_refused() {
    let line = r#"<lineToCover lineNumber="1" covered="1"/>"#;
    let sonar = |path: &str| format!(r#"<coverage><file path="{path}">{line}</file></coverage>"#);
    assert!(refusal(sonar("a\0.c")).contains("NUL"));
    let (_, files) = read(sonar("SF:a.c").as_bytes()).unwrap();
    assert!(Target::Lcov.write(&files, false, &mut Vec::new()).is_err());
    let mut file = only_file(SAMPLES[0].text).1;
    file.functions[0].name = "SF:b.c".into();
    assert_eq!(only_file(written(Target::Lcov, &file)).1.totals(), file.totals());
}

#[test]
fn shards_reduced_through_lcov_add_up_to_the_same() {
    let sum = |files: &[&FileCoverage]| {
        let mut sum = FileCoverage::default();
        for &file in files {
            sum.merge(file.clone());
        }
        sum
    };
    let of_one_format = || {
        any_file().prop_map(|file| only_file(written(Target::Lcov, &FileCoverage { tallies: Vec::new(), ..file })).1)
    };
    let outcome = seeded(200).run(&(of_one_format(), of_one_format(), of_one_format()), |(a, b, c)| {
        let reduced = only_file(written(Target::Lcov, &sum(&[&c, &b]))).1;
        prop_assert_eq!(sum(&[&reduced, &a]), sum(&[&a, &b, &c]));
        Ok(())
    });
    assert_eq!(outcome, Ok(()));
}
