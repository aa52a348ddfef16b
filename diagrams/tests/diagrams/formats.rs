//! SVG, DOT and Mermaid.

use harelay_diagrams::Diagram;
use harelay_statecharts::Chart;
use harelay_systems::SystemLoader;

const AWKWARD: &str = r#"<scxml name="&quot;];}"><state id="&lt;b&gt;&amp;amp;&quot;'\">
    <transition event="x;%%" cond="a &lt; &quot;--&gt;&quot;" target="end"/></state><final id="end"/></scxml>"#;

fn awkward() -> Diagram {
    Diagram::of_chart(&Chart::parse(AWKWARD).unwrap())
}

#[test]
fn names_stay_text_in_svg() {
    let svg = awkward().scene().unwrap().svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<&str> = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    assert_eq!(texts, [r#""];}"#, r#"<b>&amp;"'\"#, "end", r#"x;%% [a < "-->"]"#]);
    assert!(svg.contains(r#"data-source="&lt;chart&gt;:2:"#), "{svg}");
}

#[test]
fn names_stay_text_in_dot() {
    let dot = awkward().dot();
    for wanted in [
        r#"label="\"];}";"#,
        r#"label="<b>&amp;amp;\"'\\"];"#,
        r#"n1 -> n2 [label="x;%% [a < \"-->\"]"];"#,
    ] {
        assert!(dot.contains(wanted), "{wanted} in {dot}");
    }
    let system = SystemLoader::default()
        .parse("<system><function name='a|b' expr='{x} &lt; 1'/></system>")
        .unwrap();
    let dot = Diagram::of_system(&system).unwrap().dot();
    assert!(dot.contains(r"{{<p0>x}|{a\|b\n«function»\nexpr = \{x\} \< 1}|{<p1>out}}"), "{dot}");
}

#[test]
fn names_stay_text_in_mermaid() {
    assert_eq!(
        awkward().mermaid(),
        r##"stateDiagram-v2
  state "#60;b#62;#38;amp#59;#34;#39;#92;" as n1
  state "end" as n2
  n2 --> [*]
  [*] --> n1
  n1 --> n2 : x#59;#37;#37; [a #60; #34;#45;#45;#62;#34;]
"##
    );
}

#[test]
fn regions_and_arrows_to_composite_states_are_in_each_language_s_own_terms() {
    let chart = Chart::parse(
        "<scxml><state id='a'><transition target='p'/></state><parallel id='p'><state id='x'/><state id='y'/></parallel></scxml>",
    );
    let diagram = Diagram::of_chart(&chart.unwrap());
    assert!(diagram.mermaid().contains(
        "state \"p\" as n2 {\n    state \"x\" as n3\n    --\n    state \"y\" as n4\n  }"
    ));
    assert!(
        diagram.dot().contains("n1 -> n2 [lhead=cluster_2];")
            && diagram.dot().contains("style=dashed")
    );
}

#[test]
fn mermaid_is_told_a_join_from_a_fork() {
    let chart = Chart::parse(
        "<scxml xmlns:h='urn:harelay:scxml:1'><state id='a'><transition event='e' target='x y'/></state>
        <parallel><state id='x'><transition event='e' h:join='y' target='a'/></state><state id='y'/></parallel></scxml>",
    );
    let text = Diagram::of_chart(&chart.unwrap()).mermaid();
    assert_eq!(["<<fork>>", "<<join>>"].map(|mark| text.matches(mark).count()), [1, 1]);
}
