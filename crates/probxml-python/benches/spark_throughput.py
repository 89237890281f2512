"""Spark's throughput as a ratio to the command line's. `cargo xtask python bench` runs it.

Both get the same generated pages and two cores, and write their answers to files. Each round runs
every job once, after one round that warms up the JVMs and the page cache.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from pyspark.sql import DataFrame, SparkSession

import probxml.spark
from cluster import EXECUTORS, local_cluster
from pages import write_pages

QUERY = '//TextLine/String[@CONTENT="Lorem"]'
VIEW = "//TextLine"


def command_line(output: Path, *words: str | Path) -> None:
    with output.open("wb") as out:
        command = [os.environ["PROBXML_BIN"], *words, f"--threads={EXECUTORS}"]
        subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)


def size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir())


def seconds(job: Callable[[], None]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def measure(spark: SparkSession, scratch: Path, count: int, rounds: int) -> None:
    pages, views, table = scratch / "pages", scratch / "views", scratch / "table"
    lines, answers = scratch / "answers.jsonl", scratch / "answers"
    files = spark.read.format("binaryFile").load(str(pages))
    names = [(str(page),) for page in sorted(pages.iterdir())]
    spark.createDataFrame(names, "path string").write.parquet(str(scratch / "paths"))
    paths = spark.read.parquet(str(scratch / "paths"))

    def write(frame: DataFrame, folder: Path = answers) -> None:
        frame.write.mode("overwrite").parquet(str(folder))

    def on_files() -> None:
        command_line(lines, "query", QUERY, pages, "--format=jsonl")

    jobs: dict[str, tuple[Callable[[], None], Callable[[], None]]] = {
        "query, executors open the paths": (
            on_files,
            lambda: write(probxml.spark.query(QUERY, paths)),
        ),
        "query, content from `binaryFile`": (
            on_files,
            lambda: write(probxml.spark.query(QUERY, files)),
        ),
        "materialise a view, from paths": (
            lambda: command_line(
                scratch / "said", "view", "add", "v", VIEW, pages, "--views", views
            ),
            lambda: write(probxml.spark.materialize({"v": VIEW}, paths), table),
        ),
        "query from the view": (
            lambda: command_line(lines, "query", QUERY, "--views", views, "--format=jsonl"),
            lambda: write(probxml.spark.query_views(QUERY, spark.read.parquet(str(table)))),
        ),
    }
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in jobs}
    for _ in range(1 + rounds):
        for name, (alone, in_spark) in jobs.items():
            times[name].append((seconds(alone), seconds(in_spark)))
            found = spark.read.parquet(str(answers)).where("error is null").count()
            if found != len(lines.read_bytes().splitlines()):
                raise SystemExit(f"{name}: Spark and the command line differ in their answers")

    print(f"{count} pages of {size(pages) / count / 1e3:.0f} kB, {found} answers")
    print(f"the view takes {size(table) / count / 1e3:.1f} kB a page as Parquet\n")
    print("| Job | Command line, pages/s | Spark, pages/s | Ratio | Core-hours for 10⁸ pages |")
    print("|---|--:|--:|--:|--:|")
    for name, (_, *timed) in times.items():
        own, sparks = (count / statistics.median(column) for column in zip(*timed, strict=True))
        ratio = statistics.median(first / second for first, second in timed)
        core_hours = 1e8 / sparks * EXECUTORS / 3600
        print(f"| {name} | {own:,.0f} | {sparks:,.0f} | {ratio:.2f} | {core_hours:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=10_000)
    parser.add_argument("--words", type=int, default=1_000)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        write_pages(scratch / "pages", arguments.pages, arguments.words)
        with local_cluster(scratch / "spark") as spark:
            measure(spark, scratch, arguments.pages, arguments.rounds)


if __name__ == "__main__":
    main()
