"""Generated ALTO pages, for the Spark tests and the benchmark."""

import random
from pathlib import Path

_VOCABULARY = ["Lorem", "ipsum", "Zürich", *(f"word{number}" for number in range(997))]
_WORDS_PER_LINE = 10


def page(seed: int, words: int, vocabulary: int) -> str:
    """A page of this many words, each one of the first `vocabulary`, with a confidence."""
    rng = random.Random(seed)
    contents = rng.choices(_VOCABULARY[:vocabulary], k=words)
    lines = []
    for start in range(0, words, _WORDS_PER_LINE):
        strings = (
            f'<String ID="s{start + place}" CONTENT="{content}" HPOS="{120 * place}" '
            f'VPOS="{4 * start}" WIDTH="110" HEIGHT="32" WC="0.{30 + rng.getrandbits(6)}"/>'
            for place, content in enumerate(contents[start : start + _WORDS_PER_LINE])
        )
        lines.append(f'<TextLine ID="l{start}">{"<SP/>".join(strings)}</TextLine>\n')
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">'
        f'<Layout><Page ID="p{seed}"><PrintSpace><TextBlock ID="b1">\n{"".join(lines)}'
        "</TextBlock></PrintSpace></Page></Layout></alto>\n"
    )


def write_pages(folder: Path, count: int, words: int, vocabulary: int = len(_VOCABULARY)) -> None:
    """Writes the same `count` pages on every run."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        (folder / f"page{number:06}.xml").write_bytes(page(number, words, vocabulary).encode())
