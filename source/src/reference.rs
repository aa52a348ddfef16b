//! What a `src`, an `href` or an `xml:base` says: a path, or a URL.

/// The local path in a reference, with its escapes still in it; `None` for a URL that is not a file's.
pub(crate) fn local_path(reference: &str) -> Option<&str> {
    let Some(rest) = strip_any_case(reference, "file:") else {
        return if reference.contains("://") { None } else { Some(reference) };
    };
    let path = match strip_any_case(rest, "//localhost") {
        Some(path) if path.starts_with('/') => path,
        // People also write a relative path after `file://`.
        _ => rest.strip_prefix("//").unwrap_or(rest),
    };
    match path.strip_prefix('/') {
        Some(on_drive) if has_drive(on_drive) => Some(on_drive),
        _ => Some(path),
    }
}

/// Why a reference can name no file of this machine, if its form shows that.
pub(crate) fn why_not_here(reference: &str) -> Option<String> {
    let path = local_path(reference)?;
    if has_drive(path) {
        return if cfg!(windows) { None } else { Some("it is on a drive of Windows".to_owned()) };
    }
    let (host, _) = strip_any_case(reference, "file://")?.split_once('/')?;
    if path.starts_with(['/', '.']) {
        return None;
    }
    Some(format!(
        "as a URL it is on the host `{host}`, and as a relative path there is no such file"
    ))
}

/// A path with the escapes of a URL replaced, and with slashes for the backslashes of Windows.
pub(crate) fn unescaped(path: &str) -> String {
    percent_encoding::percent_decode_str(path).decode_utf8_lossy().replace('\\', "/")
}

/// Whether a path starts with a drive of Windows, as `C:/` does.
fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic())
}

fn strip_any_case<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    if start.eq_ignore_ascii_case(prefix) { Some(rest) } else { None }
}

#[cfg(test)]
mod tests {
    use super::local_path;

    #[test]
    fn each_form_of_a_file_url_gives_its_path() {
        for (reference, path) in [
            ("parts/a.xml", Some("parts/a.xml")),
            ("file:a.xml", Some("a.xml")),
            ("file://a.xml", Some("a.xml")),
            ("file:/srv/a.xml", Some("/srv/a.xml")),
            ("FILE:///srv/a.xml", Some("/srv/a.xml")),
            ("file://LocalHost/srv/a.xml", Some("/srv/a.xml")),
            ("file:///C:/charts/a.xml", Some("C:/charts/a.xml")),
            ("file://localhost/c:/a.xml", Some("c:/a.xml")),
            ("file:/C:\\a.xml", Some("C:\\a.xml")),
            ("http://example.test/a.xml", None),
        ] {
            assert_eq!(local_path(reference), path, "{reference}");
        }
    }
}
