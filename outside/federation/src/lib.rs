//! A federate: one simulator among several that share a clock and send each other stamped messages.
//!
//! It runs on an HLA RTI ([`hla`], with the classes and encodings of a [`fom`]), or on an [`Engine`]
//! that moves bytes, as [`helics`] does.

#![warn(unreachable_pub)]
// Only an RTI needs the encodings.
#![cfg_attr(not(feature = "federation"), allow(dead_code, unused_imports))]

#[cfg(feature = "federation")]
mod chars;
mod federate;
pub mod fom;
#[cfg_attr(not(feature = "federation"), path = "absent.rs")]
pub mod helics;
pub mod hla;
#[cfg(feature = "federation")]
mod installation;
mod json;
#[cfg(feature = "federation")]
mod pieces;

use std::collections::BTreeMap;

use puck_base::{Role, ValueKind};
use serde::{Deserialize, Serialize};

pub use federate::Federate;

pub type Result<T = ()> = std::result::Result<T, String>;

/// A grant of this time means that nothing more will come.
const END_OF_TIME: f64 = 9e9;

/// What a federate needs of HELICS, or of another carrier of bytes. Dropping it resigns.
pub trait Engine: Send {
    /// Blocks until this time is safe, or an earlier one at which a message is due.
    fn request(&mut self, time: f64) -> Result<f64>;
    /// To every other federate.
    fn send(&mut self, time: f64, bytes: &[u8]) -> Result;
    /// One that is due by the last grant, with its sender's name.
    fn receive(&mut self) -> Option<(String, Vec<u8>)>;
}

/// An interaction, or new values for an object's attributes. On an [`Engine`] it travels as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Message {
    pub time: f64,
    pub topic: String,
    #[serde(default)]
    pub values: BTreeMap<String, Value>,
    #[serde(skip)]
    pub sender: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Boolean(bool),
    Number(f64),
    Text(String),
}

/// A message, and the instance that it is about.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    #[serde(flatten)]
    pub message: Message,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The instance ends with this.
    #[serde(
        default,
        rename = "removed",
        skip_serializing_if = "std::ops::Not::not"
    )]
    pub is_removal: bool,
}

/// The names and types of the values that a model has for a topic.
type Fields = [(String, ValueKind)];

/// How a federate reaches the others. Dropping it resigns.
trait Link: Send {
    /// More than it may round any time by. The federate keeps that far ahead of its model.
    fn margin(&self) -> f64;

    /// Comes before each use of a topic with such values, and tells whether they can travel.
    fn prepare(&mut self, _topic: &str, _role: Role, _fields: &Fields) -> Result {
        Ok(())
    }

    /// Blocks until that time is safe or, if it `stops_early`, until a message is due. Gives the
    /// granted time, and what is due by it.
    fn request(&mut self, time: f64, stops_early: bool) -> Result<(f64, Vec<Event>)>;

    fn send(&mut self, event: &Event) -> Result;
}
