//! Runs a chart as a tokio task, and reads its outputs as a stream.

use harelay::{Chart, Clock, Runner};
use tokio_stream::StreamExt;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Chart::parse(include_str!("../demos/charts/crosswalk.scxml"))?;
    let runner = Runner::new(chart.instantiate()).clock(Clock::scaled(10.0).ok_or("no speed")?);
    let crosswalk = runner.handle();
    let task = tokio::spawn(runner.run_async());

    crosswalk.send_async("button").await?;
    let mut outputs = crosswalk.outputs().into_stream().take(9);
    while let Some(output) = outputs.next().await.transpose()? {
        println!("{}: {}", output.time, output.message);
    }
    crosswalk.stop();
    task.await??;
    Ok(())
}
