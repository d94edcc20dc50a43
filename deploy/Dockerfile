# From the repository's root: docker build -f deploy/Dockerfile -t fixpit .

# Any Debian-based image with Python 3.11 or later, its venv module and its headers.
ARG BASE_IMAGE=python:3.13-slim-bookworm

FROM ${BASE_IMAGE} AS builder
# Empty: compile the hot modules if that works. 1: or fail. 0: plain Python, and a much quicker build.
ARG FIXPIT_COMPILE=""
RUN if [ "$FIXPIT_COMPILE" != 0 ]; then \
        apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev; \
    fi
RUN python3 -m venv /opt/fixpit
WORKDIR /source
COPY . .
# Variables, unlike -c, also reach the environment in which pip builds the wheel.
ENV PIP_CONSTRAINT=/source/requirements.lock PIP_BUILD_CONSTRAINT=/source/requirements.lock PIP_NO_CACHE_DIR=1
RUN /opt/fixpit/bin/pip install . \
    && /opt/fixpit/bin/pip uninstall --yes pip setuptools \
    && install -m 644 deploy/healthcheck.py /opt/fixpit/ \
    && install -m 644 -D -t /etc/fixpit config/demo.toml config/test.toml \
    && chmod -R a+rX /opt/fixpit

FROM ${BASE_IMAGE}
LABEL org.opencontainers.image.title="fixpit" \
      org.opencontainers.image.description="A US options exchange for testing FIX clients"
# Group 0 may write too, for platforms that choose the user themselves.
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data --shell /usr/sbin/nologin fixpit \
    && install -d -o fixpit -g root -m 770 /data
COPY --from=builder /opt/fixpit /opt/fixpit
COPY --from=builder /etc/fixpit /etc/fixpit
# These beat a mounted file, so the volume, the exposed ports and the health check hold whatever it says.
ENV PATH=/opt/fixpit/bin:$PATH \
    FIXPIT_HOST=0.0.0.0 \
    FIXPIT_FIX_PORT=9878 \
    FIXPIT_HTTP_PORT=9879 \
    FIXPIT_DATA_DIR=/data
# The start-up hint then names a command that works from outside the container.
ENV FIXPIT_IMAGE=1
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 9878 9879
HEALTHCHECK --interval=3s --timeout=5s --start-period=60s --retries=3 \
    CMD ["/opt/fixpit/bin/python", "-I", "-S", "/opt/fixpit/healthcheck.py"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["fixpit"]
CMD ["serve"]
