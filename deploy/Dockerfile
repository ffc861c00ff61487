# One image for the broker, the seven services and the clock. The base needs Python 3.11 or later, with venv.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
# A folder of wheels in the build context, to install with no network. Without it, pip builds the checkout.
ARG WHEELS=
COPY . /source
WORKDIR /source
RUN python3 -m venv /opt/rca \
    && if [ -n "$WHEELS" ]; then set -- --no-index --find-links "$WHEELS" rca-rail; else set -- .; fi \
    && /opt/rca/bin/pip install --no-cache-dir --constraint constraints.txt "$@"

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin rca && install -d -o rca -g rca /var/lib/rca
COPY --from=build /opt/rca /opt/rca
COPY deploy/nats.conf /etc/rca/nats.conf
ENV PATH=/opt/rca/bin:/usr/local/bin:/usr/bin:/bin LANG=C.UTF-8 PYTHONUNBUFFERED=1 RCA_LISTEN=0.0.0.0:7400
USER 10001
HEALTHCHECK --interval=5s --timeout=10s --start-period=60s CMD ["python", "-m", "rca_runtime.probe", "127.0.0.1:7400"]
CMD ["rca", "up"]
