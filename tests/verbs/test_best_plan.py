import networkx as nx
import pytest
from agreement import assert_agree, estimate

import hubspread as hs

#: A dose on the path leaves those before it infected, each with the chance 0.9 of the last.
PATH, MODEL = nx.path_graph(30), hs.DiscreteSIR(0.9)
FROM_THE_END = {"start": 0, "seed": 1}


def mean_size(n_before):
    return (1 - 0.9**n_before) / 0.1


def test_the_winner_of_a_hundred_from_a_fifth_of_the_runs():
    """The nearer a plan's first dose is to the case, the more doses it has."""
    plans = {
        f"{first}+{spare}": hs.Vaccination([first, *range(30, 30 + 2 * (21 - first) + spare)])
        for first in range(1, 21)
        for spare in range(0, 50, 10)
    }
    graph = nx.disjoint_union(PATH, nx.empty_graph(90))
    result = hs.best_plan(graph, MODEL, plans, budget={"doses": 33}, **FROM_THE_END)
    assert (result.best, result.plan[0]) == ("5+0", "5+0")
    assert not result.tied.any()
    assert result.n_runs <= 100 * 1000 / 5
    best = result.sel(plan="5+0", outcome="infections")
    assert_agree(estimate(best, "average"), (mean_size(5), 0))


def test_the_result_is_that_of_compare_plans_for_the_finalists():
    plans = {"Far": hs.Vaccination([9]), "Two": hs.Vaccination([3, 9]), "One": hs.Vaccination([3])}
    result = hs.best_plan(PATH, MODEL, plans, **FROM_THE_END)
    assert result.plan.values.tolist() == ["One", "Two"]  # among equals, the cheaper comes first
    assert result.tied.values.tolist() == [False, True]
    own = hs.compare_plans(PATH, MODEL, {x: plans[x] for x in ("One", "Two")}, **FROM_THE_END)
    assert result[list(own)].equals(own)
    legend = hs.plot.choice(result).get_legend().get_texts()
    assert [text.get_text() for text in legend] == ["The best", "Cannot be told from the best"]


def test_the_cheapest_that_is_safe_enough():
    star, plans = nx.star_graph(50), {"Hubs": hs.TargetedVaccination(doses=[3, 2, 1, 0])}
    goal = {"budget": {"outbreak_probability": 0.05}, "minimise": "doses"}
    assert hs.best_plan(star, MODEL, plans, **goal, seed=1).best == "Hubs (doses=1)"


def test_it_says_so_when_no_plan_fits():
    plans = {"Many": hs.Vaccination([3, 4, 5]), "Fewer": hs.Vaccination([8, 9])}
    with pytest.warns(hs.HubspreadWarning, match="closest is 'Fewer', with doses 2"):
        result = hs.best_plan(PATH, MODEL, plans, budget={"doses": 1}, **FROM_THE_END)
    assert (result.best, result.plan[0]) == ("", "Fewer")
    assert not result.within_budget.any()


def test_a_counted_state_on_several_networks_with_a_checkpoint(tmp_path):
    plans = {"Nothing": None, "Doses": hs.RandomVaccination([0.3, 0.6])}
    options = {"count": "R", "minimise": "R", "budget": {"doses": 40}, "networks": 4, "runs": 50}
    question = hs.ErdosRenyi(100, 6), hs.SIR(0.5, 1), plans
    result = hs.best_plan(*question, **options, seed=1, checkpoint=tmp_path)
    assert result.best == "Doses (coverage=0.3)"
    assert result.equals(hs.best_plan(*question, **options, checkpoint=tmp_path))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": {"tests": 5}}, "budget names 'tests', an outcome that no plan has"),
        ({"minimise": "infection"}, "minimise names 'infection'.*Did you mean 'infections'"),
        ({"budget": {"doses": -1}}, "The budget for doses is -1"),
        ({"budget": 5}, "name each limit"),
        ({"model": hs.SIR([1, 2], 1)}, "rate is a sequence"),
        ({"plans": {"All": hs.RandomVaccination(doses=range(2001))}}, "2,001 plans"),
    ],
)
def test_bad_questions(options, message):
    question = {"model": hs.SIR(1, 1), "plans": {"One": hs.Vaccination([3])}}
    with pytest.raises(hs.InputError, match=message):
        hs.best_plan(PATH, **question | options)
