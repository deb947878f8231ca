# The first stage packs the tarball of `npm run package`, and the second installs it as anyone would.
FROM node:22-bookworm-slim AS package
WORKDIR /src
COPY . .
RUN npm run package -- tarball

FROM node:22-bookworm-slim
# For running without redisUrl: Ferry then starts its own Redis in /data.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends redis-server \
    && rm -rf /var/lib/apt/lists/* \
    && install --directory --owner 1000 --group 1000 /data

WORKDIR /opt/ferry
COPY --from=package /src/tarball/*.tgz ./ferry.tgz
RUN npm install --global --prefix . --ignore-scripts --no-fund ./ferry.tgz && rm ferry.tgz
ENV PATH=/opt/ferry/bin:$PATH

# Ferry reads ./config/*.json and keeps ./hyperlane_db here.
WORKDIR /data
# The base image's `node` user. Kubernetes can enforce runAsNonRoot only on a number.
USER 1000:1000

EXPOSE 9090
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.HYP_METRICSPORT || 9090}/readyz`).then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["ferry"]
CMD ["run"]
