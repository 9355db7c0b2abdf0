//! `--verbose`: gatecov's own `tracing` events, a line each on standard error.

use std::fmt;
use std::time::Instant;

use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::console;
use crate::support::escape;
use crate::support::process::without_passwords;

pub fn start() {
    // Other crates' events are filtered out, because an HTTP client may log a request's headers, which hold the token.
    let only_ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), Level::DEBUG);
    let subscriber = tracing_subscriber::registry().with(only_ours).with(Printer { started: Instant::now() });
    // This call fails only if a subscriber is already set.
    let _ = tracing::subscriber::set_global_default(subscriber);
    tracing::debug!("gatecov {}", env!("CARGO_PKG_VERSION"));
}

struct Printer {
    started: Instant,
}

impl<S: Subscriber> Layer<S> for Printer {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut message = String::new();
        event.record(&mut |_: &Field, value: &dyn fmt::Debug| message += &format!("{value:?}"));
        let seconds = self.started.elapsed().as_secs_f64();
        console::eprint(&format!("[{seconds:7.3}] {}\n", escape::terminal(&without_passwords(&message))));
    }
}
