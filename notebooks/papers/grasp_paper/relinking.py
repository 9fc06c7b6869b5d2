"""Section VI's open question: what each direction of path relinking gains over none."""

import pandas as pd

from grasp_paper.sources import stored_runs
from toplib import plots
from toplib.course.paper import STORED, Exhibit, Job, Paper

WALKS = ["forward", "backward", "both", "mixed"]


def compute(job: Job, paper: Paper) -> pd.DataFrame:
    """The mean gap over the instances, with a row for each seed and a column for each direction."""
    runs = stored_runs(paper, "grasp_relinking")
    return runs.pivot_table(values="gap", index="seed", columns="relinking")[["none", *WALKS]]


def draw(gaps: pd.DataFrame) -> Exhibit:
    """The gaps, and beside them the gains with their intervals."""
    from scipy.special import stdtrit

    gains = gaps.rsub(gaps["none"], axis="index")
    margins = stdtrit(len(gaps) - 1, 0.975) * gains.sem()
    numbers = pd.DataFrame({"mean gap (%)": gaps.mean(), "gain": gains.mean(), "margin": margins})

    figure, (whole, close) = plots.panels(1, 2, height=0.85, sharey=True)
    colour = plots.line_style(0)["color"]
    bars = whole.barh(range(5), gaps.mean(), 0.6, color=colour)
    whole.bar_label(bars, fmt="%.2f", padding=3)
    whole.set_yticks(range(5), ["none", "forward (the paper's)", *WALKS[1:]])
    whole.set(title="(a) The gaps", xlabel="mean gap (%)", xlim=(0, 5.5), ylim=(4.5, -0.5))

    close.errorbar(numbers.gain[1:], range(1, 5), xerr=margins[1:], fmt="o", capsize=4, c=colour)
    for row, direction in enumerate(WALKS, start=1):
        if not gains[direction].any():
            close.text(0.002, row, "no change with any seed", va="center", size="small")
    close.axvline(0, color="0.6", lw=1, ls="-", zorder=0)
    close.set(title="(b) The gains, much magnified")
    close.set(xlabel="gap closed (percentage points),\nwith its 95% interval")

    caption = """The gap of GRASP under each kind of path relinking, and what each gains over none,
    paired over 20 seeds. Each seed is a mean of 28 instances, run for 500 iterations at alpha 0.86
    under the rule rank. A plan is relinked with the best so far, and a step that would repeat a
    customer or break Tmax is skipped."""
    verdict = f"""Next to nothing, under those choices: forward gains nothing, and backward closes
    {numbers.gain["backward"]:.2f} points of a gap of {gaps["none"].mean():.1f}%."""
    return Exhibit(figure, caption, numbers, verdict, origin=STORED)
