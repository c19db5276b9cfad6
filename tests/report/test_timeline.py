"""The timeline and the waypoints of random missions with time, against what the answer says."""

import pytest

from specrev.report.page.windows import slots
from tests.helpers import seeds, solve
from tests.planning.test_time import TimedShift


def check_windows(result):
    for revision in [result.best, *result.alternatives]:
        blamed = {source.clause: item for item in revision.revision for source in item.sources}
        for clause, own in slots(result, revision).items():
            missed = [slot for slot in own if slot.late or slot.met is None]
            assert clause.name in blamed or not missed
            assert all(slot.met is None or slot.met >= slot.opens for slot in own)
            assert all(s.step is None or revision.plan.times[s.step] == s.met for s in own)
            item = blamed.get(clause.name)
            if item and item.deadline and clause.window:
                assert [(slot.closes, slot.met) for slot in missed] == [
                    tuple(item.deadline.values())
                ]
    assert "nan" not in result.to_html().split("<main>")[1].split("</main>")[0].lower()


@pytest.mark.parametrize("seed", seeds(25))
def test_windows_agree_with_the_revision_before_and_after_some_waypoints(seed, tmp_path):
    shift, out = TimedShift(seed), tmp_path / "w.csv"
    clauses = [f"k{number}: {clause.text()}" for number, clause in enumerate(shift.clauses)]
    mission = "\n".join(shift.declarations() + clauses)
    positions = (f"position {place} {x} {x * x}" for x, place in enumerate(shift.world.places))
    roads = "\n".join([shift.roads(), *positions])
    first = solve(mission, roads, alternatives=1, waypoints=out)
    if first.plan is None:
        assert not out.exists()
        return
    check_windows(first)
    rows = out.read_text().splitlines()
    later = solve(mission, roads, done=rows[: shift.rng.randint(2, len(rows))])
    assert (later.cost == 0) == (first.cost == 0)
    check_windows(later)
