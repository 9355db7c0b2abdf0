//! The HTML report: plain pages that need no script, no inline style and no network.

mod listing;
mod plot;
mod tree;

use anyhow::Result;
use askama::Template;
use md5::{Digest, Md5};
use rayon::prelude::*;

use super::wording::{self, Span};
use crate::coverage::{Metric, Ratio, Totals};
use crate::gate::{Delta, FileResult, Rule, Status, Verdict};
use crate::measure::Measurement;
use crate::support::escape::visible;
use crate::support::problem::Problem;
use crate::support::{path, text};
pub use listing::SourceText;
use listing::{Listing, Source};
pub use plot::Point;
use tree::{Row, Tree};

/// Everything but index.html lies in this folder, which a new report replaces whole.
pub const PAGES: &str = "gatecov-pages";
pub const ASSETS: [(&str, &str); 2] =
    [("style.css", include_str!("style.css")), ("report.js", include_str!("report.js"))];

/// The first page shows this many lines of the change; each file's own page has the rest.
const CHANGE_LINES: usize = 2500;
const CHANGE_LINES_OF_A_FILE: usize = CHANGE_LINES / 5;
const CHANGE_FILES: usize = 100;
const UNFOLDED_FUNCTIONS: usize = 12;

pub struct HtmlReport<'a> {
    pub verdict: &'a Verdict,
    pub measured: &'a Measurement,
    /// The stored baselines, the oldest first.
    pub history: &'a [Point],
    pub source: &'a (dyn Fn(&str) -> Result<SourceText> + Sync),
}

fn file_page(path: &str) -> String {
    format!("f{}.html", digest(path))
}

fn folder_page(path: &str) -> String {
    format!("d{}.html", digest(path))
}

/// A name that no path can turn into markup, or make too long for a file system.
fn digest(path: &str) -> String {
    text::hex(&Md5::digest(path)[..10])
}

struct Card {
    name: String,
    percent: String,
    counts: String,
    note: String,
}

impl Card {
    fn new(name: String, ratio: Ratio) -> Self {
        let counts = format!("{} of {}", ratio.covered, ratio.total);
        Self { name, percent: ratio.percent(), counts, note: String::new() }
    }

    /// A card of line coverage, with a note on how it differs from the baseline.
    fn of_lines(name: String, lines: Ratio, delta: Option<&Delta>) -> Self {
        let note = delta.and_then(wording::movement).map(|moved| format!("{moved} since the baseline"));
        Self { note: note.unwrap_or_default(), ..Self::new(name, lines) }
    }
}

/// The change, as the first page shows it.
struct Change {
    to_test: Vec<Listing>,
    /// The changed files with nothing to test.
    covered: Vec<Listing>,
    files_left_out: usize,
}

struct RuleRow {
    status: &'static str,
    name: String,
    message: Vec<Span>,
    details: Vec<Vec<Span>>,
}

impl RuleRow {
    fn of(rule: &Rule) -> Self {
        Self {
            status: rule.status.as_str(),
            name: visible(&wording::rule_name(rule)),
            message: message(&rule.message),
            details: rule.details.iter().map(|detail| message(detail)).collect(),
        }
    }
}

struct NoticeRow {
    code: String,
    message: Vec<Span>,
}

struct FunctionRow {
    name: Option<String>,
    place: String,
    link: String,
}

fn message(text: &str) -> Vec<Span> {
    wording::spans(&visible(text))
}

struct Crumb {
    name: String,
    page: String,
}

#[derive(Template)]
#[template(path = "index.html")]
struct Index<'a> {
    status: &'static str,
    headline: String,
    provenance: String,
    cards: Vec<Card>,
    unmet_rules: Vec<RuleRow>,
    other_rules: Vec<RuleRow>,
    never_ran: Vec<FunctionRow>,
    more_never_ran: Vec<FunctionRow>,
    components: Vec<Card>,
    notices: Vec<NoticeRow>,
    has_change: bool,
    has_survivors: bool,
    to_test: Vec<Listing>,
    /// The changed files with nothing to test.
    covered: Vec<Listing>,
    files_left_out: usize,
    rows: Vec<Row>,
    plot: Option<plot::Plot>,
    pages: &'a str,
}

#[derive(Template)]
#[template(path = "file.html")]
struct FilePage<'a> {
    crumbs: Vec<Crumb>,
    name: String,
    cards: Vec<Card>,
    listing: Listing,
    has_survivors: bool,
    pages: &'a str,
}

#[derive(Template)]
#[template(path = "folder.html")]
struct FolderPage<'a> {
    crumbs: Vec<Crumb>,
    name: String,
    cards: Vec<Card>,
    rows: Vec<Row>,
    pages: &'a str,
}

#[derive(Template)]
#[template(path = "error.html")]
struct ErrorPage<'a> {
    what: Vec<Span>,
    lines: Vec<Vec<Span>>,
    pages: &'a str,
}

pub fn error_page(problem: &Problem) -> Result<String> {
    let lines = wording::explanation(problem).iter().map(|line| message(line)).collect();
    Ok(ErrorPage { what: message(&problem.what), lines, pages: &format!("{PAGES}/") }.render()?)
}

fn cards(total: Totals, changed: Option<Totals>, delta: Option<&Delta>) -> Vec<Card> {
    let mut cards = Vec::new();
    if let Some(changed) = changed
        && changed.lines.total > 0
    {
        cards.push(Card::new("Changed lines".into(), changed.lines));
    }
    cards.push(Card::of_lines("Total lines".into(), total.lines, delta));
    for metric in [Metric::Branches, Metric::Functions] {
        if total[metric].total > 0 {
            cards.push(Card::new(format!("Total {}", metric.plural()), total[metric]));
        }
    }
    cards
}

fn crumbs(of: &str) -> Vec<Crumb> {
    let mut folders: Vec<&str> = path::upwards(path::folder(of)).filter(|folder| !folder.is_empty()).collect();
    folders.reverse();
    folders.into_iter().map(|folder| Crumb { name: visible(path::name(folder)), page: folder_page(folder) }).collect()
}

fn folder<'a>(tree: &Tree<'a>, folder: &'a str, total: Totals) -> Result<String> {
    let page = FolderPage {
        crumbs: crumbs(folder),
        name: if folder.is_empty() { "All files".into() } else { visible(path::name(folder)) },
        cards: cards(total, None, None),
        rows: tree.rows(folder),
        pages: "",
    };
    Ok(page.render()?)
}

impl HtmlReport<'_> {
    /// Passes each page of the pages folder to `write`, and returns index.html. `on_file` is called after each file's
    /// page.
    pub fn render(
        &self,
        write: &(dyn Fn(&str, &str) -> Result<()> + Sync),
        on_file: &(dyn Fn() + Sync),
    ) -> Result<String> {
        let tree = Tree::of(&self.verdict.files);
        write("files.js", &tree.script())?;
        self.verdict
            .files
            .par_iter()
            .try_for_each(|file| write(&file_page(&file.path), &self.file(file)?).inspect(|()| on_file()))?;
        let folders = tree.folders();
        folders.par_iter().try_for_each(|&(path, total)| write(&folder_page(path), &folder(&tree, path, total)?))?;
        self.index(&tree)
    }

    fn file(&self, file: &FileResult) -> Result<String> {
        let source = (self.source)(&file.path)?;
        let page = FilePage {
            crumbs: crumbs(&file.path),
            name: visible(path::name(&file.path)),
            cards: cards(file.total, file.changed, file.baseline.as_ref()),
            listing: Source::new(file, self.measured.file(&file.path), &source).whole(),
            has_survivors: !file.survivors.is_empty(),
            pages: "",
        };
        Ok(page.render()?)
    }

    fn change(&self) -> Result<Change> {
        let needs_a_test = |file: &FileResult| {
            file.has_lines_to_test()
                || !file.partial_changed.is_empty()
                || !file.never_ran.is_empty()
                || !file.survivors.is_empty()
        };
        let is_edited = |file: &FileResult| {
            file.changed.is_some_and(|changed| changed.lines.total > 0)
                || !file.gained.is_empty()
                || !file.excluded_changed.is_empty()
        };
        let mut files: Vec<_> =
            self.verdict.files.iter().filter(|file| needs_a_test(file) || is_edited(file)).collect();
        files.sort_by_key(|file| (!needs_a_test(file), file.urgency()));

        let mut to_test = Vec::new();
        let mut covered = Vec::new();
        let mut room = CHANGE_LINES;
        for file in files.iter().take(CHANGE_FILES) {
            if room == 0 {
                break;
            }
            let source = (self.source)(&file.path)?;
            let listing = Source::new(file, self.measured.file(&file.path), &source).change(CHANGE_LINES_OF_A_FILE);
            room = room.saturating_sub(listing.line_count());
            if needs_a_test(file) { to_test.push(listing) } else { covered.push(listing) }
        }
        let files_left_out = files.len() - to_test.len() - covered.len();
        Ok(Change { to_test, covered, files_left_out })
    }

    fn index(&self, tree: &Tree<'_>) -> Result<String> {
        let verdict = self.verdict;
        let Change { to_test, covered, files_left_out } = self.change()?;
        let (unmet, others): (Vec<_>, Vec<_>) =
            wording::shown_rules(verdict).into_iter().partition(|rule| rule.status >= Status::Warn);
        let mut never_ran = wording::never_ran(verdict).into_iter().map(|(file, function)| FunctionRow {
            name: function.name.as_deref().map(visible),
            place: visible(&wording::place(file, function)),
            link: format!("{PAGES}/{}#L{}", file_page(&file.path), function.line),
        });
        let components = verdict.components.iter();
        let components = components.map(|component| {
            Card::of_lines(visible(&component.name), component.total.lines, component.baseline.as_ref())
        });
        let notices = wording::capped_notices(&verdict.notices, 50)
            .into_iter()
            .map(|notice| NoticeRow { message: message(&notice.message), code: notice.code });
        let index = Index {
            status: verdict.status.as_str(),
            headline: wording::headline(verdict),
            provenance: visible(&wording::provenance(verdict)),
            cards: cards(verdict.total, verdict.changed, verdict.baseline.as_ref().map(|baseline| &baseline.delta)),
            unmet_rules: unmet.into_iter().map(RuleRow::of).collect(),
            other_rules: others.into_iter().map(RuleRow::of).collect(),
            never_ran: never_ran.by_ref().take(UNFOLDED_FUNCTIONS).collect(),
            more_never_ran: never_ran.collect(),
            components: components.collect(),
            notices: notices.collect(),
            has_change: verdict.changed.is_some(),
            has_survivors: verdict.files.iter().any(|file| !file.survivors.is_empty()),
            files_left_out,
            to_test,
            covered,
            rows: tree.rows_of_first_page(),
            plot: plot::Plot::of(self.history, verdict.total.lines),
            pages: &format!("{PAGES}/"),
        };
        Ok(index.render()?)
    }
}
