//! Runs workflows through act, on this machine and with no address but loopback in reach.

use std::process::Command;

use serde_json::{Value, json};

use super::hosts::{Asset, GITHUB, Server, TOKEN};
use super::{GATECOV, Project, Run, SOURCE, git_host};

/// The Action, pinned to a commit as the manual advises.
pub const PINNED: &str = "o/gatecov@1111111111111111111111111111111111111111";
pub const VERSION_TAG: &str = concat!("v", env!("CARGO_PKG_VERSION"));
pub const ASSET: &str = if cfg!(target_arch = "aarch64") { "gatecov-linux-arm64" } else { "gatecov-linux-x64" };

/// Runs the calling test again in a network of its own, which has only loopback.
pub fn cut_off(test: impl FnOnce()) {
    const INSIDE: &str = "GATECOV_TEST_CUT_OFF";
    if std::env::var_os(INSIDE).is_some() {
        return test();
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let mut again = Command::new("unshare");
    again.args(["--map-root-user", "--net", "sh", "-c", r#"PATH=$PATH:/sbin ip link set lo up && exec "$@""#, "sh"]);
    again.arg(std::env::current_exe().unwrap()).args(["--exact", &name, "--include-ignored"]).env(INSIDE, "1");
    let output = again.output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && text.contains("1 passed"), "{text}");
}

pub struct Runner {
    pub github: Server,
    /// A copy of the Action's repository.
    action: Project,
    /// The stand-ins for actions/checkout and actions/cache. Each copies a folder.
    others: Project,
}

impl Runner {
    pub fn start() -> Self {
        let action = Project::without_git();
        action.sh(&format!("cd '{SOURCE}' && cp -R action.yml action Cargo.* askama.toml policies src \"$OLDPWD\""));
        let others = Project::without_git();
        let entry = format!("`{}/${{env.INPUT_KEY}}`", others.beside("cache"));
        for (name, from, to) in [
            ("checkout", "env.CHECKOUT", "env.GITHUB_WORKSPACE"),
            ("restore", &entry, "env.INPUT_PATH"),
            ("save", "env.INPUT_PATH", &entry),
        ] {
            let copy = format!("if (fs.existsSync({from})) fs.cpSync({from}, {to}, {{recursive: true}});");
            others.write(&format!("{name}/copy.js"), format!("const fs = require('fs'), env = process.env;\n{copy}"));
            let action = json!({"name": name, "description": name, "runs": {"using": "node20", "main": "copy.js"}});
            others.write(&format!("{name}/action.yml"), action.to_string());
        }
        Self { github: Server::start(&GITHUB), action, others }
    }

    /// Publishes a program as the release workflow does, from the Action's source as it is now.
    pub fn release(&self, tag: &str, program: &[u8]) {
        let sum = self.action.write("../program", program).sh("sha256sum ../program");
        let source = self.action.run("bash", &["-c", ". action/common.sh && source_digest ."]).exits(0).stdout;
        let files =
            [(ASSET, program), (&format!("{ASSET}.sha256"), sum.as_ref()), ("gatecov-source.sha256", source.as_ref())];
        let assets = files.map(|(name, bytes)| Asset { tag: tag.into(), name: name.into(), bytes: bytes.into() });
        self.github.state().assets.extend(assets);
    }

    pub fn release_this_build(&self) {
        self.release(VERSION_TAG, &std::fs::read(GATECOV).unwrap());
    }

    pub fn edit_the_source(&self) {
        self.action.write("src/later.rs", "// A commit after the release.\n");
    }

    /// One commit of the project's origin, as actions/checkout leaves it when it keeps no credentials.
    pub fn checkout(&self, project: &Project, name: &str, revision: &str) -> Project {
        self.github.state().hosted = Some(project.clone());
        let job = project.within(&format!("../{name}"));
        let origin = project.beside("origin.git");
        job.sh(&format!(
            "git init -q && git fetch -q --depth 1 file://{origin} {revision} && git checkout -q FETCH_HEAD"
        ));
        job.git(&format!("remote add origin {}/o/r.git", self.github.url()));
        job
    }

    /// Runs the checkout's own workflows.
    pub fn workflows(&self, job: &Project, event: &str, payload: &Value) -> Run {
        self.act(job, ".github/workflows", event, payload)
    }

    /// Runs one step of the Action, after `setup`. The Action's outputs are in the result's `json`.
    pub fn step(&self, job: &Project, event: &str, payload: &Value, setup: &str, step: Value) -> Run {
        let outputs = job.beside("outputs.json");
        let mut gate = json!({"id": "gate", "uses": PINNED});
        gate.as_object_mut().unwrap().extend(step.as_object().unwrap().clone());
        let keep = json!({
            "if": "always()",
            "env": {"OUTPUTS": "${{ toJSON(steps.gate.outputs) }}"},
            "run": format!("printenv OUTPUTS > '{outputs}'"),
        });
        let steps = json!([{"uses": pin("actions/checkout")}, {"run": format!("true\n{setup}")}, gate, keep]);
        let workflow = json!({"on": event, "jobs": {"gate": {"runs-on": "ubuntu-latest", "steps": steps}}});
        job.write("../workflow.yml", workflow.to_string());
        let run = self.act(job, "../workflow.yml", event, payload);
        Run { json: serde_json::from_str(&job.read(&outputs)).unwrap(), ..run }
    }

    fn act(&self, job: &Project, workflows: &str, event: &str, payload: &Value) -> Run {
        assert!(std::fs::read_to_string("/proc/net/route").unwrap().lines().count() <= 1, "run this within cut_off");
        job.write("../event.json", payload.to_string());
        let (server, action, others) = (self.github.url(), self.action.root.display(), self.others.root.display());
        let (checkout, cache) = (pin("actions/checkout"), pin("actions/cache/save").replace("/save", ""));
        let flags = format!(
            "{event} --workflows {workflows} --eventpath ../event.json --platform ubuntu-latest=-self-hosted \
             --action-offline-mode --container-daemon-socket - --no-cache-server --no-skip-checkout \
             --cache-server-addr 127.0.0.1 --artifact-server-addr 127.0.0.1 --secret GITHUB_TOKEN \
             --local-repository {PINNED}={action} --local-repository o/gatecov@v1={action} \
             --local-repository {checkout}={others}/checkout --local-repository {cache}={others} \
             --env GITHUB_REPOSITORY=o/r --env GITHUB_SERVER_URL={server} --env GITHUB_API_URL={server}/api/v3 \
             --env CHECKOUT={}",
            job.root.display()
        );
        let job = job.with(&[("ACT_DISABLE_VERSION_CHECK", "1"), ("GITHUB_TOKEN", TOKEN)]);
        job.run("act", &flags.split_whitespace().collect::<Vec<_>>()).never_says(&git_host::credentials())
    }
}

/// A third-party action, at the commit that gatecov's Action and `init` pin it to.
fn pin(name: &str) -> &'static str {
    let files = [include_str!("../../../action.yml"), include_str!("../../../src/init/workflow.yml")];
    let mut words = files.into_iter().flat_map(str::split_whitespace);
    words.find(|word| word.starts_with(&format!("{name}@"))).unwrap()
}
