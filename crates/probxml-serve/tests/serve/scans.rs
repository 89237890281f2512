//! Finding, reading and cutting scans.

use std::fs::File;
use std::path::Path;

use image::{GrayImage, Luma};
use probxml::Sources;
use probxml_serve::ServeOptions;
use tiff::encoder::{TiffEncoder, TiffKind, colortype};

use crate::{Client, Folder, alto, fixture, list};

fn shade(client: &Client, file: &Path, page: usize) -> u8 {
    client.page(file, page).picture().get_pixel(5, 5).0[0]
}

/// A scan is white but for a black box where the word is. Whatever the units and the size, the box
/// that is sent to the page and to IIIF must be that one.
#[test]
fn boxes_fall_on_their_words_in_any_unit_and_at_any_size() {
    for seed in 0..40 {
        let (mut rng, folder) = (fastrand::Rng::with_seed(seed), Folder::new());
        let (width, height) = (rng.u32(200..600), rng.u32(200..600));
        let word @ [x, y, across, down] =
            [rng.u32(0..100), rng.u32(0..150), rng.u32(30..100), rng.u32(10..40)];
        let is_ink = |u, v| (x..x + across).contains(&u) && (y..y + down).contains(&v);
        let scan =
            GrayImage::from_fn(width, height, |u, v| Luma([if is_ink(u, v) { 0 } else { 255 }]));
        scan.save(folder.path(rng.choice(["a.png", "a.tif", "a.JPG"]).unwrap())).unwrap();
        let (unit, scale) = rng
            .choice([("pixel", 1.0), ("pixel", 2.5), ("mm10", 0.847), ("inch1200", 4.0)])
            .unwrap();
        let [hpos, vpos, own_width, own_height] = word.map(|pixels| f64::from(pixels) * scale);
        let size =
            format!("WIDTH='{}' HEIGHT='{}'", f64::from(width) * scale, f64::from(height) * scale);
        let size = if scale == 1.0 && rng.bool() { "" } else { &size };
        let xml = format!(
            "<alto><MeasurementUnit>{unit}</MeasurementUnit><Page {size}><String CONTENT='quay' WC='0.5' \
             HPOS='{hpos}' VPOS='{vpos}' WIDTH='{own_width}' HEIGHT='{own_height}'/></Page></alto>"
        );
        let client = Client::of(folder.write("a.alto.xml", xml));

        let on = client.json("/iiif/search?q=quay")["resources"][0]["on"].clone();
        assert!(
            on.as_str().unwrap().ends_with(&format!("#xywh={x},{y},{across},{down}")),
            "{seed}: {on}"
        );
        let cutout = client.hits("quay")[0]["cutouts"][0].clone();
        let picture = client.get(cutout["url"].as_str().unwrap()).picture();
        let sides = [picture.width(), picture.height()].map(f64::from);
        let [left, top, across, down] = [0, 1, 2, 3]
            .map(|n| (cutout["box"][n].as_f64().unwrap() * sides[n % 2]).round() as u32);
        for (u, v, pixel) in picture.enumerate_pixels() {
            let is_inside = (left..left + across).contains(&u) && (top..top + down).contains(&v);
            assert_eq!(pixel.0[0] < 128, is_inside, "seed {seed} at {u}, {v}");
        }
        assert_eq!(client.warnings(), "");
    }
}

#[test]
fn a_scan_that_may_not_fit_its_boxes_is_pointed_out() {
    let unsized_page = alto("a.png").replace(r#" WIDTH="400" HEIGHT="200""#, "");
    let in_tenths = unsized_page
        .replace("<Description>", "<Description><MeasurementUnit>mm10</MeasurementUnit>");
    let cases = [
        (alto("a.png"), (400, 400), "other proportions", 1),
        (unsized_page, (150, 100), "past the edge", 1),
        (in_tenths, (400, 200), "its scan is not used", 0),
    ];
    for (xml, size, warning, cutouts) in cases {
        let folder = Folder::new();
        folder.scan("a.png", size, 200);
        let client = Client::of(folder.write("a.xml", xml));
        let reply = client.json("/api/hits?q=harbour");
        assert!(reply["notes"].to_string().contains(warning), "{reply}");
        assert!(client.warnings().contains(warning));
        assert_eq!(list(&reply["hits"][0]["cutouts"]).len(), cutouts);
    }
}

#[test]
fn scans_are_found_where_tools_leave_them() {
    // The document, the name in it, the scan, and the folder of images if one is given.
    let cases = [
        ("ocr/7.xml", "x.png", "ocr/x.png", None),
        ("ocr/7.xml", "", "ocr/7.tiff", None),
        ("ocr/7.alto.xml", "gone.png", "ocr/7.jpg", None),
        ("ocr/7.xml", r"C:\Scans\x.tif", "ocr/x.tif", None),
        ("ocr/7.xml", "file:///elsewhere/x.jp2", "ocr/x.jpg", None),
        ("ocr/page/7.xml", "x.jpg", "ocr/x.jpg", None),
        ("ocr/text/7.xml", "img/x.png", "ocr/img/x.png", None),
        ("ocr/text/7.xml", "../img/x.png", "ocr/img/x.png", None),
        ("ocr/text/a/7.xml", "img/a/x.png", "ocr/img/a/x.png", None),
        ("ocr/7.xml", "/elsewhere/x.png", "images/x.png", Some("images")),
        ("ocr/1851/7.xml", "", "images/1851/7.png", Some("images")),
    ];
    for (document, named, scan, images) in cases {
        let folder = Folder::new();
        let file = folder.write(document, alto(named));
        folder.scan("images/7.png", (40, 20), 10);
        folder.scan(scan, (40, 20), 200);
        let options =
            images.iter().fold(ServeOptions::new(), |all, own| all.images(folder.path(own)));
        let client = Client::with(Sources::new().path(folder.path("ocr")), options);
        assert!(shade(&client, &file, 1).abs_diff(200) < 3, "{document} naming {named}");
    }
}

fn write_pages<K: TiffKind>(mut tiff: TiffEncoder<File, K>) {
    for (shade, is_thumbnail) in [(50, false), (0, true), (150, false)] {
        let mut image = tiff.new_image::<colortype::Gray16>(40, 20).unwrap();
        let kind = u32::from(is_thumbnail);
        image.encoder().write_tag(tiff::tags::Tag::NewSubfileType, kind).unwrap();
        image.write_data(&[shade * 257; 800]).unwrap();
    }
}

#[test]
fn each_page_gets_its_own_image_of_a_tiff_file() {
    for (scan, is_big) in [("book.tif", false), ("book.tif", true), ("", false)] {
        let folder = Folder::new();
        let file = File::create(folder.path("book.tif")).unwrap();
        match is_big {
            true => write_pages(TiffEncoder::new_big(file).unwrap()),
            false => write_pages(TiffEncoder::new(file).unwrap()),
        }
        let more = r#"<Page WIDTH="400" HEIGHT="200"/></Layout>"#;
        let book = folder.write("book.xml", alto(scan).replace("</Layout>", more));
        let client = Client::of(&book);
        assert_eq!([1, 2].map(|page| shade(&client, &book, page)), [50, 150]);
        assert_eq!(client.page(&book, 3).status, 404);

        // One page by itself could be either, unless it has a scan of its own.
        let single = folder.write("page.xml", alto("book.tif"));
        let client = Client::of(&single);
        assert_eq!(client.page(&single, 1).header("content-type"), Some("image/svg+xml"));
        assert!(client.warnings().contains("has 2 pages and the document 1"));
        folder.scan("page.png", (40, 20), 150);
        assert_eq!(shade(&client, &single, 1), 150);
    }
}

#[test]
fn a_tiff_is_turned_as_its_tag_says() {
    // The tag, the stored size, and the stored corner that is the top left one when it is turned.
    for (tag, (width, height), corner) in
        [(3_u16, (32, 16), (1, 1)), (6, (16, 32), (0, 1)), (8, (16, 32), (1, 0))]
    {
        let folder = Folder::new();
        let is_ink = |x, y| (2 * x / width, 2 * y / height) == corner;
        let stored =
            GrayImage::from_fn(width, height, |x, y| Luma([if is_ink(x, y) { 0 } else { 255 }]));
        let mut tiff = TiffEncoder::new(File::create(folder.path("a.tif")).unwrap()).unwrap();
        let mut image = tiff.new_image::<colortype::Gray8>(width, height).unwrap();
        image.encoder().write_tag(tiff::tags::Tag::Orientation, tag).unwrap();
        image.write_data(&stored).unwrap();
        let file = folder.write("a.xml", alto(""));
        let client = Client::of(&file);
        let shown = client.page(&file, 1).picture();
        assert!(
            shown.enumerate_pixels().all(|(x, y, pixel)| (pixel.0[0] < 128) == (x < 16 && y < 8)),
            "{tag}"
        );
        assert_eq!((shown.dimensions(), &*client.warnings()), ((32, 16), ""));
    }
}

#[test]
fn a_scan_that_two_documents_could_mean_is_pointed_out() {
    // The documents, the scan, the folder of images, and whether the first has a doubtful scan.
    let cases = [
        (["all/two/7.xml", "all/7.xml"], "all/7.png", None, true),
        (["all/7.xml", "all/two/7.xml"], "all/7.png", None, false),
        (["all/one/page/7.xml", "all/two/page/7.xml"], "all/one/7.png", None, false),
        (["all/one/7.xml", "all/two/7.xml"], "img/7.png", Some("img"), true),
        (["all/one/7.xml", "all/two/7.xml"], "img/one/7.png", Some("img"), false),
        (["all/one/ocr/7.xml", "all/two/ocr/7.xml"], "img/ocr/7.png", Some("img"), true),
        (["all/one/7.xml", "all/two/8.xml"], "img/7.png", Some("img"), false),
    ];
    for (documents, scan, images, is_doubtful) in cases {
        let folder = Folder::new();
        let [first, _] = documents.map(|name| folder.write(name, alto("7.png")));
        folder.scan(scan, (40, 20), 200);
        let options =
            images.iter().fold(ServeOptions::new(), |all, own| all.images(folder.path(own)));
        let client = Client::with(Sources::new().path(folder.path("all")), options);
        assert_eq!(shade(&client, &first, 1), 200);
        assert_eq!(
            client.warnings().contains("may be the wrong one"),
            is_doubtful,
            "{documents:?}"
        );
    }
}

#[test]
fn a_scan_that_cannot_be_shown_says_why_and_gives_way_to_a_copy() {
    let palette =
        std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tiff/palette.tif"))
            .unwrap();
    for (name, bytes, reason) in [("a.tif", palette, "colours"), ("a.jp2", vec![0], "JPEG 2000")] {
        let folder = Folder::new();
        folder.write(name, bytes);
        let file = folder.write("a.xml", alto(name));
        let client = Client::of(&file);
        assert_eq!(client.page(&file, 1).header("content-type"), Some("image/svg+xml"));
        assert!(client.warnings().contains(reason), "{}", client.warnings());
        folder.scan("a.png", (40, 20), 200);
        assert_eq!(shade(&client, &file, 1), 200);
    }
}

#[test]
fn a_fax_tiff_shows_dark_print_on_white() {
    let file = fixture("scans/pages/page-8.hocr");
    let picture = Client::of(&file).page(&file, 1).picture();
    let dark = picture.pixels().filter(|pixel| pixel.0[0] < 128).count();
    let share = dark as f64 / picture.pixels().len() as f64;
    assert!((0.02..0.3).contains(&share), "{share}");
}

/// Each file has a dark bar, or a blue one, from column 8 to 40 of rows 8 to 24.
#[test]
fn the_kinds_of_tiff_that_scanners_write_are_read() {
    let kinds = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tiff");
    let names = ["huffman", "group3", "group3-2d", "group4-reversed", "group4-black", "jpeg"];
    let sources = names.iter().fold(Sources::new(), |all, name| all.bytes(name, alto(name)));
    let client = Client::with(sources, ServeOptions::new().images(kinds));
    for name in names {
        let picture = image::load_from_memory(&client.page(name, 1).body).unwrap().into_rgb8();
        for (x, y, pixel) in picture.enumerate_pixels() {
            let is_bar = (8..40).contains(&x) && (8..24).contains(&y);
            assert_eq!(pixel.0[0] < 128, is_bar, "{name} at {x}, {y}");
        }
        assert_eq!(picture.get_pixel(24, 16).0[2] > 200, name == "jpeg", "{name}");
    }
}

#[test]
fn a_damaged_tiff_never_breaks_the_server() {
    let (mut rng, folder) = (fastrand::Rng::with_seed(1), Folder::new());
    let kinds = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tiff");
    let sources = (0..300).fold(Sources::new(), |all, number| {
        let name = rng.choice(["huffman", "group3-2d", "group4-reversed", "jpeg"]).unwrap();
        let mut bytes = std::fs::read(kinds.join(name).with_extension("tif")).unwrap();
        for _ in 0..2 {
            let place = rng.usize(4..bytes.len());
            bytes[place] = rng.u8(..);
        }
        folder.write(&format!("{number}.tif"), bytes);
        all.bytes(&format!("{number}.xml"), alto(""))
    });
    let client =
        Client::with(sources, ServeOptions::new().images(folder.path("0.tif").parent().unwrap()));
    for number in 0..300 {
        let response = client.page(format!("{number}.xml"), 1);
        assert!([200, 422].contains(&response.status), "{number}: {}", response.text());
    }
}

#[test]
fn a_damaged_scan_gives_a_reason() {
    let folder = Folder::new();
    let (file, whole) = (folder.write("a.xml", alto("a.png")), folder.scan("a.png", (400, 200), 9));
    let (client, whole) = (Client::of(&file), std::fs::read(whole).unwrap());
    folder.write("a.png", &whole[..whole.len() - 30]);
    let response = client.page(&file, 1);
    assert!(response.status == 422 && response.text().contains("cannot be read"));
    folder.write("a.png", "no image");
    assert!(client.page(&file, 1).text().contains(">harbour<"));
    assert!(client.warnings().contains("its scan cannot be read"));
}

#[test]
fn every_format_is_drawn_without_a_scan() {
    let client = Client::of(fixture("transcripts"));
    for entry in std::fs::read_dir(fixture("transcripts")).unwrap() {
        let svg = client.page(entry.unwrap().path(), 1).text();
        let tree = roxmltree::Document::parse(&svg).unwrap();
        let sides = Vec::from_iter(tree.root_element().attribute("viewBox").unwrap().split(' '));
        let texts = Vec::from_iter(tree.descendants().filter(|node| node.has_tag_name("text")));
        assert!(!texts.is_empty(), "{svg}");
        for (text, (side, length)) in
            texts.iter().flat_map(|t| [(t, ("x", sides[2])), (t, ("y", sides[3]))])
        {
            let place: f64 = text.attribute(side).unwrap().parse().unwrap();
            assert!((0.0..=length.parse().unwrap()).contains(&place), "{svg}");
        }
    }
}
