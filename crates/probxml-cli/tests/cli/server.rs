//! Runs a `probxml serve` from the docs, on a free port of loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use crate::Desk;

/// It is stopped when dropped.
pub(crate) struct Server {
    process: Child,
    /// All that it printed until it was ready.
    said: String,
    /// Kept open, since the server may print more.
    _output: BufReader<std::process::ChildStdout>,
    address: String,
    documented_address: String,
}

impl Server {
    pub(crate) fn start(desk: &Desk, line: &str) -> Server {
        assert!(!line.contains("--host"), "tests listen on loopback only: {line}");
        let port = line.split_once("--port ").and_then(|(_, rest)| rest.split(' ').next());
        let port = port.unwrap_or("8000");
        let script = format!("exec {} --port 0 2>&1", line.replace(&format!("--port {port}"), ""));
        let mut process = desk.command(&script).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, mut said) =
            (BufReader::new(process.stdout.take().unwrap()), String::new());
        let address = loop {
            let start = said.len();
            if output.read_line(&mut said).unwrap() == 0 {
                panic!("{line} ended with {}:\n{said}", process.wait().unwrap());
            }
            let ready = said[start..].strip_prefix("serving ");
            if let Some((_, url)) = ready.and_then(|rest| rest.split_once("http://")) {
                break url.split('/').next().unwrap().to_owned();
            }
        };
        let documented_address = format!("127.0.0.1:{port}");
        Server { process, said, _output: output, address, documented_address }
    }

    /// What it would have printed on the port that the docs name.
    pub(crate) fn said(&self) -> String {
        self.said.replace(&self.address, &self.documented_address)
    }

    /// The body at a path that must exist.
    pub(crate) fn get(&self, path: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\nHost: {}\r\n\r\n", self.address).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        assert_eq!(head.split(' ').nth(1), Some("200"), "{path}: {response}");
        body.to_owned()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
