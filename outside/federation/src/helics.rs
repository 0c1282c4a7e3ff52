//! HELICS as an engine. Its C library is loaded when it is first needed.

use std::ffi::{CString, c_void};
use std::sync::LazyLock;

use libloading::Library;

use crate::chars::{Chars, c, text};
use crate::pieces::{self, Unfinished};
use crate::{Engine, Result, installation};

type Handle = *mut c_void;

const OUTPUT_DELAY: i32 = 150;
/// Keeps its log off the model's output, bounds the wait for a peer that is not there, and makes room
/// for the longest piece of a message. The usual room is 4,096 bytes.
const MANNERS: &str =
    "--loglevel=no_print --timeout=10s --networktimeout=5s --tick=2s --maxsize=65536";

#[repr(C)]
struct Error(i32, Chars);

static LIBRARY: LazyLock<Result<Library>> = LazyLock::new(installation::load);

/// Whether HELICS can be loaded, or else what to do.
pub fn check() -> Result {
    LIBRARY.as_ref().map(|_| ()).map_err(Clone::clone)
}

/// Calls a function of `helics.h`. One without a last parameter for errors ignores that argument.
macro_rules! helics {
    ($name:ident($($value:expr => $kind:ty),*) -> $result:ty) => {
        LIBRARY.as_ref().map_err(Clone::clone).and_then(|library| {
            let mut error = Error(0, std::ptr::null());
            // SAFETY: the types are those of `helics.h`, and the handles are live.
            let function = unsafe { library.get::<unsafe extern "C" fn($($kind,)* &mut Error) -> $result>(stringify!($name).as_bytes()) };
            let result = unsafe { function.map_err(|error| error.to_string())?($($value,)* &mut error) };
            if error.0 == 0 { Ok(result) } else { Err(unsafe { text(error.1) }) }
        })
    };
}

fn split(address: &str) -> Result<(&str, u16)> {
    let parts = address
        .rsplit_once(':')
        .and_then(|(host, port)| Some((host, port.parse().ok()?)));
    let is_host = |(host, _): &(&str, u16)| {
        host.chars()
            .all(|c| c.is_ascii_alphanumeric() || ".-:".contains(c))
    };
    parts
        .filter(is_host)
        .ok_or(format!("a broker's address is HOST:PORT, not {address}"))
}

pub struct Helics {
    federate: Handle,
    endpoint: Handle,
    others: Vec<CString>,
    unfinished: Unfinished,
}

// SAFETY: HELICS's handles belong to no thread.
unsafe impl Send for Helics {}

impl Helics {
    /// Returns when all the federates have joined. Each has one endpoint, of its own name.
    pub fn join(name: &str, broker: &str, lookahead: f64) -> Result<Helics> {
        let (host, port) = check().and(split(broker))?;
        let settings = c(&format!(
            "--federates=1 --broker_address={host} --brokerport={port} --local_interface=127.0.0.1 {MANNERS}"
        ));
        let info = helics!(helicsCreateFederateInfo() -> Handle)?;
        helics!(helicsFederateInfoSetCoreTypeFromString(info => Handle, c"tcpss".as_ptr() => Chars) -> ())?;
        helics!(helicsFederateInfoSetCoreInitString(info => Handle, settings.as_ptr() => Chars) -> ())?;
        helics!(helicsFederateInfoSetTimeProperty(info => Handle, OUTPUT_DELAY => i32, lookahead => f64) -> ())?;
        let (own, refusal) = (c(name), |why| {
            format!("cannot join the broker at {broker}: {why}")
        });
        let federate =
            helics!(helicsCreateMessageFederate(own.as_ptr() => Chars, info => Handle) -> Handle);
        helics!(helicsFederateInfoFree(info => Handle) -> ())?;
        let federate = federate.map_err(refusal)?;
        let endpoint = helics!(helicsFederateRegisterGlobalEndpoint(federate => Handle, own.as_ptr() => Chars, c"".as_ptr() => Chars) -> Handle);
        let mut joined = Helics {
            federate,
            endpoint: endpoint.map_err(refusal)?,
            others: Vec::new(),
            unfinished: Unfinished::default(),
        };
        helics!(helicsFederateEnterExecutingMode(federate => Handle) -> ()).map_err(refusal)?;

        let query = helics!(helicsCreateQuery(c"root".as_ptr() => Chars, c"endpoints".as_ptr() => Chars) -> Handle)?;
        let answer = helics!(helicsQueryExecute(query => Handle, federate => Handle) -> Chars)
            .map(|chars| unsafe { text(chars) });
        helics!(helicsQueryFree(query => Handle) -> ())?;
        let names: Vec<String> = answer
            .and_then(|answer| serde_json::from_str(&answer).map_err(|_| answer))
            .map_err(refusal)?;
        joined.others = names
            .iter()
            .filter(|other| *other != name)
            .map(|other| c(other))
            .collect();
        Ok(joined)
    }

    fn send_piece(&self, time: f64, bytes: &[u8]) -> Result {
        self.others.iter().try_for_each(|other| {
            helics!(helicsEndpointSendBytesToAt(self.endpoint => Handle, bytes.as_ptr() => *const u8, bytes.len() as i32 => i32, other.as_ptr() => Chars, time => f64) -> ())
        })
    }

    fn receive_piece(&self) -> Option<(String, Vec<u8>)> {
        let message = helics!(helicsEndpointGetMessage(self.endpoint => Handle) -> Handle)
            .ok()
            .filter(|message| !message.is_null())?;
        let sender = helics!(helicsMessageGetOriginalSource(message => Handle) -> Chars)
            .map(|chars| unsafe { text(chars) })
            .ok()?;
        let count = helics!(helicsMessageGetByteCount(message => Handle) -> i32).ok()?;
        let start = helics!(helicsMessageGetBytesPointer(message => Handle) -> *const u8).ok()?;
        // SAFETY: the message has that many bytes there until it is freed.
        let bytes = if count > 0 {
            unsafe { std::slice::from_raw_parts(start, count as usize) }.to_vec()
        } else {
            Vec::new()
        };
        _ = helics!(helicsMessageFree(message => Handle) -> ());
        Some((sender, bytes))
    }
}

impl Engine for Helics {
    fn request(&mut self, time: f64) -> Result<f64> {
        helics!(helicsFederateRequestTime(self.federate => Handle, time => f64) -> f64)
            .map_err(|why| format!("the federation has broken down: {why}"))
    }

    fn send(&mut self, time: f64, bytes: &[u8]) -> Result {
        pieces::cut(bytes).try_for_each(|piece| self.send_piece(time, &piece))
    }

    fn receive(&mut self) -> Option<(String, Vec<u8>)> {
        loop {
            let (sender, piece) = self.receive_piece()?;
            if let Some(whole) = self.unfinished.add(&sender, &piece) {
                return Some((sender, whole));
            }
        }
    }
}

impl Drop for Helics {
    fn drop(&mut self) {
        // A federation that has broken down has been reported already.
        _ = helics!(helicsFederateDisconnect(self.federate => Handle) -> ());
        _ = helics!(helicsFederateFree(self.federate => Handle) -> ());
    }
}

/// A broker in this process. It keeps the time itself, since the federates' own negotiation can stall
/// for ever where they have a lookahead and requests far ahead.
pub struct Broker(Handle);

impl Broker {
    pub fn start(address: &str, federates: usize) -> Result<Broker> {
        let (host, port) = split(address)?;
        let settings = c(&format!(
            "-f {federates} --globaltime --local_interface={host} --port={port} {MANNERS}"
        ));
        let broker = check().and_then(|()| {
            helics!(helicsCreateBroker(c"tcpss".as_ptr() => Chars, c"".as_ptr() => Chars, settings.as_ptr() => Chars) -> Handle)
                .map_err(|why| format!("cannot start a broker at {address}: {why}"))
        });
        broker.map(Broker)
    }

    /// Gives every federate this error.
    pub fn abort(&self, why: &str) {
        let why = c(why);
        _ = helics!(helicsBrokerGlobalError(self.0 => Handle, -1 => i32, why.as_ptr() => Chars) -> ());
    }

    /// Whether all the federates have left.
    pub fn has_ended(&self) -> bool {
        helics!(helicsBrokerIsConnected(self.0 => Handle) -> i32) != Ok(1)
    }
}
