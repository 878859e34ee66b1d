"""Time a full build of the book, and find the peak memory of all its processes together."""

import sys
import tempfile
import time
from contextlib import suppress

import psutil

SECONDS, MEGABYTES = 150, 1000


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        build = psutil.Popen([sys.executable, "-m", "reliability_kit", "book", folder])
        while build.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [build, *build.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            time.sleep(0.2)
        seconds = time.perf_counter() - start
    print(f"{seconds:.0f} s (budget {SECONDS}), {peak / 1e6:.0f} MB (budget {MEGABYTES})")
    return build.returncode or int(seconds > SECONDS or peak / 1e6 > MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
