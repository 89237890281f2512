//! Timing whole processes, and comparing what they print.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// The exit code of `timeout` when the time is up.
const TIMED_OUT: i32 = 124;

/// A command whose output goes to a file.
pub(super) struct Run {
    words: Vec<OsString>,
    output: PathBuf,
}

/// A line of `probxml query --format jsonl`.
#[derive(Debug, Deserialize)]
pub(super) struct Answer {
    pub(super) probability: f64,
    pub(super) path: String,
    pub(super) id: serde_json::Value,
}

impl Run {
    pub(super) fn new(program: impl AsRef<OsStr>, output: PathBuf) -> Self {
        Run { words: vec![program.as_ref().to_owned()], output }
    }

    pub(super) fn arg(mut self, word: impl AsRef<OsStr>) -> Self {
        self.words.push(word.as_ref().to_owned());
        self
    }

    pub(super) fn args<'a>(self, words: impl IntoIterator<Item = &'a str>) -> Self {
        words.into_iter().fold(self, Run::arg)
    }

    /// Runs it, and returns the seconds from its start to its exit.
    pub(super) fn time(&self) -> Result<f64> {
        let (status, seconds) = self.wait(self.command(&[])?)?;
        self.check(status)?;
        Ok(seconds)
    }

    /// The same, or `None` if it had to be stopped.
    pub(super) fn time_within(&self, limit: u32) -> Result<Option<f64>> {
        let (status, seconds) = self.wait(self.command(&["timeout", &limit.to_string()])?)?;
        if status.code() == Some(TIMED_OUT) {
            return Ok(None);
        }
        self.check(status).map(|()| Some(seconds))
    }

    /// Runs it, and returns its peak resident bytes, mapped files aside. The kernel keeps no such
    /// peak, so this is the greater of two lower bounds: the most anonymous memory seen in frequent
    /// samples, and the true peak of all memory less the most mapped memory seen.
    pub(super) fn peak_memory(&self) -> Result<f64> {
        let mut child = self.command(&[])?.spawn()?;
        let mut peaks = [("RssAnon:", 0u64), ("RssFile:", 0), ("VmHWM:", 0)];
        let status = loop {
            let text =
                fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            for (label, peak) in &mut peaks {
                let line = text.lines().find_map(|line| line.strip_prefix(*label));
                let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse().ok());
                *peak = kibibytes.unwrap_or(0).max(*peak);
            }
            if let Some(status) = child.try_wait()? {
                break status;
            }
            std::thread::sleep(Duration::from_micros(100));
        };
        self.check(status)?;
        let [anonymous, mapped, all] = peaks.map(|peak| peak.1);
        ensure!(all > 0, "measuring memory needs Linux's /proc");
        Ok(anonymous.max(all.saturating_sub(mapped)) as f64 * 1024.0)
    }

    /// What its last run printed.
    pub(super) fn output(&self) -> Result<String> {
        Ok(fs::read_to_string(&self.output)?)
    }

    pub(super) fn answers(&self) -> Result<Vec<Answer>> {
        self.output()?.lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
    }

    fn command(&self, prefix: &[&str]) -> Result<Command> {
        let mut words = prefix.iter().map(OsString::from).chain(self.words.iter().cloned());
        let mut command = Command::new(words.next().context("no program")?);
        command.args(words).stdin(Stdio::null());
        command.stdout(fresh_file(&self.output)?).stderr(fresh_file(&self.errors())?);
        Ok(command)
    }

    fn wait(&self, mut command: Command) -> Result<(ExitStatus, f64)> {
        let start = Instant::now();
        let status = command.status().with_context(|| format!("cannot run {:?}", self.words))?;
        Ok((status, start.elapsed().as_secs_f64()))
    }

    fn errors(&self) -> PathBuf {
        self.output.with_extension("err")
    }

    fn check(&self, status: ExitStatus) -> Result<()> {
        let said = || fs::read_to_string(self.errors()).unwrap_or_default();
        ensure!(status.success(), "{:?} ended with {status}: {}", self.words, said());
        Ok(())
    }
}

/// Not a truncated one, which some file systems write to disk as soon as it is closed.
fn fresh_file(path: &Path) -> Result<File> {
    if path.exists() {
        fs::remove_file(path)?;
    }
    Ok(File::create(path)?)
}

/// The seconds that one command took in each round.
pub(super) struct Times(Vec<f64>);

impl Times {
    pub(super) fn median(&self) -> f64 {
        median(self.0.iter().copied())
    }

    /// The median of the ratios within each round.
    pub(super) fn over(&self, other: &Times) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(own, other)| own / other))
    }

    /// Adds another command's times, round by round.
    pub(super) fn add(&mut self, other: &Times) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own += other);
    }

    pub(super) fn zero(rounds: usize) -> Times {
        Times(vec![0.0; rounds])
    }
}

/// Runs the commands in turn, once to warm the caches and then for `rounds` timed rounds.
pub(super) fn race(runs: &[&Run], rounds: usize) -> Result<Vec<Times>> {
    let mut times: Vec<Times> = runs.iter().map(|_| Times(Vec::new())).collect();
    for round in 0..=rounds {
        for (run, times) in runs.iter().zip(&mut times) {
            times.0.extend(Some(run.time()?).filter(|_| round > 0));
        }
    }
    Ok(times)
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    values[last / 2].midpoint(values[values.len() / 2])
}

/// Checks that two runs of `probxml` printed the same answers, and returns how many.
pub(super) fn agree(first: &Run, second: &Run) -> Result<usize> {
    let by_path = |run: &Run| -> Result<HashMap<String, f64>> {
        Ok(run.answers()?.into_iter().map(|answer| (answer.path, answer.probability)).collect())
    };
    let expected = by_path(first)?;
    let differ = || format!("{:?} and {:?} disagree", first.words, second.words);
    same_probabilities(&expected, &by_path(second)?, |p| 1e-9 * p).with_context(differ)?;
    Ok(expected.len())
}

pub(super) fn same_probabilities(
    expected: &HashMap<String, f64>,
    found: &HashMap<String, f64>,
    tolerance: impl Fn(f64) -> f64,
) -> Result<()> {
    ensure!(expected.len() == found.len(), "{} answers against {}", expected.len(), found.len());
    for (node, &probability) in expected {
        let other = found.get(node).copied().unwrap_or(f64::NAN);
        let close = (probability - other).abs() <= tolerance(probability);
        ensure!(close, "{node} has {probability} against {other}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_the_median_of_the_rounds_ratios() {
        assert_eq!(Times(vec![1.0, 8.0, 9.0]).over(&Times(vec![1.0, 2.0, 3.0])), 3.0);
        assert_eq!(median([4.0, 1.0, 2.0, 9.0]), 3.0);
    }

    #[test]
    fn answers_must_have_the_same_nodes_and_probabilities() {
        let answers = |pairs: &[(&str, f64)]| pairs.iter().map(|&(n, p)| (n.into(), p)).collect();
        let check = |found| same_probabilities(&answers(&[("a", 0.5)]), &answers(found), |_| 1e-9);
        assert!(check(&[("a", 0.5)]).is_ok());
        for wrong in [&[("a", 0.6)][..], &[("b", 0.5)], &[], &[("a", 0.5), ("b", 0.5)]] {
            assert!(check(wrong).is_err(), "{wrong:?}");
        }
    }
}
