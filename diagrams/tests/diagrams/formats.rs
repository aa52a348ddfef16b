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

#[test]
fn maths_icons_and_markdown_stay_text_in_mermaid() {
    for (name, expected) in [
        ("$$a$$", "#36;<wbr/>#36;a#36;<wbr/>#36;<br/>e"),
        ("fa:fa-car", "fa#58;<wbr/>fa-car<br/>e"),
        ("**b**", "<div>#42;#42;b#42;#42;<br/>e</div>"),
        ("_i_", "<div>#95;i#95;<br/>e</div>"),
        (r"a\nb", "<div>a#92;<wbr/>nb<br/>e</div>"),
        ("a_b", "a_b<br/>e"),
    ] {
        let text = format!("<scxml><state id='{name}'><transition event='e'/></state></scxml>");
        let mermaid = Diagram::of_chart(&Chart::parse(&text).unwrap()).mermaid();
        assert!(mermaid.contains(&format!("state \"{expected}\" as n1")), "{mermaid}");
    }
}

/// Graphviz cuts an edge off at the border of its `lhead` only if the edge starts outside that cluster.
#[test]
fn in_dot_an_arrow_between_a_state_and_its_inside_turns_outside_its_border() {
    let chart = Chart::parse(
        "<scxml><state id='on'><transition event='reset' target='on'/><transition event='home' target='idle'/>
        <state id='idle'><transition event='up' target='on'/></state></state></scxml>",
    );
    let dot = Diagram::of_chart(&chart.unwrap()).dot();
    let (outside, inside) = dot.split_once("subgraph cluster_1 {").unwrap();
    let (inside, arrows) = inside.split_once("\n  }").unwrap();
    for turn in ["turn2", "turn3", "turn4"] {
        assert!(outside.contains(turn), "{dot}");
    }
    for point in ["tail2", "head2", "tail3", "head4"] {
        assert!(inside.contains(point), "{dot}");
    }
    for arrow in [
        "turn2 -> tail2 [dir=none, tailclip=false, lhead=cluster_1];",
        r#"turn2 -> head2 [tailclip=false, lhead=cluster_1, label="reset"];"#,
        r#"turn3 -> tail3 [dir=none, tailclip=false, lhead=cluster_1, label="home"];"#,
        "turn3 -> n2 [tailclip=false];",
        "turn4 -> n2 [dir=none, tailclip=false];",
        r#"turn4 -> head4 [tailclip=false, lhead=cluster_1, label="up"];"#,
    ] {
        assert!(arrows.contains(arrow), "{arrow} in {dot}");
    }
}
