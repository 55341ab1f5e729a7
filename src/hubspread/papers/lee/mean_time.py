"""Fig. 4: the theory of the mean time, piece by piece."""

from typing import Any

import xarray as xr

import hubspread as hs

from ..claims import Claim, everywhere
from ..figures import COLOURS, Sheet, legend_above, panels, points, stacked
from ..lab import Lab, LabJob
from . import ensembles
from .ensembles import FAMILIES, MODEL, PAPER_NODES
from .statistics import EARLY_SIZE, between, curve


def theory(lab: Lab) -> Sheet:
    image, (links, degree, time) = panels(1, 3, width=4.1, height=3.7)
    tables, claims = {}, []
    for series, family in enumerate(FAMILIES):
        job = ensembles.whole(lab, family)
        result = lab.result(job)
        tables[family] = table = _table(job, result)
        sizes, line = table.n_infected, {"color": COLOURS[series], "linewidth": 1}
        points(links, sizes[1:], table.link_ends[1:], None, series, family, markersize=3)
        points(degree, sizes, table.new_degree, table.new_degree_se, series, markersize=3)
        degree.plot(sizes, table.theory_degree, **line)
        points(time, table.time, sizes, None, series, markersize=3)
        time.plot(table.paper_time, sizes, **line)
        time.plot(table.default_time, sizes, ":", **line)
        claims += [
            claim.needing(PAPER_NODES, result.n_nodes) for claim in _claims(family, job, result)
        ]
    links.plot(sizes, 2 * sizes, "k", linewidth=1, label="the paper's theory")
    links.plot([], [], "k:", linewidth=1, label="hubspread's default theory")
    links.set(
        xscale="log", yscale="log", xlabel="Nodes infected, I", ylabel="Internal link ends, C"
    )
    degree.set(xscale="log", yscale="log", xlabel="Nodes infected, I")
    degree.set(ylabel="Degree of the next node infected", ylim=(1, 100))
    time.set(yscale="log", xlabel="Mean time", ylabel="Nodes infected, I")
    time.locator_params("x", nbins=4)
    legend_above(image, 5)
    caption = (
        "The paper's theory starts from the simulated mean time at I = 100; the default theory "
        "needs no simulation. Both are given the nominal degree distribution. We take "
        "mid-outbreak to be from I = 100 to N / 10, and test C = 2 I up to N / 100. Later, loops "
        "raise C above 2 I, and the paper's curve runs early."
    )
    return Sheet(image, {"means": stacked("network", tables)}, claims, caption)


def _paper_time(job: LabJob, result: xr.Dataset) -> Any:
    start = float(result.time_to_reach.sel(n_infected=EARLY_SIZE).mean())
    known = {"sizes": result.n_infected.values, "start_size": EARLY_SIZE, "start_time": start}
    return hs.theory.mean_infection_time(job.source, MODEL, method="lee", **known)


def _table(job: LabJob, result: xr.Dataset) -> xr.Dataset:
    sizes = result.n_infected.values
    degree = curve(result[["new_degree"]], lambda runs: runs.new_degree.mean("run"))
    summary = hs.analysis.time_summary(result)
    return xr.Dataset(
        {
            "link_ends": 2 * result.internal_links.mean("run"),
            "new_degree": degree.value,
            "new_degree_se": degree.value_se,
            "theory_degree": hs.theory.timing.next_degree(job.source, sizes=sizes),
            "time": summary.mean_time,
            "time_se": summary.mean_time_se,
            "paper_time": _paper_time(job, result),
            "default_time": hs.theory.mean_infection_time(job.source, MODEL, sizes=sizes),
        }
    )


def _claims(family: str, job: LabJob, result: xr.Dataset) -> list[Claim]:
    def start(runs: xr.Dataset) -> Any:
        return runs.time_to_reach.sel(n_infected=EARLY_SIZE, drop=True).mean()

    since_start = _paper_time(job, result) - start(result)
    times = curve(
        result[["time_to_reach"]],
        lambda runs: (start(runs) + since_start) / runs.time_to_reach.mean("run"),
    )
    links = curve(
        result[["internal_links"]], lambda runs: runs.internal_links.mean("run") / runs.n_infected
    )
    early = between(links, EARLY_SIZE, result.n_nodes / 100)
    middle = between(times, EARLY_SIZE, result.n_nodes / 10)
    subject = f"{family}: the paper's mean time over the simulated one"
    return [
        everywhere(f"{family}: C / 2 I", "C = 2 I", early, 0.9, 1.1),
        everywhere(subject, "the theory fits in mid-outbreak", middle, 0.95, 1.05),
    ]
