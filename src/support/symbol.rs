//! The names that compilers give to functions.

use std::fmt::{self, Write};

/// The demangled name, less all that is in brackets.
pub fn stem(name: &str) -> String {
    let mut stem = String::new();
    let mut depth = 0usize;
    for character in demangled(name).replace("->", "").chars() {
        match character {
            '<' | '(' => depth += 1,
            '>' | ')' => depth = depth.saturating_sub(1),
            _ if depth == 0 => stem.push(character),
            _ => {}
        }
    }
    stem
}

/// A name that is not mangled as in C++ or Rust stays as it is.
pub fn demangled(name: &str) -> String {
    // A function that is local to its file has the file's name before its own.
    let symbol = name.rsplit(':').next().unwrap_or(name);
    let mut text = Bounded(String::new());
    let written = if let Ok(of_rust) = rustc_demangle::try_demangle(symbol) {
        write!(text, "{of_rust:#}")
    } else if let Ok(of_cpp) = cpp_demangle::Symbol::new(symbol.as_bytes()) {
        of_cpp.structured_demangle(&mut text, &cpp_demangle::DemangleOptions::new().no_return_type())
    } else {
        Err(fmt::Error)
    };
    if written.is_ok() { text.0 } else { name.into() }
}

/// A string with a size limit, because a short mangled name can expand to gigabytes.
struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        const MOST: usize = 1 << 16;
        if self.0.len() + text.len() > MOST {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}
