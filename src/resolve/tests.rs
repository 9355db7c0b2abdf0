use super::*;

/// Resolves the report's paths, and gives for each its tracked file, `untracked`, `tie` or `none`.
fn resolved_with(tracked: &str, report: &str, context: ReportContext<'_>, path_map: &[(&str, &str)]) -> String {
    let tracked = Tracked::of(&tracked.split_whitespace().collect::<Vec<_>>());
    let paths: Vec<ReportedPath> = report.split_whitespace().map(|path| path.to_owned().into()).collect();
    let path_map: Vec<_> = path_map.iter().map(|(from, to)| (from.to_string(), to.to_string())).collect();
    let targets = Resolver::new(&tracked, &path_map).resolve(&paths.iter().collect::<Vec<_>>(), context);
    let name = |target: &Target| match target {
        Target::Tracked(path, _) => path.to_string(),
        Target::Untracked(_) => "untracked".into(),
        Target::Ambiguous(_) => "tie".into(),
        Target::Other { .. } => "other".into(),
        Target::Unmatched => "none".into(),
    };
    targets.iter().map(name).collect::<Vec<_>>().join(" ")
}

fn resolved_in(folder: &str, tracked: &str, report: &str) -> String {
    resolved_with(tracked, report, ReportContext { folder, ..ReportContext::default() }, &[])
}

fn resolved(tracked: &str, report: &str) -> String {
    resolved_in("", tracked, report)
}

#[test]
fn another_machines_prefix_is_inferred() {
    assert_eq!(resolved("src/a.c a.c", "/ci/r/src/a.c"), "src/a.c");
    assert_eq!(resolved("src/a.c", "/usr/src/app/src/a.c file:///srv/job@2/src/a.c"), "src/a.c src/a.c");
    assert_eq!(resolved("src/a.c", "../../src/a.c"), "src/a.c");
    assert_eq!(resolved("a.c", r"/home/ci/r/a.c C:\b\x\a.c"), "a.c a.c");
}

#[test]
fn case_and_accents_give_way_only_where_the_file_system_would() {
    assert_eq!(resolved("Src/Cart.c", r"d:\a\src\cart.c"), "Src/Cart.c");
    assert_eq!(resolved("Src/Cart.c", "/ci/src/cart.c"), "none");
    assert_eq!(resolved("src/\u{e9}.c", "/ci/src/e\u{301}.c"), "src/\u{e9}.c");
}

#[test]
fn the_nearest_folder_above_the_report_wins_a_tie() {
    let tracked = "src/a.ts web/src/a.ts api/src/a.ts";
    assert_eq!(resolved_in("web/coverage", tracked, "src/a.ts"), "web/src/a.ts");
    assert_eq!(resolved_in("web/coverage", tracked, "/app/src/a.ts"), "web/src/a.ts");
    assert_eq!(resolved_in("web/coverage", tracked, "/ci/r/api/src/a.ts"), "api/src/a.ts");
}

#[test]
fn a_downloaded_report_finds_its_package_by_all_its_files() {
    let tracked = "index.js web/index.js web/src/a.js web/src/b.js api/src/a.js";
    assert_eq!(resolved(tracked, "index.js src/a.js src/b.js"), "web/index.js web/src/a.js web/src/b.js");
    assert_eq!(resolved(tracked, "/app/src/a.js /app/src/b.js"), "web/src/a.js web/src/b.js");
    assert_eq!(resolved(tracked, "src/a.js"), "tie");
}

#[test]
fn a_name_alone_never_matches() {
    assert_eq!(resolved("src/cart.c", "/srv/app/lib/cart.c"), "none");
    assert_eq!(resolved("src/m.c lib/util.c", "src/m.c util.c"), "src/m.c untracked");
    assert_eq!(resolved("src/m.c util.c", "src/m.c gen/util.c"), "src/m.c none");
    assert_eq!(
        resolved("src/m.c util.c", "/ci/r/src/m.c /ci/r/build/util.c /opt/lib/util.c"),
        "src/m.c untracked none"
    );
    assert_eq!(resolved("main.c", "/other/main.c /other/b.c /other/c.c"), "none none none");
}

#[test]
fn system_and_dependency_folders_are_never_a_checkout() {
    for foreign in
        ["/usr/include/util.h", "/opt/x/include/util.h", "/ci/node_modules/x/util.h", "/go/pkg/mod/x@v1.2.0/util.h"]
    {
        assert_eq!(resolved("util.h include/util.h.in", foreign), "none", "{foreign}");
    }
    assert_eq!(resolved("include/util.h", "/usr/include/util.h"), "none");
    assert_eq!(resolved("a.c b.c m.c", "/r/vendor/x/a.c /r/vendor/x/b.c /r/m.c"), "untracked untracked m.c");
    assert_eq!(resolved("vendor/x/a.c", "/r/vendor/x/a.c"), "vendor/x/a.c");
}

#[test]
fn declared_roots_come_before_inference() {
    let with_roots = |roots: &[&str], tracked, report| {
        let roots: Vec<String> = roots.iter().map(ToString::to_string).collect();
        resolved_with(tracked, report, ReportContext { declared_roots: &roots, ..ReportContext::default() }, &[])
    };
    assert_eq!(with_roots(&["/ci/r/src/pkg"], "a.py src/pkg/a.py", "a.py"), "src/pkg/a.py");
    assert_eq!(with_roots(&["/ci/r/x", "/ci/r/y"], "x/a.py y/a.py y/b.py", "a.py b.py"), "tie y/b.py");
    assert_eq!(with_roots(&["/app"], "backend/pkg/a.py", "pkg/a.py"), "backend/pkg/a.py");
    assert_eq!(with_roots(&["/usr/include"], "util.h", "util.h"), "none");
}

#[test]
fn the_policy_comes_first() {
    let path_map = [("/srv/", "wrong/"), ("/srv/app/lib/", "src/")];
    assert_eq!(
        resolved_with("src/a.c lib/a.c", "/srv/app/lib/a.c /srv/app/library/a.c", ReportContext::default(), &path_map),
        "src/a.c untracked"
    );
    let in_web = ReportContext { root: Some("web"), ..ReportContext::default() };
    assert_eq!(
        resolved_with("src/a.ts web/src/a.ts", "src/a.ts /app/src/a.ts", in_web, &[]),
        "web/src/a.ts web/src/a.ts"
    );
}

#[test]
fn thousands_of_namesakes_and_prefixes_resolve() {
    let tracked: Vec<String> = (0..3000).map(|n| format!("p{n}/index.js")).collect();
    let sandboxed: Vec<String> =
        tracked.iter().enumerate().map(|(n, path)| format!("/sandbox/{n}/root/{path}")).collect();
    assert_eq!(resolved(&tracked.join(" "), &sandboxed.join(" ")), tracked.join(" "));
}
