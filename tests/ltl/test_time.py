"""Windows and bounds in seconds, against their definitions on a word written out in full."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import accumulate

import numpy as np
import pytest

from specrev.ltl.deadlines import least_bound, least_by, rewindowed, unmeasured
from specrev.ltl.evaluate import Lasso, Timetable
from specrev.ltl.formula import TRUE, Deadline, Formula, Op, Window
from specrev.ltl.normal import normal_form
from specrev.ltl.weaken import remaining, weaken
from specrev.text.times import clock_text, duration_text
from tests.helpers import seeds

TENTH = Fraction(1, 10)
BINARY = [Op.AND, Op.OR, Op.UNTIL, Op.WEAK_UNTIL, Op.RELEASE, Op.STRONG_RELEASE]


class Word:
    """Exact times, for as many laps as a test looks at."""

    def __init__(self, rng):
        self.size = rng.randint(1, 6)
        self.loop = rng.randrange(self.size)
        self.letters = [{name for name in "ab" if rng.random() < 0.5} for _ in range(self.size)]
        self.lengths, self.takes, pauses = (
            [rng.choice([0, 0, 1, 2, 3]) * TENTH for _ in range(self.size)] for _ in range(3)
        )
        self.driving = [3 * length for length in self.lengths]
        steps = list(map(self.written, range(400)))
        self.driven = [0, *accumulate(self.lengths[step] for step in steps)]
        pauses = pauses[:-1] + [0] * len(steps)
        spent = (self.takes[s] + self.driving[s] + pauses[i] for i, s in enumerate(steps))
        self.times = [0, *accumulate(spent)]
        columns = (self.times[: self.size], self.driving, self.takes)
        self.lasso = Lasso(
            self.size,
            self.loop,
            lambda name: sum(1 << i for i, letter in enumerate(self.letters) if name in letter),
            np.array(self.lengths, float),
            Timetable(*(np.array(column, float) for column in columns)),
        )
        self.holds = cache(self.holds)

    def written(self, i):
        return i if i < self.size else self.loop + (i - self.loop) % (self.size - self.loop)

    def inside(self, node, j):
        if not node.window:
            return True
        after, by = node.window
        in_time = not by or (self.times if by.seconds else self.driven)[j] <= by.bound
        return j < self.size and self.times[j] >= after and in_time

    def near(self, node, i, j):
        if node.bounds:
            return node.bounds[0] <= j - i <= node.bounds[1]
        if not (due := node.deadline):
            return True
        if not due.seconds:
            return self.driven[j] - self.driven[i] <= due.bound and (j > i or not due.every)
        left = self.times[i]
        if due.every and self.holds(node.args[0], i):
            left = self.times[i + 1] - self.driving[self.written(i)]
        return self.times[j] - left <= due.bound and (j > i or not due.every)

    def holds(self, node, i=0):
        if node.op in (Op.TRUE, Op.FALSE, Op.ATOM):
            return node.op is Op.TRUE or node.name in self.letters[self.written(i)]
        a, b = node.args[0], node.args[-1]
        ahead = range(i, i + 2 * self.size + 3)

        def until(meanwhile, *goals):
            return any(
                all(self.holds(goal, j) for goal in goals)
                and self.inside(node, j)
                and self.near(node, i, j)
                and all(self.holds(meanwhile, k) for k in range(i, j))
                for j in ahead
            )

        def always(formula):
            return all(self.holds(formula, j) for j in ahead)

        return {
            Op.NOT: lambda: not self.holds(a, i),
            Op.AND: lambda: self.holds(a, i) and self.holds(b, i),
            Op.OR: lambda: self.holds(a, i) or self.holds(b, i),
            Op.NEXT: lambda: self.holds(a, i + 1),
            Op.EVENTUALLY: lambda: until(TRUE, a),
            Op.ALWAYS: lambda: always(a),
            Op.UNTIL: lambda: until(a, b),
            Op.WEAK_UNTIL: lambda: until(a, b) or always(a),
            Op.STRONG_RELEASE: lambda: until(b, a, b),
            Op.RELEASE: lambda: until(b, a, b) or always(b),
        }[node.op]()


def random_deadline(rng, every=False):
    return Deadline(rng.randrange(16) * TENTH, every, seconds=rng.random() < 0.7)


def random_formula(rng, depth):
    atom = Formula(Op.ATOM, name=rng.choice("ab"))
    literal = rng.choice([atom, Formula(Op.NOT, (atom,))])
    match rng.randrange(8 if depth else 3):
        case 0 | 1:
            return literal
        case 2:
            return Formula(Op.EVENTUALLY, (literal,), deadline=random_deadline(rng))
        case 3:
            again = Formula(Op.EVENTUALLY, (literal,), deadline=random_deadline(rng, every=True))
            return Formula(Op.ALWAYS, (again,))
        case 4:
            bounds = rng.choice([None, None, (0, 2), (1, 2)])
            return Formula(Op.EVENTUALLY, (random_formula(rng, depth - 1),), bounds=bounds)
        case 5:
            return Formula(rng.choice([Op.NEXT, Op.ALWAYS]), (random_formula(rng, depth - 1),))
    return Formula(rng.choice(BINARY), tuple(random_formula(rng, depth - 1) for _ in "ab"))


def random_clause(rng):
    """One that a mission may have: no window falls on what is asked for ever."""
    while True:
        formula = random_formula(rng, 3)
        if rng.random() < 0.3:
            return formula
        after = rng.choice([0, rng.randrange(12) * TENTH])
        window = Window(after, rng.choice([None, random_deadline(rng), random_deadline(rng)]))
        clause = Formula(Op.WITHIN, (formula,), window=window)
        nodes = list(normal_form(clause, []).walk())
        lasting = {Op.ALWAYS: 0, Op.WEAK_UNTIL: 0, Op.RELEASE: 1}
        under = [node.args[lasting[node.op]] for node in nodes if node.op in lasting]
        if any(node.window for node in nodes) and not any(part.scheduled for part in under):
            return clause


@pytest.mark.parametrize("seed", seeds(4))
def test_the_evaluator_agrees_with_the_definitions(seed):
    rng, outcomes = random.Random(seed), set()
    for _ in range(15):
        word = Word(rng)
        assert word.lasso.timetable.is_feasible()
        for _ in range(30):
            clause = random_clause(rng)
            normal = normal_form(clause, [])
            expected = word.holds(normal)
            assert word.lasso.meets(clause) == word.lasso.meets(normal) == expected
            assert word.lasso.meets(unmeasured(clause)) >= expected
            assert not unmeasured(normal).scheduled
            outcomes.add(expected)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", seeds(2))
def test_a_dropped_goal_takes_its_limits_with_it(seed):
    rng = random.Random(seed)
    for _ in range(15):
        word = Word(rng)
        for _ in range(30):
            clause, occurrences = random_clause(rng), []
            normal = normal_form(clause, occurrences)
            if any(node.deadline and node.deadline.every for node in normal.walk()):
                continue  # a road can be longer than a range, whatever holds at its ends
            dropped = [n for n in range(len(occurrences)) if rng.random() < 0.4]
            expected = word.holds(remaining(normal, dropped))
            excused = dict.fromkeys(dropped, (1 << word.size) - 1)
            assert word.lasso.meets(normal, excused) == expected
            revised = weaken(clause, {occurrences[n].path: TRUE for n in dropped})
            assert word.lasso.meets(revised) == expected


@pytest.mark.parametrize("seed", seeds(2))
def test_the_least_by(seed):
    rng = random.Random(seed)
    for _ in range(15):
        word = Word(rng)
        for clause in filter(lambda c: c.window, [random_clause(rng) for _ in range(15)]):
            normal, (after, by) = normal_form(clause, []), clause.window
            seconds = not by or by.seconds
            bounds = [-1, *(word.times if seconds else word.driven)[: word.size]]
            windows = [Window(after, Deadline(bound, seconds=seconds)) for bound in bounds]
            enough = [w.by.bound for w in windows if word.holds(rewindowed(normal, w))]
            least = float(min(enough, default=math.inf))
            assert least_by(word.lasso, normal, {}) == (None if least < 0 else least)


@pytest.mark.parametrize(("every", "least"), [(False, 100000.3), (True, 0.6)])
def test_the_least_bound_in_seconds(every, least):
    # At the goal from 0 to 100000, and then round a loop of three roads of 0.2 or 0.1.
    times, driving = np.array([0, 100000.1, 100000.3]), np.array([0.1, 0.2, 0.3])
    truth = {"a": 0b001, "b": 0b100}
    word = Lasso(3, 0, truth.get, timetable=Timetable(times, driving, np.zeros(3)))
    goal = Formula(Op.ATOM, name="a" if every else "b")
    node = Formula(Op.EVENTUALLY, (goal,), deadline=Deadline(0, every, seconds=True))
    assert least_bound(word, Formula(Op.ALWAYS, (node,)), node, {}) == least


def test_a_timetable_leaves_time_for_tasks_and_roads():
    times, driving = np.array([0, 0.3, 5]), np.array([0.1, 4, 1])
    assert Timetable(times, driving, np.array([0.2, 0.7, 9])).is_feasible()
    assert not Timetable(times, driving, np.array([0.2, 0.71, 0])).is_feasible()


def test_times_for_people():
    shown = list(map(duration_text, [0, 2.5, 60, 750, 3599.7, 3900]))
    assert shown == ["0s", "2.5s", "1min", "12min 30s", "1h", "1h 5min"]
    assert list(map(clock_text, [0, 32710, 32759.6, 93600])) == ["0:00", "9:05:10", "9:06", "26:00"]
