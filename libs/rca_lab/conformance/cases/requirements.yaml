format: rca-requirements/1
requirements:
  ALL-1:
    text: It answers the gRPC health check with SERVING while it is sound.
    source: grpc.health.v1
  ALL-2:
    text: It lists its own service and SyncService through gRPC reflection.
    source: grpc.reflection.v1 or v1alpha
  ALL-3:
    text: It writes only on its own subjects, and each payload is the message that the subject names.
    source: journal.proto
  ALL-4:
    text: Each entry that it writes has the Nats-Msg-Id SERVICE:SEQUENCE:INDEX, and they are stored in that order.
    source: journal.proto
    duty: ordering
  ALL-5:
    text: Sync returns only when all that it wrote in answer is stored, and names the last of it.
    source: journal.proto, SyncService
    duty: ordering
  ALL-6:
    text: A command's request and its response are both on the journal before the call returns.
    source: journal.proto
    duty: ordering
