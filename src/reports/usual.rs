//! Looks for reports in the default locations of common tools, for when the user names none.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::source::{FoundBy, Kind, Source};
use super::{Found, Unconverted};
use crate::formats::{self, Content, input};
use crate::repo::Tracked;
use crate::support::{files, glob, path};

/// The richer formats come first, because when one run is written in several formats, only the first is used.
const PLACES: &[&str] = &[
    "{lcov.info,coverage.info,coverage.lcov,lcov.dat,coverage.out,cover.out,c.out,coverage.txt,profile.cov}",
    "{coverage,build,target,out}/{lcov.info,coverage.info,coverage.lcov,coverage.out}",
    "{build,target}/{coverage,llvm-cov}/{lcov.info,coverage.info}",
    "coverage/lcov/*.lcov",
    "bazel-out/_coverage/_coverage_report.dat",
    "{coverage.xml,cobertura.xml,coverage.cobertura.xml,coverage.opencover.xml}",
    "coverage/{coverage-final.json,.resultset.json}",
    "{coverage,build,target}/{cobertura-coverage.xml,cobertura.xml,coverage.xml}",
    "target/site/jacoco*/jacoco.xml",
    "build/reports/jacoco/**/*.xml",
    "build/reports/kover/report.xml",
    "build/reports/coverage/**/report.xml",
    "TestResults/*/coverage.{cobertura.xml,opencover.xml,info,json}",
    "TestResults/*/*.cobertura.xml",
    ".build/debug/codecov/*.json",
    "{coverage.json,clover.xml,.gutter.json}",
    "coverage/{coverage.json,clover.xml}",
    "build/logs/clover.xml",
    "target/scala-*/scoverage-report/scoverage.xml",
    "build/reports/scoverage/scoverage.xml",
    "{xccov.json,*.xccov.json,jacoco.xml,dotCover.Output.xml,coveralls.json,codecov.json}",
    "{target,build}/{jacoco.xml,scoverage.xml}",
    "build/jacoco/jacoco.xml",
    "cover/excoveralls.json",
];

/// Where tools leave native data that must be converted to a report.
const UNCONVERTED: &[&str] = &[
    "{.coverage,.coverage.*,*.coverage,*.exec,*.xcresult,covmeta.*}",
    "TestResults/*/*.coverage",
    "{target,build}/{*.exec,*.xcresult}",
    "build/jacoco/*.exec",
    "*/{covmeta.*,coverage-*.json}",
    "coverage/*/{covmeta.*,coverage-*.json}",
    "fastlane/test_output/*.xcresult",
    "DerivedData/Logs/Test/*.xcresult",
];

/// Pairs of folders: where the documented commands put LLVM profiles, and where the programs that wrote them are.
const PROFILES: &[(&str, &str)] = &[("target/profiles", "target/debug/deps"), ("build/profiles", "build")];

const MANIFESTS: &[&str] = &[
    "package.json",
    "pyproject.toml",
    "setup.py",
    "go.mod",
    "Cargo.toml",
    "pom.xml",
    "build.gradle",
    "build.gradle.kts",
    "composer.json",
    "Gemfile",
    "Package.swift",
    "pubspec.yaml",
    "build.sbt",
    "mix.exs",
];

/// Files written further apart than this are from different runs.
const ONE_RUN: Duration = Duration::from_secs(300);

/// Finds reports at the root and in each package, the likeliest first. If there are none, finds LLVM profiles or raw
/// gcov output. `is_own` tells the project's own packages from its examples and fixtures.
pub fn find(tracked: &Tracked, is_own: fn(&str) -> bool) -> Found {
    let is_manifest =
        |file: &str| MANIFESTS.contains(&path::name(file)) || matches!(path::extension(file), "csproj" | "fsproj");
    let manifests = tracked.paths().filter(|file| is_manifest(file) && (file.ends_with("proj") || is_own(file)));
    let here = files::below(tracked.root(), Path::new("."));
    let packages: BTreeSet<&str> =
        manifests.map(|file| path::folder(file)).chain([""]).chain(here.as_deref()).collect();

    let unconverted = unconverted_in(tracked, &packages);
    Found { sources: reports_in(tracked, &packages), unconverted, notices: Vec::new() }
}

fn reports_in(tracked: &Tracked, packages: &BTreeSet<&str>) -> Vec<Source> {
    let mut found = Vec::new();
    for package in packages {
        let places =
            PLACES.iter().flat_map(|place| glob::expand(&tracked.root().join(package), place).unwrap_or_default());
        let mut sources: Vec<Source> = places
            .filter(|path| is_report(path))
            .map(|path| source(Kind::Report, vec![simplecov_json_for(&path).unwrap_or(path)]))
            .collect();
        let newest = sources.iter().filter_map(Source::modified).max();
        let is_of_an_earlier_run = |source: &Source| source.modified().map(|time| time + ONE_RUN) < newest;
        sources.sort_by_key(is_of_an_earlier_run);
        found.extend(sources);
    }
    let mut seen = BTreeSet::new();
    found.retain(|source| seen.insert(source.path().to_owned()));
    // A committed report is most likely a sample, or long out of date.
    let is_committed = |source: &Source| is_committed(tracked, source.path());
    if !found.iter().all(is_committed) {
        found.retain(|source| !is_committed(source));
    }
    if found.is_empty() {
        found.extend(profiles(tracked.root()));
    }
    if found.is_empty() { raw_builds(tracked.root()) } else { found }
}

fn is_committed(tracked: &Tracked, path: &Path) -> bool {
    files::below(tracked.root(), path).is_some_and(|path| tracked.get(&path).is_some())
}

fn unconverted_in(tracked: &Tracked, packages: &BTreeSet<&str>) -> Vec<Unconverted> {
    let mut found = BTreeSet::new();
    for package in packages {
        let folder = tracked.root().join(package);
        let paths = UNCONVERTED.iter().flat_map(|place| glob::expand(&folder, place).unwrap_or_default());
        found.extend(paths.filter(|path| !is_committed(tracked, path)).filter_map(|path| Unconverted::of(&path)));
    }
    found.into_iter().collect()
}

/// The `coverage.json` that SimpleCov wrote from this `.resultset.json`, if there is a current one. It is preferred
/// because only it has the project's exclusions applied. The two files put a branch on different lines, so they must
/// not both be read.
pub(super) fn simplecov_json_for(results: &Path) -> Option<PathBuf> {
    if !results.ends_with(".resultset.json") {
        return None;
    }
    let json = results.with_file_name("coverage.json");
    let written = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    // Two seconds of slack, because the files of a CI artifact are unpacked in any order.
    let is_current = written(&json)? + Duration::from_secs(2) >= written(results)?;
    let content = input::open(&json).and_then(|input| formats::recognise(input, false)).ok()?;
    let is_simplecovs = matches!(content, Content::Report(report) if report.format.name == formats::SIMPLECOV.name);
    (is_current && is_simplecovs).then_some(json)
}

fn profiles(root: &Path) -> Option<Source> {
    for (folder, _) in PROFILES {
        let found = glob::expand(&root.join(folder), "*.profraw").unwrap_or_default();
        if !found.is_empty() {
            return Some(source(Kind::Llvm, found));
        }
    }
    None
}

/// The folder of the programs that wrote profiles which were found in a usual place.
pub fn programs_of(source: &Source, root: &Path) -> Option<PathBuf> {
    let (_, programs) = PROFILES.iter().find(|(folder, _)| source.path().starts_with(root.join(folder)))?;
    source.is_profiles().then(|| root.join(programs))
}

fn source(kind: Kind, files: Vec<PathBuf>) -> Source {
    Source { kind, files, found_by: FoundBy::UsualPlace, root: None, suite: None }
}

/// An empty or unreadable file counts as a report, so that it causes an error and is not silently skipped.
fn is_report(path: &Path) -> bool {
    let content = || input::open(path).and_then(|input| formats::recognise(input, true));
    path.is_file() && !matches!(content(), Ok(Content::Unknown(_) | Content::Mutants(_)))
}

fn raw_builds(root: &Path) -> Vec<Source> {
    const DEEPEST: usize = 24;
    let enter = |name: &str| !matches!(name, "node_modules" | ".venv" | "venv" | ".tox");
    let mut raw = files::walk(root, DEEPEST, &enter).unwrap_or_default();
    raw.retain(|path| path.extension().is_some_and(|extension| extension == "gcno" || extension == "gcda"));
    if raw.is_empty() { Vec::new() } else { vec![source(Kind::Gcov, raw)] }
}
