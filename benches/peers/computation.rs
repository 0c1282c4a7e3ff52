//! `computation.slx` in Rust, with its usual checks of subscripts.
//!
//! Usage: computation ROUNDS

use std::hint::black_box;

const SIDE: usize = 100;
const LIMIT: usize = 200_000;

type Matrix = [[f64; SIDE]];

fn fibonacci(n: i32) -> i32 {
    if n < 2 {
        n
    } else {
        fibonacci(n - 1) + fibonacci(n - 2)
    }
}

fn primes(is_composite: &mut [bool]) -> i32 {
    let mut count = 0;
    is_composite.fill(false);
    for i in 2..LIMIT + 1 {
        if !is_composite[i - 1] {
            count += 1;
            for j in (2 * i..LIMIT + 1).step_by(i) {
                is_composite[j - 1] = true;
            }
        }
    }
    count
}

fn product(left: &Matrix, right: &Matrix, row: usize, column: usize) -> f64 {
    (0..SIDE).map(|k| left[row][k] * right[k][column]).sum()
}

fn main() {
    let rounds = std::env::args().nth(1).and_then(|count| count.parse().ok());
    let [mut a, mut b, mut c] = [(); 3].map(|()| vec![[0.0; SIDE]; SIDE]);
    let (mut is_composite, mut total) = (vec![false; LIMIT], 0.0);
    for round in 1..=rounds.expect("ROUNDS must be a whole number") {
        for i in 0..SIDE {
            for j in 0..SIDE {
                a[i][j] = (((i + 1) * (j + 1) + round) % 7) as f64;
                b[i][j] = ((i + j + 2) as f64).sqrt();
            }
        }
        for i in 0..SIDE {
            for j in 0..SIDE {
                c[i][j] = product(&a, &b, i, j);
            }
        }
        let calls = fibonacci(25 + round as i32 % 2);
        total += black_box(&c)[round % SIDE][SIDE - 1]
            + f64::from(primes(&mut is_composite))
            + f64::from(calls);
    }
    println!("total {total:.3}");
}
