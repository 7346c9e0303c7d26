# MRXSIM_TOKEN=$(openssl rand -hex 16) docker compose --file examples/ci/compose.yaml run --rm tests
services:
  venue:
    build: ../..
    environment:
      MRXSIM_TOKEN: ${MRXSIM_TOKEN:?set it to any secret}

  # Put your own image and test command here. FIX is at venue:9878, and the control API at venue:9880.
  tests:
    build: ../..
    command: [smoke]
    environment:
      MRXSIM_HOST: venue
      MRXSIM_TOKEN: ${MRXSIM_TOKEN:?set it to any secret}
    healthcheck:
      disable: true
    depends_on:
      venue:
        condition: service_healthy
