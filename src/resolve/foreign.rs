//! Folders that hold system or dependency code, and so are never mistaken for a checkout of the repository.

use crate::coverage::FileCoverage;
use crate::support::path;
use crate::syntax::language::Language;

const SYSTEM: &[&str] = &[
    "/usr/include/",
    "/usr/lib/",
    "/usr/lib64/",
    "/usr/share/",
    "/usr/local/include/",
    "/usr/local/lib/",
    "/usr/local/share/",
    "/usr/local/go/",
    "/usr/local/Cellar/",
    "/usr/local/opt/",
    "/opt/homebrew/",
    "/opt/local/",
    "/opt/rh/",
    "/opt/hostedtoolcache/",
    "/nix/store/",
    "/rustc/",
    "/Library/Developer/",
    "/Library/Frameworks/",
    "/System/Library/",
    "/Applications/Xcode",
];

const DEPENDENCIES: &[&str] = &[
    "node_modules",
    "bower_components",
    "site-packages",
    "dist-packages",
    ".venv",
    ".tox",
    ".cargo",
    ".rustup",
    ".conan",
    ".conan2",
    ".m2",
    ".gradle",
    ".nuget",
    ".pub-cache",
    "gems",
    "vendor",
    "vendored",
    "third_party",
    "third-party",
    "thirdparty",
    "3rdparty",
    "external",
    "extern",
    "deps",
    "_deps",
    "subprojects",
    "vcpkg",
    "vcpkg_installed",
    "pods",
    "carthage",
    "checkouts",
    "sysroot",
    "bazel-out",
    "windows kits",
    "microsoft visual studio",
];

pub fn is_system(path: &str) -> bool {
    SYSTEM.iter().any(|folder| path.starts_with(folder) || folder.strip_suffix('/') == Some(path))
        || path.contains("/usr/include/")
        || path.contains(":/Program Files")
}

/// Whether any of the folders in a path holds dependencies.
pub fn is_dependency(path: &str) -> bool {
    let holds_dependencies = |folder: &str| {
        // Go's module cache has `name@v1.2.3`. Jenkins' `job@2` is a checkout.
        DEPENDENCIES.iter().any(|known| folder.eq_ignore_ascii_case(known))
            || folder.contains("@v")
            || [".sdk", ".zip", ".egg", ".whl", ".jar"].iter().any(|ending| folder.ends_with(ending))
    };
    path.contains("/cargo/registry/") || path::folder(path).split('/').any(holds_dependencies)
}

/// Whether this is a Go file named by an import path that starts with a host, such as `github.com/a/b/c.go`.
pub fn is_hosted_import(path: &str) -> bool {
    path.ends_with(".go") && path.split_once('/').is_some_and(|(host, _)| host.contains('.') && host != "..")
}

/// Whether `prefix`, the leading folders of `path`, cannot be a checkout: it holds system headers, a dependency or
/// transpiled output.
pub fn is_foreign(prefix: &str, path: &str) -> bool {
    let is_compiled =
        prefix.split('/').any(|folder| folder == "dist") && !Language::or_unknown(path).transpiled_from.is_empty();
    is_system(path) || prefix.ends_with("/include/") || is_dependency(prefix) || is_compiled
}

/// Kotlin copies the classes of an inline function to its caller's package, and they keep the name of the library's
/// source, such as Emitters.kt. From 0.8.13 on, JaCoCo lists that name with no records.
pub fn is_inlined_kotlin(path: &str, file: &FileCoverage) -> bool {
    /// Sources of Kotlin's Flow library, recognised by name when a report lists no classes.
    const OF_FLOW: &[&str] = &["Emitters.kt", "SafeCollector.common.kt", "Transform.kt", "Zip.kt", "Limit.kt"];
    if file.functions.is_empty() && !file.lines.is_empty() {
        return OF_FLOW.contains(&path::name(path));
    }
    path.ends_with(".kt") && file.functions.iter().all(|function| function.name.contains("$inlined$"))
}
