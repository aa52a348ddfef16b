//! The couplings that the names in `der` imply, and ports for events on blocks for signals.

use harelay_systems::{SystemLoader, Tracer};

use crate::harness::{Folder, assert_near, document, number_at, system};

#[test]
fn a_name_means_a_sibling_a_copy_a_port_or_an_input_wherever_that_is_declared() {
    let mut system = system(
        r#"<template name="tank"><input name="u"/><output name="level"/>
          <integrator name="x" der="u"/><couple from="x" to="level"/></template>
        <integrator name="sum" der="one + {c[1]} + {c[2].out} + {my-tank.level}"/>
        <constant name="one" value="1"/><constant name="c" count="3" value="10 * $i"/>
        <component name="my-tank" type="tank"/><couple from="one" to="my-tank.u"/>"#,
    );
    assert_eq!(system.warnings(), []);
    assert_eq!(system.size().couplings, 7);
    assert_near(number_at(&mut system, "sum.out", 2.0), 2.0 * 31.0 + 2.0, 1e-3);
}

#[test]
fn an_explicit_coupling_takes_the_place_of_the_implied_one() {
    let mut system = system(
        r#"<constant name="a" value="1"/><constant name="b" value="5"/>
        <integrator name="x" der="a + free"/><couple from="b" to="x.a x.free"/>"#,
    );
    assert_near(number_at(&mut system, "x.out", 1.0), 10.0, 1e-9);
}

#[test]
fn a_name_that_means_no_one_signal_is_refused_at_the_attribute() {
    for (der, message) in [
        ("levl", "did you mean `level`"),
        ("rate", "write `$rate`"),
        ("{c[2]}", "it has 2 copies"),
        ("c", "as in `c[0]`"),
        ("level.in", "has no output `in`"),
        ("x.out", "write `x`"),
    ] {
        let text = document(&format!(
            r#"<parameter name="rate" value="1"/><constant name="level" value="1"/>
            <constant name="c" count="2" value="1"/><integrator name="x"
            der="{der}"/>"#
        ));
        let error = SystemLoader::default().parse(&text).unwrap_err().to_string();
        assert!(error.starts_with("<system>:3:") && error.contains(message), "{der}: {error}");
    }
}

#[test]
fn a_sampler_without_a_trigger_gets_a_warning() {
    let system =
        system(r#"<constant name="c" value="1"/><sampler name="s"/><couple from="c" to="s"/>"#);
    assert_eq!(system.warnings().len(), 1);
    assert!(system.warnings()[0].message().starts_with("nothing is coupled to `s.trigger`"));
}

#[test]
fn a_dump_declares_only_the_signal_ports_of_a_block_as_numbers() {
    let folder = Folder::new();
    let mut system = system(r#"<relay name="r" low="0" high="1"/>"#);
    system.trace(Tracer::new().vcd(folder.path("run.vcd"))).unwrap();
    system.finish_trace().unwrap();
    let dump = folder.read("run.vcd");
    let is_real = |port: &str| {
        let declaration = dump.lines().find(|line| line.ends_with(&format!(" {port} $end")));
        declaration.unwrap().contains("$var real")
    };
    assert_eq!(["out", "low", "high"].map(is_real), [true, false, false]);
}
