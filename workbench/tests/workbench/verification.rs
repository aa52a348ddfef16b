//! Verifying a chart, and stepping through what breaks it.

use std::time::Duration;

use harelay_workbench::ui::Verification;
use slint::{ComponentHandle, Model};

use crate::harness::{CROSSWALK, User, document};

/// No run enters `jammed`, and there is no way out of `locked`.
const DOOR: &str = r#"
<state id="shut">
  <transition event="push" target="open"/>
  <transition event="push" target="jammed"/>
</state>
<state id="open"><transition h:after="3s" target="ajar"/></state>
<state id="ajar"><transition event="lock" target="locked"/></state>
<state id="locked"/>
<state id="jammed"><transition event="kick" target="shut"/></state>"#;

/// Forty switches have more states than any search finds.
fn switches() -> String {
    let switch = |n: usize| {
        format!(
            r#"<state id="s{n}"><state id="off{n}"><transition event="e{n}" target="on{n}"/></state>
            <state id="on{n}"><transition event="e{n}" target="off{n}"/></state></state>"#
        )
    };
    document(&format!(
        r#"<parallel id="all">{}</parallel>"#,
        (0..40).map(switch).collect::<String>()
    ))
}

impl User {
    fn wait_while(&self, is_going: impl Fn() -> bool) {
        while is_going() {
            std::thread::sleep(Duration::from_millis(5));
            self.settle();
        }
    }

    /// Clicks a button, and waits for the end of the search.
    fn search(&self, button: &str) {
        self.click(button);
        self.wait_while(|| self.find("Stop").is_some());
    }

    fn findings(&self) -> Vec<String> {
        let rows = self.workbench.window.global::<Verification<'_>>().get_rows();
        rows.iter().map(|row| format!("{} {}", row.head, row.text)).collect()
    }

    #[track_caller]
    fn assert_finding(&self, text: &str) {
        assert!(self.findings().iter().any(|row| row.contains(text)), "{:#?}", self.findings());
    }

    /// Steps until a script fails, and gives the moments on the way.
    fn step_to_the_failure(&self) -> Vec<String> {
        let mut moments = vec![self.moment()];
        for _ in 0..20 {
            self.click("Step");
            moments.push(self.moment());
            if self.read("Status").contains("error:") {
                moments.dedup();
                return moments;
            }
        }
        panic!("nothing has failed in {moments:?}");
    }

    /// How many arrows are grey.
    fn grey_arrows(&self) -> usize {
        self.diagram().get_unused().heads.matches('Z').count()
    }
}

#[test]
fn verdicts_inputs_and_warnings_are_listed_and_what_no_run_uses_is_grey() {
    let user = User::with(&document(DOOR));
    let ink = user.words("jammed").color;
    user.search("Verify");
    assert_eq!(user.read("Search"), "4 states");
    user.assert_finding("holds invariants");
    user.assert_finding("violated no deadlock");
    user.assert_finding("inputs kick lock push");
    user.assert_finding("warning model.scxml:9:12: no run enters the state `jammed`");
    assert_ne!(user.words("jammed").color, ink);
    assert_eq!(user.words("locked").color, ink);
    assert_eq!(user.grey_arrows(), 2);

    user.click("Close");
    assert_eq!((user.words("jammed").color, user.grey_arrows()), (ink, 0));
}

#[test]
fn a_violated_check_loads_its_script_to_step_through() {
    let user = User::with(&document(DOOR));
    user.click("Send push");
    user.search("Verify");
    user.click("holds invariants");
    assert_eq!(user.moment(), "open 0.000");
    user.click("violated no deadlock");
    let moments = ["shut 0.000", "open 0.000", "ajar 3.000", "locked 3.000"];
    assert_eq!(user.step_to_the_failure(), moments);
    assert!(user.read("Status").contains("`expect not stuck` failed"));
    user.click("Reset");
    assert_eq!(user.step_to_the_failure(), moments);
    user.assert_finding("violated no deadlock");
}

#[test]
fn a_condition_is_checked_beside_the_standard_checks_and_a_bad_one_is_explained() {
    let user = User::with(&document(DOOR));
    user.search("Verify");
    user.search("Check");
    assert!(user.read("Status").starts_with("Type a condition"));

    user.fill_in("Condition", "In('jammed')");
    user.search("Check");
    user.assert_finding("holds never In('jammed')");

    user.fill_in("Condition", "In('ajr')");
    user.search("Check");
    assert!(user.read("Errors").contains("`ajr`"), "{}", user.read("Errors"));
    assert!(!user.findings().concat().contains("never In"));

    user.fill_in("Condition", "In('ajar')");
    user.search("Check");
    user.click("violated never In('ajar')");
    assert_eq!(user.step_to_the_failure(), ["shut 0.000", "open 0.000", "ajar 3.000"]);
    user.click("violated no deadlock");
    assert_eq!(user.step_to_the_failure().last().unwrap(), "locked 3.000");
}

#[test]
fn the_counterexamples_of_an_invariant_a_range_and_an_error_step_to_their_failures() {
    let body = r#"
<datamodel><data id="n" expr="0" h:type="0..1"/></datamodel>
<state id="a">
  <transition event="break" target="broken"/>
  <transition event="add" target="over"><assign location="n" expr="n + 2"/></transition>
</state>
<state id="broken" h:invariant="n == 1"/>
<state id="over"/>"#;
    let user = User::with(&document(body).replace("<scxml ", r#"<scxml datamodel="ecmascript" "#));
    user.search("Verify");
    for (check, failure) in [
        ("invariants", "invariant"),
        ("ranges", "`expect no misfit` failed"),
        ("errors are taken", "`expect no error` failed"),
    ] {
        user.click(&format!("violated {check}"));
        user.step_to_the_failure();
        assert!(user.read("Status").contains(failure), "{check}: {}", user.read("Status"));
    }
}

#[test]
fn a_counterexample_answers_the_guards_of_a_host() {
    let body = r#"<state id="a"><transition event="go" cond="is_ready" target="b"/></state><state id="b"/>"#;
    let user = User::with(&document(body).replace("<scxml ", r#"<scxml datamodel="rust" "#));
    user.search("Verify");
    user.fill_in("Condition", "In('b')");
    user.search("Check");
    user.click("violated never In('b')");
    assert_eq!(user.step_to_the_failure(), ["a 0.000", "b 0.000"]);
}

#[test]
fn a_search_shows_progress_leaves_the_run_free_and_can_be_stopped() {
    let user = User::with(&switches());
    user.click("Verify");
    user.wait_while(|| user.read("Search") == "Searching: 0 states so far…");
    assert!(user.read("Search").starts_with("Searching: "));
    user.click("Send e0");
    assert!(user.read("Diagram").starts_with("on0 off1"));
    user.search("Stop");
    assert!(user.read("Search").ends_with("the search is not complete"));
    user.assert_finding("undecided no deadlock");
    user.assert_finding("the search was interrupted");
    assert_eq!(user.grey_arrows(), 0);
}

#[test]
fn loading_the_chart_anew_clears_the_results_and_ends_the_search() {
    let user = User::with(&document(DOOR));
    user.search("Verify");
    user.write("model.scxml", &switches());
    assert!(user.find("Search").is_none());
    assert_eq!((user.findings().len(), user.grey_arrows()), (0, 0));

    user.click("Verify");
    user.write("model.scxml", CROSSWALK);
    assert!(user.find("Stop").is_none());
    user.search("Verify");
    user.assert_finding("holds no deadlock");
}

#[test]
fn for_a_system_the_button_is_off_and_says_why() {
    let user = User::with_the_tanks();
    assert_eq!(user.element("Verify").accessible_enabled(), Some(false));
    user.click("Verify");
    assert!(user.read("Status").starts_with("A system cannot be verified."));
    assert!(user.find("Search").is_none());
}
