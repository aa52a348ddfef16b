//! What is wrong with a file is said, with its place.

use harelay_engine::Simulation;
use harelay_systems::SystemLoader;

use crate::harness::{Folder, document, system};

#[test]
fn each_mistake_is_named_at_its_line() {
    for (body, message) in [
        (r#"<integrater name="x"/>"#, "did you mean `integrator`"),
        (r#"<gain name="x"/>"#, "`<gain>` needs `factor`"),
        (r#"<gain name="x" factor="1,5"/>"#, "error"),
        (r#"<gain name="x" factor="1 / 0"/>"#, "not a finite number"),
        (r#"<gain name="a.b" factor="1"/>"#, "a name cannot have '.'"),
        (r#"<integrator name="x" quantum="0"/>"#, "must be above zero"),
        (r#"<integrator name="x" method="rk4"/>"#, "choose from qss1, qss2, qss3"),
        (r#"<generator name="x" interval="-1"/>"#, "not a time"),
        (r#"<generator name="x" interval="uniform(1)"/>"#, "uniform"),
        (r#"<function name="x" expr="uniform(0, 1)"/>"#, "cannot be random"),
        (r#"<sink name="s"/>"#, "there already is a component `s`"),
        (r#"<sink name="x" count="1.5"/>"#, "not a whole number"),
        (r#"<sink name="x" count="1e15"/>"#, "past the limit of 100000 components"),
        (r#"<constant name="x" value="$nothing"/>"#, "no parameter `nothing`"),
        (r#"<couple from="z" to="s"/>"#, "no component or input `z`"),
        (r#"<couple from="g.put" to="s"/>"#, "put"),
        (r#"<couple from="g[2]" to="s"/>"#, "it has 2 copies"),
        (r#"<couple from="g" to="s s"/>"#, "already"),
        (r#"<component name="x" type="t"/>"#, "no template `t`"),
        (
            r#"<template name="t"><component name="x" type="t"/></template><component name="x" type="t"/>"#,
            "contain itself",
        ),
        (
            r#"<template name="t"><parameter name="p"/></template><component name="x" type="t"/>"#,
            "`p` needs a value",
        ),
        (r#"<template name="t"/><component name="x" type="t" p="1"/>"#, "no parameter `p` to set"),
        (
            r#"<template name="t"><specialisation name="a"/></template><component name="x" type="t"/>"#,
            "needs `as`",
        ),
        (r#"<chart name="x" src="/etc/passwd"/>"#, "passwd"),
        (r#"<sink name="x">"#, "XML"),
    ] {
        let text = document(&format!(
            "<generator name=\"g\" count=\"2\" interval=\"1\"/><sink name=\"s\"/>\n{body}"
        ));
        let error = SystemLoader::default().parse(&text).unwrap_err().to_string();
        assert!(error.starts_with("<system>:2:") && error.contains(message), "{body}: {error}");
    }
}

#[test]
fn all_errors_come_at_once_and_each_once_whatever_the_copies() {
    let text = document(
        r#"<template name="t"><gain name="a"/></template><component name="c" type="t" count="5"/><couple from="b" to="c"/>"#,
    );
    assert_eq!(SystemLoader::default().parse(&text).unwrap_err().diagnostics().len(), 2);
}

#[test]
fn a_stray_attribute_and_an_open_input_get_warnings() {
    let system = system(r#"<integrator name="x" intial="1"/>"#);
    let warnings: String = system.warnings().iter().map(ToString::to_string).collect();
    assert!(
        warnings.contains("did you mean `initial`")
            && warnings.contains("nothing is coupled to `x.in`"),
        "{warnings}"
    );
}

#[test]
fn files_may_not_reach_out_of_the_folder_nor_contain_one_another() {
    let folder = Folder::new()
        .with("secret.xml", document(""))
        .with("own/out.xml", document(r#"<component name="c" src="../secret.xml"/>"#))
        .with("own/a.xml", document(r#"<component name="c" src="a.xml" count="2"/>"#))
        .with("own/later.xml", r#"<system xmlns="urn:harelay:system:2"/>"#);
    for (file, message) in
        [("out", "--allow-read"), ("a", "levels of nesting"), ("later", "does not read")]
    {
        let error = folder.load(&format!("own/{file}.xml")).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn mutated_systems_never_panic() {
    let original = document(
        r#"<parameter name="n" value="2"/><input name="go"/>
        <template name="t" default="a"><input name="in"/><output name="out"/><couple from="in" to="d"/><couple from="d" to="out"/>
        <specialisation name="a"><processor name="d" time="uniform(1s, 2)" queue="1"/></specialisation></template>
        <generator name="g" interval="1.5"/><component name="c" type="t" count="$n"/><hold name="h" expr="id ^ 2 % 3"/>
        <integrator name="x" quantum="0.1"/><function name="f" expr="if(h > 0, -x, sqrt(t))" quantum="0.1"/><cross-up name="u" level="1"/>
        <couple from="g go" to="c[0]"/><couple from="c[$i]" to="c[$i + 1].in"/><couple from="c" to="h"/>
        <couple from="h" to="f.h"/><couple from="x" to="f.x u"/><couple from="f" to="x"/>"#,
    );
    let splinters =
        ["é", "$", "$i", "[", "]", "(", "-", "0", "1e300", "inf", ".", " ", "{", "'", "^", "/0"];
    let mut limits = harelay_statecharts::Limits::default();
    limits.components = 200;
    let loader = SystemLoader::new(harelay_statecharts::Loader::new().limits(limits));
    let quotes: Vec<usize> = original.match_indices("=\"").map(|(at, _)| at + 2).collect();
    let mut loaded = 0;
    for seed in 0..3000 {
        let (mut random, mut text) = (fastrand::Rng::with_seed(seed), original.clone());
        let at = (random.choice(&quotes).unwrap() + random.usize(..8)).min(text.len() - 3);
        text.replace_range(at..at + random.usize(..3), random.choice(splinters).unwrap());
        match loader.parse(&text) {
            Ok(mut system) => {
                loaded += 1;
                let _ = (0..50)
                    .map_while(|_| {
                        system
                            .advance(
                                system.next_deadline()?.min(harelay_engine::Time::from_secs(99)),
                            )
                            .ok()
                    })
                    .count();
            }
            Err(error) => {
                assert!(error.to_string().starts_with("<system>:"), "seed {seed}: {error}")
            }
        }
    }
    assert!(loaded > 50, "{loaded}");
}

#[test]
fn rival_signals_and_a_coupling_of_nothing_get_warnings() {
    let system = system(
        r#"<template name="t"><input name="in"/><integrator name="x"/><couple from="in" to="x"/></template>
        <constant name="c" count="2" value="1"/><component name="tank" type="t"/><sink name="s" count="2"/>
        <couple from="c" to="tank"/><couple from="c[$i]" to="s[$i + 7]"/>"#,
    );
    let warnings: Vec<&str> =
        system.warnings().iter().map(|warning| &warning.message()[..20]).collect();
    assert_eq!(warnings, ["several signals go t", "this couples nothing"]);
}
