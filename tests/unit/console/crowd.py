"""Ten lines with twenty stations each, and a train that leaves every station at once. Run it to print the file."""

import json

LINES, STATIONS, SPACING_M = 10, 20, 1500


def crowd():
    nodes, edges, platforms, trains = [], [], [], []
    for line in range(LINES):
        nodes.append({"id": f"E{line}", "kind": "border"})
        edges.append({"id": f"L{line}", "from": f"W{line}", "to": f"E{line}", "length_m": STATIONS * SPACING_M})
        for number in range(STATIONS):
            name, at_m = f"S{number} {line}", number * SPACING_M + 100
            track = {"edge": f"L{line}", "from_m": at_m, "to_m": at_m + 200}
            platforms.append({"id": name, "station": f"S{number}", "track": track})
            trains.append({"id": f"T{line}-{number}", "type": "unit", "from": name, "to": f"E{line}", "departure": 0})
    layout = {
        "defaults": {"ttd_length_m": 750, "vss_length_m": 250},
        "nodes": nodes,
        "edges": edges,
        "platforms": platforms,
    }
    types = [{"id": "unit", "length_m": 100}]
    return {"name": "crowd", "settings": {"tick_s": 1}, "layout": layout, "train_types": types, "trains": trains}


if __name__ == "__main__":
    print(json.dumps({"format": "rca-scenario/1"} | crowd()))
