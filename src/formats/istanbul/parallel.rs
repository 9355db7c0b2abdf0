//! Parses the entries of an Istanbul report on other threads, while one thread reads on. These reports are several
//! times the size of other formats'.

use std::sync::mpsc::{self, Receiver, Sender};

use anyhow::{Context, Result, ensure};

use super::fill;
use crate::formats::flaws::Unusable;
use crate::formats::scan::json;
use crate::formats::{Section, Sink};
use crate::support::text;

/// If more bytes than this are waiting for the other threads, the reading thread parses the next entry itself.
const MAX_WAITING_BYTES: usize = 1 << 18;

pub struct ParallelParser<'a, 's> {
    sink: &'a mut Sink<'s>,
    sender: Sender<ParsedEntry>,
    receiver: Receiver<ParsedEntry>,
    started: usize,
    waiting_bytes: usize,
    /// The error of the earliest faulty entry, with that entry's number, so that the message does not depend on timing.
    first_error: Option<(usize, anyhow::Error)>,
}

struct ParsedEntry {
    number: usize,
    bytes: usize,
    section: Result<Option<Section>>,
}

impl<'a, 's> ParallelParser<'a, 's> {
    pub fn new(sink: &'a mut Sink<'s>) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { sink, sender, receiver, started: 0, waiting_bytes: 0, first_error: None }
    }

    /// Queues one file's entry. Fails if an earlier entry has failed, so that the rest is not read; `finish` then
    /// returns the real error.
    pub fn add(&mut self, scope: &rayon::Scope<'_>, key: String, entry: Vec<u8>) -> Result<()> {
        ensure!(self.first_error.is_none(), "an earlier entry is faulty");
        let number = self.started;
        let bytes = key.len() + entry.len();
        let section = self.sink.start(&key);
        let sender = self.sender.clone();
        let work = move || {
            let section = json::parse(&entry).and_then(|file| fill(section, file));
            let section = section.with_context(|| format!("the entry {}", text::quoted(key.as_bytes())));
            // The receiver outlives the scope.
            let _ = sender.send(ParsedEntry { number, bytes, section });
        };
        self.started += 1;
        self.waiting_bytes += bytes;
        if self.waiting_bytes > MAX_WAITING_BYTES {
            work();
        } else {
            scope.spawn(|_| work());
        }
        self.collect_parsed();
        Ok(())
    }

    /// Collects the remaining entries. Call this after the rayon scope has ended.
    pub fn finish(mut self) -> Result<()> {
        self.collect_parsed();
        match self.first_error {
            Some((_, error)) => Err(error),
            None => Ok(()),
        }
    }

    fn collect_parsed(&mut self) {
        while let Ok(ParsedEntry { number, bytes, section }) = self.receiver.try_recv() {
            self.waiting_bytes -= bytes;
            if let Err(error) = section.and_then(|section| self.emit(section))
                && self.first_error.as_ref().is_none_or(|(earliest, _)| number < *earliest)
            {
                self.first_error = Some((number, error));
            }
        }
    }

    fn emit(&mut self, section: Option<Section>) -> Result<()> {
        if let Some(section) = section {
            return self.sink.finish(section);
        }
        self.sink.facts.summary_only = true;
        self.sink.note(Unusable::Summary);
        Ok(())
    }
}
