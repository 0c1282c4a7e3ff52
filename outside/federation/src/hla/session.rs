//! A federate's life on an RTI: joining, the start, waiting for callbacks, and noticing who is gone.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::Seat;
use super::wrapper::{Ambassador, Callback, Kind};
use crate::fom::Class;
use crate::{END_OF_TIME, Result};

/// The longest wait for a callback, between looks at the meeting.
const GLANCE: Duration = Duration::from_millis(20);
/// After this long without a callback, the RTI is asked for a sign of life.
const QUIET: Duration = Duration::from_secs(3);
/// And after this long it is taken for lost.
const SILENCE: Duration = Duration::from_secs(20);
/// What the RTI is given to spread a declaration that comes after the start.
const ROUTING: Duration = Duration::from_millis(200);

#[derive(Clone, Copy)]
enum Partner {
    /// Started by the same command.
    Seated(usize),
    Foreign,
    /// A foreign one that has left, with the latest time that it can have reached.
    Gone(f64),
    Finished,
}

pub(super) struct Session {
    rti: Ambassador,
    pub name: String,
    seat: Seat,
    lookahead: f64,
    has_started: bool,
    granted: f64,
    /// At the last grant, another federate has regulated time.
    is_bounded: bool,
    /// When the meeting was last asked for a failure.
    glanced: Instant,
    partners: BTreeMap<String, Partner>,
    /// The labels that have been announced.
    points: BTreeSet<String>,
    arrived: Vec<Callback>,
}

impl Session {
    pub(super) fn join(seat: Seat, name: &str, lookahead: f64) -> Result<Session> {
        let settings = seat.settings.clone();
        let (address, federation) = (&settings.address, &settings.federation);
        let rti = Ambassador::connect(address)
            .map_err(|why| format!("cannot reach the RTI at {address}: {why}"))?;
        let modules = Vec::from_iter(settings.modules.iter().map(|file| file.to_string_lossy()));
        rti.join(
            name,
            federation,
            &Vec::from_iter(modules.iter().map(|file| &**file)),
        )
        .map_err(|why| format!("{name} cannot join the federation {federation}: {why}"))?;
        let mut session = Session {
            rti,
            name: name.into(),
            seat,
            lookahead,
            has_started: false,
            granted: 0.0,
            is_bounded: false,
            glanced: Instant::now(),
            partners: BTreeMap::new(),
            points: BTreeSet::new(),
            arrived: Vec::new(),
        };
        session.call(|rti| rti.regulate(lookahead))?;
        session.await_callback(|callback| callback.kind == Kind::Regulating)?;
        session.call(Ambassador::constrain)?;
        let enabled = session.await_callback(|callback| callback.kind == Kind::Constrained)?;
        session.granted = enabled.time.unwrap_or_default();
        Ok(session)
    }

    /// Says what a library's user cannot be told in any other way while the library waits.
    pub(super) fn tell(&self, severity: &str, text: &str) {
        use std::io::Write;
        _ = writeln!(std::io::stderr(), "{severity}: {}: {text}", self.name);
    }

    fn lost(&mut self, why: &str) -> String {
        self.rti.is_abandoned = true;
        let address = &self.seat.settings.address;
        format!("the RTI at {address} is lost: {why}")
    }

    pub(super) fn call<T>(&mut self, service: impl FnOnce(&Ambassador) -> Result<T>) -> Result<T> {
        if self.rti.is_abandoned {
            return Err(self.lost("it has not come back"));
        }
        service(&self.rti).map_err(|why| {
            match why.starts_with("NotConnected") || why.starts_with("FederateNotExecutionMember") {
                true => self.lost(&why),
                false => format!("the RTI refuses: {why}"),
            }
        })
    }

    /// Deals with callbacks until `is_done`, which sees each one, and is asked at each glance too.
    /// If that takes long, it says once what it waits for.
    fn wait<T>(
        &mut self,
        mut reason: Option<String>,
        mut is_done: impl FnMut(&mut Session, Option<Callback>) -> Result<Option<T>>,
    ) -> Result<T> {
        let (begun, mut heard, mut has_probed) = (Instant::now(), Instant::now(), false);
        let mut callback = None;
        loop {
            if let Some(result) = is_done(self, callback)? {
                return Ok(result);
            }
            if self.glanced.elapsed() > GLANCE {
                self.glanced = Instant::now();
                if let Some(why) = self.seat.failure() {
                    return Err(format!("the federation has broken down: {why}"));
                }
            }
            callback = self.call(|rti| rti.next(GLANCE.as_secs_f64()))?;
            if let Some(new) = callback {
                (heard, has_probed) = (Instant::now(), false);
                callback = self.handle(new)?;
            } else if heard.elapsed() > QUIET && !has_probed {
                // The time counts from the question, in case this process has been suspended.
                (heard, has_probed) = (Instant::now(), true);
                self.call(Ambassador::probe)?;
            } else if heard.elapsed() > SILENCE {
                return Err(self.lost(&format!(
                    "it has not answered for {} seconds",
                    SILENCE.as_secs()
                )));
            }
            if let Some(reason) = reason.take_if(|_| begun.elapsed() > QUIET) {
                self.tell("note", &format!("waiting for {reason}"));
            }
        }
    }

    /// Gives it back unless it is a message.
    fn handle(&mut self, callback: Callback) -> Result<Option<Callback>> {
        match callback.kind {
            Kind::Lost => return Err(self.lost(&callback.subject)),
            Kind::Interaction | Kind::Update | Kind::Removal => {
                if !callback.sender.is_empty() && callback.sender != self.name {
                    let sender = callback.sender.clone();
                    self.partners.entry(sender).or_insert(Partner::Foreign);
                }
                self.arrived.push(callback);
                return Ok(None);
            }
            Kind::PointAnnounced => {
                let label = &callback.subject;
                self.points.insert(label.clone());
                // A model knows nothing of other points, and must not hold them up.
                if self.has_started || self.seat.settings.point.as_ref() != Some(label) {
                    self.call(|rti| rti.achieve_point(label))?;
                }
            }
            _ => {}
        }
        Ok(Some(callback))
    }

    pub(super) fn await_callback(&mut self, is_it: impl Fn(&Callback) -> bool) -> Result<Callback> {
        self.wait(None, |_, callback| Ok(callback.filter(&is_it)))
    }

    /// Waits until the RTI has dealt with all that has been said so far. It learns the routes from
    /// publishers to subscribers in the background, and a message that is ahead of them is lost.
    fn settle(&mut self) -> Result {
        self.call(Ambassador::probe)?;
        let answer = self.await_callback(|callback| callback.kind == Kind::Answered);
        answer.map(drop)
    }

    pub(super) fn declare(&mut self, class: &Class, publishes: bool) -> Result {
        self.call(|rti| rti.declare(class, publishes))?;
        if self.has_started {
            // The others' part in it cannot be waited for.
            self.settle()?;
            std::thread::sleep(ROUTING);
        }
        Ok(())
    }

    /// For a message.
    pub(super) fn earliest_stamp(&self) -> f64 {
        self.granted + self.lookahead
    }

    /// Waits for the others. It comes as late as it can, so that the model has subscribed by then.
    pub(super) fn start(&mut self) -> Result {
        if self.has_started {
            return Ok(());
        }
        self.settle()?;
        self.seat.take(&self.name)?;
        for seat in self.seat.others() {
            self.wait(None, |session, _| {
                let name = session.seat.name_at(seat);
                if let Some(name) = &name
                    && session.call(|rti| rti.is_joined(name))?
                {
                    session.partners.insert(name.clone(), Partner::Seated(seat));
                    return Ok(Some(()));
                }
                Ok(session.seat.has_left(seat).then_some(()))
            })?;
        }
        for name in self.seat.settings.partners.clone() {
            self.wait(
                Some(format!("the federate {name} to join")),
                |session, _| Ok(session.call(|rti| rti.is_joined(&name))?.then_some(())),
            )?;
            self.partners.entry(name).or_insert(Partner::Foreign);
        }
        self.settle()?;
        if let Some(label) = self.seat.settings.point.clone() {
            self.synchronise(&label)?;
        }
        self.is_bounded = self.call(Ambassador::is_bounded)?;
        self.has_started = true;
        Ok(())
    }

    fn synchronise(&mut self, label: &str) -> Result {
        let is_about =
            |kind| move |callback: &Callback| callback.kind == kind && callback.subject == label;
        // Once this federate has achieved it the point may be over, and a late request would make it anew.
        if !self.points.contains(label) {
            self.call(|rti| rti.register_point(label))?;
            self.await_callback(is_about(Kind::PointRegistered))?;
        }
        let reason = || {
            Some(format!(
                "every federate to achieve the synchronisation point {label}"
            ))
        };
        self.wait(reason(), |session, _| {
            Ok(session.points.contains(label).then_some(()))
        })?;
        self.call(|rti| rti.achieve_point(label))?;
        self.wait(reason(), |_, callback| {
            Ok(callback.filter(is_about(Kind::PointReached)))
        })?;
        Ok(())
    }

    /// Gives the granted time, and the messages that have come.
    pub(super) fn request(&mut self, time: f64, stops_early: bool) -> Result<(f64, Vec<Callback>)> {
        self.start()?;
        // A federate that has joined late starts at the federation's time.
        if time > self.granted {
            self.call(|rti| rti.request(time, stops_early))?;
            let grant = self.await_callback(|callback| callback.kind == Kind::Grant)?;
            self.granted = grant.time.unwrap_or(time);
        }
        self.call_the_roll(time)?;
        Ok((self.granted, std::mem::take(&mut self.arrived)))
    }

    /// An RTI goes on without a federate that is gone, and does not tell whether it had finished.
    fn call_the_roll(&mut self, requested: f64) -> Result {
        // The part of OpenRTI in this process goes on alone if its server closes the connection. It
        // still lists the others then, but they no longer hold this federate's time back.
        let is_bounded = self.call(Ambassador::is_bounded)?;
        let is_cut_off = std::mem::replace(&mut self.is_bounded, is_bounded) && !is_bounded;
        let (mut listed, mut missed) = (Vec::new(), Vec::new());
        for (name, partner) in self.partners.clone() {
            let has_left = |seat| is_cut_off && self.seat.has_left(seat);
            match partner {
                Partner::Gone(_) | Partner::Finished => {}
                Partner::Seated(seat) if has_left(seat) => missed.push(name),
                _ if self.call(|rti| rti.is_joined(&name))? => listed.push(name),
                _ => missed.push(name),
            }
        }
        if is_cut_off
            && listed
                .iter()
                .any(|name| matches!(self.partners[name], Partner::Seated(_)))
        {
            return Err(format!(
                "the federation has broken down: the RTI at {} is lost, or another federate has been killed",
                self.seat.settings.address
            ));
        } else if is_cut_off && listed.len() == self.partners.len() {
            missed = listed;
        }
        for name in missed {
            let fate = match self.partners[&name] {
                Partner::Seated(seat) if !self.seat.has_left(seat) => {
                    return Err(format!(
                        "the federation has broken down: the federate {name} is gone without resigning"
                    ));
                }
                // It may have run to the same end as this one, which is a lookahead ahead at most.
                Partner::Foreign if !self.seat.settings.may_leave => {
                    Partner::Gone(requested + self.lookahead)
                }
                _ => Partner::Finished,
            };
            self.partners.insert(name, fate);
        }
        for (name, partner) in &self.partners {
            let circumstance = match *partner {
                Partner::Gone(_) if self.granted >= END_OF_TIME => {
                    "while the model waits for a message".into()
                }
                Partner::Gone(latest) if self.granted > latest => {
                    format!("by the time {latest}; to go on without it, give --may-leave")
                }
                _ => continue,
            };
            return Err(format!(
                "the federate {name} has resigned or been lost, {circumstance}"
            ));
        }
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.seat.leave();
    }
}
