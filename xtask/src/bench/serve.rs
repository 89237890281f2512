//! `probxml serve` under load, against the library call that does the same search.
//!
//! The server is started here on loopback. Each client makes a fixed number of requests.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};

use super::archive::{word, write_pages};
use super::collection::library_times;
use super::process::median;
use super::report::{Goal, Table, count, megabytes, optional, ratio};
use super::{Bench, SEED};

const CLIENTS: usize = 32;
/// The page asks the library for 20 hits, and one more to know whether there are more.
const TOP: usize = 21;
/// The load is repeated this often, to see whether the memory settles.
const WAVES: usize = 6;

/// Ends when it is dropped.
struct Server {
    process: Child,
    address: SocketAddr,
}

impl Server {
    fn start(binary: &Path, index: &Path) -> Result<Self> {
        let mut command = Command::new(binary);
        let process =
            command.args(["serve", "--port=0"]).arg(index).stdout(Stdio::piped()).spawn()?;
        let mut server = Server { process, address: ([127, 0, 0, 1], 0).into() };
        let mut line = String::new();
        BufReader::new(server.process.stdout.as_mut().context("no pipe")?).read_line(&mut line)?;
        let port = line.trim_end().trim_end_matches('/').rsplit(':').next();
        server.address.set_port(port.unwrap_or_default().parse().context("no server started")?);
        Ok(server)
    }

    /// Its resident bytes, where the system tells them.
    fn memory(&self) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
        Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
    }

    /// The seconds that each of some requests takes, on one connection. Any refusal is an error.
    fn ask(&self, searches: impl Iterator<Item = impl AsRef<str>>) -> Result<Vec<f64>> {
        let stream = TcpStream::connect(self.address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_secs(60)))?;
        let mut replies = BufReader::new(&stream);
        let mut time = |search: &str| {
            let (start, text) = (Instant::now(), search.replace(' ', "+"));
            let request = format!("GET /api/hits?q={text} HTTP/1.1\r\nHost: localhost\r\n\r\n");
            (&stream).write_all(request.as_bytes())?;
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                ensure!(replies.read_line(&mut head)? > 0, "the server closed the connection");
            }
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
            let mut body = vec![0; length.context("a reply has no length")?.parse()?];
            replies.read_exact(&mut body)?;
            ensure!(head.starts_with("HTTP/1.1 200"), "{}", String::from_utf8_lossy(&body));
            Ok(start.elapsed().as_secs_f64())
        };
        searches.map(|search| time(search.as_ref())).collect()
    }

    /// The times of all the requests of [`CLIENTS`] at once. `search` gives each its text.
    fn crowd(&self, each: usize, search: impl Fn(usize) -> String + Sync) -> Result<Vec<f64>> {
        let client = |number: usize| self.ask((number * each..(number + 1) * each).map(&search));
        thread::scope(|scope| {
            let clients = Vec::from_iter((0..CLIENTS).map(|n| scope.spawn(move || client(n))));
            let times = clients.into_iter().map(|own| own.join().expect("a client panicked"));
            Ok(times.collect::<Result<Vec<_>>>()?.concat())
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (folder, index) = (bench.work.join("served"), bench.work.join("served.pxi"));
    let (pages, each) = (bench.megabytes as usize * 40, if bench.is_quick { 2 } else { 25 });
    write_pages(&folder, pages, SEED)?;
    bench.run(&bench.binary, "index").arg("index").arg(&folder).arg("-o").arg(&index).time()?;
    let server = Server::start(&bench.binary, &index)?;
    latency(bench, &server, &index, each)?;

    let (mut requests, mut memory) = (0, Vec::new());
    for _ in 0..WAVES {
        // Every request is for another word, so that the caches fill.
        requests += server.crowd(each, |number| word(requests + number))?.len();
        memory.extend(server.memory());
    }
    let mut table = Table::new(&["Requests, each for another word", "Resident MB"]);
    for (wave, bytes) in (1..).zip(&memory) {
        table.row([count(wave * CLIENTS * each), megabytes(*bytes)]);
    }
    let note = format!("{CLIENTS} clients, on an index of {} pages of 300 words.", count(pages));
    bench.report.section("serve-memory", &table, &note);
    let growth = memory.last().zip(memory.get(WAVES / 2 - 1)).map(|(end, middle)| end / middle);
    let measure = "The server's memory after twice the load";
    bench.report.target(measure, Goal::AtMost(1.1), growth.as_slice());
    Ok(())
}

fn latency(bench: &mut Bench, server: &Server, index: &Path, each: usize) -> Result<()> {
    let cases = [
        ("a common word", word(20)),
        ("a rare word", word(20_000)),
        ("a phrase", format!("{} {}", word(20), word(30))),
    ];
    let searches = cases.clone().map(|case| case.1);
    let mut table = Table::new(&[
        "The first 20 hits of",
        "Library ms",
        "1 client ms",
        "÷ library",
        "32 clients ms",
        "÷ library",
        "99th percentile ms",
    ]);
    for ((name, text), library) in cases.iter().zip(library_times(bench, index, TOP, &searches)?) {
        let alone = median(server.ask(std::iter::repeat_n(text, 2 * each + 1))?);
        let mut times = server.crowd(each, |_| text.clone())?;
        times.sort_by(f64::total_cmp);
        let (crowded, slow) = (times[times.len() / 2], times.get(times.len() * 99 / 100));
        let millis = |seconds: f64| ratio(1e3 * seconds);
        table.row([
            (*name).to_owned(),
            millis(library.0),
            millis(alone),
            ratio(alone / library.0),
            millis(crowded),
            ratio(crowded / library.0),
            optional(slow.copied().map(millis)),
        ]);
    }
    bench.report.section("serve", &table, "");
    Ok(())
}
