"""What derivation does for the shapes that imported layouts have."""

import pytest

from rca_scenario.derive import derive_layout
from rca_scenario.model.layout import Layout


def derived(edges, **more):
    listed = [{"id": f"{start}{end}", "from": start, "to": end, "length_m": length} for start, end, length in edges]
    return derive_layout(Layout.model_validate({"edges": listed, **more}))


def test_both_legs_beyond_a_near_facing_point_foul_the_first_point():
    layout = derived(
        [("A", "P", 500), ("P", "B", 500), ("P", "Q", 1), ("Q", "C", 500), ("Q", "D", 500)],
        nodes=[
            {"id": "P", "toe": "AP", "left": "PB", "right": "PQ"},
            {"id": "Q", "toe": "PQ", "left": "QC", "right": "QD"},
        ],
    )
    sections = {section.id: section for section in layout.allocation_sections}
    ends = [sections[name].extent[-1] for name in sections["P.left"].opposing_ids]
    assert [(span.edge_id, span.high_mm) for span in ends] == [("QC", 34_000), ("QD", 34_000)]
    assert list(sections["P.right-2"].opposing_ids) == ["P.left"]


@pytest.mark.covers("ENG-Generic-7")
def test_listed_vss_borders_are_completed_only_when_asked():
    def ends_m(**defaults):
        layout = derived([("A", "B", 500)], vss_borders=[{"edge": "AB", "at_m": 100}], defaults=defaults)
        return [vss.area[0].high_mm / 1000 for vss in layout.vss]

    assert (ends_m(), ends_m(complete=["vss_borders"])) == ([100, 500], [100, 300, 500])


def test_derived_balises_keep_away_from_listed_ones():
    layout = derived(
        [("A", "B", 1000)], balises=[{"id": "own", "edge": "AB", "at_m": 100}], defaults={"complete": ["balises"]}
    )
    assert sorted(balise.pose.offset_mm // 1000 for balise in layout.balises) == [10, 100, 370, 640, 910, 990]
