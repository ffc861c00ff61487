# One image for the broker, the seven services and the clock. The base needs Python 3.11 or later, with venv.
ARG BASE_IMAGE=python:3.11-slim
FROM ${BASE_IMAGE}

ENV PATH=/opt/rca/bin:/usr/local/bin:/usr/sbin:/usr/bin:/bin LANG=C.UTF-8 PYTHONUNBUFFERED=1 RCA_LISTEN=0.0.0.0:7400
HEALTHCHECK --interval=5s --timeout=10s --start-period=60s CMD ["python", "-m", "rca_runtime.probe", "127.0.0.1:7400"]
CMD ["rca", "up"]

# With OFFLINE=1, everything comes from the wheels that `make images` has prepared.
ARG OFFLINE=

# The dependencies have a layer of their own, so that a change to the code does not install them again.
COPY pyproject.toml constraints.txt deploy/wheels/ /dependencies/
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin rca && install -d -o rca -g rca /var/lib/rca \
    && python3 -m venv /opt/rca && cd /dependencies \
    && python3 -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
        > requirements.txt \
    && /opt/rca/bin/pip install --no-cache-dir ${OFFLINE:+--no-index --find-links .} -c constraints.txt -r requirements.txt

COPY . /source
RUN if [ -n "$OFFLINE" ]; then set -- /source/build/wheel/*.whl; else set -- /source; fi \
    && /opt/rca/bin/pip install --no-cache-dir --no-deps "$@" \
    && install -D -m 644 -t /etc/rca /source/deploy/nats.conf /source/deploy/cluster.conf \
    && install -m 755 -t /etc/rca /source/deploy/start-broker \
    && for role in simulator vehicle-locator onboard object-controller track-status safety-logic plan-execution \
        clock broker; do install -d -m 700 -o rca -g rca /run/rca-all/$role; done \
    && install -d -m 700 -o rca -g rca /run/rca
USER 10001
