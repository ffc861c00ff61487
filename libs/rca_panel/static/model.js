// The scenery, and the tables and logs of rca_panel.view as they now stand.
// A track is a list of spans [edge number, from, to] in metres. A subject is [kind, id].

const byId = (things) => new Map(things.map((thing) => [thing.id, thing]));
const UNKNOWN = { state: "unknown", rule: "", trains: [] };

export const REGIONS = { hole: "radio hole", shunting: "shunting area", exclusion: "exclusion area" };

export const lengthOf = (track) => track.reduce((sum, [, from, to]) => sum + Math.abs(to - from), 0);

/** The stretch between two distances along a track. */
export function partOf(track, near, far = Infinity) {
  const part = [];
  let start = 0;
  for (const [edge, from, to] of track) {
    const length = Math.abs(to - from);
    const way = Math.sign(to - from);
    const low = Math.max(0, near - start);
    const high = Math.min(length, far - start);
    if (low < high) part.push([edge, from + way * low, from + way * high]);
    start += length;
  }
  return part;
}

export function covers(track, edge, offset) {
  return track.some(([own, from, to]) => own === edge && Math.min(from, to) <= offset && offset <= Math.max(from, to));
}

export class Model {
  #tables = new Map();

  constructor(scenery, mostLines = Infinity) {
    this.scenery = scenery;
    this.mostLines = mostLines;
    this.sections = byId(scenery.sections);
    this.ttds = byId(scenery.ttds);
    this.points = byId(scenery.points);
    this.edges = byId(scenery.edges.map((edge, number) => ({ ...edge, number })));
    this.stations = Map.groupBy(scenery.platforms, (platform) => platform.station);
    this.events = [];
    this.trails = new Map();
  }

  get now() {
    return this.table("clock").get("now") ?? this.scenery.start;
  }

  table(name) {
    if (!this.#tables.has(name)) this.#tables.set(name, new Map());
    return this.#tables.get(name);
  }

  put(name, key, row) {
    if (row === null) this.table(name).delete(key);
    else this.table(name).set(key, row);
  }

  applyTables(tables) {
    for (const [name, rows] of Object.entries(tables)) {
      for (const [key, row] of Object.entries(rows)) this.put(name, key, row);
    }
  }

  applyLogs({ events = [], trails = [] }) {
    for (const event of events) this.events.push(event);
    this.#trim(this.events);
    for (const [train, time, edge, offset] of trails) {
      if (!this.trails.has(train)) this.trails.set(train, []);
      this.trails.get(train).push([time, this.chainage(edge, offset), this.scenery.edges[edge].outside]);
      this.#trim(this.trails.get(train));
    }
  }

  #trim(lines) {
    if (lines.length > this.mostLines * 1.2) lines.splice(0, lines.length - this.mostLines);
  }

  /** In metres. The neighbours' track counts as its border. */
  chainage(edge, offset) {
    const { chainage, length } = this.scenery.edges[edge];
    return chainage[0] + ((chainage[1] - chainage[0]) * offset) / length;
  }

  section(id) {
    return this.table("sections").get(id) ?? UNKNOWN;
  }

  point(id) {
    return this.table("points").get(id) ?? { state: "disturbed", lie: "" };
  }

  region(kind, id) {
    return this.scenery.regions.find((region) => region.kind === kind && region.id === id);
  }

  isActive({ kind, id, permanent }) {
    return kind === "hole" ? permanent || this.table("holes").has(id) : kind === "shunting" && this.table(kind).has(id);
  }

  /** The active shunting areas that lock a point. */
  shuntingOver(point) {
    return [...this.table("shunting").keys()].filter((id) =>
      this.trackOf(["point", point]).some(([edge, at]) => covers(this.trackOf(["shunting", id]), edge, at))
    );
  }

  alarmsAbout(kind, id) {
    return [...this.table("alarms").values()].filter(({ about }) => about?.[0] === kind && about[1] === id);
  }

  /** A train's permission without what has been released. `held` is what supervision has cut off its authority. */
  permission(train) {
    const granted = this.table("permissions").get(train);
    if (!granted) return null;
    const released = this.table("released").get(train) ?? 0;
    const end = granted.heldAt ?? Infinity;
    return {
      track: partOf(granted.track, released, end),
      held: partOf(granted.track, Math.max(released, end)),
      onSight: granted.onSight.flatMap(([near, far]) =>
        partOf(granted.track, Math.max(near, released), Math.min(far, end))
      ),
      buffer: granted.buffer,
      riskPaths: granted.riskPaths,
    };
  }

  /** Where something is; empty if it is nowhere just now. */
  trackOf([kind, id]) {
    const edges = this.scenery.edges;
    switch (kind) {
      case "train":
        return (this.table("places").get(id) ?? this.table("truth").get(id))?.track ?? [];
      case "section":
        return this.sections.get(id)?.track ?? [];
      case "ttd":
        return this.ttds.get(id)?.track ?? [];
      case "area":
        return this.table("areas").get(id)?.track ?? [];
      case "hole":
      case "shunting":
      case "exclusion":
        return this.region(kind, id)?.track ?? [];
      case "station":
        return (this.stations.get(id) ?? []).flatMap((platform) => platform.track);
      case "edge":
        return [[this.edges.get(id).number, 0, this.edges.get(id).length]];
      default: {
        const point = this.points.get(id);
        if (!point) return [];
        if (point.at) return [[...point.at, point.at[1]]];
        const offset = edges[point.legs.left].nodes[0] === point.node ? 0 : edges[point.legs.left].length;
        return [[point.legs.left, offset, offset]];
      }
    }
  }

  /** Everything that can be searched for. */
  subjects() {
    const trains = new Set([
      ...this.table("places").keys(),
      ...this.table("truth").keys(),
      ...this.table("plans").keys(),
    ]);
    const kinds = {
      train: trains,
      station: this.stations.keys(),
      point: this.points.keys(),
      section: this.sections.keys(),
      ttd: this.ttds.keys(),
      area: this.table("areas").keys(),
      edge: this.edges.keys(),
    };
    const regions = this.scenery.regions.map(({ kind, id }) => [kind, id]);
    return [...Object.entries(kinds).flatMap(([kind, ids]) => [...ids].map((id) => [kind, id])), ...regions];
  }
}
