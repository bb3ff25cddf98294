# From the repository's root: docker build -f docker/Dockerfile -t pdeeg .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/pdeeg \
    && /opt/pdeeg/bin/pip install --no-cache-dir --constraint /source/constraints.txt '/source[cluster,postgres]'

FROM python:3.11-slim
# git is for DVC and for a run's provenance; libgomp1 is OpenMP, for Numba's threads.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends git libgomp1 \
    && rm -rf /var/lib/apt/lists/*
# Give the id of whoever owns the study folder, so that the container may write to it.
ARG USER_ID=1000
RUN useradd --create-home --uid "$USER_ID" pdeeg \
    && install --directory --owner pdeeg /study /artifacts
COPY --from=build /opt/pdeeg /opt/pdeeg
ENV PATH=/opt/pdeeg/bin:$PATH \
    DVC_NO_ANALYTICS=true \
    MLFLOW_DISABLE_TELEMETRY=true
USER pdeeg
WORKDIR /study
CMD ["pdeeg", "--help"]
