//! Just enough HTTP. Version 1.0 has no chunks, so a body is read as it stands.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
};

use serde_json::Value;

use super::PATIENCE;

/// As an iterator, the whole JSON lines of the body.
pub struct Reply {
    /// 0 if the connection broke first.
    pub status: u16,
    pub body: BufReader<TcpStream>,
}

impl Reply {
    /// Each of `headers` ends in CRLF.
    pub fn get(address: &str, path: &str, headers: &str) -> Self {
        Self::request(address, "GET", path, headers)
    }

    pub fn request(address: &str, method: &str, path: &str, headers: &str) -> Self {
        let mut socket = TcpStream::connect(address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.write_all(format!("{method} {path} HTTP/1.0\r\n{headers}\r\n").as_bytes()).unwrap();
        let mut body = BufReader::new(socket);
        let head: Vec<String> =
            (&mut body).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
        let status = head.first().and_then(|line| line.split(' ').nth(1)?.parse().ok());
        Self { status: status.unwrap_or(0), body }
    }

    pub fn text(mut self) -> String {
        let mut text = String::new();
        self.body.read_to_string(&mut text).unwrap();
        text
    }
}

impl Iterator for Reply {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        let mut line = String::new();
        self.body.read_line(&mut line).ok()?;
        // A daemon that is killed may leave half a line.
        let event = serde_json::from_str(&line);
        if line.ends_with('\n') { Some(event.unwrap()) } else { event.ok() }
    }
}
