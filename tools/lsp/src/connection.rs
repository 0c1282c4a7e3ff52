//! The server on standard input and output.

use std::io;
use std::time::Duration;

use lsp_server::{Connection, Message};
use lsp_types::notification::{Exit, Notification};

use crate::Checker;
use crate::server::{Service, capabilities};

const PAUSE: Duration = Duration::from_millis(5);

/// Serves an editor until it says to exit, or goes away. Nothing else may use standard input or output.
pub fn serve(checker: Checker) -> io::Result<()> {
    let (connection, threads) = Connection::stdio();
    connection
        .initialize(capabilities())
        .map_err(io::Error::other)?;
    converse(connection, Service::new(checker))?;
    threads.join()
}

fn converse(connection: Connection, mut service: Service) -> io::Result<()> {
    let send = |all: Vec<Message>| {
        let mut all = all.into_iter();
        all.try_for_each(|message| {
            connection
                .sender
                .send(message)
                .map_err(|_| io::ErrorKind::BrokenPipe)
        })
    };
    loop {
        // Changes that are already waiting would outdate an analysis, so they come first.
        let mut next = connection.receiver.recv_timeout(PAUSE).ok();
        if next.is_none() {
            send(service.catch_up())?;
            next = connection.receiver.recv().ok();
        }
        match next {
            Some(Message::Notification(notice)) if notice.method == Exit::METHOD => return Ok(()),
            Some(message) => send(service.take(message))?,
            None => return Ok(()),
        }
    }
}
