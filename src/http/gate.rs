//! Keeps web pages out. Any page that the user has open can make the browser post to loopback.
//!
//! A browser puts `Origin` on every POST, and a page can neither change nor remove it. That is the main
//! check. The other is of `Host`: a page can point its own name at loopback, which is called rebinding,
//! and older browsers then take the request for one to the page's own site, and leave `Origin` out.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use hyper::HeaderMap;

use super::url::{Authority, Origin};

/// The endings of names that nobody can register, so no page from the internet has such a name.
const PRIVATE_DOMAINS: [&str; 5] =
    [".localhost", ".localdomain", ".local", ".internal", ".home.arpa"];
/// The headers by which a proxy shows itself, besides `Via`. A rebound page can set these too.
const PROXY_HEADERS: [&str; 5] =
    ["forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip"];
const HOW_TO_ALLOW: &str = "with --http-allow-origin, or with `Http::allow_origin`";

/// Who may post, besides programs.
#[derive(Debug, Default)]
pub(super) struct Gate {
    origins: Vec<Origin>,
    /// Whether `null` is allowed, the origin of local files and of sandboxed frames.
    allows_null: bool,
    allows_all: bool,
    /// The names that the server is known by.
    names: Vec<String>,
}

/// This end of a connection.
#[derive(Clone, Copy)]
pub(super) struct Socket {
    /// The address at which the server listens, which may stand for all of the machine's.
    pub(super) bound: IpAddr,
    /// The address that the peer has reached.
    pub(super) reached: SocketAddr,
}

impl Socket {
    /// Whether the peer has reached the machine at an address that DNS may have any name for. Debian
    /// gives the machine's own name the address 127.0.1.1.
    fn is_public(self) -> bool {
        let reached = self.reached.ip().to_canonical();
        if reached.is_ipv4() && !self.bound.is_loopback() {
            reached != Ipv4Addr::LOCALHOST
        } else {
            !reached.is_loopback()
        }
    }
}

impl Gate {
    pub(super) fn allow_origin(&mut self, text: &str) -> Result<(), String> {
        match text {
            "*" => self.allows_all = true,
            "null" => self.allows_null = true,
            _ => {
                let origin = Origin::parse(text).map_err(|reason| {
                    format!("`{text}` is not an origin such as http://localhost:3000: {reason}")
                })?;
                self.names.push(origin.authority.host.clone());
                self.origins.push(origin);
            }
        }
        Ok(())
    }

    /// Takes the host of `address` for a name of the server.
    #[cfg(feature = "cli")]
    pub(super) fn allow_host(&mut self, address: &str) {
        if let Some((name, _)) = address.rsplit_once(':') {
            self.names.push(name.to_ascii_lowercase());
        }
    }

    /// Says why a request is refused, if it is.
    pub(super) fn check(&self, headers: &HeaderMap, socket: Socket) -> Result<(), String> {
        let texts = |name: &str| {
            let values = headers.get_all(name).into_iter();
            values.map(|value| String::from_utf8_lossy(value.as_bytes()))
        };
        if let Some(origin) = texts("origin").find(|origin| !self.allows(origin)) {
            return Err(format!("the page at {origin} may not post: allow it {HOW_TO_ALLOW}"));
        }
        if headers.contains_key("origin") {
            return Ok(());
        }
        // `none` is a browser's word for what its user has asked for, and no page.
        if texts("sec-fetch-site").any(|site| site != "none") {
            return Err("a web page that does not give its origin may not post".to_owned());
        }
        match texts("host").find(|host| self.may_be_rebound(host, headers, socket)) {
            Some(host) => Err(format!(
                "`{host}` is not known as a name of this server: allow http://{host} {HOW_TO_ALLOW}"
            )),
            None => Ok(()),
        }
    }

    fn allows(&self, origin: &str) -> bool {
        self.allows_all
            || (self.allows_null && origin == "null")
            || Origin::parse(origin).is_ok_and(|origin| self.origins.contains(&origin))
    }

    fn may_be_rebound(&self, host: &str, headers: &HeaderMap, socket: Socket) -> bool {
        // Without a dot, it is no name from the internet. A page cannot set `Via`.
        if !host.contains('.')
            || headers.contains_key("via")
            || self.allows_all
            || socket.is_public()
        {
            return false;
        }
        let Ok(Authority { host, port }) = Authority::parse(host) else { return true };
        let name = host.strip_suffix('.').unwrap_or(&host);
        let is_known = name.parse::<IpAddr>().is_ok()
            || name == "localhost"
            || PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(domain))
            || self.names.iter().any(|known| known == name);
        // A page's `Host` has the port that it has connected to. A proxy passes on that of its own site.
        let is_proxied = port.unwrap_or(80) != socket.reached.port()
            && PROXY_HEADERS.iter().any(|header| headers.contains_key(*header));
        !is_known && !is_proxied
    }
}

#[cfg(test)]
mod tests {
    use super::{Gate, HeaderMap, Socket};

    #[test]
    fn any_name_will_do_at_an_address_that_dns_may_have_a_name_for() {
        let mut headers = HeaderMap::new();
        headers.insert("host", "build7.example.test:8080".parse().unwrap());
        for (bound, reached, is_let_in) in [
            ("0.0.0.0", "192.0.2.7:8080", true),
            ("0.0.0.0", "127.0.1.1:8080", true),
            ("::", "[2001:db8::7]:8080", true),
            ("0.0.0.0", "127.0.0.1:8080", false),
            ("::", "[::ffff:127.0.0.1]:8080", false),
            ("::", "[::1]:8080", false),
            ("127.0.0.2", "127.0.0.2:8080", false),
        ] {
            let socket =
                Socket { bound: bound.parse().unwrap(), reached: reached.parse().unwrap() };
            assert_eq!(Gate::default().check(&headers, socket).is_ok(), is_let_in, "{reached}");
        }
    }
}
