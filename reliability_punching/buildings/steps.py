"""From columns' forces to slabs': each takes the top of the column below it, less the foot of the one above."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import InputError, some_of
from ..tables.table import Table
from .ends import SHORTEST, End, counts_upwards, in_unit_of_stations, own_weights, worst
from .export_rows import ExportRows
from .options import BuildingOptions
from .places import KEYS, names_of, unit_mm
from .stacks import Stacks, stacks_of
from .storeys import OPTION, Storeys, storeys_downwards
from .workbook import FrameModel, angles_of

_ANY_MEMBER = re.compile(r"(?i)frame|member|element|object|stab|стерж|элемент")


@dataclass(frozen=True)
class Joints:
    """What meets at the top of each column."""

    top: End
    foot: End
    """Both as the export has them."""
    top_at_joint: End
    foot_at_joint: End
    stacks: Stacks
    storeys: Storeys
    turns: Array
    """Of the axes of the column above against the column's own, in radians."""
    heights_m: Array
    problems: Mapping[int, str] = field(default_factory=dict)

    def from_above(self) -> tuple[Array, Array]:
        """The least and the largest forces at the foot of the column above, in the axes of the column below."""
        above = self.stacks.above
        low, high = (
            np.where((above >= 0)[:, None], part[:, above], 0.0)
            for part in (self.foot_at_joint.low, self.foot_at_joint.high)
        )
        if not self.turns.any():
            return low, high
        cos, sin, zero = np.cos(self.turns), np.sin(self.turns), np.zeros(len(above))
        rotation = np.array([[zero + 1, zero, zero], [zero, cos, -sin], [zero, sin, cos]])
        middle = np.einsum("ijn,knj->kni", rotation, (high + low) / 2)
        spread = np.einsum("ijn,knj->kni", np.abs(rotation), (high - low) / 2)
        return middle - spread, middle + spread

    def on_slabs(self) -> Array:
        """By load case, then by column, then V, Mx and My."""
        low, high = self.from_above()
        return worst(self.top_at_joint.low - high, self.top_at_joint.high - low)


def reactions_as_joints(frame: pd.DataFrame, count: int, cases: Sequence[str]) -> Joints:
    end, nothing = End.at(frame.assign(station=0.0), np.zeros(count), cases), np.zeros(count)
    return Joints(end, end, end, end, Stacks(np.full(count, -1)), Storeys(), nothing, nothing + np.nan)


def joints_of(
    rows: ExportRows,
    places: pd.DataFrame,
    cases: Sequence[str],
    table: Table,
    options: BuildingOptions,
    model: FrameModel,
    notes: list[str],
) -> Joints:
    frame, leading = rows.frame, np.isin(cases, rows.leading)
    stations = frame.groupby("column")["station"]
    first, last = (End.at(frame, part.to_numpy(), cases) for part in (stations.min(), stations.max()))
    has_two_ends = last.stations > first.stations
    if has_two_ends.any():
        _ask_whether_one_storey(table, places, options.storeys)
    if rows.has_named_ends and options.stations:
        notes.append("--stations is not used, since the table names each column's top and bottom.")
    is_upwards = rows.has_named_ends or _is_upwards(first, last, leading, places, table, options.stations, notes)
    top, foot = (last, first) if is_upwards else (first, last)
    forces = np.fmax(top.high, foot.high)[leading, :, 0].sum(axis=0)
    storeys = storeys_downwards(places[KEYS].assign(force=forces), options.storeys, model.storeys)
    notes.append(
        f"The slab takes the step in force and moment between storeys, which run {some_of(storeys.names, 30)} from "
        f"the top, by {storeys.source}."
        if len(storeys.names) > 1
        else "There is one storey, so the slab takes its columns' whole force, with any from above."
    )
    stacks, members = stacks_of(places, storeys.names, model), model.columns_at(places)
    angles, problems = angles_of(members), dict(stacks.problems)
    if has_two_ends.any():
        problems |= dict.fromkeys(np.flatnonzero(~has_two_ends).tolist(), "it has forces at one station only")
    heights, start, finish = np.full(len(places), np.nan), first, last
    if has_two_ends.any() and not rows.has_named_ends:
        heights = _heights(frame, places, members, last.stations, table, options.storeys, model)
        is_short = last.stations - first.stations < SHORTEST * heights
        problems |= dict.fromkeys(np.flatnonzero(is_short).tolist(), "its stations cover only part of its height")
        start = first.carried(last, np.zeros(len(places)))
        finish = last.carried(first, np.fmax(heights, last.stations))
        if any(rows.sources[1:]):
            _note_carrying(first, last, heights, table, notes)
    for position in np.flatnonzero(
        np.isin(stacks.above, [key for key in problems if key not in stacks.problems])
    ).tolist():
        problems.setdefault(position, "the stations of the column above it do not reach both its ends")
    turns = np.where(stacks.above >= 0, angles[stacks.above] - angles, 0.0)
    at_joints = (finish, start) if is_upwards else (start, finish)
    return Joints(
        top, foot, *at_joints, stacks, storeys, turns, heights * (unit_mm(table, "station") or np.nan) / 1000, problems
    )


def _ask_whether_one_storey(table: Table, places: pd.DataFrame, typed: Storeys) -> None:
    header = table.readings["label"].header
    is_any_member = _ANY_MEMBER.search(header) or "label" in table.by_user
    if "storey" not in table.columns and is_any_member and len(places) > 1 and not typed.names:
        raise InputError(
            f"The table does not say in which storey each member of '{header}' stands, so one may stand on another. "
            "Add a column of storeys, and give a column one label in all of them. If all are columns of one storey "
            f"with nothing above it, give that storey any name with {OPTION}."
        )


def _is_upwards(
    first: End, last: End, leading: Array, places: pd.DataFrame, table: Table, said: str | None, notes: list[str]
) -> bool:
    weights = np.nan_to_num(own_weights(first, last, leading))
    is_upwards = counts_upwards(weights, said)
    if is_upwards is None:
        if np.allclose(first.high, last.high, equal_nan=True):
            return True
        if "station" not in table.readings["station"].header.casefold():
            raise InputError(
                f"The columns have no weight of their own, so nothing shows whether '{table.readings['station'].header}"
                "' counts up from the foot or down from the top. Say which with --stations."
            )
        notes.append("The stations are taken to count upwards, as in ETABS; --stations says otherwise.")
        return True
    if (against := weights < 0 if is_upwards else weights > 0).any():
        table.warnings.append(
            f"The stations count {'upwards' if is_upwards else 'downwards'}, and that holds for the whole table. But "
            f"{some_of(names_of(places[against]))} would then be heavier at the top than at the foot: check their rows."
        )
    return is_upwards


def _heights(
    frame: pd.DataFrame,
    places: pd.DataFrame,
    members: pd.DataFrame,
    last: Array,
    table: Table,
    typed: Storeys,
    model: FrameModel,
) -> Array:
    """Of each column from joint to joint, in the unit of the stations; NaN where nothing gives it."""

    def fitted(heights: Array, unit: float | None, source: str) -> Array:
        return in_unit_of_stations(heights, unit, last, unit_mm(table, "station"), source)

    def of_storeys(storeys: Storeys) -> Array:
        heights = {name.casefold(): height for name, height in storeys.heights.items()}
        return fitted(
            places["storey"].str.casefold().map(heights).to_numpy(dtype=float), storeys.unit_mm, storeys.source
        )

    found = [of_storeys(model.storeys)]
    if "length" in members:
        unit = 1.0 if "length" in model.in_mm else None
        found.append(fitted(members["length"].to_numpy(dtype=float), unit, "the workbook's table of columns"))
    if "height" in frame:
        heights = frame.groupby("column")["height"].max().to_numpy()
        found.append(fitted(heights, unit_mm(table, "height"), f"the column '{table.readings['height'].header}'"))
    exported, said = pd.DataFrame(found).ffill().iloc[-1].to_numpy(), of_storeys(typed)
    differs = pd.Series(np.abs(said / exported - 1) > 0.01).groupby(places["storey"]).all()
    if differs.any():
        raise InputError(f"The height of {differs.idxmax()} in {OPTION} is not the export's own. Correct one.")
    return np.where(np.isnan(exported), said, exported)


def _note_carrying(first: End, last: End, heights: Array, table: Table, notes: list[str]) -> None:
    if (first.stations > 0).any() or (heights > 1.001 * last.stations).any():
        notes.append("Moments are carried in a straight line from the outer stations to the joints.")
    if (unknown := np.isnan(heights)).any() and np.nan_to_num(last.high[:, unknown, 1:]).any():
        table.warnings.append(
            f"The storeys' heights are not known, so the last station, {last.stations[unknown][0]:g}, is taken as the "
            f"joint. With end offsets the moments are then too small: list the storeys with {OPTION}, "
            "each as NAME=HEIGHT."
        )
