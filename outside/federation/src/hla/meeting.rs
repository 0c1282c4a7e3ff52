//! What the processes of one `puck federate` tell each other, as files in a folder. HLA has no way
//! to say how many federates will come, or whether one that is gone had finished.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};

use crate::Result;

/// Holds a federate's number and the folder, with a colon between them.
const VARIABLE: &str = "PUCK_SEAT";

/// How the federates find the RTI and the others.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The local settings designator, whose form is the RTI's own.
    pub address: String,
    pub federation: String,
    pub modules: Vec<PathBuf>,
    /// The label of the synchronisation point at the start, if there is one.
    pub point: Option<String>,
    /// The federates that are started elsewhere, and are waited for.
    pub partners: Vec<String>,
    /// Whether those may leave while the models go on.
    pub may_leave: bool,
    /// How many models are started together.
    pub seats: usize,
}

/// Its folder, and a file that the command that has opened it keeps locked.
pub struct Meeting(PathBuf, File);

impl Meeting {
    /// The folder must be empty, and last until all the federates have ended.
    pub fn open(folder: &Path, settings: &Settings) -> io::Result<Meeting> {
        let mut settings = settings.clone();
        // An RTI may open files by the letters of the C locale alone.
        for (number, module) in settings.modules.iter_mut().enumerate() {
            if !module.as_os_str().is_ascii() {
                let copy = folder.join(format!("module-{number}.xml"));
                std::fs::copy(&module, &copy)?;
                *module = copy;
            }
        }
        let meeting = Meeting(folder.into(), File::create(folder.join("lock"))?);
        meeting.1.lock()?;
        meeting.post("settings", &serde_json::to_string(&settings)?)?;
        Ok(meeting)
    }

    /// Makes a model that this command runs join the RTI.
    pub fn invite(&self, seat: usize, command: &mut Command) {
        command.env(VARIABLE, format!("{seat}:{}", self.0.display()));
    }

    /// Says that a model has ended, and need not be waited for.
    pub fn excuse(&self, seat: usize) {
        // The others then take it for lost, and say so.
        _ = self.post(&format!("{seat}.left"), "");
    }

    /// Gives every federate this error.
    pub fn abort(&self, why: &str) {
        // They are killed if they do not end.
        _ = self.post("failure", why);
    }

    /// Nobody sees half of it.
    fn post(&self, name: &str, text: &str) -> io::Result<()> {
        let draft = self.0.join(format!("{name}.{}", std::process::id()));
        std::fs::write(&draft, text)?;
        std::fs::rename(draft, self.0.join(name))
    }

    fn notice(&self, name: &str) -> Option<String> {
        std::fs::read_to_string(self.0.join(name)).ok()
    }
}

/// One federate's place at a meeting.
pub struct Seat {
    meeting: Meeting,
    number: usize,
    pub(super) settings: Settings,
}

impl Seat {
    /// `None` unless this process has been invited.
    pub fn own() -> Option<Result<Seat>> {
        let invitation = std::env::var(VARIABLE).ok()?;
        let read = || {
            let (number, folder) = invitation.split_once(':')?;
            let lock = File::open(Path::new(folder).join("lock")).ok()?;
            let meeting = Meeting(folder.into(), lock);
            Some(Seat {
                number: number.parse().ok()?,
                settings: serde_json::from_str(&meeting.notice("settings")?).ok()?,
                meeting,
            })
        };
        Some(read().ok_or(format!(
            "{VARIABLE} is set, but not by a running puck federate"
        )))
    }

    pub(super) fn take(&self, name: &str) -> Result {
        let posted = self.meeting.post(&format!("{}.joined", self.number), name);
        posted.map_err(|error| format!("cannot write in {}: {error}", self.meeting.0.display()))
    }

    pub(super) fn leave(&self) {
        self.meeting.excuse(self.number);
    }

    pub(super) fn others(&self) -> impl Iterator<Item = usize> + use<> {
        let own = self.number;
        (0..self.settings.seats).filter(move |seat| *seat != own)
    }

    pub(super) fn name_at(&self, seat: usize) -> Option<String> {
        self.meeting.notice(&format!("{seat}.joined"))
    }

    pub(super) fn has_left(&self, seat: usize) -> bool {
        self.meeting.notice(&format!("{seat}.left")).is_some()
    }

    pub(super) fn failure(&self) -> Option<String> {
        let is_orphan = self.meeting.1.try_lock_shared().is_ok();
        let orphaned = is_orphan.then(|| "puck federate has been killed".into());
        self.meeting.notice("failure").or(orphaned)
    }
}
