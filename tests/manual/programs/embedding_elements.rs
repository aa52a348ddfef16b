use harelay::{Bindings, Loader};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Loader::new().action_namespace("urn:lamp").parse(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:lamp="urn:lamp">
             <state><transition event="alarm"><lamp:glow colour="red"/></transition></state>
           </scxml>"#,
    )?;
    let bindings = Bindings::<()>::new().element("urn:lamp", "glow", |_, element, _| {
        println!("the lamp glows {}", element.attribute("colour").unwrap_or("white"));
    });
    chart.instantiate_with(&bindings, ())?.send("alarm")?;
    Ok(())
}
