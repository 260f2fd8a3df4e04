# Set POSTGRES_PASSWORD (letters and digits), LIFEMON_TOKEN and RIGS in a .env file beside this
# one, describe your tests in lifemon.toml, then: docker compose up --build --detach
services:
  lifemon:
    build:
      context: ..
      dockerfile: deploy/Containerfile
    restart: unless-stopped
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # The database knows a daemon by its host name, so that must outlast the container.
    hostname: lifemon
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      LIFEMON_TOKEN: ${LIFEMON_TOKEN:?set LIFEMON_TOKEN}
    # The folder is mounted, since a mount of one file misses an edit that is saved by renaming.
    # The link keeps the configuration's relative paths in the volume `state`.
    entrypoint: [sh, -c, 'ln -sf /etc/lifemon/lifemon.toml . && exec lifemon "$$@"', lifemon]
    command: [run]
    volumes:
      - state:/var/lib/lifemon
      - .:/etc/lifemon:ro
      - ${RIGS:?set RIGS to the folder that the rigs write to}:/rigs:ro
    tmpfs: [/tmp]
    ports: ["127.0.0.1:8750:8750"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8750/healthz")
      interval: 30s
      start_period: 30s
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: lifemon
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lifemon]
      interval: 5s

volumes:
  state:
  database:
