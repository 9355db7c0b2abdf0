//! Tells a file for another platform from one for the platform that was measured.

use super::apple;
use crate::repo::Tracked;
use crate::resolve::gather::UsedReport;
use crate::support::Set;

/// Rust's name for a system or a processor, and the words that files for it have in their paths.
type Platform = (&'static str, &'static str);

const SYSTEMS: &[Platform] = &[
    ("linux", "linux unix posix"),
    ("macos", "mac macos osx darwin apple kqueue fsevents unix posix"),
    ("windows", "win win32 win64 windows msvc"),
    ("ios", "ios darwin apple kqueue unix posix"),
    ("tvos", "tvos darwin apple kqueue unix posix"),
    ("watchos", "watchos darwin apple kqueue unix posix"),
    ("", "android fuchsia cygwin mingw uwp msdos wasi emscripten"),
    ("", "bsd freebsd openbsd netbsd dragonfly solaris sunos illumos aix hpux os390 zos os400 ibmi vms"),
    ("", "haiku hurd qnx vxworks plan9"),
];
const PROCESSORS: &[Platform] = &[
    ("x86_64", "x86 x64 amd64"),
    ("aarch64", "arm64 aarch64"),
    ("", "arm riscv riscv64 ppc ppc64 ppc64le powerpc s390x mips mips64 sparc loong64 loongarch wasm wasm32"),
];
/// Instruction set extensions. A build may leave these out, whatever its processor.
const EXTENSIONS: &[&str] = &["neon", "avx2", "avx512"];

/// The words that name a platform other than the measured one.
pub struct OtherPlatforms(Set<&'static str>);

fn words(file: &str) -> impl Iterator<Item = String> {
    file.split(['/', '_', '-', '.', ' ', '+']).map(str::to_ascii_lowercase)
}

impl OtherPlatforms {
    pub fn beside(reports: &[UsedReport], tracked: &Tracked) -> Self {
        let measured: Set<String> =
            reports.iter().flat_map(|report| &report.files).flat_map(|file| words(file)).collect();
        let system_of = |report| apple::system_of(report, tracked).or(report.system).unwrap_or(std::env::consts::OS);
        let systems: Vec<&str> = reports.iter().map(system_of).collect();
        let mut others: Set<&str> = EXTENSIONS.iter().copied().collect();
        others.extend(others_among(SYSTEMS, &systems, &measured));
        others.extend(others_among(PROCESSORS, &[std::env::consts::ARCH], &measured));
        Self(others)
    }

    pub fn are_named_in(&self, file: &str) -> bool {
        words(file).any(|word| self.0.contains(word.as_str()))
    }
}

/// The words in `platforms` that do not name the measured platform. The measured platform is the `likely` one, unless
/// the measured files name only other platforms, as in a cross build.
fn others_among(platforms: &[Platform], likely: &[&str], measured: &Set<String>) -> Vec<&'static str> {
    let mut all = Vec::new();
    let mut own = Vec::new();
    for (name, words) in platforms {
        all.extend(words.split(' '));
        if likely.contains(name) {
            own.extend(words.split(' '));
        }
    }
    let named: Vec<&str> = all.iter().copied().filter(|word| measured.contains(*word)).collect();
    if !named.is_empty() && !named.iter().any(|word| own.contains(word)) {
        own = named;
    }
    all.retain(|word| !own.contains(word));
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn others(measured: &[&str]) -> Vec<&'static str> {
        others_among(SYSTEMS, &["linux"], &measured.iter().map(|word| word.to_string()).collect())
    }

    #[test]
    fn the_measured_platform_is_the_likely_one_unless_the_files_name_only_another() {
        assert!(others(&["src"]).contains(&"win32") && !others(&["src"]).contains(&"posix"));
        assert!(others(&["win32"]).contains(&"posix") && !others(&["win32"]).contains(&"win32"));
        assert!(others(&["win32", "posix"]).contains(&"win32"));
    }
}
