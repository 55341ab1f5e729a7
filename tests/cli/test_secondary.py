from pathlib import Path

CERTAIN = "--rate 1000 --infectious-period fixed:1 --runs 20 --seed 1"


def test_r_under_each_plan_with_its_tables_and_figures(cli):
    Path("plans.toml").write_text('Nothing = []\nHub = [{ type = "Vaccination", nodes = [0] }]')
    answer = cli.json(f"secondary star.txt --plans plans.toml --start 1 {CERTAIN} --save kept")
    assert [answer["plans"]["Nothing"][name] for name in ("index_r", "next_r")] == [1, 48]
    assert answer["plans"]["Hub"]["index_r"] == 0
    rows = [(x["plan"], x["generation"], x["r_by_generation"]) for x in answer["r_by_generation"]]
    assert rows == [("Nothing", 0, 1), ("Nothing", 1, 48), ("Nothing", 2, 0), ("Hub", 0, 0)]
    assert len(list(Path("kept").glob("*.png"))) == 4


def test_without_plans_it_uses_no_measures(cli):
    told = cli("secondary path.txt --transmissibility 1 --start 1 --runs 20").out
    assert "an index case infects 1 other on average" in told
    assert "No measures" in told
