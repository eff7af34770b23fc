"""Rebuild the paper's Tables 2 to 8 on the Thai data, and write them into docs/case-study.md."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import mean

import pandas as pd

from benchmarks import DATA, paper_figures
from benchmarks.plans.instances import thai_small
from depotwise.config import Scenario, SolverSettings
from depotwise.optimize import solve
from depotwise.pipeline import run

PAGE = Path(__file__).parents[1] / "docs" / "case-study.md"
MARK = "<!-- benchmarks/case_study.py writes everything below. -->"
REGIONS = list(paper_figures.TODAY)


def main() -> None:
    heuristic, best = _summary("paper"), _summary("auto")
    sections = [*_small_cases(), *_today(best), *_redesign(heuristic, best), *_sweeps()]
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    PAGE.write_text("\n\n".join([introduction + MARK, *sections]) + "\n", encoding="utf-8")
    print(f"Wrote {PAGE}")


def _summary(method: str, *, sweep: bool = False) -> pd.DataFrame:
    scenario = Scenario.model_validate(
        {
            "sites": DATA / "thailand" / "sites.csv",
            "matrix": DATA / "thailand" / "matrix.csv.gz",
            "max_round_trip": 250,
            "method": method,
            "dcs": {name: list(paper_figures.SWEEPS[name]) for name in REGIONS} if sweep else None,
        }
    )
    return run(scenario).summary.set_index(["region", "dcs"] if sweep else "region")


def _small_cases() -> Iterator[str]:
    rows = []
    for case in thai_small():
        problem = case.problem()
        example, dcs = f"S{len(problem.facilities)}", problem.min_dcs
        exact = solve(problem, SolverSettings(method="exact"))
        heuristic = solve(problem, SolverSettings(method="paper", replications=500))
        assert exact.plan is not None
        assert heuristic.plan is not None
        theirs = paper_figures.PROOF_SECONDS[example].get(dcs)
        rows.append(
            [
                example,
                dcs,
                _beside(heuristic.plan.objective, paper_figures.SMALL[example][dcs]),
                f"{exact.plan.objective:,.0f}",
                exact.status,
                f"{exact.seconds:.1f} ({f'{theirs:,}' if theirs else 'over 14 days'})",
            ]
        )
    yield "## Tables 2 and 3: small examples"
    yield _table(["example", "DCs", "`paper`, best of 500", "`exact`", "status", "seconds"], rows)


def _today(summary: pd.DataFrame) -> Iterator[str]:
    columns = ["retailer_km", "direct_km", "tour_km", "farthest_km", "over_limit"]
    ours = summary.loc[REGIONS, [f"current_{name}" for name in columns]].set_axis(columns, axis=1)
    theirs = pd.DataFrame(paper_figures.TODAY, index=columns).T
    for table in (ours, theirs):
        table.loc["all"] = table.agg(dict.fromkeys(columns, "sum") | {"farthest_km": "max"})
    yield "## Tables 4 and 5: today, and today's DCs on tours"
    yield _table(
        ["region", "retailers", "direct supply", "on tours", "farthest round trip", "over L"],
        ([name, *map(_beside, ours.loc[name], theirs.loc[name])] for name in ours.index),
    )
    saved = [
        100 * (row.direct_km - row.tour_km) / (row.retailer_km + row.direct_km)
        for row in (ours.loc["all"], theirs.loc["all"])
    ]
    yield f"Tours alone save {saved[0]:.2f}% ({saved[1]:.2f}%)."


def _redesign(heuristic: pd.DataFrame, best: pd.DataFrame) -> Iterator[str]:
    rows = []
    for name, regions in [*((name, [name]) for name in REGIONS), ("all", REGIONS)]:
        ours, ideal = (summary.loc[regions].sum(numeric_only=True) for summary in (heuristic, best))
        retailers, tours = (
            sum(paper_figures.REDESIGN[r][part] for r in regions) for part in (0, 1)
        )
        today = sum(sum(paper_figures.TODAY[region][:2]) for region in regions)
        proven = (best.loc[regions, "status"] == "optimal").all()
        saved = 1 - (retailers + tours) / today
        rows.append(
            [
                name,
                _beside(ours.retailer_km, retailers),
                _beside(ours.tour_km, tours),
                f"{ours.saved_km / ours.current_total_km:.2%} ({saved:.2%})",
                f"{ideal.total_km:,.0f}",
                f"{ideal.saved_km / ideal.current_total_km:.2%}",
                "proven" if proven else f"{ideal.objective / ideal.lower_bound - 1:.3%}",
            ]
        )
    yield "## Table 6: the redesign"
    yield _table(
        ["region", "`paper`: retailers", "tours", "saved", "`auto`: total", "saved", "gap"], rows
    )


def _sweeps() -> Iterator[str]:
    genetic, heuristic, search = (_summary(m, sweep=True) for m in ("genetic", "paper", "search"))
    rows, gains = [], []
    for region, sweep in paper_figures.SWEEPS.items():
        for dcs, theirs in sweep.items():
            plans = [summary.loc[region, dcs] for summary in (genetic, heuristic, search)]
            if any(pd.isna(plan.total_km) for plan in plans):
                rows.append([region, dcs, *[""] * 5, plans[2].status])
                continue
            totals = [plan.total_km for plan in plans]
            gains.append(
                (
                    1 - totals[1] / totals[0],
                    1 - sum(theirs[2:]) / sum(theirs[:2]),
                    1 - totals[2] / totals[1],
                )
            )
            parts = [km for plan in plans[:2] for km in (plan.retailer_km, plan.tour_km)]
            gain = f"{gains[-1][0]:.2%} ({gains[-1][1]:.2%})"
            rows.append([region, dcs, *map(_beside, parts, theirs), gain, f"{totals[2]:,.0f}"])
    yield "## Tables 7 and 8: the number of DCs, and the genetic algorithm"
    yield _table(
        [
            "region",
            "DCs",
            "`genetic`: retailers",
            "tours",
            "`paper`: retailers",
            "tours",
            "gain",
            "`search`: total",
        ],
        rows,
    )
    over_genetic, published, over_paper = (mean(column) for column in zip(*gains, strict=True))
    seconds = [summary["seconds"].mean() for summary in (genetic, heuristic, search)]
    yield (
        f"Over the {len(gains)} rows with plans, `paper` beats `genetic` by {over_genetic:.2%} "
        f"({published:.2%}), and `search` beats `paper` by {over_paper:.2%}.\n"
        f"A row takes {seconds[0]:.1f} s on average with `genetic`, {seconds[1]:.1f} s with "
        f"`paper` and {seconds[2]:.1f} s with `search`, all replications together.\n"
        "The paper's means are 189.66 s and 1.71 s for one replication, on a 2.2 GHz Core 2 Duo."
    )


def _beside(ours: float, theirs: float) -> str:
    return f"{ours:,.0f} ({theirs:,.0f})"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


if __name__ == "__main__":
    main()
