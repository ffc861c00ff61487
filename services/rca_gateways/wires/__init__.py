"""Streams of whole messages over gRPC and TCP. Threads serve the sockets, and a core polls between entries."""
