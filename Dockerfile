# Any Linux base will do that has python3, 3.11 or later, with its venv module, and apt or gcc.
ARG BASE_IMAGE=python:3.13-slim

FROM ${BASE_IMAGE} AS build
# The compiler stays in this stage. Debian's own Python keeps its headers in a package.
RUN command -v gcc || { apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev \
    $(test "$(command -v python3)" != /usr/bin/python3 || echo python3-dev); }
ARG MRXSIM_BUILD=compiled
WORKDIR /source
COPY pyproject.toml setup.py constraints.txt README.md ./
COPY mrxsim mrxsim
RUN python3 -m venv /opt/mrxsim \
 && /opt/mrxsim/bin/pip install --no-cache-dir --constraint constraints.txt . \
 && /opt/mrxsim/bin/pip uninstall --yes pip setuptools

FROM ${BASE_IMAGE}
COPY --from=build /opt/mrxsim /opt/mrxsim
RUN mkdir /data && chown 10001:10001 /data
# These beat a mounted configuration file, so the venue is where EXPOSE and the health check expect it.
ENV PATH=/opt/mrxsim/bin:/usr/local/bin:/usr/bin:/bin \
    MRXSIM_HOST=0.0.0.0 \
    MRXSIM_FIX_PORT=9878 \
    MRXSIM_HTTP_PORT=9880
USER 10001:10001
WORKDIR /data
EXPOSE 9878 9880
# The certificate need not name 127.0.0.1, and the check sends nothing secret, so it does not verify it.
HEALTHCHECK --interval=5s --timeout=5s --start-period=20s CMD ["python3", "-c", "import http.client, os, ssl; where = ('127.0.0.1', int(os.environ['MRXSIM_HTTP_PORT'])); venue = http.client.HTTPSConnection(*where, timeout=4, context=ssl._create_unverified_context()) if os.environ.get('MRXSIM_TLS_CERT') else http.client.HTTPConnection(*where, timeout=4); venue.request('GET', '/healthz'); raise SystemExit(venue.getresponse().status != 200)"]
# No shell in between, so SIGTERM reaches the venue.
ENTRYPOINT ["mrxsim"]
CMD ["serve"]
