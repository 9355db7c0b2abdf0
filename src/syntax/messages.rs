//! Finds the strings that are messages for people: the text of log calls and of exceptions.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::line_text::last_word;
use super::tree::Node;

const LOGGERS: &[&str] = &["log", "logger", "logging", "console", "slog", "klog", "glog", "logrus", "spdlog", "timber"];
/// The levels, and the other words that the name of a logging function is made of.
const LEVELS: &[&str] = &[
    "log",
    "trace",
    "verbose",
    "debug",
    "dbg",
    "fine",
    "info",
    "information",
    "notice",
    "warn",
    "warning",
    "err",
    "error",
    "exception",
    "severe",
    "critical",
    "fatal",
    "panic",
    "print",
    "context",
    "msg",
    "d",
    "e",
    "i",
    "v",
    "w",
];
/// Calls that make one string of a format and its arguments.
const FORMATTERS: &[&str] = &["String.format(", "string.Format(", "String.Format(", "fmt.Sprintf(", "sprintf("];

/// Whether the text before a call's arguments names a logging function, as `self.logger.warn` and `LOG_ERROR` do.
pub fn is_logging(callee: &[u8]) -> bool {
    const LONGEST: usize = 120;
    let callee = callee.trim_ascii_end();
    let callee = &callee[callee.len().saturating_sub(LONGEST)..];
    let (receiver, function) = callee.split_at(callee.len() - last_word(callee).len());
    let function = words(function);
    // Go has `Errorf` and `Errorln` beside `Error`.
    let is_level = |word: &String| {
        ["", "f", "ln", "w"].iter().any(|end| word.strip_suffix(end).is_some_and(|word| LEVELS.contains(&word)))
    };
    if function.is_empty() || !function.iter().all(is_level) {
        return false;
    }
    function.iter().any(|word| word == "log") || words(receiver).iter().any(|word| LOGGERS.contains(&word.as_str()))
}

/// The words of `getLogger` or `audit_log`, in lower case.
fn words(name: &[u8]) -> Vec<String> {
    let is_one_word = |a: &u8, b: &u8| {
        a.is_ascii_alphabetic() && b.is_ascii_alphabetic() && !(a.is_ascii_lowercase() && b.is_ascii_uppercase())
    };
    let words = name.chunk_by(is_one_word).filter(|word| word[0].is_ascii_alphabetic());
    words.map(|word| String::from_utf8_lossy(word).to_ascii_lowercase()).collect()
}

/// The strings among a call's arguments that read as a sentence. Keys, codes and paths are left out.
pub fn among<'tree>(arguments: Node<'tree>, text: &[u8]) -> Vec<Node<'tree>> {
    let mut messages = Vec::new();
    for (place, argument) in arguments.named_children().filter(|node| !node.is_extra()).enumerate() {
        let strings = strings_in(argument, text);
        let reads_as_words = |string: &Node<'_>| {
            let written = &text[string.byte_range()];
            written.contains(&b' ') || (place == 0 && is_one_word(written))
        };
        if strings.iter().any(reads_as_words) {
            messages.extend(strings);
        }
    }
    messages
}

fn is_one_word(literal: &[u8]) -> bool {
    let literal = String::from_utf8_lossy(literal);
    let word = literal.trim_matches(['"', '\'', '`']).trim_end_matches(['.', '!', ':']);
    word.chars().all(char::is_alphabetic) && !word.chars().all(char::is_uppercase) && !LEVELS.contains(&word)
}

pub fn is_string(node: Node<'_>) -> bool {
    node.kind().contains("string")
}

/// The literals that an argument's fixed text is joined or formatted from.
fn strings_in<'tree>(argument: Node<'tree>, text: &[u8]) -> Vec<Node<'tree>> {
    let mut strings = Vec::new();
    let mut waiting = vec![argument];
    while let Some(node) = waiting.pop() {
        let written = &text[node.byte_range()];
        let parts: Vec<Node<'_>> = node.children().filter(|part| !part.is_extra()).collect();
        let is_wrapper = node.kind().ends_with("argument") || node.kind() == "parenthesized_expression";
        match parts[..] {
            _ if is_string(node) => strings.push(node),
            _ if is_wrapper && node.named_children().count() == 1 => waiting.extend(node.named_children().next()),
            [left, operator, right] if matches!(operator.kind(), "+" | ".") => waiting.extend([left, right]),
            [left, operator, _] if operator.kind() == "%" => waiting.push(left),
            [.., arguments] if FORMATTERS.iter().any(|name| written.starts_with(name.as_bytes())) => {
                waiting.extend(arguments.named_children().next());
            }
            // As in Python's `"{} left".format(n)`.
            [callee, _] => {
                let is_format =
                    |string: &Node<'_>| is_string(*string) && text[callee.byte_range()].ends_with(b".format");
                strings.extend(callee.first_child().filter(is_format));
            }
            _ => {}
        }
    }
    strings
}

/// The parts of a message that are not fixed text, as `%d` and `{name}`.
pub fn placeholders(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    static PLACEHOLDER: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?-u)%(\([^)]*\)|\[\d+\]|[<{]\w+[>}])?[-+#0-9.*$]*[hlLzjt]*[a-zA-Z%@]?|\{[^{}]*\}|[{}]|\$\w+").ok()
    });
    PLACEHOLDER.iter().flat_map(|placeholder| placeholder.find_iter(text)).map(|found| found.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_logging_call_is_known_by_its_receiver_and_its_level() {
        for callee in [
            "logging.warning",
            "self._logger.info",
            "console.log",
            "LOG_ERROR",
            "log.Printf",
            "_log.LogWarning",
            "getLogger(a).debug",
            "Log.d",
        ] {
            assert!(is_logging(callee.as_bytes()), "{callee}");
        }
        for callee in
            ["db.execute", "dialog.error", "log_in", "logger.setLevel", "print", "http.Error", "open_log", "f(log)"]
        {
            assert!(!is_logging(callee.as_bytes()), "{callee}");
        }
    }

    #[test]
    fn placeholders_are_not_fixed_text() {
        let found: Vec<&[u8]> = placeholders(b"%-5ld of {count:3}, %(name)s or $who").collect();
        assert_eq!(found, [&b"%-5ld"[..], b"{count:3}", b"%(name)s", b"$who"]);
    }
}
