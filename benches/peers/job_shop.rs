//! `job-shop.gps` as a hand-written event loop, with the deck's streams and statistics.
//!
//! Usage: job_shop JOBS

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

const MACHINES: [i64; 5] = [3, 3, 4, 4, 2];
const ROUTES: [&[usize]; 3] = [&[2, 0, 1, 4], &[3, 0, 2], &[1, 4, 0, 3, 2]];
const MEAN_WORK: [f64; 3] = [0.6, 0.8, 0.7];
const MEAN_INTERARRIVAL: f64 = 0.3;
const ARRIVAL: u32 = u32::MAX;

/// The generator of GPSS/H, which also counts its draws in sixteen classes.
struct Stream(u64, [u64; 16]);

impl Stream {
    const MODULUS: u64 = (1 << 31) - 1;

    fn numbered(number: u64) -> Stream {
        let state = (0..100_000 * number).fold(266_301_881, |x, _| x * 742_938_285 % Self::MODULUS);
        Stream(state, [0; 16])
    }

    fn uniform(&mut self) -> f64 {
        self.0 = self.0 * 742_938_285 % Self::MODULUS;
        self.1[(self.0 >> 27) as usize % 16] += 1;
        self.0 as f64 / 2_147_483_648.0
    }

    fn exponential(&mut self, mean: f64) -> f64 {
        -mean * (1.0 - self.uniform()).ln()
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Level {
    contents: i64,
    maximum: i64,
    entries: i64,
    area: f64,
    changed_at: f64,
}

impl Level {
    fn add(&mut self, now: f64, units: i64) {
        self.area += self.contents as f64 * (now - self.changed_at);
        (self.contents, self.changed_at) = (self.contents + units, now);
        (self.maximum, self.entries) =
            (self.maximum.max(self.contents), self.entries + units.max(0));
    }
}

#[derive(Debug, Default)]
struct Group {
    line: VecDeque<u32>,
    queue: Level,
    busy: Level,
    zero_entries: i64,
}

struct Job {
    born: f64,
    kind: usize,
    step: usize,
}

struct Shop {
    now: f64,
    /// Each key packs time, serial number and job, most significant first.
    calendar: BinaryHeap<Reverse<u128>>,
    scheduled: u32,
    streams: [Stream; 3],
    groups: [Group; 5],
    jobs: Vec<Job>,
}

impl Shop {
    fn schedule(&mut self, delay: f64, job: u32) {
        self.scheduled = self.scheduled.wrapping_add(1);
        let low = u64::from(self.scheduled) << 32 | u64::from(job);
        self.calendar.push(Reverse(
            u128::from((self.now + delay).to_bits()) << 64 | u128::from(low),
        ));
    }

    fn start(&mut self, group: usize, job: u32) {
        self.groups[group].busy.add(self.now, 1);
        self.groups[group].queue.add(self.now, -1);
        let work = self.streams[2].exponential(MEAN_WORK[self.jobs[job as usize].kind]);
        self.schedule(work, job);
    }

    fn join(&mut self, group: usize, job: u32) {
        let own = &mut self.groups[group];
        own.queue.add(self.now, 1);
        if own.busy.contents < MACHINES[group] {
            own.zero_entries += 1;
            self.start(group, job);
        } else {
            own.line.push_back(job);
        }
    }
}

fn main() {
    let count = std::env::args().nth(1).and_then(|count| count.parse().ok());
    let count: u64 = count.expect("JOBS must be a whole number");
    let mut shop = Shop {
        now: 0.0,
        calendar: BinaryHeap::new(),
        scheduled: 0,
        streams: [1, 2, 3].map(Stream::numbered),
        groups: Default::default(),
        jobs: Vec::new(),
    };
    let (mut free, mut done, mut sum, mut squares, mut classes) =
        (Vec::new(), 0, 0.0, 0.0, [0u64; 20]);
    let first = shop.streams[0].exponential(MEAN_INTERARRIVAL);
    shop.schedule(first, ARRIVAL);
    while done < count {
        let Reverse(key) = shop.calendar.pop().expect("an arrival is always pending");
        let number = key as u32;
        shop.now = f64::from_bits((key >> 64) as u64);
        if number == ARRIVAL {
            let (gap, draw) = (
                shop.streams[0].exponential(MEAN_INTERARRIVAL),
                shop.streams[1].uniform(),
            );
            shop.schedule(gap, ARRIVAL);
            let kind = usize::from(draw > 0.3) + usize::from(draw > 0.8);
            let (job, number) = (
                Job {
                    born: shop.now,
                    kind,
                    step: 0,
                },
                free.pop().unwrap_or(shop.jobs.len() as u32),
            );
            match shop.jobs.get_mut(number as usize) {
                Some(former) => *former = job,
                None => shop.jobs.push(job),
            }
            shop.join(ROUTES[kind][0], number);
            continue;
        }
        let job = &mut shop.jobs[number as usize];
        let (left, stay) = (ROUTES[job.kind][job.step], shop.now - job.born);
        job.step += 1;
        let next = ROUTES[job.kind].get(job.step);
        shop.groups[left].busy.add(shop.now, -1);
        if let Some(&group) = next {
            shop.join(group, number);
        } else {
            (done, sum, squares) = (done + 1, sum + stay, squares + stay * stay);
            classes[(stay as usize).min(19)] += 1;
            free.push(number);
        }
        if let Some(waiting) = shop.groups[left].line.pop_front() {
            shop.start(left, waiting);
        }
    }
    println!("mean stay {:.4}", sum / count as f64);
    println!(
        "{squares} {classes:?} {:?} {:?}",
        shop.groups,
        shop.streams.map(|stream| stream.1)
    );
}
