//! The names of support files, such as examples and build scripts, which nobody expects the tests to run.

use super::sign::{Sign, folders, is_package_level, stem, xcode_ends};
use crate::support::patterns::Patterns;
use crate::support::{path, text};
use crate::syntax::language::Language;

/// These folders hold support files wherever they lie.
const FOLDERS: &str = "example examples sample samples demo demos bench benches benchmark benchmarks jmh \
    fuzz fuzzer fuzzers fuzzing fuzz_targets script scripts migration migrations migrate alembic \
    cmake buildsrc build-logic xtask fastlane";
/// A folder holds support files if its name is, starts with or ends with one of these words, unless it lies among the
/// product's sources.
const FOLDER_WORDS: &str = "example examples sample samples demo demos playground playgrounds \
    bench benches benchmark benchmarks fuzz fuzzer test tests e2e fixture fixtures storybook";
/// These folders hold support files at the top of the repository or of a package, or as a package of a workspace.
/// Deeper down, they may hold product code.
const PACKAGES: &str = "doc docs documentation docsite docs-site website ci hack perf performance";
const SOURCE_ROOTS: &str = "src lib app source sources pages internal pkg";
/// A file is a support file if its name starts or ends with one of these words.
const FILE_WORDS: &str = "bench benchmark fuzz fuzzer example";
/// An Xcode target whose name starts or ends with one of these words is probably not the product.
const TARGET_WORDS: &str = "example examples sample samples demo demos playground playgrounds tests specs";
/// These folders hold third-party code wherever they lie.
const VENDOR_FOLDERS: &str = "vendor vendored _vendor third_party third-party thirdparty 3rdparty";

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed.eq_ignore_ascii_case(name))
}

fn starts_or_ends_with(words: &str, name: &str) -> bool {
    let mut parts = name.split(['_', '-', '.']).filter(|part| !part.is_empty());
    parts.next().is_some_and(|first| lists(words, first)) || parts.next_back().is_some_and(|last| lists(words, last))
}

/// Whether a folder is a package of a workspace, or lies at the top and has a dash in its name. No language imports a
/// name with a dash, so such a folder is a package and not a module.
fn is_package(folder: &str) -> bool {
    is_package_level(folder) && folder.contains(['/', '-'])
}

pub fn sign(file: &str) -> Option<Sign<'_>> {
    let language = Language::or_unknown(file);
    let mut is_among_sources = false;
    for folder in folders(file) {
        let name = path::name(folder);
        if name.starts_with('.')
            || name.ends_with("Benchmarks")
            || name.ends_with(".docc")
            || lists(FOLDERS, name)
            || (!is_among_sources && starts_or_ends_with(FOLDER_WORDS, name))
            || (!is_among_sources && language.support_folders.contains(&name))
            || ((is_package_level(folder) || is_package(path::folder(folder))) && lists(PACKAGES, name))
            || (folder == name && name.split(['_', '-']).next() == Some("build"))
        {
            return Some(Sign::Folder(folder));
        }
        is_among_sources |= lists(SOURCE_ROOTS, name);
    }
    let name = path::name(file).to_ascii_lowercase();
    let is_support = language.support_files.contains(&name.as_str())
        || name.starts_with('.')
        || name.starts_with("package@swift-")
        || language.support_files_at_top.contains(&file)
        || stem(&name).split('.').skip(1).any(|part| language.support_parts.contains(&part))
        || starts_or_ends_with(FILE_WORDS, stem(&name));
    is_support.then(|| Sign::Name(Patterns::literal(file)))
}

/// The folder of third-party code that holds this file, if there is one.
pub fn vendored(file: &str) -> Option<Sign<'_>> {
    let is_borrowed = |folder: &&str| lists(VENDOR_FOLDERS, path::name(folder)) || is_of_apple_packages(folder, file);
    folders(file).find(is_borrowed).map(Sign::Folder)
}

/// Whether a folder is where CocoaPods or Carthage put libraries: beside a project, with a subfolder for each library.
/// The name `Pods` is not enough, since an app may have pods of its own.
fn is_of_apple_packages(folder: &str, file: &str) -> bool {
    let parent = path::folder(folder);
    let below = path::below(folder, file).unwrap_or_default();
    match path::name(folder) {
        "Pods" => below.contains('/') && !parent.contains('/') && !lists(SOURCE_ROOTS, parent),
        "Carthage" => below.starts_with("Checkouts/") || below.starts_with("Build/"),
        _ => false,
    }
}

/// The folder, if any, that Xcode may have named after a target other than the product, such as `watchOS Example` or
/// `ShopDemo`. Product code has such names too, so this only raises a doubt and does not change the file's role.
pub fn perhaps_other_target(file: &str) -> Option<&str> {
    if !Language::or_unknown(file).has_xcode_folders {
        return None;
    }
    let mut outside_sources = folders(file).take_while(|folder| !lists(SOURCE_ROOTS, path::name(folder)));
    outside_sources.find(|folder| xcode_ends(path::name(folder)).iter().any(|word| lists(TARGET_WORDS, word)))
}

/// Whether a Swift file is a package manifest, a Tuist project description or a Danger script.
pub fn reads_as_manifest(source: &[u8]) -> bool {
    const IMPORTS: [&[u8]; 3] = [b"import PackageDescription", b"import ProjectDescription", b"import Danger"];
    text::lines(source).any(|line| IMPORTS.contains(&line.trim_ascii()))
}

/// Like `vendored`, but also accepts a folder at the top that often holds third-party code, such as `contrib`.
pub fn perhaps_vendored(file: &str) -> Option<Sign<'_>> {
    let top = folders(file).next().filter(|top| lists("contrib external", top));
    top.map(Sign::Folder).or_else(|| vendored(file))
}
