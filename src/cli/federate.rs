//! `puck federate`: a broker, and a process for each model.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use puck_federation::helics::Broker;

use super::screen::Screen;
use super::{Failure, drive, messages};

/// How long the others have to print their reports, once one has failed.
const GRACE: Duration = Duration::from_secs(30);
const GLANCE: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
pub struct Federation {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// How many more federates will join by themselves
    #[arg(long, value_name = "N", default_value_t = 0, requires = "listen")]
    others: usize,
    /// Where the broker listens [default: a free port of 127.0.0.1]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Options for each `puck run`
    #[arg(last = true)]
    options: Vec<String>,
}

impl Federation {
    pub fn run(&self) -> Result<(), Failure> {
        let cannot =
            |error: std::io::Error| Failure::Use(format!("cannot start the federation: {error}"));
        let free = || {
            TcpListener::bind("127.0.0.1:0")?
                .local_addr()
                .map(|address| address.to_string())
        };
        let address = self.listen.clone().map_or_else(free, Ok).map_err(cannot)?;
        let broker =
            Broker::start(&address, self.files.len() + self.others).map_err(Failure::Use)?;
        let (mut children, mut outputs) = (Vec::new(), Vec::new());
        for file in &self.files {
            let launcher = super::invocation::launcher().map_err(cannot)?;
            let mut command = Command::new(&launcher[0]);
            command
                .args(&launcher[1..])
                .arg("run")
                .args(&self.options)
                .arg("--")
                .arg(file)
                .env("PUCK_BROKER", &address);
            let mut child = command.stdout(Stdio::piped()).spawn().map_err(cannot)?;
            let (mut pipe, mut output) = (child.stdout.take().expect("it is piped"), Vec::new());
            outputs.push(std::thread::spawn(move || {
                pipe.read_to_end(&mut output).map(|_| output)
            }));
            children.push((file, child));
        }
        let has_failed = watch(children, &broker);
        for output in outputs {
            let output = output.join().expect("reading does not panic");
            let written = output.and_then(|output| {
                let mut screen = Screen::new();
                screen.write_all(&output).and_then(|()| screen.flush())
            });
            super::screen::unless_closed(written).map_err(drive::cannot_write)?;
        }
        while !has_failed && self.others > 0 && !broker.has_ended() {
            std::thread::sleep(GLANCE);
        }
        if has_failed {
            Err(Failure::Model)
        } else {
            Ok(())
        }
    }
}

/// Waits for all to end, and tells the rest when one fails. Gives whether one has.
fn watch(mut children: Vec<(&PathBuf, Child)>, broker: &Broker) -> bool {
    let mut failed_at = None;
    while !children.is_empty() {
        children.retain_mut(|(file, child)| {
            let Ok(Some(status)) = child.try_wait() else {
                _ = failed_at
                    .is_some_and(|then: Instant| then.elapsed() > GRACE)
                    .then(|| child.kill());
                return true;
            };
            if !status.success() && failed_at.is_none() {
                let why = format!("{} has failed ({status})", file.display());
                messages::tell(&format!("error: {why}\n"));
                broker.abort(&why);
                failed_at = Some(Instant::now());
            }
            false
        });
        std::thread::sleep(GLANCE);
    }
    failed_at.is_some()
}
