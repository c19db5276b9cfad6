"""Tiny missions with tasks and counters, on a map that is expanded by hand into places and values.

It follows the manual's definitions, and shares no code with specrev.
"""

import heapq
import itertools
import operator
import random
from fractions import Fraction
from functools import cached_property

import spot

from tests.lassos import Word, exact
from tests.reference import World, text

RELATIONS = {"<=": operator.le, "==": operator.eq, ">=": operator.ge, "!=": operator.ne}


class Shift:
    """A node is a place, the task of the step or None, the counters' values, and the tasks done."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        world = self.world = World(rng, rng.randint(2, 5), density=0.5, labelled=0.3)
        world.roads = {
            road: rng.choice((1, 1, 2, 3)) * (road[0] != road[1]) for road in world.roads
        }
        for atom in "abc":
            world.labels[rng.choice(world.places)].add(atom)
        self.limits = [rng.randint(1, 3) for _ in range(rng.choice((0, 1, 1, 1, 2)))]
        self.initial = tuple(rng.choice((0, 0, limit)) for limit in self.limits)
        self.tasks = {}
        style = rng.choice(["any", "collect", "orders"]) if self.limits else "any"
        for number in range(rng.randint(1, 4)):
            needs = [f"t{rng.randrange(number)}"] if number and rng.random() < 0.3 else []
            once, effects = rng.random() < 0.4, self._effects()
            if style == "collect":
                effects = [(0, "+=", rng.randint(1, 2))] if number else [(0, "=", 0)]
            elif style == "orders":
                once, needs = True, [f"t{number - 1}"] * (number % 2)
                effects = [(0, "-=" if needs else "+=", 1)]
            self.tasks[f"t{number}"] = rng.choice([*world.places, "a"]), once, needs, effects
        self.triggers = {"b": self._effects()} if self.limits and rng.random() < 0.25 else {}
        self.triggers = {label: effects for label, effects in self.triggers.items() if effects}
        self.comparisons = {}
        self.formulas = [self._clause() for _ in range(rng.randint(1, 4))]

    def _effects(self):
        rng, ops = self.rng, ("+=", "+=", "-=", "=")
        counters = (n for n in range(len(self.limits)) if rng.random() < 0.7)
        effects = [(n, rng.choice(ops), rng.randint(0, self.limits[n])) for n in counters]
        return [(n, op, amount or int(op != "=")) for n, op, amount in effects]

    def _clause(self):
        rng = self.rng
        t, u = ((rng.choice(list(self.tasks)),) for _ in "tu")
        place = test = (rng.choice("abc"),)
        if self.limits:
            counter = rng.randrange(len(self.limits))
            relation, value = rng.choice(list(RELATIONS)), rng.randint(0, 1)
            test = (f"(n{counter} {relation} {value})",)
            self.comparisons[test[0]] = counter, RELATIONS[relation], value
        return rng.choice(
            [
                *[("F", t)] * 5,
                *[("G", ("F", t))] * 2,
                ("F", place),
                ("F", ("G", place)),
                ("F", ("G", test)),
                ("F", ("&", t, ("F", test))),
                ("G", ("->", place, test)),
                ("G", ("->", t, ("F", u))),
                ("U", ("!", t), u),
                ("G", ("->", t, ("X", ("!", u)))),
                ("|", ("F", t), ("F", u)),
                ("G", ("F", test)),
            ]
        )

    def declarations(self):
        def effects_text(effects):
            return ", ".join(f"n{counter} {op} {amount}" for counter, op, amount in effects)

        limits = enumerate(zip(self.limits, self.initial, strict=True))
        rows = [f"counter n{n} up to {limit} from {first}" for n, (limit, first) in limits]
        for name, (at, once, needs, effects) in self.tasks.items():
            row = f"task {name} at {at}{' once' * once}{''.join(f' needs {n}' for n in needs)}"
            rows.append(
                row + self.takes_text(name) + (f": {effects_text(effects)}" if effects else "")
            )
        return rows + [f"on {on}: {effects_text(effects)}" for on, effects in self.triggers.items()]

    def takes_text(self, task):
        return ""

    def can_do(self, task, place):
        return self.tasks[task][0] in self.world.labels[place] | {place}

    def step(self, node, place, task):
        """The node after a step, and its length. None if it cannot be taken."""
        here, _, values, done = node
        values, effects = list(values), []
        if task:
            _, once, needs, effects = self.tasks[task]
            if place != here or not self.can_do(task, place) or (once and task in done):
                return None
            if not done.issuperset(needs):
                return None
            done |= {task}
        waits = place == here and any(self.can_do(one, place) for one in self.tasks)
        if not waits and (here, place) not in self.world.roads:
            return None
        for label, more in self.triggers.items():
            if label in self.world.labels[place] - self.world.labels[here]:
                effects = effects + more
        for n, op, amount in effects:
            values[n] = {"+=": values[n] + amount, "-=": values[n] - amount, "=": amount}[op]
        if not all(0 <= value <= limit for value, limit in zip(values, self.limits, strict=True)):
            return None
        return (place, task, tuple(values), done), 0 if waits else self.world.roads[here, place]

    def names(self, node):
        place, task, values, _ = node
        true = {name for name, (n, holds, v) in self.comparisons.items() if holds(values[n], v)}
        return self.world.labels[place] | true | {task} - {None}

    @cached_property
    def expanded(self):
        """A `World` whose places are the nodes."""
        world = World.__new__(World)
        world.starts = [(start, None, self.initial, frozenset()) for start in self.world.starts]
        world.places, world.roads = list(world.starts), {}
        for node in world.places:
            for place, task in itertools.product(self.world.places, [None, *self.tasks]):
                if found := self.step(node, place, task):
                    world.roads[node, found[0]] = found[1]
                    world.places += [found[0]] * (found[0] not in world.places)
        world.labels = {node: self.names(node) for node in world.places}
        return world

    def _automaton(self, formulas):
        """Spot's, over the expanded map's nodes: its moves from a state to a node."""
        source = " & ".join(map(text, formulas)) or "true"
        names = {name: f"q{number}" for number, name in enumerate(self.comparisons)}
        for name, plain in names.items():
            source = source.replace(name, plain)
        automaton = spot.translate(source, "low", "small")
        atoms = [str(atom) for atom in automaton.ap()]

        def letter(node):
            true = {names.get(name, name) for name in self.names(node)}
            cube = " & ".join(atom if atom in true else f"!{atom}" for atom in atoms) or "1"
            return spot.formula_to_bdd(cube, automaton.get_dict(), automaton)

        return automaton, {node: letter(node) for node in self.expanded.places}

    def can_meet(self, formulas):
        world, (automaton, letters) = self.expanded, self._automaton(formulas)
        graph = spot.make_twa_graph(automaton.get_dict())
        graph.copy_ap_of(automaton)
        graph.set_init_state(graph.new_states(len(world.places) + 1))
        number = {node: index for index, node in enumerate([None, *world.places])}
        for source, target in [*((None, start) for start in world.starts), *world.roads]:
            graph.new_edge(number[source], number[target], letters[target])
        return graph.intersects(automaton)

    def plans(self, most=2500):
        """The lassos of the shortest walks that repeat no node twice."""
        world, serial = self.expanded, itertools.count()
        heap = [(0, 0, next(serial), [start]) for start in world.starts]
        onward = {node: [b for a, b in world.roads if a == node] for node in world.places}
        for _ in range(most):
            if not heap:
                return
            length, _, _, walk = heapq.heappop(heap)
            for at, node in enumerate(walk):
                if node in onward[walk[-1]]:
                    yield Word(world, walk[:at], walk[at:])
            for node in onward[walk[-1]]:
                if walk.count(node) < 2 and node != walk[-1]:
                    far = length + world.roads[walk[-1], node]
                    heapq.heappush(heap, (far + len(walk), 0, next(serial), [*walk, node]))

    def word(self, plan):
        """A result's plan. It fails unless each step can be taken, and the counters are right."""
        steps = list(zip(plan.prefix + plan.loop, plan.tasks, strict=True))
        start, nodes = len(plan.prefix), [(steps[0][0], None, self.initial, frozenset())]
        assert nodes[0] in self.expanded.starts and not steps[0][1]
        for place, task in steps[1:] + steps[start:]:
            nodes.append(self.step(nodes[-1], place, task)[0])
        values = [node[2] for node in nodes]
        assert values[start : len(steps)] == values[len(steps) :]
        assert list(zip(*(plan.counters or {}).values(), strict=True)) in ([], values[: len(steps)])
        word = Word(self.expanded, nodes[: len(steps)], nodes[len(steps) :] or nodes[-1:])
        assert sum(word.lengths[: len(steps)]) == exact(plan.prefix_length) + Fraction(
            plan.loop_length
        )
        return word
