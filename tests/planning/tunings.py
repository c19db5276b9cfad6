"""Making a small map take the ways that large ones take."""

from dataclasses import replace

from specrev import parse_map, parse_mission
from specrev.library.result import revise_within
from specrev.revision.options import Options
from specrev.runtime.budget import Budget
from specrev.runtime.tuning import Tuning

MERGED = Tuning(merge_above=0, merge_ratio=1)
LARGE = Tuning(
    lasso_places=0, lasso_places_tried=0, small_product=0, contract_above=0, stop_ratio=1
)
NO_PRODUCT = {"whole_product": 0, "few_states": 0, "probe": 0}
CP_SAT_ALONE = {"quick_sets": 0, "most_sets": 0, "narrow_beam": 0, "wide_beam": 0}
WAYS = {
    "as it comes": Tuning(),
    "routing and stops": replace(LARGE, optional_stops_from=1, few_monitors=0, few_errands=0),
    "without the whole map": replace(LARGE, shared_stops=0, **NO_PRODUCT),
    "the solver": replace(LARGE, optional_stops_from=1, few_monitors=0, **CP_SAT_ALONE),
}


def way_of(seed):
    return list(WAYS)[seed % len(WAYS)]


def tuned(tuning, mission, road_map, **options):
    """As `revise`. The mission and the map may be texts."""
    mission = parse_mission(mission) if isinstance(mission, str) else mission
    road_map = parse_map(road_map) if isinstance(road_map, str) else road_map
    return revise_within(mission, road_map, Options.given(options), Budget(300, tuning=tuning))
