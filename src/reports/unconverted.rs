//! Recognises a tool's native data, such as `.coverage` or `jacoco.exec`, and gives the command that converts it to a
//! report.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::coverage::{Code, Notice};
use crate::support::files::{self, shown};
use crate::support::problem::Problem;
use crate::support::{escape, path, text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tool {
    CoveragePy,
    /// A data file of one of several processes. These files must be combined first.
    CoveragePyParallel,
    VisualStudio,
    Jacoco,
    Go,
    Xcode,
    V8,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unconverted {
    tool: Tool,
    /// The argument of the conversion command: the file, or its folder if a run leaves many files.
    path: PathBuf,
}

/// One way to convert the data to a report.
struct Conversion {
    command: String,
    /// What the command writes.
    report: String,
}

impl Unconverted {
    /// Recognises a file mainly by its content, and an Xcode bundle by its extension.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy();
        let tool = if path.is_dir() {
            match path::extension(&name) {
                "xcresult" | "xccovarchive" => Tool::Xcode,
                _ => return None,
            }
        } else {
            tool_of(&name, &head(path)?)?
        };
        let path = if tool.writes_many_files() { path.parent()? } else { path };
        Some(Self { tool, path: path.into() })
    }

    /// Like `of`, for a file that was found by walking a folder. Only files with a likely name are opened.
    pub fn of_folder_entry(file: &Path) -> Option<Self> {
        let name = file.file_name()?.to_string_lossy();
        if name == "Info.plist" {
            return Self::of(file.parent()?);
        }
        let has_known_prefix = [".coverage", "covmeta.", "coverage-"].iter().any(|start| name.starts_with(start));
        if has_known_prefix || matches!(path::extension(&name), "coverage" | "exec" | "ec") {
            Self::of(file)
        } else {
            None
        }
    }

    fn described(&self) -> String {
        let name = shown(&self.path);
        let verb = if self.tool.writes_many_files() { "holds" } else { "is" };
        format!("{} {verb} {}", if name == "." { "this folder" } else { &name }, self.tool.data())
    }

    /// The error for when the user named this data as a report.
    pub fn refusal(&self) -> Problem {
        Problem {
            help: self.advice(),
            ..Problem::new(format!("it is {}, which is not a report yet", self.tool.data()))
        }
    }

    /// The alternative ways to convert the data. The user needs only one.
    fn conversions(&self) -> Vec<Conversion> {
        let name = shown(&self.path);
        let data = argument(&name);
        let beside = |report: &str| path::join(path::folder(&name), report);
        let (command, report) = match self.tool {
            Tool::Jacoco => return jacoco_conversions(&name),
            Tool::CoveragePy if name == ".coverage" => ("coverage xml".into(), "coverage.xml".into()),
            Tool::CoveragePy => {
                let report = beside("coverage.xml");
                (format!("coverage xml --data-file={data} -o {}", argument(&report)), report)
            }
            Tool::CoveragePyParallel => {
                (format!("coverage combine --keep {data} && coverage xml"), "coverage.xml".into())
            }
            Tool::VisualStudio => {
                let report = beside("coverage.cobertura.xml");
                (format!("dotnet-coverage merge {data} -f cobertura -o {}", argument(&report)), report)
            }
            Tool::Go => (format!("go tool covdata textfmt -i={data} -o=coverage.out"), "coverage.out".into()),
            Tool::Xcode => {
                let stem = path::name(&name).rsplit_once('.').map_or("", |(stem, _)| stem);
                let report = format!("{stem}.xccov.json");
                (format!("xcrun xccov view --archive --json {data} > {}", argument(&report)), report)
            }
            Tool::V8 => (format!("npx c8 report --temp-directory={data} --reporter=lcov"), "coverage/lcov.info".into()),
        };
        vec![Conversion { command, report }]
    }

    fn advice(&self) -> Vec<String> {
        let mut advice = Vec::new();
        for Conversion { command, report } in self.conversions() {
            let or = if advice.is_empty() { "" } else { "or " };
            advice.push(format!("{or}run `{command}`, which writes {report}"));
        }
        advice
    }

    /// The error for when no report was found, but only unconverted data. None if `found` is empty.
    pub fn problem(found: &[Self]) -> Option<Problem> {
        const MOST: usize = 5;
        let (first, others) = found.split_first()?;
        let mut problem = Problem::new(format!("{}, which is not a report yet", first.described()));
        if !others.is_empty() {
            problem = problem.fact("and", text::some_of(others.iter().map(|other| shown(&other.path)), MOST));
        }
        problem.help.extend(found.iter().take(MOST + 1).flat_map(Self::advice));
        Some(problem)
    }

    /// Notices about unconverted data that was found beside reports. There is no notice if the reports have files in
    /// the data's language, since one of the reports was then probably made from the data.
    pub fn notices<'a>(found: &[Self], reported: impl Iterator<Item = &'a str> + Clone) -> Vec<Notice> {
        let mut notices = Vec::new();
        for data in found {
            if !reported.clone().any(|file| data.tool.extensions().contains(&path::extension(file))) {
                let message = format!("{}, and was not read; {}", data.described(), data.advice().join("; "));
                notices.push(Notice::about(Code::UnusedReport, shown(&data.path), message));
            }
        }
        notices
    }
}

impl Tool {
    fn data(self) -> &'static str {
        match self {
            Self::CoveragePy | Self::CoveragePyParallel => "coverage.py's own data",
            Self::VisualStudio => "Visual Studio's binary coverage",
            Self::Jacoco => "JaCoCo's execution data",
            Self::Go => "Go's binary coverage",
            Self::Xcode => "Xcode's result bundle",
            Self::V8 => "V8's raw coverage",
        }
    }

    /// Whether one run leaves many files, so that its command takes their folder.
    fn writes_many_files(self) -> bool {
        matches!(self, Self::CoveragePyParallel | Self::Go | Self::V8)
    }

    /// The extensions of the source files that the tool measures.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::CoveragePy | Self::CoveragePyParallel => &["py"],
            Self::VisualStudio => &["cs", "fs", "vb", "cpp", "cc", "c"],
            Self::Jacoco => &["java", "kt", "scala", "groovy"],
            Self::Go => &["go"],
            Self::Xcode => &["swift", "m", "mm", "cpp", "c"],
            Self::V8 => &["js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx", "vue", "svelte"],
        }
    }
}

/// The first 64 KiB of a regular file. None for a pipe, which can be read only once.
fn head(path: &Path) -> Option<Vec<u8>> {
    if files::is_stdio(path) || !path.is_file() {
        return None;
    }
    let mut head = Vec::new();
    std::fs::File::open(path).ok()?.take(1 << 16).read_to_end(&mut head).ok()?;
    Some(head)
}

fn tool_of(name: &str, head: &[u8]) -> Option<Tool> {
    let is_database = head.starts_with(b"SQLite format");
    let is_of_python = is_database && (name.starts_with(".coverage") || text::contains(head, "coverage_schema"));
    if is_of_python || head.starts_with(b"!coverage.py") {
        Some(if name.starts_with(".coverage.") { Tool::CoveragePyParallel } else { Tool::CoveragePy })
    } else if head.starts_with(&[1, 0xC0, 0xC0]) {
        Some(Tool::Jacoco)
    } else if head.starts_with(b"\0cvm") || head.starts_with(b"\0cwm") {
        Some(Tool::Go)
    } else if head.starts_with(b"{") && text::contains(head, "\"result\"") && text::contains(head, "\"scriptId\"") {
        Some(Tool::V8)
    } else if name.ends_with(".coverage") && !is_database && head.contains(&0) {
        // The format is not published, so there is no magic number to check.
        Some(Tool::VisualStudio)
    } else {
        None
    }
}

/// JaCoCo needs the class files too, and the build tool knows where they are.
fn jacoco_conversions(name: &str) -> Vec<Conversion> {
    let mut conversions = Vec::new();
    let build = path::upwards(path::folder(name)).find(|folder| matches!(path::name(folder), "target" | "build"));
    match build.map(|folder| (path::name(folder), folder)) {
        Some(("target", folder)) if name == path::join(folder, "jacoco.exec") => {
            let report = format!("{folder}/site/jacoco/jacoco.xml");
            conversions.push(Conversion { command: "mvn org.jacoco:jacoco-maven-plugin:report".into(), report });
        }
        Some(("build", folder)) if name == path::join(folder, "jacoco/test.exec") => {
            let report = format!("{folder}/reports/jacoco/test/jacocoTestReport.xml if `reports.xml.required` is on");
            conversions.push(Conversion { command: "./gradlew jacocoTestReport".into(), report });
        }
        _ => {}
    }
    let classes = build.map_or("FOLDER_OF_CLASSES".into(), |folder| argument(&format!("{folder}/classes")));
    let report = path::join(path::folder(name), "jacoco.xml");
    let data = argument(name);
    let command = format!("java -jar jacococli.jar report {data} --classfiles {classes} --xml {}", argument(&report));
    conversions.push(Conversion { command, report });
    conversions
}

/// Quotes a path, if necessary, so that it is one argument of a shell command.
fn argument(path: &str) -> String {
    let path = if path.starts_with('-') { format!("./{path}") } else { path.into() };
    let is_plain = path.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"./_-:".contains(&byte));
    if is_plain { path } else { escape::shell(&path) }
}
