# Deployments for a work pool. docs/scheduling.md explains them.
#
#   prefect work-pool create gbsflow --type process
#   prefect deploy --all
#   prefect worker start --pool gbsflow
name: gbsflow

# Workers have gbsflow installed, so there is no code to build, push or pull.
pull: []

definitions:
  work_pool: &work_pool
    name: gbsflow
    job_variables:
      # The folder in which the worker was started, with its sources.yaml and its .gbsflow/.
      # By default a run gets a temporary one, and its history would go with it.
      working_dir: .

deployments:
  # The limit makes late runs start one after another, and not together.
  - name: nightly
    entrypoint: gbsflow.flows.graphs.latin
    work_pool: *work_pool
    concurrency_limit: 1
    schedules:
      - {cron: "0 2 * * *", timezone: UTC}

  - name: nightly
    entrypoint: gbsflow.flows.graphs.library
    work_pool: *work_pool
    concurrency_limit: 1
    schedules:
      - {cron: "0 3 * * *", timezone: UTC}

  - name: nightly
    entrypoint: gbsflow.flows.graphs.learning
    work_pool: *work_pool
    concurrency_limit: 1
    schedules:
      - {cron: "30 3 * * *", timezone: UTC}

  # A full harvest finds the deletions that a repository does not mark. Turn these on if you harvest.
  - name: full
    entrypoint: gbsflow.flows.graphs.library
    work_pool: *work_pool
    concurrency_limit: 1
    parameters: {full: true}
    schedules:
      - {cron: "0 6 * * 0", timezone: UTC, active: false}

  - name: full
    entrypoint: gbsflow.flows.graphs.learning
    work_pool: *work_pool
    concurrency_limit: 1
    parameters: {full: true}
    schedules:
      - {cron: "30 6 * * 0", timezone: UTC, active: false}

  # These two serve any dataset. Their schedules are off until you have given them yours.
  # They have no limit, so that different datasets load in parallel. Add one when you turn a schedule on.
  - name: any
    entrypoint: gbsflow.flows.dataset.ingest
    work_pool: *work_pool
    parameters: {dataset: latin-wordnet}
    schedules:
      - {cron: "0 4 * * *", timezone: UTC, active: false}

  - name: any
    entrypoint: gbsflow.flows.dataset.backfill
    work_pool: *work_pool
    parameters: {dataset: latin-wordnet}
    schedules:
      - {cron: "0 5 * * 0", timezone: UTC, active: false}
