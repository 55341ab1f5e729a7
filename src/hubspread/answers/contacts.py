"""When do the contacts take place, and what does their order change?"""

from functools import partial

import hubspread as hs

from ..base.spelling import option
from ..base.words import amount, counted, days
from ..findings.epidemic import OrderEffect
from ..findings.estimates import mean_of
from .answer import Answer


def add_activity(answer: Answer, contacts: hs.Contacts) -> None:
    first, last = contacts._span
    again = (
        f"They recur every {days(contacts.repeat)}."
        if contacts.repeat
        else f"They do not recur unless {option('repeat')} gives them a period."
    )
    answer.sentences.append(
        f"The linked pairs meet in {counted(contacts.n_contacts, 'timed record')} over "
        f"{days(last - first)}. {again}"
    )
    answer.facts |= {"n_contacts": contacts.n_contacts, "span": last - first}
    answer.facts["repeat"] = contacts.repeat


def add_order_effect(answer: Answer, effect: OrderEffect) -> None:
    timed, merged = (mean_of(result["n_infections"]) for result in effect[:2])
    span = f"the first {days(effect.until)}"
    if effect.from_first_contact:
        span = f"the {days(effect.until)} from the first contact (not from a random time)"
    answer.sentences.append(
        f"In their order, the contacts give {timed.format(amount, ' infections')} in {span}, on "
        "average over all runs. Merged into a fixed network with the same time in contact, they "
        f"give {merged.format(amount)}."
    )
    answer.facts |= {"compared_until": effect.until, "infections_timed": float(timed.value)}
    answer.facts["infections_merged"] = float(merged.value)
    answer.add_figure("timed_against_merged", partial(hs.plot.timed_against_merged, *effect[:2]))
