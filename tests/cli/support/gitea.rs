//! A real Gitea on loopback, with one user, team. It is stopped when dropped.

use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use super::{Project, SOURCE};

const NOBODY: u32 = 65534;

pub struct Gitea {
    pub url: String,
    pub token: String,
    server: Child,
    _home: Project,
}

impl Gitea {
    pub fn start() -> Self {
        let home = Project::without_git();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        // Gitea does not run as root. It gets a copy of its program, as the user nobody may not read the project.
        let is_root = rustix::process::geteuid().is_root();
        let user = if is_root { "nobody".into() } else { home.sh("id -un") };
        home.write("app.ini", settings(&home, &user, port));
        home.sh(&format!("cp '{SOURCE}/target/ci/tools/gitea/bin/gitea' ."));
        if is_root {
            home.sh(&format!("chown -R {NOBODY} .."));
        }
        let gitea = |args: &str| -> Command {
            let mut command = home.command(home.root.join("gitea"));
            command.env("USER", &user).arg("--config").arg(home.root.join("app.ini")).args(args.split(' '));
            if is_root {
                command.uid(NOBODY).gid(NOBODY);
            }
            command
        };
        let run = |args: &str| {
            let output = gitea(args).output().unwrap();
            assert!(output.status.success(), "gitea {args}: {output:?}");
            String::from_utf8(output.stdout).unwrap().trim().to_owned()
        };
        run("migrate");
        run("admin user create --username team --email team@example.invalid --random-password \
             --must-change-password=false");
        let token = run("admin user generate-access-token --username team --raw \
                         --scopes write:repository,write:issue,write:user");
        let server = gitea("web").stdout(Stdio::null()).spawn().unwrap();
        let gitea = Self { url: format!("http://127.0.0.1:{port}"), token, server, _home: home };
        wait_until("Gitea answers", || gitea.try_call("GET", "version", &Value::Null).is_ok());
        gitea
    }

    pub fn get(&self, path: &str) -> Value {
        self.call("GET", path, &Value::Null)
    }

    pub fn call(&self, method: &str, path: &str, body: &Value) -> Value {
        self.try_call(method, path, body).unwrap_or_else(|error| panic!("{method} {path}: {error}"))
    }

    pub fn try_call(&self, method: &str, path: &str, body: &Value) -> Result<Value, ureq::Error> {
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}/api/v1/{path}", self.url))
            .header("authorization", format!("token {}", self.token))
            .header("content-type", "application/json");
        let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
        let answer = agent.run(request.body(body.to_string()).unwrap())?.body_mut().read_to_string()?;
        Ok(serde_json::from_str(&answer).unwrap_or_default())
    }

    /// The project, with a git that signs in here.
    pub fn signed_in(&self, project: &Project) -> Project {
        let (key, value) = (format!("http.{}/.extraHeader", self.url), format!("Authorization: token {}", self.token));
        project.with(&[("GIT_CONFIG_COUNT", "1"), ("GIT_CONFIG_KEY_0", &key), ("GIT_CONFIG_VALUE_0", &value)])
    }
}

impl Drop for Gitea {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// Waits for a condition, since Gitea processes a push, and tests a merge, in the background.
pub fn wait_until(what: &str, is_so: impl Fn() -> bool) {
    for _ in 0..1200 {
        if is_so() {
            return;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    panic!("waited in vain until {what}");
}

/// Settings under which Gitea contacts no other server.
fn settings(home: &Project, user: &str, port: u16) -> String {
    format!(
        "RUN_USER = {user}\nWORK_PATH = {}\n\
         [server]\nHTTP_ADDR = 127.0.0.1\nHTTP_PORT = {port}\nROOT_URL = http://127.0.0.1:{port}/\n\
         OFFLINE_MODE = true\nDISABLE_SSH = true\n\
         [database]\nDB_TYPE = sqlite3\nSQLITE_JOURNAL_MODE = WAL\n\
         [security]\nINSTALL_LOCK = true\n\
         [cron.update_checker]\nENABLED = false\n\
         [log]\nLEVEL = Warn\n",
        home.root.display()
    )
}
