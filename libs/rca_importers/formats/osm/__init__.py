"""OpenStreetMap. Each form of file is read into a `Map`; the track, its moves and its platforms come from that."""
