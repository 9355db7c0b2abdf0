//! The commands that make a report, for each kind of project. Each leaves it where gatecov looks by itself.

use crate::repo::Tracked;
use crate::sources::language::Language;
use crate::support::{Map, text};

pub struct Recipe {
    name: &'static str,
    language: &'static str,
    /// A file at the root, and text in it, that mark this kind of project. An empty name marks any.
    mark: (&'static str, &'static str),
    pub install: &'static [&'static str],
    pub run: &'static [&'static str],
}

const fn recipe(
    name: &'static str,
    language: &'static str,
    mark: (&'static str, &'static str),
    install: &'static [&'static str],
    run: &'static [&'static str],
) -> Recipe {
    Recipe { name, language, mark, install, run }
}

const ANY: (&str, &str) = ("", "");

/// For each language, the first whose mark is there.
const RECIPES: &[Recipe] = &[
    recipe(
        "CMake",
        "C",
        ("CMakeLists.txt", ""),
        &[],
        &[
            "cmake -B build -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS=--coverage -DCMAKE_CXX_FLAGS=--coverage",
            "cmake --build build",
            "ctest --test-dir build",
        ],
    ),
    recipe("Meson", "C", ("meson.build", ""), &[], &["meson setup build -Db_coverage=true", "meson test -C build"]),
    recipe("Bazel", "C", ("MODULE.bazel", ""), &[], &["bazel coverage --combined_report=lcov //..."]),
    recipe("C and C++", "C", ANY, &[], &["make -B test CC='gcc --coverage' CXX='g++ --coverage'"]),
    recipe(
        "Python",
        "Python",
        ANY,
        &["python -m pip install coverage pytest"],
        &["python -m coverage run --branch --source=. -m pytest", "python -m coverage xml"],
    ),
    recipe(
        "Vitest",
        "JavaScript",
        ("package.json", "vitest"),
        &["npm install --no-save @vitest/coverage-v8"],
        &["npx vitest run --coverage --coverage.reporter=lcov"],
    ),
    recipe("Jest", "JavaScript", ("package.json", "jest"), &["npm install"], &["npx jest --coverage"]),
    recipe("JavaScript and TypeScript", "JavaScript", ANY, &["npm install"], &["npx c8 --reporter=lcov npm test"]),
    recipe(
        "Rust",
        "Rust",
        ANY,
        &["cargo install cargo-llvm-cov"],
        &["cargo llvm-cov --workspace --lcov --output-path lcov.info"],
    ),
    recipe("Go", "Go", ANY, &[], &["go test -coverpkg=./... -coverprofile=coverage.out ./..."]),
    recipe(
        "Maven",
        "JVM",
        ("pom.xml", ""),
        &[],
        &["mvn org.jacoco:jacoco-maven-plugin:prepare-agent test org.jacoco:jacoco-maven-plugin:report"],
    ),
    recipe("Gradle, with the jacoco plugin's XML report on", "JVM", ANY, &[], &["./gradlew test jacocoTestReport"]),
    recipe(".NET", "C#", ANY, &[], &["dotnet test --collect:'XPlat Code Coverage'"]),
    recipe("Swift packages", "Swift", ANY, &[], &["swift test --enable-code-coverage"]),
    recipe("Ruby, with SimpleCov started in the test helper", "Ruby", ANY, &["bundle install"], &["bundle exec rake"]),
    recipe(
        "PHP",
        "PHP",
        ANY,
        &["composer install"],
        &["XDEBUG_MODE=coverage vendor/bin/phpunit --coverage-clover clover.xml"],
    ),
];

impl Recipe {
    /// One for each language here, that with most files first.
    pub fn for_repository(tracked: &Tracked) -> Vec<&'static Self> {
        let mut counts: Map<&str, usize> = Map::default();
        tracked
            .paths()
            .filter_map(|path| Language::of(path))
            .for_each(|language| *counts.entry(language.name).or_default() += 1);
        let is_marked = |(file, wanted): (&str, &str)| {
            file.is_empty() || tracked.text(file).is_ok_and(|found| text::contains(&found, wanted))
        };
        let mut recipes: Vec<&Self> =
            RECIPES.iter().filter(|recipe| counts.contains_key(recipe.language) && is_marked(recipe.mark)).collect();
        recipes.dedup_by_key(|recipe| recipe.language);
        recipes.sort_by_key(|recipe| std::cmp::Reverse(counts.get(recipe.language)));
        recipes
    }

    pub fn advice(&self) -> String {
        let commands: String = self.install.iter().chain(self.run).map(|command| format!("  {command}\n")).collect();
        format!("\n{}:\n{commands}", self.name)
    }
}
