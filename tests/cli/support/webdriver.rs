//! Just enough WebDriver to drive headless Chromium.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

pub struct Browser {
    driver: Child,
    session: String,
}

fn post(url: &str, body: &Value) -> Value {
    let agent: ureq::Agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
    let mut reply: Value = agent.post(url).send_json(body).unwrap().body_mut().read_json().unwrap();
    assert!(reply["value"]["error"].is_null(), "{url}: {reply}");
    reply["value"].take()
}

impl Browser {
    pub fn start() -> Self {
        let mut driver =
            Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn().expect("chromedriver");
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port =
            lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.trim_end_matches('.').to_owned()));
        std::thread::spawn(move || lines.for_each(drop));
        let mut browser = Self { driver, session: format!("http://127.0.0.1:{}/session", port.unwrap()) };
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
        let mut args: Vec<&str> = flags
            .split(' ')
            .chain(["--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"])
            .collect();
        // Chromium will not start as root with its sandbox.
        args.extend(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        let options = json!({"goog:chromeOptions": {"args": args}, "goog:loggingPrefs": {"browser": "ALL"}, "timeouts": {"implicit": 10_000}});
        let started = post(&browser.session, &json!({"capabilities": {"alwaysMatch": options}}));
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    fn send(&self, command: &str, body: Value) -> Value {
        post(&format!("{}/{command}", self.session), &body)
    }

    pub fn open(&self, url: &str) {
        self.send("url", json!({"url": url}));
    }

    pub fn emulate(&self, width: u32, scheme: &str) {
        let devtools =
            |name: &str, params: Value| self.send("goog/cdp/execute", json!({"cmd": name, "params": params}));
        devtools(
            "Emulation.setDeviceMetricsOverride",
            json!({"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false}),
        );
        devtools(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.send("execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// The text of each visible element that matches.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let visible = format!("[...document.querySelectorAll({selector:?})].filter(e => e.checkVisibility())");
        serde_json::from_value(self.evaluate(&format!("{visible}.map(e => e.textContent.trim())"))).unwrap()
    }

    /// Waits for an element, and gives its address.
    pub fn find(&self, selector: &str) -> String {
        let found = self.send("element", json!({"using": "css selector", "value": selector}));
        format!("element/{}", found.as_object().unwrap().values().next().unwrap().as_str().unwrap())
    }

    pub fn click(&self, selector: &str) {
        self.send(&format!("{}/click", self.find(selector)), json!({}));
    }

    pub fn type_in(&self, selector: &str, keys: &str) {
        self.send(&format!("{}/value", self.find(selector)), json!({"text": keys}));
    }

    pub fn console(&self) -> Value {
        self.send("se/log", json!({"type": "browser"}))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build()).delete(&self.session).call();
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
