"""How long the page's server takes to answer a change of d."""

import json
import signal
import subprocess
import time
from http.client import HTTPConnection

import numpy as np

from .commands import PUNCHING

_PLAIN = {"model": "en1992-2004", "design.fck": "30", "design.lc": "400", "design.rho": "0.01"}
_IN_TURN = ("glance", "change", "drawing")


def _milliseconds(server: HTTPConnection, name: str, fields: dict[str, str]) -> float:
    start = time.perf_counter()
    server.request("POST", f"/api/{name}", json.dumps({"fields": fields, "against": "design.d"}))
    if "panels" not in (answer := json.load(server.getresponse())):
        raise RuntimeError(answer)
    return 1000 * (time.perf_counter() - start)


def measure(changes: int) -> None:
    command = [*PUNCHING, "serve", "--no-browser", "--port", "0"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    try:
        server = HTTPConnection(process.stdout.readline().split("/")[2] if process.stdout else "")
        # The first answers wait for the workers to start.
        _milliseconds(server, "change", _PLAIN | {"design.d": "200"})
        for name in ("glance", "curve"):
            _milliseconds(server, name, _PLAIN | {"design.d": "200"})
        print("| Slab | The check, β and α: median, ms | Slowest | Confirmed: median | Slowest | Drawn | Slowest |")
        print("|---|--:|--:|--:|--:|--:|--:|")
        for label, fields in (("plain", _PLAIN), ("with actions", _PLAIN | {"actions.load_ratio": "0.4"})):
            times = [
                [_milliseconds(server, name, fields | {"design.d": f"{d:.0f}"}) for name in _IN_TURN]
                for d in np.linspace(150, 350, changes)
            ]
            figures = (f"{pick(part):.0f}" for part in np.cumsum(times, axis=1).T for pick in (np.median, np.max))
            print(f"| {label} | {' | '.join(figures)} |")
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()
