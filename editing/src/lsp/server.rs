//! The life of a session, and which request goes where.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use serde_json::{Value, json};

use super::document::Document;
use super::transport::{Malformed, refusal};
use super::workspace::Workspace;
use super::{completion, diagnostics, navigation, symbols, uri};

/// How a session has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor sent `shutdown` first.
    Orderly,
    /// The editor left without `shutdown`.
    Abrupt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialised,
    Serving,
    ShutDown,
}

pub(super) struct Server<W> {
    output: W,
    phase: Phase,
    workspace: Workspace,
    /// Whether a file or a folder has changed since the last check.
    needs_check: bool,
    /// The URIs that have been edited since then. The editor hears of these even if their diagnostics stay.
    edited: BTreeSet<String>,
    /// The diagnostics that the editor has, by URI.
    published: BTreeMap<String, Vec<Value>>,
}

impl<W: Write> Server<W> {
    pub(super) fn new(output: W) -> Self {
        Self {
            output,
            phase: Phase::Uninitialised,
            workspace: Workspace::default(),
            needs_check: false,
            edited: BTreeSet::new(),
            published: BTreeMap::new(),
        }
    }

    pub(super) fn ending(&self) -> Ending {
        if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt }
    }

    /// Deals with one message, and breaks at `exit`.
    pub(super) fn handle(
        &mut self,
        message: Result<Message, Malformed>,
    ) -> io::Result<ControlFlow<()>> {
        match message {
            Err(malformed) => malformed.answer(&mut self.output)?,
            Ok(Message::Request(Request { id, method, params })) => {
                self.publish_diagnostics()?;
                let response_result = self.answer(&method, &params);
                Message::from(Response { id, response_result }).write(&mut self.output)?;
            }
            Ok(Message::Notification(Notification { method, params })) => {
                if method == "exit" {
                    return Ok(ControlFlow::Break(()));
                }
                // A notification has no answer, so one that cannot be used is dropped.
                if self.phase == Phase::Serving && self.take_note(&method, &params).is_some() {
                    self.needs_check = true;
                }
            }
            Ok(Message::Response(_)) => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Checks the open documents if anything has changed, and tells the editor what is new.
    pub(super) fn publish_diagnostics(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.needs_check) {
            return Ok(());
        }
        let found = diagnostics::check_all(&self.workspace);
        let mut uris = std::mem::take(&mut self.edited);
        for uri in found.keys().chain(self.published.keys()) {
            if found.get(uri) != self.published.get(uri) {
                uris.insert(uri.clone());
            }
        }
        // One file may have had another spelling before it was opened, so old lists are cleared first.
        let mut uris = Vec::from_iter(uris);
        uris.sort_by_key(|uri| found.contains_key(uri));
        for uri in uris {
            let diagnostics = found.get(&uri).map_or(&[][..], Vec::as_slice);
            let mut params = json!({"uri": uri, "diagnostics": diagnostics});
            if let Some(version) = self.workspace.open.get(&uri).and_then(|open| open.version) {
                params["version"] = version.into();
            }
            let method = "textDocument/publishDiagnostics".to_owned();
            Message::from(Notification { method, params }).write(&mut self.output)?;
        }
        self.published = found;
        Ok(())
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Value, ResponseError> {
        match (self.phase, method) {
            (Phase::Uninitialised, "initialize") => Ok(self.initialize(params)),
            (Phase::Uninitialised, _) => {
                Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Phase::ShutDown, _) => {
                Err(refusal(ErrorCode::InvalidRequest, "the server has been shut down"))
            }
            (_, "initialize") => {
                Err(refusal(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/documentSymbol") => Ok(symbols::symbols(self.document(params)?)),
            (_, "textDocument/completion") => {
                let (document, offset) = self.cursor(params)?;
                Ok(completion::completions(&self.workspace.view(), document, offset))
            }
            (_, "textDocument/definition") => {
                let (document, offset) = self.cursor(params)?;
                Ok(navigation::definition(&self.workspace.view(), document, offset))
            }
            (_, "textDocument/references") => {
                let (document, offset) = self.cursor(params)?;
                let with_definition = params["context"]["includeDeclaration"] == true;
                Ok(navigation::references(document, offset, with_definition))
            }
            (_, "textDocument/prepareRename") => {
                let (document, offset) = self.cursor(params)?;
                navigation::prepare_rename(document, offset)
            }
            (_, "textDocument/rename") => {
                let (document, offset) = self.cursor(params)?;
                match params["newName"].as_str() {
                    Some(new) => navigation::rename(document, offset, new),
                    None => Err(refusal(ErrorCode::InvalidParams, "the request has no new name")),
                }
            }
            _ => Err(refusal(ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.workspace.folders = folders(&params["workspaceFolders"]);
        if self.workspace.folders.is_empty() {
            self.workspace.folders.extend(params["rootUri"].as_str().and_then(uri::to_path));
        }
        json!({
            "serverInfo": {"name": "harelay", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                // With 1, the editor sends the whole text at each change.
                "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                "completionProvider": {"triggerCharacters": ["<", "\"", "'", ".", "$"]},
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": {"prepareProvider": true},
                "documentSymbolProvider": true,
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
        })
    }

    /// Applies a notification to the workspace; `None` if it is unknown or malformed.
    fn take_note(&mut self, method: &str, params: &Value) -> Option<()> {
        let item = &params["textDocument"];
        match method {
            "textDocument/didOpen" => self.set_text(item, item["text"].as_str()?.to_owned())?,
            "textDocument/didChange" => {
                for change in params["contentChanges"].as_array()? {
                    let text = changed_text(self.document(params).ok()?, change)?;
                    self.set_text(item, text)?;
                }
            }
            "textDocument/didClose" => {
                let closed = self.workspace.open.remove(item["uri"].as_str()?)?;
                self.edited.insert(closed.uri.clone());
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            "workspace/didChangeWorkspaceFolders" => {
                let removed = folders(&params["event"]["removed"]);
                self.workspace.folders.retain(|folder| !removed.contains(folder));
                self.workspace.folders.extend(folders(&params["event"]["added"]));
            }
            _ => return None,
        }
        Some(())
    }

    fn set_text(&mut self, item: &Value, text: String) -> Option<()> {
        let uri = item["uri"].as_str()?;
        let document = Document::new(uri.to_owned(), text, item["version"].as_i64());
        self.workspace.open.insert(uri.to_owned(), Arc::new(document));
        self.edited.insert(uri.to_owned());
        Some(())
    }

    fn document(&self, params: &Value) -> Result<&Document, ResponseError> {
        match params["textDocument"]["uri"].as_str().and_then(|uri| self.workspace.open.get(uri)) {
            Some(document) => Ok(document),
            None => Err(refusal(ErrorCode::InvalidParams, "the request names no open document")),
        }
    }

    fn cursor(&self, params: &Value) -> Result<(&Document, usize), ResponseError> {
        let document = self.document(params)?;
        match document.offset(&params["position"]) {
            Some(offset) => Ok((document, offset)),
            None => Err(refusal(ErrorCode::InvalidParams, "the request has no valid position")),
        }
    }
}

/// The text after a change, which replaces a range or else all of it.
fn changed_text(document: &Document, change: &Value) -> Option<String> {
    let (new, range) = (change["text"].as_str()?, &change["range"]);
    if range.is_null() {
        return Some(new.to_owned());
    }
    let (start, end) = (document.offset(&range["start"])?, document.offset(&range["end"])?);
    Some([&document.text()[..start], new, &document.text()[end.max(start)..]].concat())
}

fn folders(list: &Value) -> Vec<PathBuf> {
    let Some(list) = list.as_array() else { return Vec::new() };
    list.iter().filter_map(|folder| uri::to_path(folder["uri"].as_str()?)).collect()
}
