//! Operations on paths held as text with forward slashes.

/// Normalises a path: uses forward slashes, removes `file://`, and resolves `.` and `..`.
pub fn clean(path: &str) -> String {
    let may_need_work =
        path.contains(['\\', ':']) || path.contains("./") || path.contains("//") || path.ends_with(['/', '.']);
    if !may_need_work {
        return path.to_owned();
    }
    let path = match path.strip_prefix("file://") {
        Some(url) => percent_encoding::percent_decode_str(url).decode_utf8_lossy().replace('\\', "/"),
        None => path.strip_prefix(r"\\?\").unwrap_or(path).replace('\\', "/"),
    };
    let path = path.strip_prefix('/').filter(|rest| has_drive(rest)).unwrap_or(&path);
    let rooted = path.starts_with('/');
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        match (part, parts.last()) {
            ("..", Some(&last)) if last != ".." => {
                parts.pop();
            }
            ("..", None) if rooted => {}
            _ => parts.push(part),
        }
    }
    format!("{}{}", if rooted { "/" } else { "" }, parts.join("/"))
}

pub fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':'] | [letter, b':', b'/', ..] if letter.is_ascii_alphabetic())
}

pub fn is_absolute(path: &str) -> bool {
    path.starts_with('/') || has_drive(path)
}

/// Joins two clean paths. An absolute `path` is returned unchanged.
pub fn join(folder: &str, path: &str) -> String {
    if folder.is_empty() || is_absolute(path) { path.to_owned() } else { clean(&format!("{folder}/{path}")) }
}

/// What is left of `path` below `folder`. The empty folder holds every relative path.
pub fn below<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    match folder {
        "" => (!is_absolute(path)).then_some(path),
        "/" => path.strip_prefix('/'),
        _ => path.strip_prefix(folder)?.strip_prefix('/'),
    }
}

pub fn folder(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

pub fn name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

pub fn extension(path: &str) -> &str {
    match path.bytes().rposition(|byte| byte == b'.' || byte == b'/') {
        Some(at) if path.as_bytes()[at] == b'.' => &path[at + 1..],
        _ => "",
    }
}

/// Every way to cut a path into a prefix, which ends in a slash or is empty, and the rest; the longest rest first.
pub fn splits(path: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::once(0).chain(path.match_indices('/').map(|(slash, _)| slash + 1)).map(|at| path.split_at(at))
}

/// A relative folder and each one above it, ending with the empty one.
pub fn upwards(from: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(from), |current| (!current.is_empty()).then(|| folder(current)))
}

/// How many leading parts two sequences share.
pub fn shared_parts<T: PartialEq>(a: impl Iterator<Item = T>, b: impl Iterator<Item = T>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_path_clean_alike() {
        for (written, wanted) in [
            ("./src//a.c", "src/a.c"),
            ("build/../../a.c", "../a.c"),
            ("/../a/./b", "/a/b"),
            (r"D:\a\..\b.c", "D:/b.c"),
            (r"\\?\C:\a.c", "C:/a.c"),
            ("file:///C:/my%20src/a.js", "C:/my src/a.js"),
            (".", ""),
        ] {
            assert_eq!(clean(written), wanted);
        }
    }
}
