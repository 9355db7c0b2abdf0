//! Memory, disk, threads and locks never alter a verdict, and no result outlives a run that failed.

use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::*;

const FEES: &str =
    "def fee(n):\n    return n * 2\n\n\ndef refund(n):\n    return max(\n        n,\n        0,\n    )\n";
const OUTPUTS: &str = "--json out/r.json --junit out/r.xml --markdown out/r.md --html out/html";
const FILES: [&str; 4] = ["out/r.json", "out/r.xml", "out/r.md", "out/html/index.html"];

/// A fresh clone whose change fails twice: on an edit that only the syntax shows to be missed, and on a lost line that
/// only the remote's baseline shows. `policy` picks the rule.
fn failing_job(policy: &str) -> Project {
    let p = Project::new();
    p.commit(&[("app/fees.py", FEES), (".gatecov.yml", policy)]);
    p.publish().write("lcov.info", lcov(&[("app/fees.py", "++  +-")])).gatecov("baseline save --push").exits(0);
    // An instrumented build could not write its own profile under these limits.
    let job = p.clone_as("job", "").with(&[("LLVM_PROFILE_FILE", &p.beside("unused/%p.profraw"))]);
    job.git("checkout -qb topic");
    job.commit(&[("app/fees.py", &FEES.replace("0,", "launch(n),"))]);
    job.write("lcov.info", lcov(&[("app/fees.py", "+-  +-")]));
    job
}

/// Runs the job under each limit, the tightest first, until it has been judged a few times.
fn sweep(job: &Project, limits: impl Iterator<Item = String>) {
    let mut codes = Vec::new();
    for limit in limits {
        // Below some limit, the system cannot load the program at all.
        if job.shell(&format!("{limit} gatecov --version")).code != Some(0) {
            continue;
        }
        job.sh("git for-each-ref --format='delete %(refname)' refs/gatecov | git update-ref --stdin");
        let run = job.shell(&format!("{limit} gatecov check --json out/r.json"));
        let is_explained = run.code == Some(2) && run.text.contains("error: ") && run.text.contains("help: ");
        assert!(run.code == Some(1) || is_explained, "{limit}: exit {:?}\n{}", run.code, run.text);
        codes.push(run.code);
        if codes.ends_with(&[Some(1); 3]) {
            break;
        }
    }
    assert!(codes.contains(&Some(1)) && codes.contains(&Some(2)), "{codes:?}");
}

const RULES: [&str; 2] = ["changed: {lines: 80}", "baseline: {max_lost_lines: 0}"];

#[test]
#[cfg(target_os = "linux")]
fn no_limit_on_memory_lets_a_failing_change_pass() {
    for policy in RULES {
        let kibibytes = std::iter::successors(Some(40_000u64), |limit| Some(limit + limit / 16)).take(90);
        sweep(&failing_job(policy), kibibytes.map(|limit| format!("ulimit -v {limit}; exec")));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_barely_loads_the_program_is_exit_2() {
    let job = failing_job(RULES[0]);
    let under = |kibibytes: u64, args: &str| job.shell(&format!("ulimit -v {kibibytes}; exec gatecov {args}"));
    let limits: Vec<u64> = (10_000..1_000_000).step_by(100).collect();
    let loads_at = limits[limits.partition_point(|&limit| under(limit, "--version").code != Some(0))];
    job.gatecov(&format!("check {OUTPUTS}")).exits(1);
    // Even `--version` asks for 1 MiB. A thread's stack is 2 MiB, and what it needs besides is a few pages.
    for limit in (loads_at - 600..loads_at + 2600).step_by(8) {
        let run = under(limit, &format!("check {OUTPUTS}"));
        assert!(run.code == Some(2) && run.text.contains("help: "), "{limit}: exit {:?}\n{}", run.code, run.text);
    }
    assert!(job.read(FILES[0]).contains(r#""status":"error""#));
}

#[test]
fn no_limit_on_file_size_or_open_files_lets_a_failing_change_pass() {
    for policy in RULES {
        let job = failing_job(policy);
        sweep(&job, (0..40).map(|blocks| format!("ulimit -f {blocks}; exec")));
        sweep(&job, (4..80).map(|files| format!("ulimit -n {files}; exec")));
    }
}

#[test]
#[ignore = "needs util-linux, to limit the threads of a user who has no others"]
fn no_limit_on_threads_lets_a_failing_change_pass() {
    for policy in RULES {
        let job = failing_job(policy);
        job.sh(&format!(
            "mkdir ../bin && cp {GATECOV} ../bin && git config --global safe.directory '*' && chmod -R a+rwX .."
        ));
        // The limit does not bind root, and a namespace of one's own starts its count anew.
        let alone = if rustix::process::geteuid().is_root() {
            format!("setpriv --reuid {} --regid 65534 --clear-groups", 1_000_000 + std::process::id())
        } else {
            "unshare --user --map-current-user".into()
        };
        let limit =
            |threads| format!("PATH={}:$PATH RAYON_NUM_THREADS=2 {alone} prlimit --nproc={threads}", job.beside("bin"));
        sweep(&job, (1..60).map(limit));
    }
}

#[test]
fn a_baseline_that_cannot_be_stored_here_is_not_a_missing_one() {
    for store in ["git", "{branch: coverage}"] {
        let job = failing_job(&format!("baseline: {{max_lost_lines: 0, store: {store}}}"));
        job.shell("ulimit -f 0; gatecov check").exits(2).never_says("unreachable");
        let lock = format!(".git/refs/gatecov/default/{}.lock", job.git("rev-parse main"));
        job.write(&lock, "").check("").exits(2).says(".lock").never_says("unreachable");
        job.sh(&format!("rm {lock}"));
        job.check("").exits(1);
    }
}

#[test]
fn a_remote_that_lists_a_baseline_and_will_not_send_it_gives_a_warning() {
    let job = failing_job("baseline: {max_lost_lines: 0}");
    job.git("config --global uploadpack.packObjectsHook false");
    job.check("").exits(0).rule("baseline.max_lost_lines", "warn").notes("remote-unreachable");
}

#[test]
fn an_older_baseline_gives_no_clean_pass_while_a_nearer_one_may_be_out_of_reach() {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(2))]);
    p.publish().policy("baseline: {max_lost_lines: 0}").report("+-").gatecov("baseline save").exits(0);
    p.commit(&[]);
    p.check("--base HEAD").has("/status", "pass");
    p.cut_from_its_remote().check("--base HEAD").exits(0).has("/status", "warn").says("may have a nearer baseline");
    p.cut_from_its_remote().check("--base HEAD --offline").has("/status", "pass");
}

#[test]
fn a_lock_does_not_pass_for_a_target_that_cannot_be_reached() {
    let p = Project::grown();
    let job = p.publish().clone_as("job", "--depth 1 -b topic");
    job.write(".git/shallow.lock", "").report("++++++").policy("total: {lines: 1}");
    job.check("").exits(2).says("the lock .git/shallow.lock is held");
}

fn after_a_pass() -> Project {
    let p = Project::grown();
    p.report("++++++").gatecov(&format!("check {OUTPUTS}")).exits(0);
    p
}

#[track_caller]
fn assert_no_pass_is_left(p: &Project) {
    for file in FILES.iter().filter(|file| p.has(file)) {
        assert!(!p.read(file).to_lowercase().contains("pass"), "{file}: {}", p.read(file));
    }
}

#[test]
fn no_earlier_pass_outlives_exit_2() {
    for line in [
        format!("ulimit -f 0; gatecov check {OUTPUTS}"),
        format!("gatecov check --min-changed most {OUTPUTS}"),
        format!("gatecov check --sarif src/a.c {OUTPUTS}"),
        format!("gatecov check missing.info {OUTPUTS}"),
    ] {
        let p = after_a_pass();
        p.with(&[("LLVM_PROFILE_FILE", &p.beside("unused/%p.profraw"))]).shell(&line).exits(2);
        assert_no_pass_is_left(&p);
        assert_eq!(p.read("src/a.c"), code(6));
    }
    let p = after_a_pass();
    p.gatecov("summary lcov.info --json totals.json").exits(0);
    p.gatecov("summary missing.info --json totals.json").exits(2);
    assert!(!p.has("totals.json"));
}

#[test]
fn a_mistyped_command_line_costs_no_other_file() {
    let p = after_a_pass();
    p.write("notes.md", "mine").gatecov("check --no-such-flag --markdown notes.md --json=lcov.info").exits(2);
    assert_eq!((p.read("notes.md"), p.read("lcov.info")), ("mine".into(), lcov(&[("src/a.c", "++++++")])));
}

#[test]
#[cfg(target_os = "linux")]
fn no_earlier_pass_outlives_a_run_that_is_killed() {
    for is_worker_killed in [true, false] {
        let p = after_a_pass();
        p.sh("mkfifo slow.diff");
        let mut command = p.command(GATECOV);
        let command = command.args(["check", "--diff", "slow.diff"]).args(OUTPUTS.split(' '));
        let run = command.stderr(Stdio::piped()).spawn().unwrap();
        // This waits until the worker reads the diff.
        let _held_open = std::fs::File::options().write(true).open(p.root.join("slow.diff")).unwrap();
        let worker = p.sh(&format!("grep -l '^PPid:.{}$' /proc/[0-9]*/status 2>&- | cut -d/ -f3", run.id()));
        let victim =
            if is_worker_killed { Pid::from_raw(worker.parse().unwrap()).unwrap() } else { Pid::from_child(&run) };
        kill_process(victim, Signal::KILL).unwrap();

        // The pipe closes only when both processes have ended.
        let output = run.wait_with_output().unwrap();
        assert_no_pass_is_left(&p);
        if is_worker_killed {
            assert_eq!(output.status.code(), Some(2));
            assert!(p.read("out/r.xml").contains("for want of memory"));
        }
    }
}
