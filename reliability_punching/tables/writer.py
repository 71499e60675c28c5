"""Tables out, as CSV or xlsx. Users' text stays text, and never becomes a formula."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..arrays import is_number
from ..errors import InputError
from ..files import PathLike, check_output, replacing
from .cells import split_number

TABLE_SUFFIXES = (".csv", ".xlsx")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_XLSX_ROWS = 1_048_576


def write_table(path: PathLike, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    target = check_output(path, TABLE_SUFFIXES)
    with replacing(target) as temporary:
        (_write_csv if target.suffix.lower() == ".csv" else _write_xlsx)(temporary, headers, rows)


def _cell(value: Any) -> Any:
    if is_number(value):
        return value if math.isfinite(value) else None
    return None if value is None or str(value) == "<NA>" else str(value)


def _write_csv(path: Path, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    def guarded(value: Any) -> Any:
        cell = _cell(value)
        if not isinstance(cell, str) or cell == "-" or not cell.lstrip(" ").startswith(_FORMULA_STARTS):
            return cell
        is_plain_number = cell[0] in "+-" and (parts := split_number(cell)) is not None and parts[1] is None
        return cell if is_plain_number else f"'{cell}"

    # The byte-order mark is how Excel knows that the file is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(guarded, headers))
        writer.writerows(map(guarded, row) for row in rows)


def _write_xlsx(path: Path, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    import xlsxwriter

    with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for column, header in enumerate(headers):
            sheet.set_column(column, column, max(len(header) + 2, 10))
            sheet.write_string(0, column, header, bold)
        for number, row in enumerate(rows, 1):
            if number >= _XLSX_ROWS:
                raise InputError(f"An xlsx sheet holds at most {_XLSX_ROWS} rows. Write a .csv file.")
            for column, cell in enumerate(map(_cell, row)):
                if cell is not None and cell != "":
                    (sheet.write_string if isinstance(cell, str) else sheet.write_number)(number, column, cell)


def write_frame(path: PathLike, frame: Any) -> None:
    """Write a DataFrame, without its index."""
    write_table(path, [str(name) for name in frame.columns], frame.itertuples(index=False, name=None))
