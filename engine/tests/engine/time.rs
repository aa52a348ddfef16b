//! Reading and writing durations.

use harelay_engine::Time;

#[test]
fn durations_are_read_exactly() {
    for (text, nanos) in [
        ("7ns", 7),
        ("1.5us", 1_500),
        ("10 MS", 10_000_000),
        (".5s", 500_000_000),
        ("0.1s", 100_000_000),
        ("1.001s", 1_001_000_000),
        ("2min", 120_000_000_000),
        ("0.25h", 900_000_000_000),
        ("0.6ns", 1),
        ("1.0000000000000000000000000000000000000001s", 1_000_000_000),
        ("0", 0),
    ] {
        assert_eq!(text.parse(), Ok(Time::from_nanos(nanos)), "{text}");
    }
}

#[test]
fn what_is_not_a_duration_is_refused_with_the_reason() {
    for (text, reason) in [
        ("5", "units"),
        ("5w", "units"),
        ("213504d", "584 years"),
        ("1e3s", "units"),
        ("", "a number and a unit"),
        ("-1s", "a number and a unit"),
        ("1,5s", "a number and a unit"),
        ("1.2.3s", "a number and a unit"),
        ("99999999999h", "584 years"),
        ("9999999999999999999999999999999999999999999s", "584 years"),
    ] {
        let message = text.parse::<Time>().unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn minutes_and_days_are_units_as_in_scxml() {
    assert_eq!("1.5m".parse(), Ok(Time::from_secs(90)));
    assert_eq!("0.5 d".parse(), Ok(Time::from_secs(12 * 3600)));
}

#[test]
fn what_is_written_reads_back_the_same() {
    for nanos in [0, 1, 1_000_000_000, 10_000_000_000, 1_234_567_890_123] {
        let time = Time::from_nanos(nanos);
        assert_eq!(time.to_string().parse(), Ok(time));
    }
}
