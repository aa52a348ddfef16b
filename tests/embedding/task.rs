//! A chart as a task, under tokio's paused clock.

use std::time::Duration;

use harelay::{Runner, Time};
use tokio::time::Instant;
use tokio_stream::StreamExt;

use crate::harness::{crosswalk, echo};

#[tokio::test(start_paused = true)]
async fn timers_follow_the_paused_clock_for_an_hour_without_drift() {
    let (runner, start) = (Runner::new(crosswalk()), Instant::now());
    let handle = runner.handle();
    let task = tokio::spawn(runner.run_async());
    let last = handle.outputs().into_stream().skip(225 * 6).next().await.unwrap().unwrap();
    assert_eq!((last.time, start.elapsed()), (Time::from_secs(3600), Duration::from_secs(3600)));
    assert_eq!(handle.lateness().await.unwrap().worst(), Duration::ZERO);
    handle.stop();
    assert!(task.await.unwrap().unwrap().is_in("red"));
}

#[tokio::test(start_paused = true)]
async fn async_senders_wait_for_room_and_the_stream_ends_with_the_chart() {
    let runner = Runner::with_capacity(echo(), 1, 1000);
    let handle = runner.handle();
    let senders = [(); 4].map(|()| {
        let handle = handle.clone();
        tokio::spawn(async move {
            for _ in 0..200 {
                handle.send_async("ping").await.unwrap();
            }
        })
    });
    tokio::spawn(runner.run_async());
    for sender in senders {
        sender.await.unwrap();
    }
    handle.stop();
    let pongs: Result<Vec<_>, _> = handle.outputs().into_stream().collect().await;
    assert_eq!(pongs.unwrap().len(), 800);
}
