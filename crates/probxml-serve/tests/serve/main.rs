//! The server, as a client on loopback meets it.

mod guards;
mod iiif;
mod limits;
mod page;
mod scans;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use image::{GrayImage, Luma};
use probxml::Sources;
use probxml_serve::{ServeOptions, Server};
use serde_json::Value;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

fn encoded(text: impl AsRef<Path>) -> String {
    let text = text.as_ref().to_str().unwrap();
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

/// An ALTO page of 400 by 200 with "old" at 0.9, and "harbour" at 0.5 in the box 100 40 120 20.
fn alto(scan: &str) -> String {
    format!(
        r#"<alto><Description><sourceImageInformation><fileName>{scan}</fileName></sourceImageInformation></Description>
        <Layout><Page WIDTH="400" HEIGHT="200"><TextLine>
          <String CONTENT="old" WC="0.9" HPOS="20" VPOS="40" WIDTH="60" HEIGHT="20"/>
          <String CONTENT="harbour" WC="0.5" HPOS="100" VPOS="40" WIDTH="120" HEIGHT="20"/>
        </TextLine></Page></Layout></alto>"#
    )
}

/// A scratch folder.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    /// The path of a file, whose folders now exist.
    fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().canonicalize().unwrap().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// An image of one shade.
    fn scan(&self, name: &str, (width, height): (u32, u32), shade: u8) -> PathBuf {
        GrayImage::from_pixel(width, height, Luma([shade])).save(self.path(name)).unwrap();
        self.path(name)
    }
}

struct Response {
    status: u16,
    head: String,
    body: Vec<u8>,
}

impl Response {
    fn read(mut stream: TcpStream) -> Self {
        let mut bytes = Vec::new();
        // A refused request may not have been read to its end, and then the connection is reset.
        let _ = stream.read_to_end(&mut bytes);
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n").expect("no response");
        let head = String::from_utf8(bytes[..end].to_vec()).unwrap();
        Response { status: head[9..12].parse().unwrap(), head, body: bytes[end + 4..].to_vec() }
    }

    fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    fn picture(&self) -> GrayImage {
        assert_eq!(self.header("content-type"), Some("image/jpeg"), "{}", self.text());
        image::load_from_memory(&self.body).unwrap().into_luma8()
    }
}

struct Client {
    server: Server,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Client {
    fn of(path: impl AsRef<Path>) -> Self {
        Self::with(Sources::new().path(path), ServeOptions::new())
    }

    fn with(sources: Sources, options: ServeOptions) -> Self {
        let warnings = Arc::<Mutex<Vec<String>>>::default();
        let told = warnings.clone();
        let options = options.port(0).on_warning(move |w| told.lock().unwrap().push(w.to_owned()));
        Client { server: Server::start(sources, options).unwrap(), warnings }
    }

    fn base(&self) -> String {
        format!("http://{}", self.server.address())
    }

    fn warnings(&self) -> String {
        self.warnings.lock().unwrap().join("\n")
    }

    /// Sends the first line and the headers of a request.
    fn send(&self, head: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.server.address()).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(300))).unwrap();
        // The server may refuse before it has all of a long request.
        let _ = stream.write_all(format!("{head}\r\nConnection: close\r\n\r\n").as_bytes());
        stream
    }

    /// Starts to get a path, or an address that the server gave.
    fn begin(&self, address: &str, headers: &str) -> TcpStream {
        let path = address.trim_start_matches(&self.base()).trim_start_matches(['.', '/']);
        self.send(&format!("GET /{path} HTTP/1.1\r\nHost: {}{headers}", self.server.address()))
    }

    fn get(&self, address: &str) -> Response {
        Response::read(self.begin(address, ""))
    }

    #[track_caller]
    fn json(&self, address: &str) -> Value {
        let response = self.get(address);
        assert_eq!(response.status, 200, "{address}: {}", response.text());
        serde_json::from_slice(&response.body).unwrap()
    }

    /// The picture of a document's page.
    fn page(&self, file: impl AsRef<Path>, number: usize) -> Response {
        self.get(&format!("/iiif/{}/page/{number}/image", encoded(file)))
    }

    /// What the page shows when it opens one of the hits of `query`.
    #[track_caller]
    fn open(&self, query: &str, hit: &Value) -> Value {
        let [file, path] = ["file", "path"].map(|key| encoded(hit[key].as_str().unwrap()));
        self.json(&format!("/api/hit?q={}&file={file}&path={path}", encoded(query)))
    }

    #[track_caller]
    fn hits(&self, query: &str) -> Vec<Value> {
        list(&self.json(&format!("/api/hits?q={}", encoded(query)))["hits"])
    }
}

#[track_caller]
fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap().clone()
}
