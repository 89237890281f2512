"""A Spark cluster on this machine, for the Spark tests and the benchmark."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest import mock

import psutil
import pyspark
from pyspark.sql import SparkSession

EXECUTORS = 2
_LOOPBACK = "127.0.0.1"
_PATIENCE_SECONDS = 300


@contextmanager
def local_cluster(scratch: Path) -> Iterator[SparkSession]:
    """A session with two executor processes of one core each, all bound to loopback.

    It keeps its files in `scratch`, and ends every process that it started.
    """
    environment = {
        "SPARK_HOME": str(_home(scratch)),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": _LOOPBACK,
        "SPARK_LOCAL_HOSTNAME": _LOOPBACK,
        "SPARK_LOCAL_DIRS": str(scratch / "local"),
        "PYSPARK_PYTHON": sys.executable,
    }
    settings: dict[str, Any] = {
        "spark.master": f"local-cluster[{EXECUTORS},1,1536]",
        "spark.executor.memory": "1536m",
        "spark.driver.host": _LOOPBACK,
        "spark.driver.bindAddress": _LOOPBACK,
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
        "spark.master.rest.enabled": False,
        "spark.sql.warehouse.dir": str(scratch / "warehouse"),
        "spark.sql.shuffle.partitions": 2 * EXECUTORS,
        # By default a file counts as 4 MB more than it has, which makes a task of every 32 pages.
        "spark.sql.files.openCostInBytes": 4096,
    }
    before = set(psutil.Process().children(recursive=True))
    with mock.patch.dict(os.environ, environment):
        session = None
        try:
            session = SparkSession.builder.config(map=settings).getOrCreate()
            session.sparkContext.setLogLevel("ERROR")
            _await_executors(session)
            yield session
        finally:
            started = set(psutil.Process().children(recursive=True)) - before
            try:
                if session is not None:
                    session.stop()
            finally:
                _end(started)


def _home(scratch: Path) -> Path:
    """Workers write into Spark's home, so this one is in `scratch`, with links to PySpark's."""
    home = scratch / "home"
    home.mkdir(parents=True)
    for name in ("bin", "jars", "python"):
        (home / name).symlink_to(Path(pyspark.__file__).parent / name)
    return home


def _await_executors(session: SparkSession) -> None:
    context: Any = session.sparkContext
    deadline = time.monotonic() + _PATIENCE_SECONDS
    # The driver is listed too.
    while context._jsc.sc().getExecutorMemoryStatus().size() <= EXECUTORS:
        if time.monotonic() > deadline:
            raise TimeoutError("the executors did not start")
        time.sleep(0.2)


def _end(processes: set[psutil.Process]) -> None:
    """`SparkSession.stop` leaves the driver's JVM running."""
    for stop in (psutil.Process.terminate, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                stop(process)
        processes = set(psutil.wait_procs(processes, timeout=10)[1])
