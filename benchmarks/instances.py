"""Kim and Fainekos's random instances. docs/method.md lists the choices that they leave open."""

import itertools

import networkx

from specrev import RoadMap
from specrev.abstraction.abstract_map import AbstractMap
from specrev.automata.automaton import Automaton, Edge
from specrev.ltl.formula import Literal
from specrev.maps.survey import Survey
from specrev.revision.transitions.graph import Relaxer
from specrev.runtime.budget import Budget


def random_dag(rng, size):
    """Every node can be reached from node 0, and each leaf has a self-loop."""
    edges = {(rng.randrange(node), node) for node in range(1, size)}
    spare = sorted(set(itertools.combinations(range(size), 2)) - edges)
    wanted = rng.randint(2 * size, 3 * size) - len(edges)
    edges.update(rng.sample(spare, min(wanted, len(spare))))
    leaves = set(range(size)) - {source for source, _ in edges}
    return sorted(edges | {(leaf, leaf) for leaf in leaves})


def random_instance(rng, size):
    """The product of two DAGs of `size` nodes, and its prices. It needs a revision, and has one."""
    while True:
        atoms = [f"p{number}" for number in range(4 * size)]
        labels = {atom: [n for n in range(size) if rng.random() < 0.5] for atom in atoms}
        road_map = RoadMap.from_networkx(networkx.DiGraph(random_dag(rng, size)), 0, labels=labels)
        accepting = frozenset(rng.sample(range(size), max(1, round(rng.uniform(0.05, 0.4) * size))))
        edges = [[] for _ in range(size)]
        for source, target in random_dag(rng, size):
            guard = tuple(Literal(atom, True) for atom in rng.sample(atoms, rng.randint(1, 4)))
            edges[source].append(Edge(target, (guard,), int(target in accepting)))
        automaton = Automaton(tuple(atoms), 0, edges, accepting=accepting)
        abstract = AbstractMap.of(Survey(road_map), atoms, Budget()).unmerged()
        relaxer = Relaxer(abstract, automaton, is_hard=lambda label: False)
        product = relaxer.build(most_edges=10**6)
        if product.anchors and not product.opened_by(frozenset()).anchors:
            return product, [rng.randint(1, 100) for _ in relaxer.labels]
