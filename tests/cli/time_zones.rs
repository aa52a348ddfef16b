//! `Date` is UTC, whatever the machine's time zone.

use crate::harness::{Folder, Outcome, document};

/// Expressions, each with its value as text. `d` is 2021-07-04T23:05:06.007Z, a Sunday.
const VALUES: &[(&str, &str)] = &[
    ("[new Date().getHours(), Date()]", "0,Thu Jan 01 1970 00:00:00 GMT+0000"),
    ("[d.getFullYear(), d.getYear(), d.getMonth(), d.getDate(), d.getDay()]", "2021,121,6,4,0"),
    ("[d.getHours(), d.getMinutes(), d.getSeconds(), d.getMilliseconds()]", "23,5,6,7"),
    ("[d.getTimezoneOffset(), new Date(NaN).getTimezoneOffset()]", "0,NaN"),
    ("d + ''", "Sun Jul 04 2021 23:05:06 GMT+0000"),
    ("[d.toDateString(), d.toTimeString()]", "Sun Jul 04 2021,23:05:06 GMT+0000"),
    ("d.toLocaleString()", "07/04/2021, 11:05:06 PM"),
    ("[d.toLocaleDateString(), new Date(0).toLocaleTimeString()]", "07/04/2021,12:00:00 AM"),
    ("[new Date(NaN), new Date(-1, 0).toDateString()]", "Invalid Date,Fri Jan 01 -0001"),
    ("JSON.stringify(new Date(2021, 2, 14, 2, 30))", "\"2021-03-14T02:30:00.000Z\""),
    ("iso(new Date(99, 0))", "1999-01-01T00:00"),
    ("iso(new Date(d).setHours(1, 2))", "2021-07-04T01:02"),
    ("iso(new Date(d).setMinutes(0))", "2021-07-04T23:00"),
    ("iso(new Date(d).setDate(1))", "2021-07-01T23:05"),
    ("iso(new Date(d).setMonth(0))", "2021-01-04T23:05"),
    ("iso(new Date(d).setFullYear(2000, 0, 1))", "2000-01-01T23:05"),
    ("iso(new Date(NaN).setYear(99))", "1999-01-01T00:00"),
    ("[new Date(d).getMilliseconds(), 1 / new Date(-1).getTimezoneOffset()]", "7,Infinity"),
    ("iso('2021-03-14T02:30')", "2021-03-14T02:30"),
    ("iso('2021-03-14T02:30:00.5+01:00')", "2021-03-14T01:30"),
    (
        "[iso('2021-03-14'), iso('2021'), iso('+002021-03')]",
        "2021-03-14T00:00,2021-01-01T00:00,2021-03-01T00:00",
    ),
    ("iso(Date.parse('2021-03-14 02:30'))", "2021-03-14T02:30"),
    ("[iso('March 14, 2021 2:30 PM'), iso('3/14/2021')]", "2021-03-14T14:30,2021-03-14T00:00"),
    (
        "[iso('14 Mar 2021 02:30 EST'), iso('Mar 14 2021 02:30 GMT+0100')]",
        "2021-03-14T07:30,2021-03-14T01:30",
    ),
    ("[iso(d.toString()), iso(d.toLocaleString())]", "2021-07-04T23:05,2021-07-04T23:05"),
    (
        "[Date.parse('soon'), Date.parse('2021-01-32'), Date.parse(), +new Date(undefined)]",
        "NaN,NaN,NaN,NaN",
    ),
    (
        "[iso(new String('2021-03-14T02:30')), iso({valueOf: () => 0})]",
        "2021-03-14T02:30,1970-01-01T00:00",
    ),
    ("iso(new d.constructor(2021, 0))", "2021-01-01T00:00"),
    (
        "[iso(new Day(2021, 0)), new Day(0).getHours(), new Day() instanceof Day]",
        "2021-01-01T00:00,0,true",
    ),
    ("Object.keys(Date).length + Object.keys(Date.prototype).length", "0"),
];

#[test]
fn date_is_utc_in_every_time_zone() {
    let logs: String =
        VALUES.iter().map(|(code, _)| format!(r#"<log expr="String({code})"/>"#)).collect();
    let chart = document(&format!(
        "<script>
           class Day extends Date {{}}
           const d = new Date(1625439906007), iso = (time) => new Date(time).toISOString().slice(0, 16)
         </script>
         <state><onentry>{logs}</onentry></state>"
    ));
    let folder = Folder::new().with("dates.scxml", chart);
    for zone in ["UTC0", "JST-9", "EST5EDT,M3.2.0,M11.1.0", "NPT-5:45"] {
        let mut command = folder.command("run dates.scxml --virtual --until 1s --format jsonl");
        let outcome = Outcome::from(command.env("TZ", zone).output().unwrap());
        let mut logs = outcome.records();
        logs.retain(|record| record["kind"] == "log");
        assert_eq!(logs.len(), VALUES.len(), "{outcome:?}");
        for (log, (code, value)) in logs.iter().zip(VALUES) {
            assert_eq!(log["value"], *value, "{code} in {zone}");
        }
    }
}
