"""tantivy's time for the top ten pages of each search, with the index open.

The arguments are a folder of ALTO pages, an empty folder for the index, and the searches. For each
search it prints the median time in seconds, and the number of pages found.
"""

import re
import statistics
import sys
import time
from pathlib import Path

import tantivy

ROUNDS = 51


def build(pages: Path, folder: str) -> tantivy.Index:
    """An index of each page's words, with the page's name and text stored."""
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("file", stored=True, tokenizer_name="raw")
    schema.add_text_field("text", stored=True)
    index = tantivy.Index(schema.build(), path=folder)
    writer = index.writer(num_threads=1)
    for page in sorted(pages.rglob("*.xml")):
        words = re.findall(r'CONTENT="([^"]*)"', page.read_text(encoding="utf-8"))
        writer.add_document(tantivy.Document(file=str(page), text=" ".join(words)))
    writer.commit()
    writer.wait_merging_threads()
    index.reload()
    return index


def main(pages: str, folder: str, *searches: str) -> None:
    """Each round parses the search, ranks the pages, and fetches the best ten."""
    index = build(Path(pages), folder)
    searcher = index.searcher()
    for search in searches:
        times, found = [], []
        for _ in range(ROUNDS):
            start = time.perf_counter()
            hits = searcher.search(index.parse_query(f'"{search}"', ["text"]), 10, False).hits
            found = [searcher.doc(address) for _, address in hits]
            times.append(time.perf_counter() - start)
        print(statistics.median(times), len(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
