//! Event scripts whose comments are in another encoding than the rest.

use crate::harness::{Folder, document};

/// GBK, of which the first two bytes happen to be UTF-8, and Shift-JIS with a backslash for a second byte.
const COMMENTS: [&[u8]; 2] = [b"\xC2\xA8\xD6\xD0", b"\x95\x5C"];

fn folder() -> Folder {
    let body = r#"<state id="a"><transition event="café" target="b"/></state><state id="b"/>"#;
    Folder::new().with("chart.scxml", document(body))
}

#[test]
fn a_comment_in_gbk_or_shift_jis_does_no_harm() {
    for comment in COMMENTS {
        let lines =
            [b"# ", comment, "\r\nsend café # ".as_bytes(), comment, b"\nexpect in b\n"].concat();
        let folder = folder().with("a.events", [b"model chart.scxml\n", &lines[..]].concat());
        for outcome in
            [folder.run("test a.events"), folder.pipe(&lines, "run chart.scxml --virtual")]
        {
            assert_eq!(outcome.status, Some(0), "{outcome:?}");
        }
    }
}

#[test]
fn such_bytes_outside_a_comment_are_refused() {
    let script = ["model chart.scxml\nsend café \"# ".as_bytes(), COMMENTS[0], b"\"\n"].concat();
    folder().with("a.events", script).run("test a.events").assert_fails(2, "not valid UTF-8");
}
