//! The URLs that a chart posts to, and the origins of web pages.

use std::fmt;
use std::net::Ipv6Addr;

use hyper::Uri;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

/// What people write in a URL, but a request line cannot have. All that is not ASCII is escaped too.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// A host and perhaps a port, as a URL and the header `Host` have them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Authority {
    /// A name in lower case, or an address. One of IPv6 has no brackets.
    pub(super) host: String,
    pub(super) port: Option<u16>,
}

impl Authority {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (host, port) = match text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            Some((address, _)) if address.parse::<Ipv6Addr>().is_err() => {
                return Err(format!("`{address}` is not an IPv6 address"));
            }
            Some(parts) => parts,
            None => {
                let (name, port) = text.split_at(text.find(':').unwrap_or(text.len()));
                if name.is_empty() {
                    return Err("it has no host".to_owned());
                }
                if !name.chars().all(|c| c.is_ascii_alphanumeric() || "-._~".contains(c)) {
                    return Err(format!("`{name}` is not the name of a host, in ASCII"));
                }
                (name, port)
            }
        };
        let port = match port.strip_prefix(':') {
            None if port.is_empty() => None,
            None => return Err(format!("`{port}` cannot follow the host")),
            Some("") => None,
            Some(digits) => match digits.parse::<u16>() {
                Ok(port @ 1..) if !digits.starts_with('+') => Some(port),
                _ => return Err(format!("the port `{digits}` is not a number from 1 to 65535")),
            },
        };
        Ok(Self { host: host.to_ascii_lowercase(), port })
    }
}

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.host.contains(':') {
            write!(f, "[{}]", self.host)?;
        } else {
            f.write_str(&self.host)?;
        }
        match self.port {
            Some(port) => write!(f, ":{port}"),
            None => Ok(()),
        }
    }
}

/// An `http://` URL.
#[derive(Debug)]
pub(super) struct Url {
    pub(super) authority: Authority,
    /// `user:password`, with its escapes replaced.
    pub(super) credentials: Option<Vec<u8>>,
    /// The path and the query. It starts with `/`.
    pub(super) path: String,
}

impl Url {
    pub(super) fn parse(target: &str) -> Result<Self, String> {
        let target = target.trim();
        let (scheme, rest) = target.split_once("://").unwrap_or(("", target));
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let (user, host) = authority.rsplit_once('@').unwrap_or(("", authority));
        // A password does not belong in an event or a log.
        let shown =
            if user.is_empty() { target.to_owned() } else { format!("{scheme}://{host}{path}") };
        let refuse = |reason: &str| format!("`{shown}` is not an http:// URL{reason}");
        if !scheme.eq_ignore_ascii_case("http") {
            return Err(refuse(""));
        }
        // Browsers end the host at a backslash, so the two readings would name different hosts.
        if user.contains('\\') {
            return Err(refuse(": it has a backslash before its `@`"));
        }
        let authority = Authority::parse(host).map_err(|reason| refuse(&format!(": {reason}")))?;

        let path = path.split('#').next().unwrap_or_default();
        let slash = if path.starts_with('/') { "" } else { "/" };
        let path = format!("{slash}{}", utf8_percent_encode(path, UNSAFE));
        if let Err(error) = path.parse::<Uri>() {
            return Err(refuse(&format!(": {error}")));
        }

        let mut credentials: Option<Vec<u8>> = None;
        if !user.is_empty() {
            let colon = if user.contains(':') { "" } else { ":" };
            credentials = Some(percent_decode_str(&format!("{user}{colon}")).collect());
        }
        Ok(Self { authority, credentials, path })
    }
}

impl fmt::Display for Url {
    /// The URL without its credentials.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "http://{}{}", self.authority, self.path)
    }
}

/// The scheme, host and port of a web page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Origin {
    scheme: String,
    /// It has no port if that is the scheme's usual one.
    pub(super) authority: Authority,
}

impl Origin {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (scheme, rest) = text.split_once("://").ok_or("it has no scheme")?;
        let scheme = scheme.to_ascii_lowercase();
        let rest = rest.strip_suffix('/').unwrap_or(rest);
        if rest.contains(['/', '?', '#']) {
            return Err("it has a path".to_owned());
        }
        let mut authority = Authority::parse(rest)?;
        if matches!((scheme.as_str(), authority.port), ("http", Some(80)) | ("https", Some(443))) {
            authority.port = None;
        }
        Ok(Self { scheme, authority })
    }
}

#[cfg(test)]
mod tests {
    use super::Url;

    #[test]
    fn a_url_is_split_into_host_port_and_path() {
        for (text, host, port, path) in [
            ("http://example.test", "example.test", None, "/"),
            (" HTTP://Example.test:/a?b#c ", "example.test", None, "/a?b"),
            ("http://example.test:8080?k=1", "example.test", Some(8080), "/?k=1"),
            ("http://example.test:81#a/b", "example.test", Some(81), "/"),
            ("http://[::1]:8080/", "::1", Some(8080), "/"),
            ("http://a:b@c@[::1]/x@y", "::1", None, "/x@y"),
            ("http://example.test/a b/ü%20", "example.test", None, "/a%20b/%C3%BC%20"),
        ] {
            let url = Url::parse(text).unwrap();
            assert_eq!((&*url.authority.host, url.authority.port, &*url.path), (host, port, path));
        }
    }

    #[test]
    fn a_url_that_names_no_certain_place_is_refused_with_the_cause() {
        for (text, cause) in [
            ("http://example.test:80800/", "the port `80800`"),
            ("http://example.test:undefined/", "the port `undefined`"),
            ("http://example.test:+80/", "the port `+80`"),
            ("http://example.test:0/", "the port `0`"),
            ("http://example.test:80:81/", "the port `80:81`"),
            ("http://[::1]8080/", "`8080` cannot follow the host"),
            ("http://[::g]/", "not an IPv6 address"),
            ("http://::1/", "no host"),
            ("http:///path", "no host"),
            ("http://bücher.test/", "in ASCII"),
            ("http://one.test\\@two.test/", "backslash"),
            ("https://user:secret@example.test/", "`https://example.test/` is not an http:// URL"),
        ] {
            let reason = Url::parse(text).unwrap_err();
            assert!(reason.contains(cause), "{text}: {reason}");
        }
    }
}
