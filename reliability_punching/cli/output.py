"""Results go to standard output; warnings and progress go to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from ..records import Record
from ..reporting.document import as_text, printable

BAD_INPUT, UNRELIABLE = 2, 3


def tell(text: str) -> None:
    sys.stdout.flush()
    print(printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        tell(f"Warning: {warning}")


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def show(record: Record, as_json: bool) -> None:
    if as_json:
        print_json(record.to_dict())
    else:
        from ..reporting.views import blocks_of

        print(as_text(blocks_of(record)))
    finish(record)


def finish(record: Any) -> None:
    warn(record.warnings)
    if hasattr(record, "cross_check") and record.cross_check.verdict == "unreliable":
        sys.exit(UNRELIABLE)
