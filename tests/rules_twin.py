"""The slow twin of the kernel for rules: one clock for all links, and every rule word for word.

It reads the public fields of a disease and its measures. Contacts are rows of two nodes, a begin,
an end, a weight and a layer; a fixed link is one that lasts for ever.
"""

import heapq
import itertools
import math
from collections import Counter

from measures_twin import CHANGE, INSTANT, MeasuresTwin

import hubspread as hs


class Twin(MeasuresTwin):
    def __init__(self, disease, measures, people, contacts, rng, *, directed, repeat, weekdays):
        self.disease, self.measures, self.people, self.rng = disease, measures, people, rng
        self.contacts, self.repeat, self.weekdays = contacts, repeat, weekdays or {}
        self.channels = contacts + [(b, a, *rest) for a, b, *rest in contacts if not directed]
        self.infections = [rule for rule in disease.rules if isinstance(rule, hs.Infection)]
        self.progressions = [rule for rule in disease.rules if isinstance(rule, hs.Progression)]
        self.first = self.infections[0].state
        self.infectious = {state for rule in self.infections for state in _table(rule.by)}
        self.ill = set(self.infectious)
        for rule in self.progressions * len(self.progressions):
            if rule.state != self.first and self.ill & set(_table(rule.to)):
                self.ill.add(rule.state)

    def run(self, start, until, start_time=0):
        self.nodes, self.start_time = range(len(self.people)), start_time
        self.state, self.visit = dict.fromkeys(self.nodes, self.first), Counter()
        self.events, self.order, self.totals = [], itertools.count(), Counter()
        self.illness, self.until, self.time, self.turn = Counter(), until, 0.0, (0, -1)
        self.begin_measures()
        for node in self.nodes:
            state = next((state for state in start if node in start[state]), self.first)
            self.enter(node, state, infected=state in self.ill and state != self.first)
        self.plan(until)
        while self.events and self.events[0][0] <= until:
            time, self.turn, _, _, action, arguments = heapq.heappop(self.events)
            self.advance(time)
            action(*arguments)
        self.advance(until)
        return self.totals + Counter(self.state.values())

    def at(self, time, phase, action, *arguments):
        """What cannot come in this round of its moment waits for the next, in random order."""
        time, (turn, now) = round(time, 10), self.turn
        turn = (turn + (phase <= now) if time == self.time else 0), phase
        event = time, turn, self.rng.random(), next(self.order), action, arguments
        heapq.heappush(self.events, event)

    def advance(self, time):
        for node in {hold[0] for hold in self.holds}:
            end = max(end for held, end, _ in self.holds if held == node)
            length = max(0, min(end, time) - self.time)
            self.totals["person_time"] += length
            self.totals["person_time_well"] += length * (self.state[node] not in self.ill)
        self.time = time

    def value(self, parameter, node):
        if not isinstance(parameter, hs.PerNode):
            return parameter
        own = self.people[node][parameter.attribute]
        return own if parameter.values is None else parameter.values[own]

    def period(self, period, node):
        period = self.value(period, node)
        if isinstance(period, hs.Gamma):
            mean, sd = self.value(period.mean, node), self.value(period.sd, node)
            return self.rng.gammavariate((mean / sd) ** 2, sd**2 / mean)
        if isinstance(period, hs.Fixed):
            return period.value
        return self.rng.expovariate(1 / period) if period else 0

    def branch(self, rule, node):
        shares = _table(rule.to)
        return self.rng.choices(list(shares), [self.value(x, node) for x in shares.values()])[0]

    def enter(self, node, state, infected=False):
        if infected or (state in self.ill and self.state[node] not in self.ill):
            self.totals["n_infections"] += 1
            self.illness[node] += self.state[node] not in self.ill
        self.state[node] = state
        self.visit[node] += 1
        if state in self.disease.symptomatic:
            self.on_symptoms((node, self.illness[node]))
        for rule in self.progressions:
            if rule.state == state:
                time = self.time + self.period(rule.after, node)
                self.at(time, CHANGE, self.progress, node, self.visit[node], rule)

    def progress(self, node, visit, rule):
        if self.visit[node] == visit:
            goal = self.branch(rule, node)
            is_spontaneous = goal in self.ill and self.state[node] not in self.ill
            self.totals["infected in", "outside"] += is_spontaneous
            self.enter(node, goal)

    def plan(self, until):
        """Every moment at which anything might be transmitted."""
        most = max(self.value(self.disease.susceptibility, node) for node in self.nodes)
        for _, rule in self.given(hs.Distancing):
            most *= max(
                1, *(rule.factor.values() if hasattr(rule.factor, "values") else [rule.factor])
            )
        self.outside = most * sum(rule.outside for rule in self.infections)
        most *= max(self.value(self.disease.infectiousness, node) for node in self.nodes)
        self.bound = (
            most * self.disease.rate * sum(max(_table(r.by).values()) for r in self.infections)
        )
        instants = {}
        for source, node, begin, end, weight, layer in self.channels:
            for shift in self.shifts(until):
                if begin == end and begin + shift >= 0:
                    instants.setdefault(begin + shift, []).append((source, node, weight, layer))
                for time in self.poisson(
                    self.bound * weight, max(0, begin + shift), min(until, end + shift)
                ):
                    self.at(time, CHANGE, self.attempt, source, node, layer)
        for time, contacts in instants.items():
            self.at(time, INSTANT, self.instant, contacts)
        for node in self.nodes:
            for time in self.poisson(self.outside, 0, until):
                self.at(time, CHANGE, self.attempt, None, node, "outside")

    def shifts(self, until):
        cycles = range(int((until + self.start_time) / self.repeat) + 1) if self.repeat else [0]
        return [cycle * (self.repeat or 0) - self.start_time for cycle in cycles]

    def poisson(self, rate, time, end):
        while rate and (time := time + self.rng.expovariate(rate)) < end:
            yield time

    def rates(self, source, node, layer, time):
        """Of each infection of this node by this source, over a link of weight 1."""
        rate = self.factor(source, node, layer, time) * self.value(
            self.disease.susceptibility, node
        )
        rate *= int(time) % 7 in self.weekdays.get(layer, range(7))
        rate *= 1 - self.protection[node]
        rules = [rule for rule in self.infections if rule.state == self.state[node]]
        if source is None:
            return [(rule, rate * rule.outside) for rule in rules]
        rate *= self.disease.rate * self.value(self.disease.infectiousness, source)
        return [(rule, rate * _table(rule.by).get(self.state[source], 0)) for rule in rules]

    def infect(self, node, rule, layer):
        self.totals["infected in", layer] += 1
        self.enter(node, self.branch(rule, node), infected=True)

    def attempt(self, source, node, layer):
        left = self.rng.random() * (self.outside if source is None else self.bound)
        for rule, rate in self.rates(source, node, layer, self.time):
            if (left := left - rate) < 0:
                self.infect(node, rule, layer)
                break

    def instant(self, contacts):
        races = sorted(
            (self.rng.expovariate(rate * weight), node, next(self.order), rule, layer)
            for source, node, weight, layer in contacts
            for rule, rate in self.rates(source, node, layer, max(0, self.time - 1e-12))
            if rate * weight > 0
        )
        for node, winner in {node: x for race, node, _, *x in races[::-1] if race < 1}.items():
            self.infect(node, *winner)

    def weights(self, first, second, since, until):
        """By layer. A fixed pair has those of its heavier direction, and the layers of both."""
        totals, shifts = {True: Counter(), False: Counter()}, self.shifts(until)
        if self.repeat:
            shifts += [shifts[0] - cycle * self.repeat for cycle in range(1, 20)]
        for *pair, begin, end, weight, layer in self.contacts:
            if set(pair) != {first, second}:
                continue
            if end == math.inf:
                totals[pair[0] == first][layer] += weight
            for shift in shifts if end < math.inf else ():
                overlap = min(end + shift, until) - max(begin + shift, since)
                is_inside = since + 1e-9 < end + shift <= until + 1e-9
                totals[True][layer] += weight * (is_inside if begin == end else max(0, overlap))
        lighter, heavier = sorted(totals.values(), key=Counter.total)
        return heavier + Counter(dict.fromkeys(+lighter, 1e-12))


def _table(given):
    return {given: 1} if isinstance(given, str) else dict(given)
