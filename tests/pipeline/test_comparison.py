"""Today beside the plan, as the terminal shows it."""

from depotwise.pipeline.cli.comparison import print_comparison
from tests.pipeline.views.studies import study, two_regions


def rows(views, capsys):
    print_comparison(views)
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_the_table_has_the_three_steps(capsys):
    shown = rows(study(), capsys)
    steps = ["total, km 756.0", "Today's DCs at best, km 716.0", "total, km 296.0"]
    assert [row for row in shown if row in steps] == steps


def test_regions_stand_side_by_side_with_their_total(capsys):
    assert "Today: DCs 2 0 2" in rows(two_regions(), capsys)


def test_each_case_shows_its_limit(capsys):
    shown = rows(study(max_round_trip=[30, 5]), capsys)
    assert {"all 2 5 km impossible", "all 2 30 km 296.0 60.8% optimal"} <= set(shown)


def test_a_variant_with_other_prices_is_marked(capsys):
    shown = rows(study(variants={"dear": {"tour_rate": 2}, "one": {"dcs": 1}}), capsys)
    assert [row.split()[1] for row in shown if "*" in row] == ["dear", "dear"]
    assert any(row.startswith("* dear has its own tour_rate") for row in shown)


def test_a_variant_that_changes_today_is_marked(capsys):
    shown = rows(study(variants={"DCs only": {"facilities_serve": False}}), capsys)
    assert any(row.startswith("* DCs only has its own facilities_serve") for row in shown)
