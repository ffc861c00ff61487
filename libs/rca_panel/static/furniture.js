// What stands beside the track and never moves, found once from the scenery. A place is [edge number, offset].

export function furnitureOf({ edges, nodes, sections, ttds }) {
  const endsAt = new Map(nodes.map((node) => [node.id, []]));
  edges.forEach(({ nodes: [start, end], length, line }, edge) => {
    if (line.length) {
      endsAt.get(start).push([edge, 0]);
      endsAt.get(end).push([edge, length]);
    }
  });

  /** Where an area ends: within an edge, or at a node where it does not go on over every edge. */
  function bordersOf({ track }) {
    const ends = track.filter(([edge]) => !edges[edge].outside).flatMap((
      [edge, from, to],
    ) => [[edge, from], [edge, to]]);
    const nodeAt = ([edge, offset]) => edges[edge].nodes[[0, edges[edge].length].indexOf(offset)];
    return ends.filter((end) => {
      const node = nodeAt(end);
      if (node === undefined) return true;
      const own = ends.filter((other) => nodeAt(other) === node).length;
      return own < endsAt.get(node).length && endsAt.get(node).length > 1;
    });
  }

  const ofKind = (kind) => nodes.filter((node) => node.kind === kind);
  const farEnd = ([edge, offset]) => [edge, edges[edge].length - offset];
  const [vssBorders, ttdBorders] = [sections, ttds].map((areas) =>
    new Map(areas.flatMap(bordersOf).map((place) => [String(place), place]))
  );
  return {
    vssBorders: [...vssBorders].filter(([key]) => !ttdBorders.has(key)).map(([, place]) => place),
    ttdBorders: [...ttdBorders.values()],
    bufferStops: ofKind("buffer stop").map((node) => endsAt.get(node.id)[0]),
    crossings: ofKind("crossing").map((node) => endsAt.get(node.id)[0]),
    borders: ofKind("border").map(({ id }) => ({
      id,
      place: endsAt.get(id).find(([edge]) => !edges[edge].outside),
      stubEnds: endsAt.get(id).filter(([edge]) => edges[edge].outside).map(farEnd),
    })),
  };
}
