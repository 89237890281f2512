//! The limits of size, time and number, and many clients at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::Duration;

use probxml::Sources;
use probxml_serve::ServeOptions;

use crate::{Client, Response, alto, fixture};

const PAGES: u64 = 5_000;

/// A server with room for one request, whose searches crawl: each would take minutes.
struct Crawling {
    client: Client,
    pages_read: Arc<AtomicU64>,
    is_slow: Arc<AtomicBool>,
}

impl Crawling {
    fn new(options: ServeOptions) -> Self {
        let (pages_read, is_slow) = (Arc::new(AtomicU64::new(0)), Arc::new(AtomicBool::new(true)));
        let (read, slow) = (pages_read.clone(), is_slow.clone());
        let sources =
            (0..PAGES).fold(Sources::new(), |all, n| all.bytes(&format!("{n}.xml"), alto("")));
        let sources = sources.on_progress(move |_, _| {
            read.fetch_add(1, SeqCst);
            sleep(Duration::from_millis(if slow.load(SeqCst) { 100 } else { 0 }));
        });
        Crawling { client: Client::with(sources, options.max_requests(1)), pages_read, is_slow }
    }

    /// Waits until the one place is free, which it is only when the work has ended.
    fn assert_work_stops_early(&self) {
        wait_until(|| self.client.get("/api/about").status == 200);
        assert!(self.pages_read.load(SeqCst) < PAGES);
    }
}

fn wait_until(condition: impl Fn() -> bool) {
    let is_met = (0..6_000).any(|_| {
        sleep(Duration::from_millis(10));
        condition()
    });
    assert!(is_met);
}

#[test]
fn a_busy_server_refuses_and_a_dropped_request_stops_working() {
    let server = Crawling::new(ServeOptions::new().time_limit(Duration::from_secs(3_600)));
    let slow = server.client.begin("/api/hits?q=harbour", "");
    wait_until(|| server.pages_read.load(SeqCst) > 0);
    let refusal = server.client.get("/api/about");
    assert_eq!((refusal.status, refusal.header("retry-after")), (429, Some("1")));
    assert!(refusal.text().contains("limit of requests at once is 1"));
    assert_eq!(server.client.get("/").status, 200);

    drop(slow);
    server.assert_work_stops_early();
    server.is_slow.store(false, SeqCst);
    assert_eq!(server.client.json("/api/count?q=harbour")["mean"], PAGES as f64 / 2.0);
}

#[test]
fn a_request_past_its_time_is_refused_and_stops_working() {
    let server = Crawling::new(ServeOptions::new().time_limit(Duration::from_millis(500)));
    let refusal = server.client.get("/iiif/search?q=harbour");
    assert_eq!(refusal.status, 503);
    assert!(refusal.text().contains("limit of 0.5 seconds"));
    server.assert_work_stops_early();
}

#[test]
fn what_is_too_large_or_would_write_is_refused() {
    let client = Client::with(Sources::new().bytes("a.xml", alto("")), ServeOptions::new());
    let cases = [
        (format!("GET /api/hits?q={}", "a".repeat(1_001)), "", 400),
        (format!("GET /api/hits?q={}", "a".repeat(20_000)), "", 414),
        ("GET /".to_owned(), &*format!("\r\nCookie: {}", "a".repeat(200_000)), 431),
        ("GET /".to_owned(), "\r\nContent-Length: 1000000000", 413),
        ("GET /".to_owned(), "\r\nTransfer-Encoding: chunked", 413),
        ("POST /iiif/search".to_owned(), "", 405),
        ("PUT /a.xml".to_owned(), "", 405),
        ("DELETE /a.xml".to_owned(), "", 405),
        ("HEAD /".to_owned(), "", 200),
    ];
    for (start, headers, status) in cases {
        let request = client.send(&format!("{start} HTTP/1.1\r\nHost: localhost{headers}"));
        assert_eq!(Response::read(request).status, status, "{start:.40}");
    }
}

#[test]
fn thirty_two_clients_at_once_get_what_one_gets() {
    let sources =
        Sources::new().path(fixture("scans/pages/page-8.hocr")).path(fixture("transcripts"));
    let start = || {
        Client::with(
            sources.clone(),
            ServeOptions::new().public_url("http://localhost").time_limit(Duration::from_secs(300)),
        )
    };
    let (alone, crowded) = (start(), start());
    let cutouts = alone
        .hits("harbour")
        .into_iter()
        .filter_map(|hit| Some(hit["cutouts"][0]["url"].as_str()?.to_owned()));
    let routes = ["/api/hits?q=harbour", "/api/count?q=the", "/iiif/search?q=master"];
    let addresses = Vec::from_iter(cutouts.chain(routes.map(str::to_owned)));
    assert!(addresses.len() > routes.len());
    let expected = Vec::from_iter(addresses.iter().map(|address| alone.get(address).body));
    scope(|clients| {
        for client in 0..32 {
            let (addresses, expected, crowded) = (&addresses, &expected, &crowded);
            clients.spawn(move || {
                for turn in (client..client + 4).map(|turn| turn % addresses.len()) {
                    let response = crowded.get(&addresses[turn]);
                    assert!(
                        response.status == 200 && response.body == expected[turn],
                        "{}",
                        response.text()
                    );
                }
            });
        }
    });
}
