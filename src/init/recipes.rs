//! The commands that make a report, for each kind of project. Each puts the report where gatecov looks by default.

use crate::repo::Tracked;
use crate::support::{Map, text};
use crate::syntax::language::{Language, Packaging};
use crate::syntax::role::{Role, support};

pub struct Recipe {
    name: &'static str,
    language: &'static str,
    marker: Marker,
    install: &'static [&'static str],
    run: &'static [&'static str],
    /// The set-up for a tool that does not follow a subprocess by itself.
    for_subprocesses: Option<&'static str>,
}

/// What must be at the repository's root for a recipe to apply.
enum Marker {
    Any,
    File(&'static str),
    TextIn { file: &'static str, text: &'static str },
}

impl Marker {
    fn is_in(&self, tracked: &Tracked) -> bool {
        match self {
            Self::Any => true,
            Self::File(file) => tracked.text(file).is_ok(),
            Self::TextIn { file, text } => tracked.text(file).is_ok_and(|found| text::contains(&found, text)),
        }
    }
}

/// For each language, the first recipe whose marker is present is used.
const RECIPES: &[Recipe] = &[
    Recipe {
        name: "CMake",
        language: "C",
        marker: Marker::File("CMakeLists.txt"),
        install: &[],
        run: &[
            "cmake -B build -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=--coverage -DCMAKE_CXX_FLAGS=--coverage",
            "cmake --build build",
            "ctest --test-dir build",
        ],
        for_subprocesses: None,
    },
    Recipe {
        name: "Meson",
        language: "C",
        marker: Marker::File("meson.build"),
        install: &[],
        run: &["meson setup build -Db_coverage=true", "meson test -C build"],
        for_subprocesses: None,
    },
    Recipe {
        name: "Bazel",
        language: "C",
        marker: Marker::File("MODULE.bazel"),
        install: &[],
        run: &["bazel coverage --combined_report=lcov //..."],
        for_subprocesses: None,
    },
    Recipe {
        name: "C and C++",
        language: "C",
        marker: Marker::Any,
        install: &[],
        run: &["make -B test CC='gcc --coverage' CXX='g++ --coverage'"],
        for_subprocesses: None,
    },
    Recipe {
        name: "Python",
        language: "Python",
        marker: Marker::Any,
        install: &["python -m pip install coverage pytest"],
        run: &["python -m coverage run --branch --source=. -m pytest", "python -m coverage xml --ignore-errors"],
        for_subprocesses: Some(
            "set `patch = subprocess` under `[run]` in .coveragerc, and run `coverage combine` before the report",
        ),
    },
    Recipe {
        name: "Vitest",
        language: "JavaScript",
        marker: Marker::TextIn { file: "package.json", text: "vitest" },
        install: &["npm install --no-save @vitest/coverage-v8"],
        run: &["npx vitest run --coverage --coverage.reporter=lcov --coverage.reportsDirectory=coverage"],
        for_subprocesses: Some("run those under `npx c8`, and give both reports"),
    },
    Recipe {
        name: "Jest",
        language: "JavaScript",
        marker: Marker::TextIn { file: "package.json", text: "\"jest" },
        install: &["npm install"],
        run: &["npx jest --coverage --coverageReporters=lcov --coverageDirectory=coverage"],
        for_subprocesses: Some("run those under `npx c8`, and give both reports"),
    },
    Recipe {
        name: "JavaScript and TypeScript",
        language: "JavaScript",
        marker: Marker::Any,
        install: &["npm install"],
        run: &["npx c8 --reporter=lcov --reports-dir=coverage npm test"],
        for_subprocesses: None,
    },
    Recipe {
        name: "Rust",
        language: "Rust",
        marker: Marker::Any,
        install: &["cargo install cargo-llvm-cov"],
        run: &["cargo llvm-cov --workspace --lcov --output-path lcov.info"],
        for_subprocesses: None,
    },
    Recipe {
        name: "Go",
        language: "Go",
        marker: Marker::Any,
        install: &[],
        run: &["go test -count=1 -coverpkg=./... -coverprofile=coverage.out ./..."],
        for_subprocesses: Some(
            "build it with `go build -cover`, set GOCOVERDIR, and give the output of `go tool covdata textfmt` too",
        ),
    },
    Recipe {
        name: "Maven",
        language: "JVM",
        marker: Marker::File("pom.xml"),
        install: &[],
        run: &["mvn org.jacoco:jacoco-maven-plugin:prepare-agent test org.jacoco:jacoco-maven-plugin:report"],
        for_subprocesses: Some("pass JaCoCo's `-javaagent` option on to it"),
    },
    Recipe {
        name: "Gradle, with the jacoco plugin's XML report on",
        language: "JVM",
        marker: Marker::Any,
        install: &[],
        run: &["./gradlew test jacocoTestReport"],
        for_subprocesses: Some("pass JaCoCo's `-javaagent` option on to it"),
    },
    Recipe {
        name: ".NET",
        language: "C#",
        marker: Marker::Any,
        install: &[],
        run: &["dotnet test --collect:'XPlat Code Coverage'"],
        for_subprocesses: None,
    },
    Recipe {
        name: "Swift packages",
        language: "Swift",
        marker: Marker::Any,
        install: &[],
        run: &["swift test --enable-code-coverage"],
        for_subprocesses: None,
    },
    Recipe {
        name: "Ruby, with SimpleCov started in the test helper",
        language: "Ruby",
        marker: Marker::Any,
        install: &["bundle install"],
        run: &["bundle exec rake"],
        for_subprocesses: Some("start SimpleCov in it too, under a `command_name` of its own"),
    },
    Recipe {
        name: "PHP",
        language: "PHP",
        marker: Marker::Any,
        install: &["composer install"],
        run: &["XDEBUG_MODE=coverage vendor/bin/phpunit --coverage-clover clover.xml"],
        for_subprocesses: None,
    },
];

impl Recipe {
    /// One recipe for each language of the product code, starting with the language that has the most files.
    pub fn for_repository(tracked: &Tracked) -> Vec<&'static Self> {
        let counts = product_languages(tracked);
        let mut recipes: Vec<&Self> = RECIPES
            .iter()
            .filter(|recipe| counts.contains_key(recipe.language) && recipe.marker.is_in(tracked))
            .collect();
        recipes.dedup_by_key(|recipe| recipe.language);
        recipes.sort_by_key(|recipe| std::cmp::Reverse(counts.get(recipe.language)));
        recipes
    }

    pub fn commands(&self) -> impl Iterator<Item = &'static str> {
        self.install.iter().chain(self.run).copied()
    }

    pub fn advice(&self) -> String {
        let commands: String = self.commands().map(|command| format!("  {command}\n")).collect();
        format!("\n{}:\n{commands}", self.name)
    }

    /// Advice on set-up mistakes that make tested code count as missed, or leave untested code out of the count.
    pub fn cautions(recipes: &[&Self]) -> String {
        let mut text = String::new();
        if recipes.iter().any(|recipe| recipe.language == "C") {
            text += "If headers hold inline functions, give GCC -fkeep-inline-functions, or it leaves out those that nothing calls.\n";
        }
        for advice in recipes.iter().filter_map(|recipe| recipe.for_subprocesses) {
            text += &format!("If tests start the program as a subprocess, {advice}.\n");
        }
        text += "If some code runs only on another platform or version, give `gatecov check` the reports of all those jobs.\n";
        text
    }
}

/// The number of product files in each language that has a recipe. A language with no manifest is dropped, unless it
/// has more files than every language that has a manifest.
fn product_languages(tracked: &Tracked) -> Map<&'static str, usize> {
    let product: Vec<_> =
        tracked.paths().filter(|path| Role::of(path) == Role::Product && support::vendored(path).is_none()).collect();
    let mut counts: Map<&str, usize> = Map::default();
    for language in product.iter().filter_map(|path| Language::of(path)) {
        *counts.entry(language.name).or_default() += 1;
    }
    counts.retain(|name, _| RECIPES.iter().any(|recipe| recipe.language == *name));
    let has_manifest = |name: &str| {
        let Some(language) = Language::all().find(|language| language.name == name) else { return false };
        matches!(language.packaging, Packaging::EveryFolder) || product.iter().any(|path| language.is_manifest(path))
    };
    let largest_project = counts.iter().filter(|(name, _)| has_manifest(name)).map(|(_, count)| *count).max();
    counts.retain(|name, count| has_manifest(name) || largest_project.is_none_or(|largest| *count > largest));
    counts
}
