# A Prefect worker with gbsflow installed. compose.yaml runs the Prefect server from the same image.
FROM python:3.12-slim

ENV DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_HOME=/var/lib/gbsflow/prefect \
    GBSFLOW_HOME=/var/lib/gbsflow/home \
    GBSFLOW_CACHE=/var/lib/gbsflow/cache

COPY . /opt/gbsflow
RUN pip install --no-cache-dir /opt/gbsflow \
    && useradd --create-home gbsflow \
    && install -d -o gbsflow /var/lib/gbsflow /var/lib/gbsflow-shared /work

USER gbsflow
WORKDIR /work
CMD ["prefect", "worker", "start", "--pool", "gbsflow", "--type", "process"]
