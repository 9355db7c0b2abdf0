//! Folders that hold a system's or a dependency's code, and so are never taken for a checkout.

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

/// Whether `prefix`, which starts `path`, is no place for a checkout.
pub fn is_foreign(prefix: &str, path: &str) -> bool {
    let is_dependency = |folder: &str| {
        // Go's module cache has `name@v1.2.3`. Jenkins' `job@2` is a checkout.
        DEPENDENCIES.iter().any(|known| folder.eq_ignore_ascii_case(known))
            || folder.contains("@v")
            || folder.ends_with(".sdk")
    };
    is_system(path)
        || prefix.ends_with("/include/")
        || prefix.contains("/cargo/registry/")
        || prefix.split('/').any(is_dependency)
}
