"""Whether each run of a comparison is worth its price against the first, in figures and words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cosim.analysis.economics import is_whole_years, part_year_text
from cosim.analysis.investment import House, Investment, house_of, investment_in, price_gaps
from cosim.log.file import LogFile
from cosim.report.fairness import resized_emitters, unfair_conditions
from cosim.report.page import Cell, Table, Tile, Tone
from cosim.report.wording import Summary, amount, counted, shown, titled


@dataclass(frozen=True)
class Verdict:
    """One run against the first.

    Attributes:
        investment: None if the runs' costs cannot be set against each other.
        text: Whether it pays back, in sentences.
        warnings: What makes that, or the comparison, doubtful.
    """

    investment: Investment | None
    text: str
    warnings: list[str]


def verdict_on(log: LogFile, first: LogFile) -> Verdict:
    """Judge a run against the first of a comparison."""
    summary, baseline = log.summary(), first.summary()
    house, reference = (house_of(each.header.segments[-1]) for each in (log, first))
    warnings = [*unfair_conditions(log, first), *resized_emitters(house, reference)]
    investment = investment_in(summary, baseline, house, reference)
    if investment is None:
        return Verdict(None, f"No payback can be given: {_obstacle(summary, baseline)}.", warnings)
    doubts = price_gaps(house, reference)
    sentences = list(_sentences(investment, house, str(summary.get("currency", ""))))
    if doubts:
        sentences.append("Some prices are missing: see the warnings.")
    if odd := [each["hours"] for each in (summary, baseline) if not is_whole_years(each["hours"])]:
        sentences.append("These figures are scaled to a year, and hold only for the season run.")
        doubts.append(f"A run {part_year_text(min(odd))}. For a payback to trust, run 365 days.")
    if investment.extra_life_cycle_cost is None:
        doubts.append(
            "The runs differ in economics.years, discount_rate or price_rise_per_year, so their "
            "life-cycle costs do not compare."
        )
    return Verdict(investment, " ".join(sentences), warnings + doubts)


def _obstacle(summary: Summary, baseline: Summary) -> str:
    if not all("cost_per_year" in each for each in (summary, baseline)):
        return "both runs need a bill, and so a grid and a tariff"
    if summary.get("currency") != baseline.get("currency"):
        return "the runs are in different currencies"
    return "both scenarios need prices for their equipment, under economics.prices"


def _sentences(investment: Investment, house: House, currency: str) -> Iterator[str]:
    def more_or_less(extra: float) -> str:
        if round(extra) == 0:
            return "the same"
        return f"{abs(extra):,.0f} {currency}".rstrip() + (" more" if extra > 0 else " less")

    years = investment.payback_years
    if years is None:
        yield "There is no extra investment to pay back."
    else:
        yield f"It {investment.remark or f'pays back in {years:.1f} years'}."
    yield (
        f"It costs {more_or_less(investment.extra_capital_cost)} to buy, and each year "
        f"{more_or_less(-investment.saving_per_year)} to run."
    )
    if investment.extra_life_cycle_cost is not None:
        yield (
            f"Over {counted(house.terms[0], 'year')}, with upkeep, replacements and discounting, "
            f"it costs {more_or_less(investment.extra_life_cycle_cost)}."
        )


def _payback_cell(investment: Investment | None, place: int) -> Cell:
    years = investment.payback_years if investment else None
    if investment is None or years is None:
        return Cell("–")
    if math.isinf(years):
        return Cell("never", tone="bad")
    tone: Tone = "bad" if investment.remark else ""
    return Cell(shown("payback_years", years), f"{place}:payback_years", tone)


def payback_tile(verdict: Verdict, currency: str) -> Iterator[Tile]:
    """Of the second of two runs, if it costs more to buy."""
    investment = verdict.investment
    if investment is None or investment.payback_years is None:
        return
    is_reached = math.isfinite(investment.payback_years)
    details = [
        Cell(f"{amount('capital_cost', investment.extra_capital_cost, currency)} more invested"),
        Cell(f"{amount('saving', investment.saving_per_year, currency)} saved a year"),
    ]
    if is_reached and investment.remark:
        details.insert(0, Cell(investment.remark.partition(":")[0].capitalize(), tone="bad"))
    yield Tile("Payback", _payback_cell(investment, 1), "years" if is_reached else "", details)


def payback_table(names: Sequence[Cell], verdicts: Sequence[Verdict], currency: str) -> Table:
    """A row for each run but the first, which is the first of `names`."""
    keys = ("extra_capital_cost", "saving_per_year", "extra_life_cycle_cost")
    rows = []
    for place, verdict in enumerate(verdicts, start=1):
        investment = verdict.investment
        figures = [
            Cell(shown(key, getattr(investment, key, None)), f"{place}:{key}") for key in keys
        ]
        rows.append([names[place], *figures, _payback_cell(investment, place), Cell(verdict.text)])
    head = ["Run", *(titled(key, currency) for key in (*keys, "payback_years")), "In words"]
    caption = (
        f"Against {names[0].text}. The payback is the extra investment, after subsidies, over the "
        "saving on the bill. It leaves out upkeep, replacements and interest, which the life-cycle "
        "cost includes."
    )
    return Table("payback", "", list(map(Cell, head)), rows, caption, words=(0, 5))
