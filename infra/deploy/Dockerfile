# From the repository's root: docker build -f infra/deploy/Dockerfile -t wattbus .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY schemas schemas
COPY streams streams
COPY services services
COPY infra infra
RUN python -m venv /opt/wattbus \
    && /opt/wattbus/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/wattbus /opt/wattbus
RUN useradd --create-home wattbus && install -d -o wattbus /data
USER wattbus
ENV PATH=/opt/wattbus/bin:$PATH WATTBUS_DATA=/data WATTBUS_METRICS_PORT=9400
VOLUME /data
HEALTHCHECK --start-period=2m \
    CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:9400/ready')"]
ENTRYPOINT ["wattbus"]
CMD ["up"]
