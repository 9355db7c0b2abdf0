//! The HTML report, in headless Chromium.

use crate::support::server::{Reply, serve};
use crate::support::webdriver::Browser;
use crate::support::*;

/// A report in html/, with every state of line and three stored baselines.
fn reported() -> Project {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(12)), ("src/deep/b.c", &code(2)), ("lib/z.c", &code(4))]);
    let report = |a: &str| lcov(&[("src/a.c", a), ("src/deep/b.c", "++"), ("lib/z.c", "+---")]);
    for lines in ["+-----------", "++----------", "++-+++++++++"] {
        p.commit(&[]);
        p.write("lcov.info", report(lines)).gatecov("baseline save").exits(0);
    }
    p.git("checkout -qb topic");
    p.commit(&[("src/a.c", &(code(16) + &format!("<b>{}</b> // LCOV_EXCL_LINE\n", "wide ".repeat(60))))]);
    p.write("lcov.info", report("+-+++++++++++--+-").replacen("end_of", "BRDA:13,0,0,1\nBRDA:13,0,1,0\nend_of", 1));
    p.check("--html html").exits(1);
    p
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn a_reviewer_can_step_sort_filter_and_open_files() {
    let (p, browser) = (reported(), Browser::start());
    browser.emulate(1200, "light");
    browser.open(&format!("file://{}/html/index.html", p.root.display()));
    assert_eq!(browser.texts("h1"), ["fail Coverage: the only rule is not met"]);
    let signs = ["covered", "missed", "partly", "lost", "gained", "excluded"]
        .map(|state| browser.texts(&format!("tr.{state} td:nth-child(3)")).remove(0));
    assert_eq!(signs, ["✓", "✗", "◐", "▼", "▲", "⊘"]);
    assert_eq!(browser.texts(".plot circle").len(), 4);

    for (key, line) in [("n", "2"), ("n", "14"), ("n", "2"), ("p", "14")] {
        browser.type_in("body", key);
        assert_eq!(browser.texts(".current th"), [line]);
    }
    let top = || browser.texts("#tree > * > summary .name");
    assert_eq!(top(), ["lib/", "src/"]);
    browser.click(".heading .count button");
    assert_eq!(top(), ["src/", "lib/"]);
    browser.click(".heading .percent button");
    assert_eq!(top(), ["lib/", "src/"]);

    browser.type_in("#filter", "deep");
    browser.find("#matches:not([hidden]) .row:only-child");
    assert_eq!((browser.texts("#matches .name"), top().len()), (vec!["src/deep/b.c".to_owned()], 0));
    browser.click("#matches a");
    assert_eq!(browser.texts("tr.covered").len(), 2);
    browser.click(".crumbs a:nth-of-type(2)");
    assert_eq!(browser.texts("h1"), ["src"]);
    assert_eq!(browser.console(), serde_json::json!([]));
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn it_reads_well_on_a_phone_and_under_jenkins_policy() {
    let (p, browser) = (reported(), Browser::start());
    let folder = p.root.join("html");
    let jenkins = serve(move |request| {
        let policy = "sandbox allow-same-origin; default-src 'none'; img-src 'self'; style-src 'self'";
        Reply::new(200, std::fs::read(folder.join(&request.path[1..])).unwrap_or_default())
            .header("content-type", if request.path.ends_with(".css") { "text/css" } else { "text/html" })
            .header("content-security-policy", policy)
    });
    let backgrounds = ["light", "dark"].map(|scheme| {
        browser.emulate(360, scheme);
        browser.open(&format!("{jenkins}/index.html"));
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true);
        browser.evaluate("getComputedStyle(document.body).backgroundColor")
    });
    assert_ne!(backgrounds[0], backgrounds[1]);
    assert_eq!(browser.texts("#filter, #stepper, button").len(), 0, "controls that need a script are shown");
    assert_eq!(browser.texts("tr.missed").len(), 2);
    assert_eq!(browser.evaluate("document.querySelectorAll('[style], style, .source b').length"), 0);
    assert_eq!(browser.evaluate("Math.round(100 * document.querySelector('.bar rect').getBBox().width / document.querySelector('svg.bar').clientWidth)"), 25);
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn it_opens_on_what_is_to_test_and_covered_code_unfolds() {
    let p = Project::changed(&[("README", "")], &[("a.c", &code(30)), ("b.c", &code(2))]);
    p.write("lcov.info", lcov(&[("a.c", &("+".repeat(29) + "-")), ("b.c", "++")])).check("--html html");
    let browser = Browser::start();
    browser.open(&format!("file://{}/html/index.html", p.root.display()));
    let shown =
        || browser.evaluate("[...document.querySelectorAll('.source th')].filter(th => th.checkVisibility()).length");
    assert_eq!(shown(), 4);
    assert_eq!(browser.texts(".file > .source > .fold > summary")[0], "26 changed lines with nothing to test");
    browser.click(".fold summary");
    assert_eq!(shown(), 30);
}

#[test]
#[ignore = "needs Chromium and chromedriver"]
fn syntax_colours_can_be_read_on_every_state_of_line_in_light_and_dark() {
    let source = "int f(void) { return g(\"<b>&amp;\", 1); } /* <i> */";
    let p = Project::changed(&[("README", "")], &[("a.c", &format!("{source}\n"))]);
    p.write("lcov.info", lcov(&[("a.c", "-")])).check("--html html").exits(1);
    let browser = Browser::start();
    // WCAG's contrast ratio of each token against its row, in each state that a row can have.
    let least_contrast = "(() => {
        const light = colour => colour.match(/\\d+/g).slice(0, 3).map(c => ((c / 255 + 0.055) / 1.055) ** 2.4)
            .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
        const row = document.querySelector('.source tr');
        return Math.min(...['covered', 'partly', 'lost', 'gained', 'excluded', 'missed'].flatMap(state => {
            row.className = state;
            const behind = light(getComputedStyle(row).backgroundColor);
            const inks = [...row.querySelectorAll('span')].map(span => light(getComputedStyle(span).color));
            return inks.map(ink => Math.max(ink / behind, behind / ink));
        }));
    })()";
    let colours = "new Set([...document.querySelectorAll('.source span')].map(s => getComputedStyle(s).color)).size";
    for scheme in ["light", "dark"] {
        browser.emulate(1200, scheme);
        browser.open(&format!("file://{}/html/index.html", p.root.display()));
        assert_eq!(browser.texts(".source td:last-child"), [source]);
        assert_eq!(browser.evaluate(colours), 6, "{scheme}");
        let contrast = browser.evaluate(least_contrast).as_f64().unwrap();
        assert!(contrast >= 4.5, "{scheme}: {contrast}");
    }
}

#[test]
fn the_first_page_stays_small_and_every_file_can_be_reached() {
    let p = Project::changed(&[("README", "")], &[]);
    let paths: Vec<String> = (0..3000).map(|n| format!("src/{}/{n}.c", n % 2)).collect();
    for path in &paths {
        p.write(path, "a();\n");
    }
    p.git("add src");
    p.write("lcov.info", paths.iter().map(|path| lcov(&[(path, "-")])).collect::<String>())
        .gatecov("check --html html")
        .exits(1);
    assert!(p.read("html/index.html").len() < 100_000);
    let linked = p.sh("cat html/index.html html/*/d*.html | grep -o 'f[0-9a-f]\\{20\\}.html' | sort -u");
    assert_eq!(linked, p.sh("cd html/gatecov-pages && ls f*.html | sort"));
    assert_eq!(linked.lines().count(), 3000);
}

#[test]
fn a_change_that_markers_hide_is_still_shown() {
    let hidden = code(20) + "risky(); // LCOV_EXCL_LINE\n";
    let p = Project::changed(&[("a.c", &code(20))], &[("a.c", &hidden)]);
    p.write("lcov.info", lcov(&[("a.c", &("+".repeat(20) + "-"))])).check("--html html").exits(0);
    let page = p.read("html/index.html");
    assert!(page.contains("<th>21<td>+<td>⊘<td><td><span class=\"f\">risky</span>();"), "{page}");
    assert!(page.contains("<th>18<") && !page.contains("<th>17<"));
}
