"""The catalogue of models, as data and for people."""

from typing import Any

from ...experiments.shipped import SOURCES, TESTS_IN_WORDS, shipped_statistics
from ...keys import CASE_NAMES
from ...models.model import SLAB, Model
from ...models.registry import catalogue
from ...records import plain
from ..document import Block, Bullets, Heading, Paragraph, TableBlock, section


def list_models() -> dict[str, dict[str, Any]]:
    """Each model's source, status, inputs, options, range of validity and model uncertainty, by id."""
    return {name: describe(model) for name, model in catalogue().items()}


def describe(model: Model) -> dict[str, Any]:
    fitted = {source: found for source in SOURCES if (found := shipped_statistics(source, model.id))}
    description: dict[str, Any] = plain(
        {
            "id": model.id,
            "title": model.title,
            "source": model.source,
            "status": model.status,
            "note": model.note,
            "inputs": [CASE_NAMES.get(name, name) for name in model.inputs],
            "optional_inputs": model.optional_inputs,
            "options": {
                name: {"default": option.default, "meaning": option.meaning, "choices": option.choices}
                for name, option in model.options.items()
            },
            "member": model.member,
            "shapes": model.shapes,
            "positions": model.positions,
            "moments": bool(model.eccentricity or model.simplified_eccentricity),
            "shear_reinforcement": model.takes_reinforcement,
            "openings": model.openings is not None,
            "heads_and_footings": model.takes_heads,
            "validity": {CASE_NAMES.get(name, name): ends for name, ends in model.validity.items()},
            "uncertainty": ({"published": model.published[model.mode]} if model.mode in model.published else {})
            | fitted,
            "uncertainty_by_mode": {mode: item for mode, item in model.published.items() if mode != model.mode},
        }
    )
    return description


def _figures(item: dict[str, Any] | None) -> str:
    return "–" if item is None else f"{item['b']:.3f} / {item['v_delta']:.3f}"


def catalogue_table(models: dict[str, dict[str, Any]]) -> TableBlock:
    rows = []
    for name, item in models.items():
        covers = {
            "moments": item["moments"],
            "edges": "edge" in item["positions"],
            "links": item["shear_reinforcement"],
            "all": item["openings"] and item["heads_and_footings"] and item["shear_reinforcement"],
        }
        sources = [_figures(item["uncertainty"].get(source)) for source in ("published", *SOURCES)]
        rows.append(
            [
                name,
                item["status"],
                "all" if covers["all"] else ", ".join(word for word, covered in covers.items() if covered),
                *sources,
            ]
        )
    return TableBlock(["Model", "Status", "Also covers", "Published b / Vδ", *TESTS_IN_WORDS.values()], rows, "<<<")


def catalogue_blocks(models: dict[str, dict[str, Any]]) -> list[Block]:
    legend = [
        "b is a model's mean correction, and Vδ the scatter of its error. The last two columns are fitted on public "
        "tests; choose them with uncertainty.source = siburg or aci445.",
        "sourced: read in the standard, a paper or an independent implementation.",
        "reconstructed: gaps in the source are filled. unconfirmed: not checked against any text.",
        "edges: edge and corner columns. links: shear reinforcement. all: these, moments, overhangs, openings, heads "
        "and footings. `punching models ID` describes one model.",
    ]
    return [catalogue_table(models), Bullets(legend)]


def model_blocks(item: dict[str, Any]) -> list[Block]:
    facts = [
        ["Status", item["status"]],
        ["Inputs", ", ".join([*item["inputs"], *(f"[{name}]" for name in item["optional_inputs"])])],
        ["Columns", f"{', '.join(item['shapes'])}; {', '.join(item['positions'])}"]
        if item["member"] == SLAB
        else ["Member", item["member"]],
        [
            "Range (mm, MPa)",
            ", ".join(f"{name} {low:g} to {high:g}" for name, (low, high) in item["validity"].items()) or "not stated",
        ],
    ]
    options = [
        [
            name,
            str(option["default"]),
            option["meaning"] + (f" ({', '.join(option['choices'])})" if option["choices"] else ""),
        ]
        for name, option in item["options"].items()
    ]
    figures = [
        f"{name}: {_figures(entry)}{'' if entry['n'] is None else ', n = ' + str(entry['n'])}; {entry['credit']}"
        for name, entry in (item["uncertainty"] | item["uncertainty_by_mode"]).items()
    ]
    return [
        Heading(f"{item['id']}: {item['title']}"),
        Paragraph(f"Source: {item['source']}. {item['note']}"),
        TableBlock(["", ""], facts, "<<"),
        *([TableBlock(["Option", "Default", "Meaning"], options, "<><")] if options else []),
        *section("Model uncertainty, b / Vδ", figures),
    ]
