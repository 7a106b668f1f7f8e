"""The score of every scenario in a folder, as the manual's table.

    python benchmarks/control_cases.py [FOLDER] [--only NAME]... [--jobs N] [--out DIR]

The folder is ../shared/cases/control by default. A case of four weeks takes one or two minutes of
one core. Costs are in each case's currency, for the time after its warm-up.
"""

import argparse
import os
import statistics
from contextlib import closing
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import cosim
from cosim.report.wording import number, shown
from cosim.score.runs import record
from cosim.score.scorecard import CONTROLS, Scorecard, Scoring
from cosim.score.tuning import shortfalls
from cosim.simulation import unlogged
from cosim.studies.local_pool import LocalPool

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases" / "control"
WIDE_GAP = 0.05  # of the bound: a narrower gap is mostly the comfort margin
HEAD = """\
| Case | Rules | Tuned rules | MPC | Bound | Gap captured | If it knew all | Discomfort, K·h: tuned, MPC | Starts: rules, MPC |
|---|--:|--:|--:|--:|--:|--:|--:|--:|"""  # noqa: E501

ALL_KNOWING = {
    "agents.mpc.forecast": "perfect",
    "agents.mpc.knows_occupants": True,
    "agents.heat_pump_controller.margin_k": 0,
}


def share_if_it_knew_all(path: Path, card: Scorecard) -> float | None:
    """Of the gap, for an MPC with the bound's privileges: the true future, and no margin."""
    if card.gap_share() is None:
        return None
    warm_up = {key: value for key, value in card.overrides.items() if key == "indicators.warm_up"}
    with unlogged(cosim.load(path, ALL_KNOWING | warm_up)) as recorder:
        cost = card.valuation.cost(record(recorder).result)
    return (card.cost("tuned_rules") - cost) / (card.cost("tuned_rules") - card.bound.cost)


def row(path: Path, card: Scorecard) -> str:
    def pair(key: str, other: str) -> str:
        summaries = [card.runs[control].result.summary for control in (other, "mpc")]
        return ", ".join(shown(key, each[key]) for each in summaries if key in each) or "–"

    costs = [number(cost, 2) for cost in (*map(card.cost, CONTROLS), card.bound.cost)]
    shares = card.gap_share(), share_if_it_knew_all(path, card)
    captured = ["–" if share is None else f"{number(100 * share)} %" for share in shares]
    service = pair("discomfort_kh", "tuned_rules"), pair("compressor_starts", "rules")
    return "| " + " | ".join([f"`{path.stem}`", *costs, *captured, *service]) + " |"


def remarks(cards: dict[str, Scorecard]) -> list[str]:
    """The median share of the wide gaps, and whatever the table would hide."""
    found = []
    shares = [
        share
        for card in cards.values()
        if card.cost("tuned_rules") - card.bound.cost > WIDE_GAP * abs(card.bound.cost)
        if (share := card.gap_share()) is not None
    ]
    if shares:
        found.append(
            f"Tuned rules cost over {100 * WIDE_GAP:g} % more than the bound in {len(shares)} of "
            f"{len(cards)} cases. There the MPC captures {100 * statistics.median(shares):.0f} % "
            "of the gap in the median."
        )
    for name, card in cards.items():
        mpc, tuned = (card.runs[control].result.summary for control in ("mpc", "tuned_rules"))
        found += [
            f"In `{name}`, the MPC's `{key}` is {mpc[key]:.2f}, against {tuned.get(key, 0):.2f}."
            for key in shortfalls(mpc, tuned)
        ]
        if card.bound.is_lowered:
            found.append(f"In `{name}`, the bound is lowered to a real run's cost.")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=CASES)
    parser.add_argument("--only", action="append", metavar="NAME", help="score only this case")
    parser.add_argument("--jobs", type=int, help="worker processes; by default one a core")
    parser.add_argument("--out", type=Path, help="keep each case's score here, as NAME.json")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.yaml"))
    paths = [path for path in paths if not arguments.only or path.stem in arguments.only]
    if not paths:
        parser.error(f"{arguments.folder} holds no such scenario. Give a folder of .yaml files.")
    cards = {}
    print(HEAD, flush=True)
    with closing(LocalPool(arguments.jobs)) as pool:
        for path in paths:
            with Scoring(cosim.load(path)) as scoring:
                cards[path.stem] = card = scoring.finish(pool)
            print(row(path, card), flush=True)
            if arguments.out:
                arguments.out.mkdir(parents=True, exist_ok=True)
                card.write(arguments.out / f"{path.stem}.json")
    print("", *remarks(cards), sep="\n")


if __name__ == "__main__":
    main()
