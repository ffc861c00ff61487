"""`rca balises`."""

from rca_cli.output import JsonOption, ScenarioArgument, print_json, printable
from rca_cli.scenario_options import prepare


def command(scenario: ScenarioArgument, as_json: JsonOption = False) -> None:
    """List a layout's balise groups, with the identities that the ETCS gateway gives them."""
    from rca_etcs_radio.balises import Balises, region_and_group

    layout = prepare(scenario, None, None, None)[1].configuration.layout
    numbers = Balises(layout).numbers
    groups = [
        {
            "id": balise.id,
            "nid_lrbg": numbers[balise.id],
            **dict(zip(("nid_c", "nid_bg"), region_and_group(numbers[balise.id]), strict=True)),
            "edge": balise.pose.edge_id,
            "at_m": balise.pose.offset_mm / 1000,
        }
        for balise in layout.balises
    ]
    if as_json:
        print_json({"balises": groups})
        return
    print("NID_LRBG  NID_C  NID_BG      At (m)  Edge")
    for group in groups:
        print(printable("{nid_lrbg:>8}  {nid_c:>5}  {nid_bg:>6}  {at_m:>10.3f}  {edge}".format_map(group)))
