//! `harelay lsp`, as an editor talks to it.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::harness::{CROSSWALK, Folder, document, system};

struct Editor {
    server: Child,
    answers: BufReader<ChildStdout>,
    root: String,
    diagnostics: BTreeMap<String, Value>,
    _folder: Folder,
}

impl Editor {
    fn uninitialised(folder: Folder) -> Self {
        let mut command = folder.command("lsp");
        let path = command.get_current_dir().unwrap().canonicalize().unwrap();
        let path = path.to_str().unwrap().replace('\\', "/");
        let root = format!("file:///{}", path.trim_start_matches(['/', '?']));
        let mut server = command.spawn().unwrap();
        let answers = BufReader::new(server.stdout.take().unwrap());
        Self { server, answers, root, diagnostics: BTreeMap::new(), _folder: folder }
    }

    fn new(folder: Folder) -> Self {
        let mut editor = Self::uninitialised(folder);
        editor.ask("initialize", json!({"rootUri": editor.root, "capabilities": {}}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { format!("{}/{name}", self.root) }
    }

    fn write(&mut self, bytes: &str) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_bytes()).unwrap();
    }

    fn send(&mut self, body: &str) {
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        self.send(&request.to_string());
        self.response()
    }

    /// The next response. Diagnostics that come before it are kept.
    fn response(&mut self) -> Value {
        loop {
            let mut header = String::new();
            self.answers.read_line(&mut header).unwrap();
            self.answers.read_line(&mut header).unwrap();
            let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
            self.answers.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            let Some(uri) = message["params"]["uri"].as_str() else { return message };
            self.diagnostics.insert(uri.to_owned(), message["params"]["diagnostics"].clone());
        }
    }

    fn open(&mut self, name: &str, text: &str) {
        let item = json!({"uri": self.uri(name), "version": 1, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": item}));
    }

    fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // Diagnostics come before the answer to any later request.
        self.ask("nothing", json!({}));
        self.diagnostics[&self.uri(name)].as_array().unwrap().clone()
    }

    /// Opens a text, and makes a request at its `|`.
    fn at(&mut self, method: &str, text: &str, mut params: Value) -> Value {
        self.open("typed.xml", &text.replace('|', ""));
        params["textDocument"] = json!({"uri": self.uri("typed.xml")});
        params["position"] = position_of("|", text);
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn complete(&mut self, text: &str) -> String {
        let answer = self.at("completion", text, json!({}));
        let items = answer["result"].as_array().unwrap().iter();
        items.map(|item| item["label"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    }

    fn status(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

fn position_of(part: &str, text: &str) -> Value {
    let before = &text[..text.find(part).unwrap()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({"line": before.matches('\n').count(), "character": column})
}

#[test]
fn unsaved_text_gets_codes_hints_and_exact_ranges() {
    let body =
        "\r\n<state id='😀é'><transition event='e' target='gren'/></state>\r\n<state id='green'/>";
    let text = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", document(body));
    let mut editor = Editor::new(Folder::new());
    for name in ["new%20%C3%A9.scxml", "no/folder.scxml", "untitled:One", "crosswalk.scxml"] {
        editor.open(name, &text);
        let error = &editor.diagnostics(name)[0];
        assert_eq!(error["code"], "unknown-state", "{name}");
        assert!(error["message"].as_str().unwrap().ends_with("did you mean `green`?"));
        let range = json!({"start": position_of("gren", &text), "end": position_of("'/>", &text)});
        assert_eq!(error["range"], range);

        let change = json!({"range": range, "text": "green"});
        let params = json!({"textDocument": {"uri": editor.uri(name)}, "contentChanges": [change]});
        editor.tell("textDocument/didChange", params);
        assert_eq!(editor.diagnostics(name), [] as [Value; 0]);
    }
}

#[test]
fn a_file_that_another_names_is_read_from_the_editor_and_its_errors_reach_both() {
    let broken = document("<state id='a'><transition target='b'/></state>");
    let mut editor = Editor::new(Folder::new().with("lib/a b.scxml", broken));
    let text = system("<chart name='c' src='../lib/a b.scxml'/>");
    editor.open("lib/system.xml", &text);
    assert_eq!(editor.diagnostics("lib/a%20b.scxml")[0]["code"], "unknown-state");
    let pointer = &editor.diagnostics("lib/system.xml")[0];
    assert_eq!(pointer["range"]["start"], position_of("../", &text));

    editor.open("lib/a%20b.scxml", &document("<state id='a'/>"));
    assert!(editor.diagnostics("lib/system.xml").is_empty());
    assert!(editor.diagnostics("lib/a%20b.scxml").is_empty());
    let closed = json!({"textDocument": {"uri": editor.uri("lib/a%20b.scxml")}});
    editor.tell("textDocument/didClose", closed);
    assert_eq!(editor.diagnostics("lib/system.xml").len(), 1);
}

#[test]
fn the_workspace_folder_may_be_read_throughout() {
    let mut editor = Editor::new(Folder::new().with("deep/system.xml", ""));
    editor.open("deep/system.xml", &system("<chart name='c' src='../crosswalk.scxml'/>"));
    assert_eq!(editor.diagnostics("deep/system.xml"), [] as [Value; 0]);
}

#[test]
fn modelica_gets_diagnostics_and_other_xml_gets_none() {
    let mut editor = Editor::new(Folder::new());
    let text = "model M Real x;\nequation der(x) = nope; end M;";
    editor.open("m.mo", text);
    assert_eq!(editor.diagnostics("m.mo")[0]["range"]["start"], position_of("nope", text));
    for text in ["<project><oops></project>", "<system xmlns='urn:other'><a/></system>", ""] {
        editor.open("other.xml", text);
        assert!(editor.diagnostics("other.xml").is_empty());
    }
}

#[test]
fn a_chart_is_completed_while_it_is_not_well_formed() {
    let mut editor =
        Editor::new(Folder::new().with("part.xml", "<state><state id='far'/></state>"));
    let rest = "\n</state><state id='b' src='part.xml'><transition event='go'/></state>";
    for (typed, expected) in [
        ("<transition target=\"|", "a b far"),
        ("<transition target='b |'/>", "a b far"),
        ("<transition cond=\"In('|", "a b far"),
        ("<final/><transition event='g|", "done.state.a go"),
        ("<transition event='e' |", "cond target type h:after h:afterexpr h:join"),
        ("<onentry><|", "raise if foreach log assign script send cancel"),
        ("<datamodel><d|</datamodel>", "data"),
        ("<onentry></|", "onentry"),
        ("<!-- <|", ""),
    ] {
        assert_eq!(editor.complete(&document(&format!("<state id='a'>{typed}{rest}"))), expected);
    }
}

#[test]
fn a_system_is_completed_while_it_is_not_well_formed() {
    let mut editor = Editor::new(Folder::new());
    let rest = "<template name='t'><parameter name='p'/><input name='x'/></template>
        <queue name='q' count='2'/><component name='c' type='t' p='1'/><input name='i'/>";
    for (typed, expected) in [
        ("<couple to='|", "q c q.in q.ready c.x"),
        ("<couple from='q[0].|", "i q c q[0].out q[0].discard"),
        ("<component type='|", "t"),
        ("<component type='t' |", "name count src as p"),
        ("<step name='s' |", "count at from to"),
    ] {
        assert_eq!(editor.complete(&system(&format!("{typed}{rest}"))), expected);
    }
    let ports = editor.complete(&system("<chart name='w' src='crosswalk.scxml'/><couple to='w.|"));
    assert!(ports.contains("w.button"), "{ports}");
    assert!(editor.complete(&system("<|")).contains("generator"));
    assert!(editor.complete(&system("<relay |")).contains("below above"));
    let attributes = editor.complete(&system("<generator |"));
    assert!(attributes.contains("interval") && attributes.contains("size"), "{attributes}");
}

#[test]
fn a_src_leads_to_its_file() {
    let mut editor = Editor::new(Folder::new());
    let answer = editor.at("definition", &system("<chart src='cross|walk.scxml'/>"), json!({}));
    assert_eq!(answer["result"]["uri"], editor.uri("crosswalk.scxml"));
}

#[test]
fn a_type_leads_to_its_template_in_another_file() {
    let library = system("<sink name='t'/>\n<template name='t' />");
    let mut editor = Editor::new(Folder::new().with("lib.xml", &library));
    let answer =
        editor.at("definition", &system("<component src='lib.xml' type='|t'/>"), json!({}));
    assert_eq!(answer["result"]["range"]["start"], position_of("t' />", &library));
}

#[test]
fn a_state_is_found_and_renamed_in_all_its_places() {
    let text = document(
        "\r\n<state id='😀'><transition cond=\"In('red')\"\r\n target='|red'/></state>\r\n<state id='red' />",
    );
    let mut editor = Editor::new(Folder::new());
    let definition = editor.at("definition", &text, json!({}));
    assert_eq!(definition["result"][0]["range"]["start"], position_of("red' />", &text));
    for (is_included, count) in [(true, 3), (false, 2)] {
        let params = json!({"context": {"includeDeclaration": is_included}});
        let references = editor.at("references", &text, params);
        assert_eq!(references["result"].as_array().unwrap().len(), count);
    }
    assert_eq!(editor.at("prepareRename", &text, json!({}))["result"]["placeholder"], "red");

    let renamed = editor.at("rename", &text, json!({"newName": "stop"}));
    let edits = renamed["result"]["changes"][editor.uri("typed.xml")].as_array().unwrap();
    assert_eq!(edits.len(), 3);
    assert_eq!(edits[0]["range"]["start"], position_of("red", &text));
    assert_eq!(edits[0]["newText"], "stop");
    assert_eq!(editor.at("rename", &text, json!({"newName": "😀"}))["error"]["code"], -32803);
}

#[test]
fn a_component_is_renamed_in_its_couplings() {
    let text = system("<queue name='|q'/><sink name='s'/><couple from='q.out' to='s'/>");
    let mut editor = Editor::new(Folder::new());
    let renamed = editor.at("rename", &text, json!({"newName": "line"}));
    assert_eq!(renamed["result"]["changes"][editor.uri("typed.xml")].as_array().unwrap().len(), 2);
}

#[test]
fn symbols_nest_as_states_do() {
    let text = document("|<state id='a'><final id='b'/></state><state id='c'/>");
    let symbols = &Editor::new(Folder::new()).at("documentSymbol", &text, json!({}))["result"];
    assert_eq!(symbols[0]["children"][0]["name"], "b");
    assert_eq!(symbols[1]["name"], "c");
}

#[test]
fn every_request_is_answered_wherever_a_text_breaks_off() {
    let mut editor = Editor::new(Folder::new());
    let shop =
        system("<!-- é --><template name='t'><sink name='s'/></template><couple to='s.in'/>");
    for (text, step) in [(CROSSWALK, 97), (&shop, 3)] {
        for (at, _) in text.char_indices().step_by(step) {
            let (before, after) = (text[..at].replace('|', ""), text[at..].replace('|', ""));
            for text in [format!("{before}|"), format!("{before}<|!{after}")] {
                for method in ["completion", "definition", "references", "documentSymbol"] {
                    assert!(editor.at(method, &text, json!({}))["error"].is_null(), "{text}");
                }
            }
        }
    }
}

#[test]
fn malformed_messages_get_errors_and_the_server_goes_on() {
    let mut editor = Editor::new(Folder::new());
    for (body, code) in [("{", -32700), ("[]", -32600), (r#"{"id": 7, "method": 3}"#, -32600)] {
        editor.send(body);
        assert_eq!(editor.response()["error"]["code"], code, "{body}");
    }
    editor.write("Content-Length: many\r\n\r\n{}");
    assert_eq!(editor.response()["error"]["code"], -32700);
    editor.tell("textDocument/didOpen", json!(3));
    assert_eq!(editor.ask("textDocument/completion", json!([]))["error"]["code"], -32602);
    assert_eq!(editor.ask("textDocument/hover", json!({}))["error"]["code"], -32601);
    editor.write("Content-Length: 999999999999999\r\n\r\n{}");
    assert_eq!(editor.status(), Some(1));
}

#[test]
fn a_session_begins_with_initialize_and_ends_well_only_after_shutdown() {
    let mut editor = Editor::uninitialised(Folder::new());
    assert_eq!(editor.ask("shutdown", Value::Null)["error"]["code"], -32002);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.status(), Some(1));

    let mut editor = Editor::new(Folder::new());
    assert_eq!(editor.ask("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.ask("shutdown", Value::Null)["error"]["code"], -32600);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.status(), Some(0));
}
