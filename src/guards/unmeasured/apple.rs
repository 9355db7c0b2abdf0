//! Works out which Apple system a report was made for. The report's paths show only the Mac that ran the simulator.

use std::collections::BTreeSet;

use crate::repo::Tracked;
use crate::resolve::gather::UsedReport;
use crate::support::text;
use crate::syntax::language::Language;

/// Reading this many sources is enough to find a view, which imports a UI framework.
const MAX_FILES_READ: usize = 200;

/// The frameworks that only one system has. tvOS also has UIKit, and is recognised by its Xcode project's SDK.
const FRAMEWORKS: &[(&str, &str)] =
    &[("UIKit", "ios"), ("AppKit", "macos"), ("Cocoa", "macos"), ("WatchKit", "watchos")];
const SDKS: &[(&str, &str)] =
    &[("iphoneos", "ios"), ("macosx", "macos"), ("watchos", "watchos"), ("appletvos", "tvos")];

/// Returns None if there is no evidence, or if the report has no Swift or Objective-C.
pub fn system_of(report: &UsedReport, tracked: &Tracked) -> Option<&'static str> {
    let sources = report.files.iter().filter(|path| Language::or_unknown(path).has_xcode_folders);
    let mut sources = sources.take(MAX_FILES_READ).peekable();
    sources.peek()?;
    let mut imported = BTreeSet::new();
    for source in sources.filter_map(|path| tracked.text(path).ok()) {
        imported.extend(always_imported(&source));
    }
    let built_for = sdks_of_projects(tracked);
    match the_only(&imported) {
        Some("ios") if the_only(&built_for) == Some("tvos") => Some("tvos"),
        Some(system) => Some(system),
        // A package beside an example app may be tested on the Mac itself.
        None if tracked.get("Package.swift").is_some() => None,
        None => the_only(&built_for),
    }
}

fn the_only(systems: &BTreeSet<&'static str>) -> Option<&'static str> {
    systems.first().copied().filter(|_| systems.len() == 1)
}

/// The systems whose frameworks a file imports above its first `#if`.
fn always_imported(source: &[u8]) -> Vec<&'static str> {
    let mut systems = Vec::new();
    for line in text::lines(source).take_while(|line| !line.trim_ascii_start().starts_with(b"#if")) {
        let mut words = text::words(line);
        if !line.trim_ascii_start().starts_with(b"/") && words.next() == Some(b"import") {
            systems.extend(words.next().and_then(|framework| look_up(FRAMEWORKS, framework)));
        }
    }
    systems
}

fn sdks_of_projects(tracked: &Tracked) -> BTreeSet<&'static str> {
    let projects = tracked.paths().filter(|path| path.ends_with(".pbxproj") && !path.contains("Pods/"));
    let mut systems = BTreeSet::new();
    for project in projects.take(MAX_FILES_READ).filter_map(|path| tracked.text(path).ok()) {
        for setting in text::lines(&project).filter_map(|line| line.trim_ascii().strip_prefix(b"SDKROOT")) {
            systems.extend(text::words(setting).next().and_then(|sdk| look_up(SDKS, sdk)));
        }
    }
    systems
}

fn look_up(table: &[(&str, &'static str)], name: &[u8]) -> Option<&'static str> {
    table.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, system)| *system)
}
