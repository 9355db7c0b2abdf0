//! A scratch repository, cut off from the caller's git and CI settings.

pub mod act;
pub mod git_host;
pub mod gitea;
pub mod hosts;
pub mod listing;
pub mod marked;
pub mod mutants;
pub mod samples;
pub mod server;
pub mod webdriver;

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

pub const GATECOV: &str = env!("CARGO_BIN_EXE_gatecov");
pub const SOURCE: &str = env!("CARGO_MANIFEST_DIR");
/// Where `.ci/install` puts Lua's source.
pub const LUA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/ci/tools/sources/vendor/lua-src/lua-5.4.9");

/// A program of the GCC that `.ci/install` takes from conda-forge, such as its `g++`.
pub fn conda_gcc(version: u32, program: &str) -> String {
    format!("{SOURCE}/target/ci/tools/gcc-{version}/bin/{}-conda-linux-gnu-{program}", std::env::consts::ARCH)
}

pub const FUNCTION: &str = "int area(int w, int h) {\n  int a = w * h;\n  return a;\n}\n";

/// Distinct source lines, numbered from `first` to `last`.
pub fn code_from(tag: &str, first: usize, last: usize) -> String {
    (first..=last).map(|n| format!("{tag}_value_{n} = compute_{tag}({n}, limit);\n")).collect()
}

pub fn code(count: usize) -> String {
    code_from("a", 1, count)
}

/// An lcov report. Each character is a line: `+` hit, `-` missed, anything else not code.
pub fn lcov(files: &[(&str, &str)]) -> String {
    let section = |(path, lines): &(&str, &str)| {
        let records = (1..).zip(lines.chars()).filter(|(_, state)| "+-".contains(*state));
        let records: String = records.map(|(n, state)| format!("DA:{n},{}\n", u8::from(state == '+'))).collect();
        format!("SF:{path}\n{records}end_of_record\n")
    };
    files.iter().map(section).collect()
}

/// GitHub's event for a push, where main is the default branch.
pub fn push(branch: &str, before: &str) -> Value {
    json!({"ref": format!("refs/heads/{branch}"), "before": before, "repository": {"default_branch": "main"}})
}

#[derive(Clone)]
pub struct Project {
    scratch: Arc<tempfile::TempDir>,
    pub root: PathBuf,
    env: Vec<(String, String)>,
}

impl Project {
    pub fn without_git() -> Self {
        let scratch = Arc::new(tempfile::tempdir().unwrap());
        let root = scratch.path().canonicalize().unwrap().join("repo");
        std::fs::create_dir(&root).unwrap();
        Self { scratch, root, env: Vec::new() }
    }

    pub fn new() -> Self {
        let project = Self::without_git();
        project.git("init -q -b main");
        project
    }

    /// `before` is committed on main, and `after` on the branch topic.
    pub fn changed(before: &[(&str, &str)], after: &[(&str, &str)]) -> Self {
        let project = Self::new();
        project.commit(before);
        project.git("checkout -qb topic");
        project.commit(after);
        project
    }

    /// Lines 5 and 6 are added to src/a.c, and lcov.info says that 6 is missed.
    pub fn grown() -> Self {
        let project = Self::changed(&[("src/a.c", &code(4))], &[("src/a.c", &code(6))]);
        project.report("+++++-");
        project
    }

    /// Writes lcov.info, for src/a.c.
    pub fn report(&self, lines: &str) -> &Self {
        self.write("lcov.info", lcov(&[("src/a.c", lines)]))
    }

    pub fn policy(&self, text: &str) -> &Self {
        self.write(".gatecov.yml", text)
    }

    /// A path beside the repository.
    pub fn beside(&self, name: &str) -> String {
        self.scratch.path().canonicalize().unwrap().join(name).display().to_string()
    }

    pub fn with(&self, env: &[(&str, &str)]) -> Self {
        let more = env.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        Self { env: self.env.iter().cloned().chain(more).collect(), ..self.clone() }
    }

    /// The project with extra environment variables, given as a line such as "A=1 B=2".
    pub fn under(&self, variables: &str) -> Self {
        self.with(&variables.split_whitespace().map(|pair| pair.split_once('=').unwrap()).collect::<Vec<_>>())
    }

    /// Every fetch fails, as in a step that has no credentials.
    pub fn cut_from_its_remote(&self) -> Self {
        self.with(&[("GIT_ALLOW_PROTOCOL", "none")])
    }

    pub fn within(&self, folder: &str) -> Self {
        std::fs::create_dir_all(self.root.join(folder)).unwrap();
        Self { root: self.root.join(folder), ..self.clone() }
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.root.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn script(&self, path: &str, body: &str) -> &Self {
        // A child process writes the file. If this process held it open, another child could inherit it, and running
        // the file would then fail with "text file busy".
        self.run_with(
            "sh",
            &["-c", r#"mkdir -p "$(dirname "$0")" && cat > "$0" && chmod +x "$0""#, path],
            &format!("#!/bin/sh\n{body}\n"),
        )
        .exits(0);
        self
    }

    pub fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.root.join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    pub fn has(&self, path: &str) -> bool {
        self.root.join(path).exists()
    }

    pub fn commit(&self, files: &[(&str, &str)]) -> String {
        for (path, text) in files {
            self.write(path, text).run("git", &["--literal-pathspecs", "add", "--", path]).exits(0);
        }
        self.git("commit -q --allow-empty -m work");
        self.git("rev-parse HEAD")
    }

    /// Pushes every branch to a new bare repository, the remote origin.
    pub fn publish(&self) -> &Self {
        let origin = self.beside("origin.git");
        self.sh(&format!(
            "git init -q --bare -b main {origin} && git remote add origin file://{origin} && git push -q origin --all"
        ));
        self
    }

    pub fn clone_as(&self, name: &str, flags: &str) -> Self {
        self.git(&format!("clone -q {flags} file://{} {}", self.beside("origin.git"), self.beside(name)));
        Self { root: self.beside(name).into(), ..self.clone() }
    }

    /// The project with the variables of a GitHub Actions step. The server addresses lead to a closed port on loopback.
    pub fn in_actions(&self, event: &str, payload: &Value) -> Self {
        // Each checkout keeps its own event, so that its job can be run again after another's.
        let event_name = format!("{}-event.json", self.root.file_name().unwrap().display());
        let [file, output, summary] = [&event_name, "output", "summary.md"].map(|name| self.beside(name));
        self.write(&file, payload.to_string()).write(&output, "").write(&summary, "");
        self.with(&[
            ("CI", "true"),
            ("GITHUB_ACTIONS", "true"),
            ("GITHUB_EVENT_NAME", event),
            ("GITHUB_EVENT_PATH", &file),
            ("GITHUB_REF", payload["ref"].as_str().unwrap_or("refs/heads/main")),
            ("GITHUB_REPOSITORY", "o/r"),
            ("GITHUB_WORKSPACE", &self.root.display().to_string()),
            ("GITHUB_OUTPUT", &output),
            ("GITHUB_STEP_SUMMARY", &summary),
            ("GITHUB_API_URL", "http://127.0.0.1:1"),
            ("GITHUB_SERVER_URL", "http://127.0.0.1:1"),
        ])
    }

    /// The event for pull request 7, from topic to main.
    pub fn pull_request(&self) -> Value {
        let (head, base) = (self.git("rev-parse topic"), self.git("merge-base main topic"));
        json!({"repository": {"default_branch": "main"}, "pull_request": {"number": 7, "head": {"sha": head}, "base": {"sha": base, "ref": "main"}}})
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        let path = format!("{}:{}", Path::new(GATECOV).parent().unwrap().display(), std::env::var("PATH").unwrap());
        command.current_dir(&self.root).env_clear().env("PATH", path).env("HOME", self.scratch.path());
        command.envs([("GIT_CONFIG_NOSYSTEM", "1"), ("LANG", "C.UTF-8")]);
        for role in ["AUTHOR", "COMMITTER"] {
            command.env(format!("GIT_{role}_NAME"), "test").env(format!("GIT_{role}_EMAIL"), "test@example.invalid");
        }
        command
            .envs(["LLVM_PROFILE_FILE", "NODE_PATH"].iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        command.envs(self.env.iter().cloned());
        command
    }

    pub fn run_with(&self, program: &str, args: &[&str], stdin: &str) -> Run {
        let mut command = self.command(program);
        let spawned = command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.unwrap_or_else(|error| panic!("{program}: {error}"));
        let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { code: output.status.code(), text: format!("{stdout}{stderr}"), stdout, json: Value::Null }
    }

    pub fn run(&self, program: &str, args: &[&str]) -> Run {
        self.run_with(program, args, "")
    }

    pub fn shell(&self, line: &str) -> Run {
        self.run("sh", &["-c", line])
    }

    /// Runs a shell line that must succeed.
    pub fn sh(&self, line: &str) -> String {
        self.shell(line).exits(0).stdout.trim().to_owned()
    }

    pub fn git(&self, args: &str) -> String {
        self.sh(&format!("git {args}"))
    }

    pub fn gatecov(&self, args: &str) -> Run {
        self.run(GATECOV, &args.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs gatecov with `--json`, and keeps what that wrote.
    pub fn json(&self, args: &str) -> Run {
        let file = self.beside("result.json");
        let _ = std::fs::remove_file(&file);
        let run = self.gatecov(&format!("{args} --json {file}"));
        Run { json: std::fs::read(&file).map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap()), ..run }
    }

    pub fn check(&self, args: &str) -> Run {
        self.json(&format!("check {args}"))
    }
}

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    /// Standard output and standard error together.
    pub text: String,
    pub json: Value,
}

impl Run {
    #[track_caller]
    fn holds(self, claim: bool, what: &str) -> Self {
        assert!(claim, "{what}\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        let (claim, found) = (self.code == Some(code), self.code);
        self.holds(claim, &format!("exit {found:?}, wanted {code}"))
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        let claim = self.text.contains(words);
        self.holds(claim, &format!("it does not say {words:?}"))
    }

    #[track_caller]
    pub fn never_says(self, words: &str) -> Self {
        let claim = !self.text.contains(words);
        self.holds(claim, &format!("it says {words:?}"))
    }

    #[track_caller]
    pub fn has(self, pointer: &str, wanted: impl Into<Value>) -> Self {
        assert_eq!(self.json.pointer(pointer), Some(&wanted.into()), "{pointer}\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn ratio(self, pointer: &str, covered: u64, total: u64) -> Self {
        self.has(&format!("{pointer}/covered"), covered).has(&format!("{pointer}/total"), total)
    }

    #[track_caller]
    pub fn changed(self, covered: u64, total: u64) -> Self {
        self.ratio("/changed/lines", covered, total)
    }

    #[track_caller]
    pub fn total(self, covered: u64, total: u64) -> Self {
        self.ratio("/total/lines", covered, total)
    }

    #[track_caller]
    pub fn notes(self, code: &str) -> Self {
        let claim =
            self.json["notices"].as_array().is_some_and(|notices| notices.iter().any(|notice| notice["code"] == code));
        self.holds(claim, &format!("there is no {code} notice"))
    }

    #[track_caller]
    pub fn notes_nothing(self) -> Self {
        self.never_says("note[")
    }

    /// The first line of policy that a message offers.
    pub fn line_to_paste(&self) -> &str {
        let offer = self.text.split_once("add to ").and_then(|(_, rest)| rest.lines().next()?.split_once(":  "));
        offer.unwrap_or_else(|| panic!("{}", self.text)).1
    }

    /// Asserts the status of the last rule with this id.
    #[track_caller]
    pub fn rule(self, id: &str, status: &str) -> Self {
        let rule = self.json["rules"].as_array().and_then(|rules| rules.iter().rfind(|rule| rule["id"] == id));
        let claim = rule.is_some_and(|rule| rule["status"] == status);
        self.holds(claim, &format!("{id} is not {status}"))
    }
}

/// Runs a property test, with the same cases every time.
pub fn for_all<S: Strategy>(cases: u32, inputs: S, test: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 50, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let test = |input| {
        test(input);
        Ok(())
    };
    runner.run(&inputs, test).unwrap();
}
