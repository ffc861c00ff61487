# Build contract.binpb first: see docs/supplier.md. The base needs Python 3.11 or later, with venv.
ARG BASE_IMAGE=python:3.11-slim
FROM ${BASE_IMAGE}
WORKDIR /opt/supplier
COPY . .
# With a folder of wheels beside it, it builds with no network.
RUN test -f contract.binpb && python3 -m venv .venv \
    && .venv/bin/pip install --no-cache-dir $(test -d wheels && echo --no-index --find-links wheels) -r requirements.txt
ENV RCA_LISTEN=0.0.0.0:7400
USER 10001
CMD [".venv/bin/python", "controller.py"]
