//! What the server refuses to give away.

use probxml::Sources;
use probxml_serve::ServeOptions;

use crate::{Client, Folder, Response, alto, encoded};

fn one_page(options: ServeOptions) -> Client {
    Client::with(Sources::new().bytes("a.xml", alto("")), options)
}

#[test]
#[cfg(unix)]
fn no_document_can_name_a_file_outside_the_folders() {
    let folder = Folder::new();
    let private = folder.scan("private/secret.png", (40, 20), 99);
    folder.scan("secret.png", (40, 20), 99);
    for place in ["ocr", "images"] {
        std::os::unix::fs::symlink(&private, folder.path(&format!("{place}/link.png"))).unwrap();
        std::os::unix::fs::symlink(private.parent().unwrap(), folder.path(&format!("{place}/up")))
            .unwrap();
        folder.write(&format!("{place}/notes.txt"), "private words");
        folder.write(&format!("{place}/notes.png"), "private words");
    }
    let names =
        ["../secret.png", "secret.png", "../private/secret.png", r"..\secret.png", "link.png"];
    let more = ["up/secret.png", "notes.txt", "notes.png", private.to_str().unwrap(), "..", "/"];
    for name in names.into_iter().chain(more) {
        let file = folder.write("ocr/a.xml", alto(name));
        for options in [ServeOptions::new(), ServeOptions::new().images(folder.path("images"))] {
            let client = Client::with(Sources::new().path(folder.path("ocr")), options);
            let response = client.page(&file, 1);
            assert_eq!(response.header("content-type"), Some("image/svg+xml"), "{name}");
            assert!(!response.text().contains("private"));
        }
    }
}

#[test]
fn a_folder_of_images_is_the_only_one_that_is_read() {
    let folder = Folder::new();
    let file = folder.write("ocr/a.xml", alto("a.png"));
    folder.scan("ocr/a.png", (40, 20), 99);
    folder.scan("images/other.png", (40, 20), 99);
    let client =
        Client::with(Sources::new().path(&file), ServeOptions::new().images(folder.path("images")));
    assert_eq!(client.page(&file, 1).header("content-type"), Some("image/svg+xml"));
}

#[test]
fn no_request_can_name_a_file() {
    let folder = Folder::new();
    let (file, other) = (folder.write("a.xml", alto("")), folder.write("b.xml", alto("")));
    let image = folder.scan("b.png", (40, 20), 99);
    let client = Client::of(&file);
    for name in [other, image, file.join("../b.xml"), "b.xml".into()] {
        let (plain, name) = (name.to_str().unwrap(), encoded(&name));
        let addresses = [
            format!("/{plain}"),
            format!("/iiif/../../{plain}"),
            format!("/iiif/{name}/manifest"),
            format!("/iiif/{name}/search?q=harbour"),
            format!("/iiif/{name}/page/1/image"),
            format!("/api/cutout?file={name}&region=0,0,9,9"),
            format!("/api/hit?q=harbour&file={name}&path=x"),
        ];
        for address in addresses {
            assert_eq!(client.get(&address).status, 404, "{address}");
        }
    }
}

#[test]
fn only_our_own_host_names_are_answered() {
    let client = one_page(ServeOptions::new().public_url("https://Search.example.org/ocr"));
    let status = |head: String| Response::read(client.send(&head)).status;
    let hosts = [
        ("localhost:8000", 200),
        ("LOCALHOST", 200),
        ("127.0.0.1:1", 200),
        ("[::1]:8000", 200),
        ("search.example.org", 200),
        ("example.org", 403),
        ("localhost.example.org", 403),
        ("127.0.0.1.example.org:8000", 403),
        ("192.0.2.1", 403),
        ("example.org@localhost", 400),
        ("localhost\r\nHost: example.org", 400),
        ("", 400),
    ];
    for (host, expected) in hosts {
        for path in ["/", "/api/about", "/iiif/collection"] {
            assert_eq!(status(format!("GET {path} HTTP/1.1\r\nHost: {host}")), expected, "{host}");
        }
    }
    assert_eq!(status("GET / HTTP/1.0".into()), 400);
    assert_eq!(status("GET http://example.org/ HTTP/1.1\r\nHost: localhost".into()), 403);
}

#[test]
fn other_origins_read_only_the_iiif_routes_and_only_when_asked() {
    let viewer = "https://viewer.example.org";
    let cases = [
        (None, viewer, None),
        (Some(viewer), viewer, Some(viewer)),
        (Some(viewer), "https://viewer.example.org.example.com", None),
        (Some("*"), viewer, Some("*")),
    ];
    for (allowed, origin, expected) in cases {
        let client =
            one_page(allowed.into_iter().fold(ServeOptions::new(), ServeOptions::allow_origin));
        let get = |path| Response::read(client.begin(path, &format!("\r\nOrigin: {origin}")));
        for path in ["/iiif/search?q=old", "/iiif/a.xml/page/1/image", "/iiif/none/manifest"] {
            assert_eq!(get(path).header("access-control-allow-origin"), expected, "{path}");
        }
        for response in ["/", "/api/hits?q=old"].map(get) {
            assert_eq!(response.header("access-control-allow-origin"), None);
            assert_eq!(response.header("cross-origin-resource-policy"), Some("same-origin"));
        }
    }
}

#[test]
fn a_documents_text_stays_text() {
    let markup = "&lt;script&gt;x&lt;/script&gt;&amp;amp;";
    let xml = alto("").replace("old", markup).replace("harbour", "AT&amp;T");
    let client = Client::with(Sources::new().bytes("a.xml", xml), ServeOptions::new());
    let drawn = client.page("a.xml", 1);
    assert!(drawn.header("content-security-policy").unwrap().starts_with("default-src 'none'"));
    let svg = drawn.text();
    let tree = roxmltree::Document::parse(&svg).unwrap();
    let texts = Vec::from_iter(tree.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()));
    assert_eq!(texts, ["<script>x</script>&amp;", "AT&T"]);

    let hit = &client.json("/iiif/search?q=at+t")["hits"][0];
    assert_eq!(hit["before"], "<\u{2060}script>x<\u{2060}/script>&\u{2060}amp; ");
    assert_eq!(hit["match"], "AT&T");
    let refusal = client.get("/api/hits?q=%2F%2F%3Cscript%3E");
    assert_eq!((refusal.status, refusal.header("content-type")), (400, Some("application/json")));
    assert_eq!(refusal.header("x-content-type-options"), Some("nosniff"));
}

#[test]
fn odd_parameters_never_break_the_server() {
    let folder = Folder::new();
    let file = folder.write("a.xml", alto(""));
    folder.scan("a.png", (400, 200), 99);
    let (client, file) = (Client::of(&file), encoded(&file));
    let numbers =
        ["0", "1", "-1", "0.5", "2", "1e400", "NaN", "4294967295", "18446744073709551615", "%00"];
    let queries = [
        "old",
        "%2F%2FString",
        "sum(%2F%2F@WC)",
        "count(",
        "(%2F%2Fa",
        "%FF",
        ".*",
        "(",
        "...",
        "",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..400 {
        let route = rng.choice([
            "api/hits",
            "api/count",
            "api/hit",
            "api/cutout",
            "iiif/search",
            "iiif/collection",
        ]);
        let mut address =
            format!("/{}?file={file}&q={}", route.unwrap(), rng.choice(queries).unwrap());
        for name in ["min", "gap", "regex", "offset", "page", "path"] {
            if rng.u8(..4) == 0 {
                address += &format!("&{name}={}", rng.choice(numbers).unwrap());
            }
        }
        let region = [(); 4].map(|()| rng.choice(["0", "7", "399", "4294967295"]).unwrap());
        let response = client.get(&format!("{address}&region={}", region.join(",")));
        assert!([200, 400, 404, 422].contains(&response.status), "{address}: {}", response.text());
    }
}
