"""Which layers does a network have, and in which do the infections happen?"""

from typing import Any

import xarray as xr

import hubspread as hs

from ..base.text import shortened
from ..base.words import amount, counted, listed
from ..findings.layers import infections_by_layer, layer_facts
from ..networks.weekdays import EVERY_DAY, weekdays_text
from .answer import Answer
from .basis import about

_MOST_NAMED = 6


def add_layers(answer: Answer, network: hs.Network) -> None:
    if not (layers := layer_facts(network)):
        return
    names = listed([repr(shortened(layer.name)) for layer in layers])
    answer.sentences.append(f"The links lie in {counted(len(layers), 'layer')}: {names}.")
    columns = {
        "layer": network.layers,
        "days": ["all" if x.weekdays == EVERY_DAY else weekdays_text(x.weekdays) for x in layers],
        "links": [layer.n_links for layer in layers],
        "nodes_with_links": [layer.n_linked for layer in layers],
        "mean_weight": [layer.mean_weight for layer in layers],
    }
    answer.add_table(
        "layers", "Layers, with their weights on a day on which they are open", columns
    )
    if network._is_weekly:
        answer.notes.append(
            "Some layers are open only on some days. R0, and every weight outside the table of "
            "layers, takes their mean over the week."
        )


def add_places(answer: Answer, results: dict[str, xr.Dataset]) -> str:
    """Add a table for the runs under each plan, and return a sentence about the first."""
    found = {plan: infections_by_layer(result) for plan, result in results.items()}
    rows = [(plan, place) for plan, places in found.items() for place in places]
    if not rows:
        return ""
    columns: dict[str, list[Any]] = {
        "measure": [plan for plan, _ in rows],
        "layer": [place.layer for _, place in rows],
        "infections": [float(place.infections.value) for _, place in rows],
        "infections_low": [float(place.infections.low) for _, place in rows],
        "infections_high": [float(place.infections.high) for _, place in rows],
        "share": [place.share for _, place in rows],
    }
    answer.add_table("infections_by_layer", "", columns, shown=0)
    cells = (
        [plan, shortened(x.layer), x.infections.format(amount), about(x.share)] for plan, x in rows
    )
    skipped = int(len(results) == 1)
    answer.add_rows(
        "Where infections happen, on average over all outbreaks and without the first cases",
        ["Measure", "Layer", "Infections", "Share"][skipped:],
        (row[skipped:] for row in cells),
    )
    ranked = sorted(next(iter(found.values())), key=lambda place: -place.share)[:_MOST_NAMED]
    parts = [f"{about(place.share)} in {shortened(place.layer)!r}" for place in ranked]
    return f"With no measure, the infections happen in these layers: {listed(parts)}." * bool(parts)
