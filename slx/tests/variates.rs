//! Every variate against its distribution function, by the test of Kolmogorov and Smirnov, and
//! against real SLX.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use puck_gpss::{Input, Limits, Memory, Progress};
use puck_slx::Simulation;
use statrs::distribution::*;

const COUNT: usize = 20_000;
/// The critical value at the level 0.001.
const CRITICAL: f64 = 1.95;

fn draws(call: &str, seed: u32, count: usize) -> Vec<f64> {
    let text = format!(
        "module M {{ rn_stream s seed = {seed}; procedure main() {{ int i;
         for (i = 0; i < {count}; i++) print (1.0 * rv_{}) \"_.____________ \"; }} }}",
        call.replacen('(', "(s, ", 1)
    );
    let (host, input) = (
        Arc::new(Mutex::new(Memory::default())),
        Input {
            file: "test.slx",
            text: &text,
        },
    );
    let compilation = puck_slx::compile(
        input,
        &Limits::default(),
        &mut |_, _| unreachable!(),
        host.clone(),
    );
    assert_eq!(compilation.diagnostics, []);
    assert_eq!(
        Simulation::new(&compilation, host.clone())
            .unwrap()
            .advance(u32::MAX.into()),
        Progress::Finished
    );
    let listing = &host.lock().unwrap().listing;
    let words = listing.split_whitespace();
    words.map(|word| word.parse().unwrap()).collect()
}

fn sample(call: &str) -> Vec<f64> {
    let mut values = draws(call, 7_000_000, COUNT);
    values.sort_by(f64::total_cmp);
    values
}

/// Taken at the last of each run of equal values, so it serves discrete distributions too.
fn statistic(values: &[f64], cdf: &dyn Fn(f64) -> f64) -> f64 {
    let ends = (0..COUNT).filter(|&index| values.get(index + 1) != Some(&values[index]));
    let gaps = ends.map(|index| ((index + 1) as f64 / COUNT as f64 - cdf(values[index])).abs());
    gaps.fold(0.0, f64::max) * (COUNT as f64).sqrt()
}

fn phi(z: f64) -> f64 {
    Normal::standard().cdf(z)
}

fn gamma(shape: f64, x: f64) -> f64 {
    Gamma::new(shape, 1.0).unwrap().cdf(x)
}

fn inverse_gaussian(mean: f64, shape: f64, x: f64) -> f64 {
    let root = (shape / x).sqrt();
    phi(root * (x / mean - 1.0)) + (2.0 * shape / mean).exp() * phi(-root * (x / mean + 1.0))
}

#[test]
fn samples_fit_their_distributions() {
    type Case = (&'static str, fn(f64) -> f64);
    #[rustfmt::skip]
    let cases: [Case; 39] = [
        ("bernoulli(0.3)", |x| 0.7 + 0.3 * x),
        ("beta(1, 3, 2, 5)", |x| Beta::new(2.0, 5.0).unwrap().cdf((x - 1.0) / 2.0)),
        ("binomial(9, 0.3)", |x| Binomial::new(0.3, 9).unwrap().cdf(x as u64)),
        ("bounded_johnson(1, 3, 0.5, 2)", |x| phi(0.5 + 2.0 * ((x - 1.0) / (3.0 - x)).ln())),
        ("cauchy(1, 2)", |x| 0.5 + ((x - 1.0) / 2.0).atan() / PI),
        ("chi_square(5)", |x| gamma(2.5, x / 2.0)),
        ("discrete_uniform(3, 7)", |x| (x - 2.0) / 5.0),
        ("erlang(1, 2, 3)", |x| gamma(3.0, (x - 1.0) / 2.0)),
        ("error(3)", |x| phi(x * 3.0 * 2f64.sqrt())),
        ("expo(2)", |x| 1.0 - (-x / 2.0).exp()),
        ("expo_power(2, 3, 0.5)", |x| 0.5 + (x - 2.0).signum() * gamma(0.25, (x - 2.0).powi(4) / 6.0) / 2.0),
        ("extreme_value_a(1, 2)", |x| 1.0 - (-((x - 1.0) / 2.0).exp()).exp()),
        ("extreme_value_b(1, 2)", |x| (-((1.0 - x) / 2.0).exp()).exp()),
        ("F(3, 6)", |x| FisherSnedecor::new(3.0, 6.0).unwrap().cdf(x)),
        ("gamma(1, 2, 0.6)", |x| gamma(0.6, (x - 1.0) / 2.0)),
        ("geometric(0.3)", |x| 1.0 - 0.7f64.powf(x + 1.0)),
        ("inverse_gaussian(1, 2, 5)", |x| inverse_gaussian(2.0, 5.0, x - 1.0)),
        ("inverse_weibull(1, 2, 3)", |x| (-((x - 1.0) / 2.0).powi(-3)).exp()),
        ("laplace(1, 2)", |x| Laplace::new(1.0, 2.0).unwrap().cdf(x)),
        ("log_laplace(1, 2, 3)", |x| Laplace::new(0.0, 1.0 / 3.0).unwrap().cdf(((x - 1.0) / 2.0).ln())),
        ("log_logistic(1, 2, 3)", |x| 1.0 / (1.0 + ((x - 1.0) / 2.0).powi(-3))),
        ("log_normal(2, 4)", |x| phi(((x / 2.0).ln() + 2f64.ln() / 2.0) / 2f64.ln().sqrt())),
        ("log_series(0.6)", |x| (1..=x as i32).map(|k| -0.6f64.powi(k) / f64::from(k) / 0.4f64.ln()).sum()),
        ("logistic(1, 2)", |x| 1.0 / (1.0 + ((1.0 - x) / 2.0).exp())),
        ("negative_binomial(3, 0.4)", |x| NegativeBinomial::new(3.0, 0.4).unwrap().cdf(x as u64)),
        ("normal(1, 2)", |x| phi((x - 1.0) / 2.0)),
        ("pareto(2, 3)", |x| 1.0 - (2.0 / x).powi(3)),
        ("pearson5(1, 2, 3)", |x| 1.0 - gamma(3.0, 2.0 / (x - 1.0))),
        ("pearson6(1, 2, 3, 4)", |x| Beta::new(3.0, 4.0).unwrap().cdf((x - 1.0) / (x + 1.0))),
        ("poisson(4)", |x| Poisson::new(4.0).unwrap().cdf(x as u64)),
        ("power(1, 3, 5)", |x| ((x - 1.0) / 2.0).powi(5)),
        ("random_walk(1, 2, 3)", |x| 1.0 - inverse_gaussian(2.0, 3.0, 1.0 / (x - 1.0))),
        ("rayleigh(1, 2)", |x| 1.0 - (-((x - 1.0) / 2.0).powi(2)).exp()),
        ("t(4)", |x| StudentsT::new(0.0, 1.0, 4.0).unwrap().cdf(x)),
        ("triangular(1, 2, 5)", |x| Triangular::new(1.0, 5.0, 2.0).unwrap().cdf(x)),
        ("unbounded_johnson(1, 2, -1, 3)", |x| phi(-1.0 + 3.0 * ((x - 1.0) / 2.0).asinh())),
        ("uniform(1, 3)", |x| (x - 1.0) / 2.0),
        ("wald(1, 4)", |x| inverse_gaussian(1.0, 4.0, x - 1.0)),
        ("weibull(1, 2, 3)", |x| 1.0 - (-((x - 1.0) / 2.0).powi(3)).exp()),
    ];
    for (call, cdf) in cases {
        let values = sample(call);
        assert!(statistic(&values, &cdf) < CRITICAL, "{call}");
        assert!(
            statistic(&values, &|x| cdf(x).powf(1.1)) > CRITICAL,
            "the test cannot tell {call} from its neighbour"
        );
    }
}

/// Each figure is the sum of the sizes of 1,500 values that real SLX printed to eight places.
#[test]
fn variates_have_the_digits_of_real_slx() {
    let sums = [
        ("bernoulli(0.75)", 1147.0),
        ("beta(0, 1, 1.5, 5)", 344.204009),
        ("binomial(10, 0.4)", 6069.0),
        ("bounded_johnson(0, 1, 0, 2)", 748.546023),
        ("cauchy(1, 2)", 12810.665236),
        ("chi_square(25)", 37357.49639),
        ("discrete_uniform(1, 10)", 8018.0),
        ("erlang(1, 2, 3)", 10708.271373),
        ("error(3)", 289.190348),
        ("expo(10)", 14346.721112),
        ("expo_power(2, 3, 0.5)", 3021.043914),
        ("extreme_value_a(10, 2)", 13492.716806),
        ("extreme_value_b(10, 2)", 16540.133511),
        ("F(3, 6)", 2237.672171),
        ("gamma(0, 1, 0.2)", 308.284429),
        ("geometric(0.6)", 1072.0),
        ("inverse_gaussian(10, 1, 16)", 16502.174322),
        ("inverse_weibull(10, 1, 3)", 16978.585082),
        ("laplace(1, 2)", 3306.517385),
        ("log_laplace(1, 2, 3)", 4784.078928),
        ("log_logistic(0, 1, 3)", 1866.27604),
        ("log_normal(20, 3)", 30018.693414),
        ("log_series(0.6)", 2511.0),
        ("logistic(5, 2)", 7725.423256),
        ("negative_binomial(5, 0.4)", 11592.0),
        ("normal(10, 3.5)", 15041.467776),
        ("pareto(5, 3)", 11443.031312),
        ("pearson5(1, 2, 3)", 3006.78068),
        ("pearson6(1, 2, 3, 4)", 4554.848891),
        ("poisson(12)", 17920.0),
        ("power(1, 2, 5)", 2748.182714),
        ("random_walk(1, 2, 3)", 2760.914548),
        ("rayleigh(0, 1)", 1367.83332),
        ("triangular(1, 2, 5)", 3934.25403),
        ("unbounded_johnson(0, 1, -3, 2)", 3636.204777),
        ("uniform(10, 20)", 22270.606309),
        ("wald(10, 16)", 16502.174322),
        ("weibull(0, 1, 3)", 1366.036163),
    ];
    for (call, theirs) in sums {
        let ours: f64 = draws(call, 25_000_000, 1500)
            .into_iter()
            .map(f64::abs)
            .sum();
        assert!((ours - theirs).abs() < 1e-6, "{call}: {ours}");
    }
}
