//! Who may post: programs and proxies, and web pages only if their origin is allowed.

use harelay::http::Http;

use super::{answer, relay, relay_at, status};

/// Checks the status of a post with each set of headers, in which `PORT` is the server's, and that
/// just the accepted ones have reached the chart.
fn check(allowed: &[&str], cases: &[(&str, &str)]) {
    let mut http = Http::bind("127.0.0.1:0").unwrap();
    for origin in allowed {
        http = http.allow_origin(origin).unwrap();
    }
    let (running, location) = relay_at(http);
    let port = location.trim_end_matches('/').rsplit(':').next().unwrap();
    let outputs = running.outputs();
    for (headers, expected) in cases {
        let head = format!("POST / HTTP/1.1\r\n{}", headers.replace("PORT", port));
        assert_eq!(status(&location, &head, "_scxmleventname=e"), *expected, "{headers}");
    }
    running.stop().unwrap();
    assert_eq!(outputs.count(), cases.iter().filter(|(_, status)| *status == "200").count());
}

#[test]
fn a_web_page_is_refused() {
    check(
        &[],
        &[
            ("host: 127.0.0.1:PORT\r\norigin: http://page.test", "403"),
            ("host: 127.0.0.1:PORT\r\norigin: null", "403"),
            ("host: localhost:PORT\r\norigin: http://localhost:3000", "403"),
            ("host: 127.0.0.1:PORT\r\nsec-fetch-site: cross-site", "403"),
            (
                "host: page.test:PORT\r\norigin: http://page.test:PORT\r\nsec-fetch-site: same-origin",
                "403",
            ),
            ("host: app.test\r\nvia: 1.1 proxy\r\norigin: http://page.test", "403"),
        ],
    );
}

#[test]
fn a_rebound_name_is_refused_whatever_headers_a_page_can_add() {
    check(
        &[],
        &[
            ("host: page.test:PORT", "403"),
            ("host: page.test", "403"),
            ("host: localhost.page.test:PORT", "403"),
            ("host: 127.0.0.1.page.test:PORT", "403"),
            (
                "host: page.test:PORT\r\nx-forwarded-host: localhost\r\nforwarded: for=127.0.0.1",
                "403",
            ),
        ],
    );
}

#[test]
fn programs_and_proxies_are_let_in() {
    check(
        &[],
        &[
            ("user-agent: none", "200"),
            ("host: 127.0.0.1:PORT\r\nsec-fetch-mode: cors", "200"),
            ("host: [::1]:PORT", "200"),
            ("host: LOCALHOST.:PORT", "200"),
            ("host: build7:PORT", "200"),
            ("host: host.docker.internal:PORT", "200"),
            ("host: 127.0.0.1:PORT\r\nx-forwarded-host: app.test", "200"),
            ("host: app.test\r\nx-forwarded-for: 192.0.2.7", "200"),
            ("host: app.test:443\r\nforwarded: for=192.0.2.7", "200"),
            ("host: app.test:PORT\r\nvia: 1.1 proxy", "200"),
        ],
    );
}

#[test]
fn an_allowed_origin_is_let_in_and_none_that_only_resembles_it() {
    check(
        &["HTTPS://App.test:443/", "http://localhost:3000"],
        &[
            ("host: app.test\r\norigin: https://app.test\r\nsec-fetch-site: same-origin", "200"),
            ("host: 127.0.0.1:PORT\r\norigin: http://localhost:3000", "200"),
            ("host: app.test", "200"),
            ("origin: http://app.test", "403"),
            ("origin: https://app.test:444", "403"),
            ("origin: https://app.test.page.test", "403"),
            ("origin: https://app.test\r\norigin: https://page.test", "403"),
            ("origin: null", "403"),
        ],
    );
    check(&["null"], &[("origin: null", "200"), ("origin: http://page.test", "403")]);
    check(&["*"], &[("origin: null", "200"), ("origin: http://page.test", "200")]);
}

#[test]
fn what_is_no_origin_cannot_be_allowed() {
    for origin in
        ["app.test", "http://app.test/page", "http://app.test:port", "http://*.app.test", ""]
    {
        assert!(Http::bind("127.0.0.1:0").unwrap().allow_origin(origin).is_err(), "{origin}");
    }
}

#[test]
fn only_an_allowed_page_passes_the_preflight_and_may_read_answers() {
    let preflight = "OPTIONS / HTTP/1.1\r\norigin: http://app.test\r\n\
        access-control-request-method: POST\r\naccess-control-request-headers: content-type";
    let allowed = "access-control-allow-origin: http://app.test\r\n";
    let (_running, location) =
        relay_at(Http::bind("127.0.0.1:0").unwrap().allow_origin("http://app.test").unwrap());
    let head = answer(&location, preflight, b"");
    for part in [" 204 ", allowed, "allow-methods: POST", "allow-headers: content-type"] {
        assert!(head.contains(part), "{head}");
    }
    for body in ["a=1", "{"] {
        let head = answer(&location, "POST / HTTP/1.1\r\norigin: http://app.test", body.as_bytes());
        assert!(head.contains(allowed), "{head}");
    }

    let (_running, location) = relay();
    let head = answer(&location, preflight, b"");
    assert!(head.contains(" 403 ") && !head.contains("access-control"), "{head}");
}
