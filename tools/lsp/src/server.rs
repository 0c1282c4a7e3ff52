//! The Language Server Protocol, one message at a time.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{self as lsp, TextDocumentPositionParams};
use serde_json::{Value, json};

use crate::assistance::Cursor;
use crate::study::Written;
use crate::text::Text;
use crate::workspace::Workspace;
use crate::{Checker, messages, navigation, rename};

type Answer<T> = Result<T, (ErrorCode, String)>;

/// The server, apart from any connection.
pub struct Service<'a> {
    workspace: Workspace<'a>,
    /// Something has changed since the editor was last told of the messages.
    is_behind: bool,
    /// The files that have had a list of messages.
    told: BTreeMap<PathBuf, lsp::Uri>,
}

pub(crate) fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::FULL, "save": true },
        "codeActionProvider": { "codeActionKinds": [lsp::CodeActionKind::QUICKFIX] },
        "completionProvider": { "triggerCharacters": ["$", "&"] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": true,
        "documentSymbolProvider": true,
    })
}

fn reply<R: asked::Request>(
    parameters: Value,
    answer: impl FnOnce(R::Params) -> Answer<R::Result>,
) -> Answer<Value> {
    let parameters = serde_json::from_value(parameters)
        .map_err(|why| (ErrorCode::InvalidParams, why.to_string()))?;
    answer(parameters).map(|result| json!(result))
}

fn read<N: told::Notification>(parameters: Value) -> Option<N::Params> {
    serde_json::from_value(parameters).ok()
}

impl<'a> Service<'a> {
    /// With no file open.
    pub fn new(checker: Checker<'a>) -> Service<'a> {
        Service {
            workspace: Workspace::new(checker),
            is_behind: false,
            told: BTreeMap::new(),
        }
    }

    /// Takes a message as JSON, if there is one, and gives all that the editor is then to be told.
    /// What is no message of the protocol is passed over.
    pub fn exchange(&mut self, message: Option<&str>) -> Vec<String> {
        let message = message.and_then(|text| serde_json::from_str(text).ok());
        let mut all = message
            .map(|message| self.take(message))
            .unwrap_or_default();
        all.extend(self.catch_up());
        let written = |message: Message| {
            let mut fields = json!(message);
            fields["jsonrpc"] = "2.0".into();
            fields.to_string()
        };
        all.into_iter().map(written).collect()
    }

    /// For when a file that is not open has changed.
    pub fn forget(&mut self) {
        self.workspace.forget();
        self.is_behind = true;
    }

    /// A change is not analysed before the next request, or [`Service::catch_up`].
    pub(crate) fn take(&mut self, message: Message) -> Vec<Message> {
        let mut all = Vec::new();
        match message {
            Message::Notification(notice) => self.is_behind |= self.heed(notice).is_some(),
            Message::Request(Request { id, method, params }) => {
                all = self.catch_up();
                all.push(Message::Response(match self.answer(&method, params) {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, why)) => Response::new_err(id, code as i32, why),
                }));
            }
            Message::Response(_) => {}
        }
        all
    }

    /// `None` if it changes nothing.
    fn heed(&mut self, Notification { method, params }: Notification) -> Option<()> {
        match &*method {
            told::DidOpenTextDocument::METHOD => self
                .workspace
                .open(read::<told::DidOpenTextDocument>(params)?.text_document),
            told::DidChangeTextDocument::METHOD => {
                let mut change = read::<told::DidChangeTextDocument>(params)?;
                self.workspace.change(
                    &change.text_document.uri,
                    change.content_changes.pop()?.text,
                )
            }
            told::DidCloseTextDocument::METHOD => self.workspace.close(
                &read::<told::DidCloseTextDocument>(params)?
                    .text_document
                    .uri,
            ),
            told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => {
                self.workspace.forget()
            }
            _ => return None,
        }
        Some(())
    }

    /// The lists of messages that are due.
    pub(crate) fn catch_up(&mut self) -> Vec<Message> {
        if !std::mem::take(&mut self.is_behind) {
            return Vec::new();
        }
        self.workspace.catch_up();
        let mut lists = messages::by_file(&self.workspace);
        let now = lists
            .keys()
            .filter_map(|path| Some((path.clone(), self.workspace.uri(path)?)));
        let now: BTreeMap<_, _> = now.collect();
        // A file that has no list any more is told so.
        let mut files = std::mem::replace(&mut self.told, now.clone());
        files.extend(now);
        let notice = |(path, uri)| {
            let list = lists.remove(&path).unwrap_or_default();
            let list = lsp::PublishDiagnosticsParams::new(uri, list, None);
            Notification::new(told::PublishDiagnostics::METHOD.into(), list).into()
        };
        files.into_iter().map(notice).collect()
    }

    fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        work: impl FnOnce(&Cursor) -> Option<T>,
    ) -> Option<T> {
        let path = self.workspace.path(&place.text_document.uri)?;
        let text = Text::new(self.workspace.unsaved.get(path)?);
        work(&Cursor::new(
            self.workspace.study(path)?,
            path,
            &text,
            place.position,
        ))
    }

    fn locations(
        &self,
        place: &TextDocumentPositionParams,
        choose: impl Fn(&Written) -> Vec<&crate::places::Place>,
    ) -> Option<Vec<lsp::Location>> {
        let path = self.workspace.path(&place.text_document.uri)?;
        navigation::locations(&self.workspace, path, place.position, choose)
    }

    fn answer(&self, method: &str, parameters: Value) -> Answer<Value> {
        let workspace = &self.workspace;
        match method {
            asked::Initialize::METHOD => Ok(json!({ "capabilities": capabilities() })),
            asked::Shutdown::METHOD => Ok(Value::Null),
            asked::HoverRequest::METHOD => reply::<asked::HoverRequest>(parameters, |wish| {
                Ok(self.at(&wish.text_document_position_params, |cursor| cursor.hover()))
            }),
            asked::SignatureHelpRequest::METHOD => {
                reply::<asked::SignatureHelpRequest>(parameters, |wish| {
                    Ok(self.at(&wish.text_document_position_params, |cursor| {
                        cursor.signature()
                    }))
                })
            }
            asked::Completion::METHOD => reply::<asked::Completion>(parameters, |wish| {
                Ok(self.at(&wish.text_document_position, |cursor| {
                    Some(cursor.completions().into())
                }))
            }),
            asked::GotoDefinition::METHOD => reply::<asked::GotoDefinition>(parameters, |wish| {
                let found = self.locations(&wish.text_document_position_params, |name| {
                    name.origins().iter().collect()
                });
                Ok(found.map(Into::into))
            }),
            asked::References::METHOD => reply::<asked::References>(parameters, |wish| {
                Ok(self.locations(&wish.text_document_position, |name| {
                    match wish.context.include_declaration {
                        true => name.all().collect(),
                        false => name.uses.iter().collect(),
                    }
                }))
            }),
            asked::DocumentSymbolRequest::METHOD => {
                reply::<asked::DocumentSymbolRequest>(parameters, |wish| {
                    let path = workspace.path(&wish.text_document.uri);
                    Ok(path.and_then(|path| {
                        Some(navigation::outline(workspace.study(path)?, path).into())
                    }))
                })
            }
            asked::CodeActionRequest::METHOD => {
                reply::<asked::CodeActionRequest>(parameters, |wish| {
                    let path = workspace.path(&wish.text_document.uri);
                    Ok(path.map(|path| messages::fixes(workspace, path, wish.range)))
                })
            }
            asked::Rename::METHOD => reply::<asked::Rename>(parameters, |wish| {
                let place = wish.text_document_position;
                let path = workspace.path(&place.text_document.uri);
                let edits = path
                    .map(|path| rename::rename(workspace, path, place.position, &wish.new_name));
                edits
                    .transpose()
                    .map_err(|why| (ErrorCode::RequestFailed, why))
            }),
            _ => Err((
                ErrorCode::MethodNotFound,
                format!("Puck does not serve {method}"),
            )),
        }
    }
}
