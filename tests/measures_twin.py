"""The slow twin of the table of measures: each rule of the manual, word for word.

It is the part of `rules_twin.Twin` that finds cases, holds nodes and gives doses.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping

import hubspread as hs

BEFORE, INSTANT, CHANGE, TEST, RESULT, RESPOND = range(6)
VACCINES = hs.RandomVaccination | hs.TargetedVaccination


def in_layer(value, layer, absent):
    return value.get(layer, absent) if isinstance(value, Mapping) else value


class MeasuresTwin:
    def given(self, kind):
        return [(n, x) for n, x in enumerate(self.measures) if isinstance(x, kind)]

    def is_among(self, measure, node):
        return all(
            self.people[node][key] in values for key, values in (measure.among or {}).items()
        )

    def acts(self, number, node=None, time=None):
        begin, end = self.spans.get(number, (math.inf, math.inf))
        in_force = begin <= (self.time if time is None else time) < end
        return in_force and (node is None or self.is_among(self.measures[number], node))

    def delay(self, delay):
        return self.period(delay, None) if isinstance(delay, hs.Gamma) else delay

    def begin_measures(self):
        self.found, self.had_symptoms, self.holds, self.protection = set(), set(), [], Counter()
        self.closed, self.group_cases, self.used, self.ringed = {}, Counter(), Counter(), set()
        self.spans, self.woke_at, self.n_findings = {}, {}, 0
        for number, measure in enumerate(self.measures):
            if not isinstance(measure.begin, hs.AfterCases):
                self.open(number, measure.begin, measure.end)

    def open(self, number, begin, end):
        self.spans[number], measure = (round(begin, 10), round(end, 10)), self.measures[number]
        eligible = [node for node in self.nodes if self.is_among(measure, node)]
        order = self.rng.sample(eligible, len(eligible))
        if isinstance(measure, hs.Screening):
            size = round(measure.coverage * len(order))
            for turn in range(int((self.until - begin) / measure.every + 1e-9) + 1):
                chosen = {
                    "same": order[:size],
                    "fresh": self.rng.sample(order, size),
                    "in turn": [order[(turn * size + n) % len(order)] for n in range(size)],
                }[measure.sample]
                if (time := begin + turn * measure.every) < end - 1e-9:
                    for node in chosen:
                        self.at(time, TEST, self.screen, measure, node)
        elif isinstance(measure, VACCINES):
            if isinstance(measure, hs.TargetedVaccination):
                order.sort(key=lambda node: -self.people[node][measure.by])
            count = round(measure.coverage * len(order)) if measure.doses is None else measure.doses
            for place, node in enumerate(order[:count]):
                if (time := begin + place / measure.per_day) < end:
                    self.at(time, CHANGE if time else BEFORE, self.dose, node, measure.efficacy)

    def factor(self, source, node, layer, time):
        """What holds and distancing leave of the rate in one layer."""
        ends = source, node
        leaks = [
            in_layer(response.leak, layer, 0)
            for held, end, response in self.holds
            if held in ends and time < end
        ]
        factor = min([1, *leaks])
        for number, rule in self.given(hs.Distancing):
            applies = layer != "outside" or isinstance(rule.factor, Mapping)
            if applies and any(self.acts(number, x, time) for x in ends if x is not None):
                factor *= in_layer(rule.factor, layer, 1)
        return factor

    def has_room(self, work, node):
        limits = [(n, x) for n, x in self.given(hs.Capacity) if self.acts(n, node)]
        places = [(n, work, math.floor(self.time)) for n, _ in limits]
        if any(self.used[p] >= getattr(x, work) for p, (_, x) in zip(places, limits, strict=True)):
            self.totals["n_missed_tests" if work == "tests" else "n_missed_tracings"] += 1
            return False
        self.used.update(places)
        self.totals["n_tests"] += work == "tests"
        return True

    def on_symptoms(self, case):
        if case not in self.had_symptoms:
            self.had_symptoms.add(case)
            for number, testing in self.given(hs.SymptomTesting):
                if self.acts(number, case[0]) and self.rng.random() < testing.detection:
                    self.at(self.time, TEST, self.test_symptoms, testing, case)

    def test_symptoms(self, testing, case):
        if self.has_room("tests", case[0]):
            self.at(self.time + self.delay(testing.delay), RESULT, self.find, case)

    def screen(self, screening, node):
        if not any(held == node and self.time < end for held, end, _ in self.holds):
            self.test(screening, node)

    def test_contact(self, testing, node):
        if (node, self.illness[node]) not in self.found:
            self.test(testing, node)

    def test(self, testing, node):
        if not self.has_room("tests", node):
            return
        time, is_case = self.time + self.delay(testing.delay), self.state[node] in self.infectious
        if self.rng.random() < (testing.sensitivity if is_case else 1 - testing.specificity):
            self.at(time, RESULT, self.find, (node, self.illness[node] if is_case else None))
        elif getattr(testing, "release", False):
            self.at(time, RESULT, self.release, node)

    def release(self, node):
        self.holds = [x for x in self.holds if x[0] != node or not isinstance(x[2], hs.Tracing)]

    def find(self, case):
        node, illness = case
        if illness is None:
            self.totals["n_false_findings"] += 1
        elif case in self.found:
            return
        self.found.add(case)
        self.n_findings += 1
        for number, measure in enumerate(self.measures):
            if getattr(measure.begin, "n", None) == self.n_findings:
                begin, self.woke_at[number] = self.time + measure.begin.delay, self.time
                self.open(number, begin, begin + measure.end)
            if not self.acts(number) or self.woke_at.get(number) == self.time:
                continue
            if isinstance(measure, hs.Tracing):
                time = self.time + self.delay(measure.delay)
                self.at(time, RESPOND, self.trace, node, measure, self.time)
            elif isinstance(measure, hs.Isolation) and self.is_among(measure, node):
                self.at(self.time, RESPOND, self.hold, node, measure)
            elif isinstance(measure, hs.GroupClosure) and self.is_among(measure, node):
                self.at(self.time, RESPOND, self.close, number, measure, node)

    def hold(self, node, response):
        self.holds.append((node, round(self.time + response.duration, 10), response))

    def close(self, number, closure, case):
        group = number, self.people[case][closure.group]
        self.group_cases[group] += self.closed.get(group, 0) <= self.time
        if self.group_cases[group] == closure.cases:
            self.group_cases[group], self.closed[group] = 0, self.time + closure.duration
            for node in self.nodes:
                if self.people[node][closure.group] == group[1] and self.is_among(closure, node):
                    self.hold(node, closure)

    def trace(self, case, tracing, found_at):
        if not self.has_room("tracing", case):
            return
        reached, level = {case}, [case]
        for _ in range(tracing.depth):
            sources, level = level, []
            for source, node in itertools.product(sources, self.nodes):
                weights = self.weights(source, node, found_at - tracing.lookback, found_at)
                coverage = max([0, *(in_layer(tracing.coverage, x, 0) for x in +weights)])
                met = node not in reached and weights.total() >= tracing.min_weight
                if met and self.is_among(tracing, node) and self.rng.random() < coverage:
                    reached.add(node)
                    level.append(node)
                    self.hold(node, tracing)
                    self.on_traced(node)

    def on_traced(self, node):
        for number, testing in self.given(hs.ContactTesting):
            if self.acts(number, node):
                time = self.time + self.delay(testing.after)
                self.at(time, TEST, self.test_contact, testing, node)
        for number, ring in self.given(hs.RingVaccination):
            if self.acts(number, node) and self.rng.random() < ring.coverage:
                self.at(self.time, RESPOND, self.dose_contact, number, ring, node)

    def dose_contact(self, number, ring, node):
        has_doses = ring.doses is None or self.used[number] < ring.doses
        if has_doses and self.is_susceptible(node) and (number, node) not in self.ringed:
            self.ringed.add((number, node))
            self.used[number] += 1
            self.dose(node, ring.efficacy)

    def is_susceptible(self, node):
        infectable = any(rule.state == self.state[node] for rule in self.infections)
        return infectable and self.state[node] not in self.ill

    def dose(self, node, efficacy):
        self.totals["n_doses"] += 1
        if self.is_susceptible(node):
            self.protection[node] = max(self.protection[node], efficacy)
            if efficacy == 1:
                self.enter(node, "V")
