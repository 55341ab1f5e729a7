"""Giving doses during a run."""

from typing import Any

import numpy as np

from ...base.compiling import helper
from ...base.streams import bits
from .. import batch as tally
from ..moments import just_after
from ..states import IMMUNE
from ..vaccination import choose, put_in_order
from . import records
from .records import note, schedule, set_state, touch
from .state import DOSE_MARK, DOSED, NO_INFECTION, RunState
from .tables import MeasureTable


@helper
def roll_out(run: RunState, measures: MeasureTable, number: int) -> None:
    """Give the doses that are due, and schedule the next."""
    row, progress, totals = measures.rows[number], run.progress[number], run.totals[0]
    if progress.done == 0:
        campaign, key = measures.rollouts, bits(totals.dose_key, row.stream)
        progress.count = choose(campaign, row.own, key, run.blank, run.queue)
        put_in_order(campaign.priorities, run.queue, progress.count if row.every else 0)
        for position in range(progress.count):
            run.lists[row.first + position] = run.queue[position]
    while progress.done < progress.count:
        due = progress.begin + progress.done * row.every
        if due + (just_after(abs(due)) - abs(due)) >= progress.end:
            return
        if due > just_after(totals.time):
            schedule(run, due, records.DOSES, number, 0, 0)
            return
        give_dose(run, measures, run.lists[row.first + progress.done], row.efficacy)
        progress.done += 1


@helper
def dose_contact(run: RunState, measures: MeasureTable, number: int, node: Any) -> None:
    """A ring vaccinates a traced node that is susceptible, once, while its doses last."""
    row, progress, state = measures.rows[number], run.progress[number], run.states[node]
    is_susceptible = run.rules.states[state].infectable and not run.rules.states[state].ill
    if is_susceptible and not run.ringed[node, row.own] and progress.done < row.limit:
        run.ringed[node, row.own] = 1
        progress.done += 1
        give_dose(run, measures, node, row.efficacy)


@helper
def give_dose(run: RunState, measures: MeasureTable, node: Any, efficacy: float) -> None:
    record, state = run.nodes[node], run.rules.states[run.states[node]]
    note(run, node, DOSE_MARK, NO_INFECTION)
    takes = state.infectable and not state.ill
    run.tally[tally.VACCINATED if takes and not record.status & DOSED else tally.WASTED_DOSES] += 1
    if takes:
        touch(run, node)
        record.status |= DOSED
        if efficacy == 1:
            record.exit_at = np.inf
            set_state(run, measures, node, IMMUNE, NO_INFECTION)
        else:
            run.protection[node] = max(run.protection[node], efficacy)
