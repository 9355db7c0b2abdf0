//! One story, which the comment on every kind of host must go through.

use std::time::Duration;

use serde_json::Value;

use crate::support::hosts::*;
use crate::support::server::Reply;
use crate::support::*;

/// A job for pull request 7, and its host.
struct Job {
    p: Project,
    host: Server,
}

impl Job {
    fn of(project: &Project, kind: &'static Kind) -> Self {
        let host = Server::start(kind);
        Self { p: host.job(project), host }
    }

    fn check(&self, args: &str) -> Run {
        self.p.check(&format!("{} {args}", self.host.flags())).never_says(TOKEN)
    }

    #[track_caller]
    fn only_comment(&self) -> String {
        let [text] = &self.host.own()[..] else { panic!("{:?}", self.host.own()) };
        text.clone()
    }

    /// Others reply, each with a copy of the first comment.
    fn get_copies(&self, count: usize) {
        let mut state = self.host.state();
        let first = state.comments[0].clone();
        for _ in 0..count {
            state.add("someone", &first.text).properties = first.properties.clone();
        }
    }
}

macro_rules! on_every_host {
    ($($chapter:ident),*) => {$(
        mod $chapter {
            use super::*;
            #[test] fn github() { $chapter(&GITHUB) }
            #[test] fn gitlab() { $chapter(&GITLAB) }
            #[test] fn bitbucket() { $chapter(&BITBUCKET) }
            #[test] fn bitbucket_server() { $chapter(&BITBUCKET_SERVER) }
            #[test] fn azure() { $chapter(&AZURE) }
            #[test] fn gitea() { $chapter(&GITEA) }
        }
    )*};
}

on_every_host!(
    our_comment_is_found_among_others_copies,
    a_token_updates_only_its_own_users_comment,
    a_lost_reply_makes_no_second_comment,
    overlapping_runs_leave_one_verdict,
    a_rate_limit_is_obeyed_within_bounds,
    a_token_that_cannot_write_leaves_the_verdict,
    a_huge_change_fits,
    the_log_shows_each_request_and_no_token,
    a_late_job_does_not_post,
    no_pass_replaces_the_comment_of_what_was_merged,
    the_token_follows_no_link_to_another_server,
    a_redirect_keeps_the_method_and_the_body,
    an_unknown_pull_request_is_named,
    users_text_stays_text,
    a_saved_result_is_posted_from_anywhere,
    a_quiet_pass_only_updates
);

fn our_comment_is_found_among_others_copies(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("").exits(1).says("Posted");
    let first = job.only_comment();
    assert!(first.contains(&kind.link.replace("HEAD", &job.p.git("rev-parse HEAD"))), "{first}");

    // With 130 on either side, ours is on a later page in whichever order they are listed.
    job.get_copies(130);
    job.host.state().comments[0].is_deleted = true;
    job.check("").says("Posted");
    job.get_copies(130);
    job.p.report("++++++");
    job.check("").exits(0).says("Updated");
    assert!(job.only_comment().contains("Coverage passes"));
    job.check("gone.info").exits(2).says("Updated");
    assert!(job.only_comment().contains("could not be judged"));
    assert_eq!(
        job.host.state().comments.iter().filter(|copy| copy.author == "someone" && copy.text == first).count(),
        260
    );

    for (key, says) in [("linux", "Posted"), ("linux/arm", "Posted"), ("linux", "Updated")] {
        job.check(&format!("--key {key}")).says(says);
    }
    assert_eq!(job.host.own().len(), 3);
}

fn a_token_updates_only_its_own_users_comment(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("");
    job.host.state().login = Some("maintainer@example.invalid");
    job.check("").says("Posted");
    job.check("").says("Updated");
    assert_eq!(job.host.state().comments.iter().map(|comment| comment.version).collect::<Vec<_>>(), [0, 1]);
}

fn a_lost_reply_makes_no_second_comment(kind: &'static Kind) {
    for reply in [Reply::new(502, "<h1>Bad Gateway</h1>"), Reply::new(201, "").after(Duration::from_secs(30))] {
        let job = Job::of(&Project::grown().with(&[("GATECOV_TIMEOUT", "2")]), kind);
        job.host.state().troubles.push_back(Trouble::LoseReply(reply));
        job.check("").exits(1).says("Posted");
        job.host.state().troubles.push_back(Trouble::LoseReply(Reply::new(504, "")));
        job.check("").exits(1).says("Updated");
        job.only_comment();
    }
}

fn overlapping_runs_leave_one_verdict(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("").says("Posted");
    let failing = job.host.state().comments.remove(0);
    job.host.state().troubles.push_back(Trouble::Overlap(failing.clone()));
    job.p.report("++++++");
    job.check("").says("Posted");
    assert!(job.only_comment().contains("Coverage passes"));

    // Copies that were left earlier. One has a reply, and cannot be deleted.
    for has_replies in [true, false, false] {
        let mut state = job.host.state();
        let copy = state.add(failing.author, &failing.text);
        (copy.properties, copy.has_replies) = (failing.properties.clone(), has_replies);
    }
    job.check("").exits(0).says("Updated").never_says("warning");
    let left = job.host.own();
    assert!(left.len() == 2 && left.iter().all(|text| text.contains("Coverage passes")), "{left:?}");
}

fn a_rate_limit_is_obeyed_within_bounds(kind: &'static Kind) {
    let limited = |name, value| Reply::new(429, "Retry later").header(name, value);
    let unavailable = |until| Reply::new(503, "Down for upkeep").header("retry-after", until);
    for (refusals, says) in [
        (vec![limited("retry-after", "0"); 3], "Posted"),
        (vec![limited("retry-after", "0"); 4], "not posted"),
        (vec![limited("retry-after", "3600")], "the next run will post"),
        (vec![limited("ratelimit-reset", "99999999999")], "the next run will post"),
        (vec![unavailable("0"); 3], "Posted"),
        (vec![unavailable("3600")], "the next run will post"),
        (vec![unavailable("Fri, 31 Dec 2100 23:59:59 GMT")], "the next run will post"),
    ] {
        let job = Job::of(&Project::grown(), kind);
        job.host.state().troubles.extend(refusals.into_iter().map(Trouble::Refuse));
        job.check("").exits(1).says(says);
        assert!(job.host.state().troubles.is_empty());
        assert_eq!(job.host.own().len(), usize::from(says == "Posted"));
    }
}

fn a_token_that_cannot_write_leaves_the_verdict(kind: &'static Kind) {
    let job = Job::of(Project::grown().report("++++++"), kind);
    let with_token = |token| job.p.with(&[("GATECOV_TOKEN", token)]).check(&job.host.flags());
    with_token("").exits(0).says("_TOKEN is not set").says(kind.advice);
    with_token("wrong").exits(0).says("is wrong, has expired").says(kind.advice);
    job.host.state().troubles.push_back(Trouble::Refuse(refusal(403, &format!("not for {TOKEN}"))));
    job.check("").exits(0).says("not for ***");
    job.host.state().is_read_only = true;
    job.check("").exits(0).says("the comment was not posted").says(kind.advice);
    assert!(job.host.own().is_empty());
}

fn a_huge_change_fits(kind: &'static Kind) {
    let p = Project::changed(&[("README", "")], &[]);
    let paths: Vec<String> = (0..800).map(|n| format!("src/{}/{n}.c", "é".repeat(60))).collect();
    for path in &paths {
        p.write(path, code(30));
    }
    p.sh("git add . && git commit -qm more");
    p.write("lcov.info", paths.iter().map(|path| lcov(&[(path, &"+-".repeat(15))])).collect::<String>());
    let job = Job::of(&p, kind);
    job.check("").exits(1).says("Posted").never_says("was not");
    let text = job.only_comment();
    assert!(text.contains("more files left out") && text.contains("The only rule is not met"), "{text}");
}

fn the_log_shows_each_request_and_no_token(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("-v").exits(1).says("POST /").says("status 20").never_says("uthorization");
    job.check("--quiet").exits(1).never_says("Updated");
}

fn a_late_job_does_not_post(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("").says("Posted");
    job.host.state().pull_request_head = "f".repeat(40);
    job.p.report("++++++");
    job.check("").exits(0).says("is now at fffffff");
    assert!(job.only_comment().contains("Coverage fails"));
}

fn no_pass_replaces_the_comment_of_what_was_merged(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("").exits(1).says("Posted");
    job.host.state().is_merged = true;
    job.check("--base HEAD").exits(0).says("has been merged");
    job.check("missing.info").exits(2).says("has been merged");
    job.check("").exits(1).says("Updated");

    // Where the host does not say so, the history does.
    job.host.state().is_merged = false;
    job.p.sh("git checkout -q main && git merge -q --no-ff -m merge topic && git checkout -q topic");
    job.p.report("++++++");
    job.check("").exits(0).changed(2, 2).says("main before the merge").says("has been merged");
    assert!(job.only_comment().contains("Coverage fails"));
}

fn the_token_follows_no_link_to_another_server(kind: &'static Kind) {
    let (job, other) = (Job::of(&Project::grown(), kind), Server::start(kind));
    job.host.state().paging_server = Some(other.url());
    for _ in 0..130 {
        job.host.state().add("someone", "Looks good");
    }
    job.host.state().troubles.push_back(Trouble::Refuse(Reply::new(307, "").header("location", &other.api_url())));
    job.check("").says("answered 307");
    job.check("").says("Posted");
    job.check("").says("Updated");
    assert_eq!(other.state().requests, 0);
}

fn a_redirect_keeps_the_method_and_the_body(kind: &'static Kind) {
    for status in [301, 302, 308] {
        let job = Job::of(&Project::grown(), kind);
        job.host.state().redirects_with = Some(status);
        job.check("").says("Posted").never_says("was not");
        job.p.report("++++++");
        job.check("").says("Updated");
        assert!(job.only_comment().contains("Coverage passes"));
    }
}

fn an_unknown_pull_request_is_named(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    job.check("--pr 9").exits(1).says("has no pull request 9").never_says("HTTPS_PROXY");
}

fn users_text_stays_text(kind: &'static Kind) {
    let path = "src/@all <b>!1 ##vso[x].c";
    let source = "say(\"@all @<0a1b> @{0a1b} ##vso[task.complete]\");\n```\n/merge(1);\n";
    let p = Project::changed(&[("README", "")], &[(path, source), ("src/@all.c", "go();\n")]);
    p.write("lcov.info", lcov(&[(path, "---"), ("src/@all.c", "-")]));
    let job = Job::of(&p, kind);
    job.check("").exits(1).says("Posted").never_says("##vso[x").never_says("##vso[task.complete");
    let text = job.only_comment();
    let mut unwanted = vec!["@<0a1b>", "\n/", "##vso["];
    if kind.name.starts_with("bitbucket") {
        unwanted.extend(["@all", "@{", "<!--", "<details", "<sub", "&#", "&lt;"]);
    }
    for word in unwanted {
        assert!(!text.contains(word), "{word:?} in {text}");
    }
    assert!(!text.contains("<b>") && !text.contains("!1 |"), "{text}");
    job.check("/merge").exits(2).says("Updated");
}

fn a_saved_result_is_posted_from_anywhere(kind: &'static Kind) {
    let job = Job::of(&Project::grown(), kind);
    let mut result = job.p.check("").json;
    result["pull_request"]["head"] = job.p.git("rev-parse HEAD").into();
    let elsewhere = Project::without_git().under(&format!("GATECOV_TOKEN={TOKEN} HTTPS_PROXY=http://127.0.0.1:1"));
    let post = |result: &Value, args: &str| {
        let flags = format!("--host {} --repo {} --api-url {}", kind.name, kind.repository, job.host.api_url());
        elsewhere.write("r.json", result.to_string()).gatecov(&format!("comment --from r.json {flags} {args}"))
    };
    post(&result, "--pr 7").exits(0).says("Posted");
    assert!(job.only_comment().contains(&kind.link.replace("HEAD", &job.p.git("rev-parse HEAD"))));
    post(&result, &format!("--head {}", job.p.git("rev-parse HEAD"))).exits(0).says("Updated");
    post(&result, &format!("--head {}", "f".repeat(40))).exits(2).says("not for pull request 7");

    // The file is a fork's, and may say anything.
    result["rules"][0]["details"] = serde_json::json!(["```", "/merge"]);
    post(&result, "--pr 7").exits(0).says("Updated");
    assert!(!job.only_comment().contains("\n/"));
    job.host.state().pull_request_head = "f".repeat(40);
    post(&result, "--pr 7").exits(0).says("is now at fffffff");
}

fn a_quiet_pass_only_updates(kind: &'static Kind) {
    let job = Job::of(Project::grown().policy("comment: when_relevant"), kind);
    let unchanged = || job.p.write("src/a.c", code(4)).report("++++");
    unchanged();
    job.check("").exits(0).says("No comment is needed");
    assert!(job.host.own().is_empty());
    job.p.write("src/a.c", code(6)).report("+++++-");
    job.check("").exits(1).says("Posted");
    unchanged();
    job.check("").exits(0).says("Updated");
    assert!(job.only_comment().contains("Coverage passes"));
}

#[test]
fn on_gitea_the_action_comments_with_its_token_input() {
    let job = Job::of(&Project::grown(), &GITEA);
    let step = job.p.with(&[("ACTION_PATH", SOURCE), ("BINARY", GATECOV), ("GITHUB_TOKEN", TOKEN)]);
    let step = step.under("GATECOV_TOKEN= RUNNER_TEMP=.. GITHUB_OUTPUT=../output GITHUB_EVENT_NAME=pull_request");
    step.run("bash", &[&format!("{SOURCE}/action/gate.sh")]).exits(1).says("Posted");
}

#[test]
fn azures_thread_is_active_only_while_the_gate_fails_and_no_reviewer_has_settled_it() {
    let job = Job::of(&Project::grown(), &AZURE);
    let status_after = |lines| {
        job.p.report(lines);
        job.check("");
        job.host.state().comments[0].status.clone()
    };
    assert_eq!(["+++++-", "++++++", "+++++-"].map(status_after), ["active", "closed", "active"]);
    job.host.state().comments[0].status = "wontFix".into();
    assert_eq!(["+++++-", "++++++"].map(status_after), ["wontFix"; 2]);
}

#[test]
fn a_token_that_may_not_ask_whose_it_is_edits_no_persons_comment() {
    for kind in [&BITBUCKET, &GITEA, &BITBUCKET_SERVER] {
        let job = Job::of(&Project::grown(), kind);
        job.host.state().login = Some("someone");
        job.check("").says("Posted");
        job.host.state().login = Some("maintainer");
        job.host.state().hides_login = true;
        let run = job.check("").says("Posted");
        // That one refuses to edit another's, so trying is safe.
        if kind.name == BITBUCKET_SERVER.name {
            job.check("").says("Updated")
        } else {
            run.says("a second comment")
        };
        assert_eq!(job.host.state().comments[0].version, 0);
    }
}

#[test]
fn links_go_to_the_pull_requests_own_lines_where_the_job_made_the_merge() {
    let p = Project::changed(&[("src/a.c", &code(4))], &[("src/a.c", &code(6))]);
    let job = Job::of(&p, &BITBUCKET);
    let head = p.git("rev-parse HEAD");
    p.git("checkout -q main");
    p.commit(&[("src/a.c", &(code_from("top", 1, 2) + &code(4)))]);
    p.sh("git checkout -q topic && git merge -q --no-edit main");
    p.report("+++++++-");
    let job = Job { p: job.p.with(&[("BITBUCKET_COMMIT", &head[..12])]), ..job };
    job.check("").says("Posted").has("/pull_request/head", head.as_str()).has("/pull_request/merged_locally", true);
    assert!(job.only_comment().contains(&format!("[8](https://bitbucket.org/w/r/src/{head}/src/a.c#lines-6)")));
}

#[test]
fn long_keys_each_have_a_report_on_data_center() {
    let job = Job::of(&Project::grown(), &BITBUCKET_SERVER);
    for jdk in [17, 21, 17] {
        job.check(&format!("--key services/billing/linux/arm64/with-all-features/jdk{jdk}")).says("Sent the Code");
    }
    assert_eq!(job.host.state().reports.len(), 2);
}

#[test]
fn an_issues_number_gets_no_comment() {
    for kind in [&GITHUB, &GITEA] {
        let job = Job::of(&Project::grown(), kind);
        job.check("--pr 8").exits(1).says("8 is an issue of o/r, and not a pull request");
        assert!(job.host.own().is_empty());
    }
}

#[test]
fn a_projects_number_does_not_let_a_late_job_post() {
    let (p, gitlab) = (Project::grown().with(&[("GATECOV_TOKEN", TOKEN)]), Server::start(&GITLAB));
    gitlab.state().pull_request_head = "f".repeat(40);
    let flags = format!("--comment --pr 7 --repo 42 --api-url {}", gitlab.api_url());
    p.git(&format!("remote add origin {}/g/sub/r.git", gitlab.url()));
    p.check(&flags).says("is now at fffffff");
    // Another project's merge request is at none of this one's commits.
    p.git(&format!("remote set-url origin {}/g/tests.git", gitlab.url()));
    p.check(&flags).says("Posted");
    assert!(!gitlab.own()[0].contains("/42/"));
}
