# Neo4j alone:                  docker compose up -d neo4j
# With Prefect and a worker:    docker compose up -d
# Both need NEO4J_PASSWORD, in the environment or in .env. docs/scheduling.md has the rest.
name: gbsflow

x-gbsflow: &gbsflow
  build: .
  init: true

services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to a password of at least 8 characters}"
      NEO4J_server_memory_heap_max__size: 2g
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    volumes:
      - neo4j:/data
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://localhost:7474"]
      interval: 5s
      retries: 60

  prefect:
    <<: *gbsflow
    restart: unless-stopped
    command: [prefect, server, start, --host, 0.0.0.0]
    environment:
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_UI_STATIC_DIRECTORY: /var/lib/gbsflow/ui
      PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"
      PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200,http://localhost:4200
    ports:
      - "127.0.0.1:4200:4200"
    volumes:
      - prefect:/var/lib/gbsflow
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://localhost:4200/api/health').raise_for_status()"]
      interval: 5s
      retries: 60

  # Runs only when asked for, because it puts the schedules back as prefect.yaml has them:
  #   docker compose run --rm deploy
  deploy:
    <<: *gbsflow
    profiles: [deploy]
    command:
      - sh
      - -c
      - prefect work-pool create gbsflow --type process --overwrite && prefect --no-prompt deploy --all
    environment:
      PREFECT_API_URL: http://prefect:4200/api
    volumes:
      - ./prefect.yaml:/work/prefect.yaml:ro
    depends_on:
      prefect: {condition: service_healthy}

  worker:
    <<: *gbsflow
    restart: unless-stopped
    environment:
      PREFECT_API_URL: http://prefect:4200/api
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
      GBSFLOW_STATE: /var/lib/gbsflow-shared
    volumes:
      # Your mappings, data and sources.yaml.
      - ${GBSFLOW_FOLDER:-.}:/work:ro
      - runs:/var/lib/gbsflow-shared
    depends_on:
      neo4j: {condition: service_healthy}
      prefect: {condition: service_healthy}

volumes:
  neo4j:
  prefect:
  runs:
