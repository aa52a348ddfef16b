use harelay::Loader;
use harelay::script::{Coverage, Script};

#[test]
fn the_scripts_pass_and_cover_both_charts() {
    let mut coverage = Coverage::new();
    for name in ["crosswalk", "player", "player-files"] {
        let script = Script::load(format!("charts/{name}.events")).unwrap();
        let chart = script.chart(Loader::new().lints(true)).unwrap();
        assert!(chart.warnings().is_empty(), "{:?}", chart.warnings());
        let mut instance = chart.instantiate();
        coverage.watch(&mut instance);
        script.run(instance).unwrap();
    }
    assert_eq!(coverage.parts().filter(|part| part.is_state).count(), 34);
    assert!(coverage.missed().is_empty(), "{:#?}", coverage.missed());
}
