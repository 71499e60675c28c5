"""How time and memory grow with the size of the job, and how long the command line takes to answer."""

import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import reliability_punching as rp
from reliability_punching.experiments.synthetic import HEADERS, synthetic_rows

from .sweeps import CASES, random_slabs, seconds

# Runs a command and prints its peak resident memory in MB. Linux reports it in kB.
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)"
)
_PUNCHING = (sys.executable, "-m", "reliability_punching")


def _run(*command: object) -> str:
    return subprocess.run([str(part) for part in command], check=True, capture_output=True, encoding="utf-8").stdout


def _tests(count: int) -> pd.DataFrame:
    rng, example = np.random.default_rng(0), pd.DataFrame(synthetic_rows(), columns=list(HEADERS))
    frame = example.sample(count, replace=True, random_state=rng)
    frame["V [kN]"] *= rng.lognormal(0, 0.03, count)
    frame["author"] = [f"synthetic series {i // 8}" for i in range(count)]
    return frame


def measure(count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        case = folder / "slab.toml"
        _run(*_PUNCHING, "init", case)
        print("| Job | Size | Seconds | Memory, MB |\n|---|--:|--:|--:|")
        for size in (count, 10 * count):
            slabs = random_slabs(size)
            print(
                f"| `rp.sweep`, all three methods | {size:,} | {seconds(partial(rp.sweep, CASES['snb'], slabs)):.2f} "
                "| |"
            )
            slabs.round(4).to_csv(folder / "cases.csv", index=False)
            command = (*_PUNCHING, "sweep", case, "--table", folder / "cases.csv", "-o", folder / "out.csv")
            peak = int(_run(sys.executable, "-c", _PEAK, *command))
            print(
                f"| `punching sweep`, CSV to CSV | {size:,} | {seconds(partial(_run, *command), 1):.2f} | {peak} "
                "(peak resident) |",
                flush=True,
            )
        for size in (count // 10, count):
            _tests(size).to_excel(folder / "tests.xlsx", index=False)
            job = partial(rp.assess, folder / "tests.xlsx", "en1992-2004")
            elapsed = seconds(job)
            tracemalloc.start()
            job()
            allocated = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            print(f"| `rp.assess`, xlsx | {size:,} | {elapsed:.2f} | {allocated:.1f} (peak allocated) |")
        print("\n| Command | Seconds | Over `import openturns` |\n|---|--:|--:|")
        loaded = folder / "loaded.toml"
        loaded.write_text(case.read_text(encoding="utf-8") + "[actions]\nload_ratio = 0.4\n", encoding="utf-8")
        commands = {
            '`python -c "import openturns"`': (sys.executable, "-c", "import openturns"),
            "`punching beta`": (*_PUNCHING, "beta", case),
            "`punching beta`, with actions": (*_PUNCHING, "beta", loaded),
        }
        # The commands take turns, so that a change in the machine's load touches all alike.
        times = np.median([[seconds(partial(_run, *item), 1) for item in commands.values()] for _ in range(11)], axis=0)
        for label, elapsed in zip(commands, times, strict=True):
            print(f"| {label} | {elapsed:.2f} | {elapsed / times[0]:.1f} |")
