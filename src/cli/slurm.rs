//! Hands an experiment's shards to Slurm as a job array, with a merge that waits for them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use clap::ValueEnum;
use puck_output::quoted;

use super::experiment::Destination;
use super::output::Style;

/// Gives the job's number and, where there are several, the name of its cluster.
fn sbatch(options: &[String], command: &str) -> Result<(String, Option<String>), String> {
    let submit = || {
        let mut sbatch = Command::new("sbatch");
        sbatch.arg("--parsable").args(options);
        let mut child = sbatch
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        // If it has refused already, what it says is of more use than the broken pipe.
        _ = child
            .stdin
            .take()
            .map(|mut script| writeln!(script, "#!/bin/sh\nexec {command}"));
        child.wait_with_output()
    };
    let answer = submit().map_err(|error| format!("cannot run Slurm's sbatch: {error}"))?;
    match answer.status.success() {
        true => {
            let text = String::from_utf8_lossy(&answer.stdout);
            let mut parts = text.trim().split(';').map(String::from);
            Ok((parts.next().unwrap_or_default(), parts.next()))
        }
        false => Err(format!(
            "Slurm has refused the job: {}",
            String::from_utf8_lossy(&answer.stderr).trim()
        )),
    }
}

/// This command's own arguments, without `--slurm` and its count.
fn own_arguments() -> Vec<String> {
    let given = super::invocation::current().words.get().cloned();
    let given = given.unwrap_or_else(|| std::env::args_os().skip(1).collect());
    let mut words = given
        .iter()
        .map(|word| word.to_string_lossy().into_owned())
        .peekable();
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        if word == "--slurm" {
            words.next_if(|next| !next.starts_with('-'));
        } else if !word.starts_with("--slurm=") {
            kept.push(word);
        }
    }
    kept
}

pub(crate) fn submit(
    shards: usize,
    jobs: Option<usize>,
    folder: &Path,
    destination: &Destination,
) -> Result<(), String> {
    let program = super::invocation::launcher()
        .map_err(|error| format!("cannot find this program's own file: {error}"))?;
    let program: Vec<_> = program
        .iter()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let log = |name| {
        format!(
            "--output={}/{name}.log",
            folder.display().to_string().replace('%', "%%")
        )
    };

    // Left to itself, a shard would use every processor of its node.
    let (threads, limit) = (jobs.unwrap_or(1), jobs.is_none().then(|| "--jobs=1".into()));
    let shard = quoted([program.clone(), own_arguments(), Vec::from_iter(limit)].concat());
    let options = [
        format!("--array=1-{shards}"),
        format!("--cpus-per-task={threads}"),
        "--job-name=puck".into(),
        log("shard-%a"),
    ];
    let (array, cluster) = sbatch(
        &options,
        &format!("{shard} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\""),
    )?;

    let format = destination
        .format
        .to_possible_value()
        .map_or(String::new(), |value| value.get_name().into());
    let extension = if matches!(destination.format, Style::Table | Style::Classic) {
        "txt"
    } else {
        &format
    };
    let summary = destination
        .output
        .clone()
        .unwrap_or_else(|| folder.join("summary").with_extension(extension));
    let (folder, summary) = (folder.display().to_string(), summary.display().to_string());
    let merge = [
        "experiment",
        "merge",
        "--format",
        &format,
        &format!("--output={summary}"),
        "--",
        &folder,
    ]
    .map(String::from);
    // A shard with a failed replication ends in an error, and the others still count.
    let mut options = vec![
        format!("--dependency=afterany:{array}"),
        "--job-name=puck-merge".into(),
        log("merge"),
    ];
    options.extend(cluster.iter().map(|name| format!("--clusters={name}")));
    let place = cluster.map_or(String::new(), |name| format!(" on cluster {name}"));
    let (running, merge) = (
        format!("job {array}{place} runs {shards} shards"),
        quoted([&program[..], &merge].concat()),
    );
    let (last, _) = sbatch(&options, &merge).map_err(|why| {
        format!("{running}, but there is no job for their merge. {why}\n  when they have ended, run: {merge}")
    })?;
    super::messages::tell(&format!(
        "{running}, and job {last} then writes {summary}\n"
    ));
    Ok(())
}
