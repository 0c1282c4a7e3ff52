//! `puck federate`: a process for each model, on a broker of its own or on an RTI.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use puck_base::{Limits, Severity};
use puck_federation::fom::Fom;
use puck_federation::helics::Broker;
use puck_federation::hla::{self, Meeting};

use super::screen::Screen;
use super::{Failure, drive, messages};

/// How long the others have to print their reports, once one has failed.
const GRACE: Duration = Duration::from_secs(30);
const GLANCE: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
pub struct Federation {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// On HELICS: how many more federates will join by themselves
    #[arg(long, value_name = "N", default_value_t = 0, requires = "listen")]
    others: usize,
    /// On HELICS: where the broker listens [default: a free port of 127.0.0.1]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    #[command(flatten)]
    hla: OnRti,
    /// Options for each `puck run`
    #[arg(last = true)]
    options: Vec<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "On an HLA RTI")]
struct OnRti {
    /// Join the RTI that this names, in its own form, such as rti://127.0.0.1:14321
    #[arg(long, value_name = "ADDRESS", conflicts_with_all = ["listen", "others"])]
    rti: Option<String>,
    /// A module of the federation object model [default: what `puck fom` writes for the models]
    #[arg(long, value_name = "FILE", requires = "rti")]
    fom: Vec<PathBuf>,
    /// The federation execution's name
    #[arg(long, value_name = "NAME", default_value = "Puck", requires = "rti")]
    federation: String,
    /// Wait for the federate of this name, which is started elsewhere
    #[arg(long, value_name = "NAME", requires = "rti")]
    partner: Vec<String>,
    /// Go on when a federate that was started elsewhere resigns or is lost
    #[arg(long, requires = "rti")]
    may_leave: bool,
    /// The synchronisation point that all achieve before the start
    #[arg(
        long,
        value_name = "LABEL",
        default_value = "ReadyToRun",
        requires = "rti"
    )]
    sync: String,
    /// Start without a synchronisation point
    #[arg(long, requires = "rti", conflicts_with = "sync")]
    no_sync: bool,
}

/// Where the federates meet.
enum Venue {
    Helics(Broker, String),
    Rti {
        meeting: Meeting,
        _folder: tempfile::TempDir,
    },
}

impl Venue {
    /// Gives every federate this error.
    fn abort(&self, why: &str) {
        match self {
            Venue::Helics(broker, _) => broker.abort(why),
            Venue::Rti { meeting, .. } => meeting.abort(why),
        }
    }
}

fn cannot_start(error: std::io::Error) -> Failure {
    Failure::Use(format!("cannot start the federation: {error}"))
}

impl Federation {
    fn on_helics(&self) -> Result<Venue, Failure> {
        let free = || {
            TcpListener::bind("127.0.0.1:0")?
                .local_addr()
                .map(|address| address.to_string())
        };
        let address = self.listen.clone().map_or_else(free, Ok);
        let address = address.map_err(cannot_start)?;
        let broker = Broker::start(&address, self.files.len() + self.others);
        Ok(Venue::Helics(broker.map_err(Failure::Use)?, address))
    }

    fn on_rti(&self, address: &str) -> Result<Venue, Failure> {
        let (wanted, folder) = (&self.hla, tempfile::tempdir().map_err(cannot_start)?);
        let mut modules = wanted.fom.clone();
        if modules.is_empty() {
            let (text, _) = super::fom::of(&self.files, &Limits::default(), Severity::Error)?;
            modules.push(folder.path().join("fom.xml"));
            std::fs::write(&modules[0], text).map_err(cannot_start)?;
        }
        Fom::open(&modules)
            .and(hla::check())
            .map_err(Failure::Use)?;
        let mut settings = hla::Settings::default();
        let modules = modules.iter().map(std::path::absolute);
        settings.modules = modules.collect::<Result<_, _>>().map_err(cannot_start)?;
        settings.address = address.into();
        settings.federation = wanted.federation.clone();
        settings.point = (!wanted.no_sync).then(|| wanted.sync.clone());
        settings.partners = wanted.partner.clone();
        settings.may_leave = wanted.may_leave;
        settings.seats = self.files.len();
        let meeting = Meeting::open(folder.path(), &settings).map_err(cannot_start)?;
        Ok(Venue::Rti {
            meeting,
            _folder: folder,
        })
    }

    pub fn run(&self) -> Result<(), Failure> {
        let venue = match &self.hla.rti {
            Some(address) => self.on_rti(address)?,
            None => self.on_helics()?,
        };
        let (mut children, mut outputs) = (Vec::new(), Vec::new());
        for (seat, file) in self.files.iter().enumerate() {
            let launcher = super::invocation::launcher().map_err(cannot_start)?;
            let mut command = Command::new(&launcher[0]);
            command
                .args(&launcher[1..])
                .arg("run")
                .args(&self.options)
                .arg("--")
                .arg(file);
            match &venue {
                Venue::Helics(_, address) => _ = command.env("PUCK_BROKER", address),
                Venue::Rti { meeting, .. } => meeting.invite(seat, &mut command),
            }
            let mut child = command
                .stdout(Stdio::piped())
                .spawn()
                .map_err(cannot_start)?;
            let (mut pipe, mut output) = (child.stdout.take().expect("it is piped"), Vec::new());
            outputs.push(std::thread::spawn(move || {
                pipe.read_to_end(&mut output).map(|_| output)
            }));
            children.push((seat, file, child));
        }
        let has_failed = watch(children, &venue);
        for output in outputs {
            let output = output.join().expect("reading does not panic");
            let written = output.and_then(|output| {
                let mut screen = Screen::new();
                screen.write_all(&output).and_then(|()| screen.flush())
            });
            super::screen::unless_closed(written).map_err(drive::cannot_write)?;
        }
        if has_failed {
            return Err(Failure::Model);
        }
        let is_needed = || matches!(&venue, Venue::Helics(broker, _) if !broker.has_ended());
        while self.others > 0 && is_needed() && !drive::is_interrupted() {
            std::thread::sleep(GLANCE);
        }
        Ok(())
    }
}

/// Waits for all to end, and tells the rest when one fails or the user interrupts. Gives whether either
/// has happened.
fn watch(mut children: Vec<(usize, &PathBuf, Child)>, venue: &Venue) -> bool {
    let mut failed_at = None;
    drive::listen_for_interrupts();
    while !children.is_empty() {
        if failed_at.is_none() && drive::is_interrupted() {
            venue.abort("it has been interrupted");
            failed_at = Some(Instant::now());
        }
        children.retain_mut(|(seat, file, child)| {
            let Ok(Some(status)) = child.try_wait() else {
                _ = failed_at
                    .is_some_and(|then: Instant| then.elapsed() > GRACE)
                    .then(|| child.kill());
                return true;
            };
            let why = format!("{} has failed ({status})", file.display());
            // The others may have noticed first that it was killed, and failed for that.
            if !status.success() && (failed_at.is_none() || status.code().is_none()) {
                messages::tell(&format!("error: {why}\n"));
            }
            if !status.success() && failed_at.is_none() {
                venue.abort(&why);
                failed_at = Some(Instant::now());
            } else if let (Venue::Rti { meeting, .. }, true) = (venue, status.success()) {
                meeting.excuse(*seat);
            }
            false
        });
        std::thread::sleep(GLANCE);
    }
    failed_at.is_some()
}
