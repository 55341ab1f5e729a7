"""What a reproduction would cost, and how its claims came out."""

from pathlib import Path

from ..answers.answer import Answer
from ..base.words import counted
from .catalogue import Chosen
from .lab import Lab, cpu_seconds
from .page import tally
from .records import Record, jobs_of


def estimated(chosen: Chosen, lab: Lab) -> Answer:
    jobs = list(jobs_of(chosen, lab).values())
    lab.announce(f"Timing a few runs of {counted(len(jobs), 'ensemble')}.")
    seconds = [cpu_seconds(job) for job in jobs]
    total = sum(seconds)
    units = (2 * 86_400, 86_400, "day"), (7200, 3600, "hour"), (120, 60, "minute"), (0, 1, "second")
    span = next(counted(round(total / unit), name) for least, unit, name in units if total >= least)
    sentence = (
        f"From the start, the simulations take about {span} on one core of this machine; "
        "divide by the number of workers."
    )
    answer = Answer([sentence], facts={"scale": lab.scale, "cpu_seconds": total})
    columns = {"ensemble": list(map(str, jobs)), "cpu_seconds": list(map(round, seconds))}
    answer.add_table("ensembles", "Ensembles", columns, None if jobs else 0)
    return answer


def verdicts(records: list[Record], page: Path, lab: Lab) -> Answer:
    names = [f"{record['paper']} {record['figure']}" for record in records]
    named = list(zip(names, records, strict=True))
    total = ", ".join(f"{count} {verdict}" for verdict, count in tally(records).items())
    answer = Answer(
        [f"Claims at the {lab.scale} scale: {total}.", f"The page is {str(page)!r}."],
        [f"Skipped {name}. {record['skipped']}" for name, record in named if record["skipped"]],
        {"page": str(page), "scale": lab.scale, "seed": lab.seed},
    )
    larger = {"quick": "standard", "standard": "paper"}.get(lab.scale)
    if larger and tally(records)["undecided"]:
        answer.sentences.append(
            f"The {lab.scale} scale is too small to settle the undecided claims. Try --scale "
            f"{larger}; adding --estimate first says how long that would take."
        )
    counts = [tally([record]) for record in records]
    columns = {key.replace(" ", "_"): [count[key] for count in counts] for key in counts[0]}
    answer.add_table("figures", "Claims by figure", {"figure": names, **columns})
    claims = [{"figure": name, **claim} for name, record in named for claim in record["claims"]]
    keys = claims[0] if claims else ()
    answer.add_table("claims", "", {key: [claim[key] for claim in claims] for key in keys}, 0)
    return answer
