//! Timing several jobs in turns, so that a slow spell of the machine hits them all.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// How long one turn should last.
const TURN: Duration = Duration::from_millis(12);

/// The median seconds that each job takes over `rounds` turns. Each must return `true`.
pub fn interleaved(rounds: usize, jobs: &[&dyn Fn() -> bool]) -> Vec<f64> {
    turns(rounds, jobs).into_iter().map(median).collect()
}

/// The seconds of each job in each turn.
pub fn turns(rounds: usize, jobs: &[&dyn Fn() -> bool]) -> Vec<Vec<f64>> {
    let turn = |job: &dyn Fn() -> bool, repeats: u32| {
        let start = Instant::now();
        assert!((0..repeats).all(|_| black_box(job())), "a contender rejects its input");
        start.elapsed().as_secs_f64() / f64::from(repeats)
    };
    let warm = |&job: &&dyn Fn() -> bool| turn(job, 1).min(turn(job, 1));
    let repeats: Vec<u32> =
        jobs.iter().map(|job| (TURN.as_secs_f64() / warm(job)) as u32 + 1).collect();
    let mut times = vec![Vec::new(); jobs.len()];
    for _ in 0..rounds {
        for (index, &job) in jobs.iter().enumerate() {
            times[index].push(turn(job, repeats[index]));
        }
    }
    times
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn best(values: Vec<f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}
