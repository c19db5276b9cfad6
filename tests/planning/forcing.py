"""Making a small map take the ways that large ones take."""

from specrev.planning import every_lasso, on_places, planner, stop_graphs
from specrev.planning.routing import held_karp

WAYS = ("as it comes", "routing and stops", "without the whole map", "the solver")


def force(monkeypatch, way):
    if way == "as it comes":
        return
    monkeypatch.setattr(every_lasso, "MOST_PLACES", 0)
    monkeypatch.setattr(every_lasso, "MOST_PLACES_TRIED", 0)
    monkeypatch.setattr(planner, "SMALL_PRODUCT", 0)
    monkeypatch.setattr(stop_graphs, "CONTRACT_ABOVE", 0)
    monkeypatch.setattr(stop_graphs, "MOST_STOPS_SHARE", 1)
    if way == "without the whole map":
        monkeypatch.setattr(stop_graphs, "SHARED_STOPS", 0)
        for name in ("WHOLE_PRODUCT", "FEW_STATES", "PROBE"):
            monkeypatch.setattr(on_places, name, 0)
    if way == "the solver":
        monkeypatch.setattr(held_karp, "QUICK_SETS", 0)
        monkeypatch.setattr(held_karp, "MOST_SETS", 0)
