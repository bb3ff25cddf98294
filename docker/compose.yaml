# A trainer, an MLflow server and PostgreSQL. This has never been built or started. From the checkout:
#
#   mkdir my-study
#   export STUDY="$PWD/my-study" USER_ID="$(id -u)" COMPOSE_FILE="$PWD/docker/compose.yaml"
#   read -rs POSTGRES_PASSWORD && export POSTGRES_PASSWORD
#   docker compose up --detach    # MLflow at http://127.0.0.1:5000
#   docker compose run --rm trainer pdeeg init .
#   docker compose run --rm trainer pdeeg train model=svm search=tpe \
#       search.storage=postgresql+psycopg2://pdeeg@postgres/optuna
#
# STUDY is the absolute path of an existing folder, and USER_ID its owner, which cannot be 0. The password is fixed when
# the database first starts. MLFLOW_PORT and POSTGRES_PORT change the ports. MLflow has no login, so it is published on
# loopback only: reach it from another machine through an SSH tunnel.
x-pdeeg: &pdeeg
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      USER_ID: ${USER_ID:-1000}
  init: true

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: pdeeg
      POSTGRES_DB: mlflow
      # Clients get it as PGPASSWORD, so it stands in no URL and may hold any character.
      POSTGRES_PASSWORD: &password ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a password of your own}
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    volumes:
      - database:/var/lib/postgresql/data
      - ./optuna.sql:/docker-entrypoint-initdb.d/optuna.sql:ro
    healthcheck:
      # Over TCP, as the server that first creates the databases listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, pdeeg, --dbname, mlflow]
      interval: 5s
      retries: 20

  mlflow:
    <<: *pdeeg
    restart: unless-stopped
    command:
      - mlflow
      - server
      - --host=0.0.0.0 # within the container; `ports` decides who can reach it
      - --port=5000
      - --workers=2
      - --backend-store-uri=postgresql+psycopg2://pdeeg@postgres/mlflow
      - --artifacts-destination=/artifacts
      - --allowed-hosts=mlflow:5000,localhost:*,127.0.0.1:*
    environment:
      PGPASSWORD: *password
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false"
    ports:
      - "127.0.0.1:${MLFLOW_PORT:-5000}:5000"
    volumes:
      - artifacts:/artifacts
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:5000/health')"]
      interval: 5s
      retries: 30

  trainer:
    <<: *pdeeg
    profiles: [train] # `up` leaves it out; `run` starts it
    command: [pdeeg, train]
    shm_size: 1gb
    environment:
      MLFLOW_TRACKING_URI: http://mlflow:5000
      PGPASSWORD: *password
    volumes:
      - ${STUDY:?Set STUDY to the absolute path of a study folder}:/study
    depends_on:
      mlflow: {condition: service_healthy}

volumes:
  database:
  artifacts:
