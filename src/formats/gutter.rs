//! slather's `--gutter-json`.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::scan::json::each_field;
use super::scan::number::{Count, count};
use super::{Format, Sink};

pub const FORMAT: Format = Format {
    name: "gutter JSON",
    recognises: |head| head.has_key(&["symbols_by_file"]),
    read,
    no_lines_help: "check that the scheme gathers coverage, and that slather's ignore list leaves some files",
};

#[derive(Deserialize)]
struct Symbol {
    line: u64,
    short_text: String,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_field(input, "symbols_by_file", |json| {
        json.object(|json, path| {
            let mut section = sink.start(path);
            for symbol in json.value::<Vec<Symbol>>()? {
                match symbol.short_text.trim() {
                    "-" | "" => {}
                    "#####" | "=====" => section.line(symbol.line, Count::default())?,
                    hits => section.line(symbol.line, count(hits)?)?,
                }
            }
            sink.finish(section)
        })
    })
}
