//! The mean of independent observations, with its 95% confidence interval by Student's t.

use std::f64::consts::FRAC_PI_2;

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

const CONFIDENCE: f64 = 0.95;

/// What the replications so far say of each variable of each result.
#[derive(Default)]
pub(crate) struct Estimates {
    replications: u64,
    results: IndexMap<String, IndexMap<String, Moments>>,
}

/// The running mean and spread of a variable, by Welford's method.
#[derive(Default)]
struct Moments {
    count: u64,
    mean: f64,
    /// The sum of the squared distances from the mean.
    squares: f64,
}

impl Estimates {
    /// Adds the results of one more replication: for each path, an object of variables.
    pub(super) fn add(&mut self, results: Vec<(String, Value)>) {
        self.replications += 1;
        for (path, result) in results {
            let Value::Object(variables) = result else { continue };
            let known = self.results.entry(path).or_default();
            // The statistics of a sink that has got nothing are 0, but that is no observation.
            let is_empty_sink =
                variables.get("count") == Some(&0.into()) && variables.contains_key("deviation");
            for (name, value) in variables {
                let is_observed = !is_empty_sink || name == "count";
                let moments = known.entry(name).or_default();
                if is_observed
                    && let Some(number) = value.as_f64().or(value.as_bool().map(f64::from))
                {
                    moments.add(number);
                }
            }
        }
    }

    pub(crate) fn replications(&self) -> u64 {
        self.replications
    }

    /// For each path, an object with `mean`, `low` and `high` for each variable. All three are `null`
    /// if any replication had no number there, and the last two if there was only one replication.
    pub(crate) fn intervals(&self) -> Vec<(&str, Value)> {
        let count = self.replications as f64;
        let factor = if self.replications > 1 { student(self.replications - 1) } else { f64::NAN };
        let mut intervals: Vec<(&str, Value)> = Vec::new();
        for (path, variables) in &self.results {
            let mut fields = Map::new();
            for (name, moments) in variables {
                let mean = if moments.count == self.replications { moments.mean } else { f64::NAN };
                let margin = factor * (moments.squares / (count - 1.0) / count).sqrt();
                let interval = json!({"mean": mean, "low": mean - margin, "high": mean + margin});
                fields.insert(name.clone(), interval);
            }
            intervals.push((path, Value::Object(fields)));
        }
        intervals
    }
}

impl Moments {
    fn add(&mut self, number: f64) {
        self.count += 1;
        let distance = number - self.mean;
        self.mean += distance / self.count as f64;
        self.squares += distance * (number - self.mean);
    }
}

/// The `t` for which Student's distribution lies between `-t` and `t` with the chance `CONFIDENCE`.
fn student(freedom: u64) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..64 {
        let middle = f64::midpoint(low, high);
        if chance_within(middle, freedom) < CONFIDENCE { low = middle } else { high = middle }
    }
    (freedom as f64).sqrt() * high.tan()
}

/// The chance that Student's distribution is within `√freedom · tan(angle)` of zero. For whole degrees
/// of freedom that is a finite sum of powers of the cosine.
fn chance_within(angle: f64, freedom: u64) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantiles_are_those_of_scipy() {
        for (freedom, wanted) in [
            (1, 12.706204736174694),
            (2, 4.302652729749462),
            (3, 3.1824463052837078),
            (4, 2.7764451051977934),
            (29, 2.045229642132703),
            (1000, 1.9623390808264083),
            (99999, 1.9599877077718442),
        ] {
            assert!((student(freedom) / wanted - 1.0).abs() < 1e-9, "{freedom}");
        }
    }

    #[test]
    fn a_variable_that_one_replication_lacks_has_no_estimate() {
        let mut estimates = Estimates::default();
        estimates.add(vec![("s".to_owned(), json!({"a": 0.1, "b": 1}))]);
        estimates.add(vec![("s".to_owned(), json!({"a": 0.1, "b": null}))]);
        let wanted = json!({
            "a": {"mean": 0.1, "low": 0.1, "high": 0.1},
            "b": {"mean": null, "low": null, "high": null},
        });
        assert_eq!(estimates.intervals(), [("s", wanted)]);
    }
}
