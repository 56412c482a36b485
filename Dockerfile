# The gateway in a container. docs/reference/deploying.md says how to run it.
FROM node:22-slim AS build
WORKDIR /src
COPY . .
# Packing builds the package. The native modules come prebuilt, so no install script need run.
RUN npm ci --ignore-scripts \
  && npm pack \
  && npm prune --omit=dev --ignore-scripts \
  && mkdir /app \
  && tar -xzf hearthmesh-*.tgz -C /app --strip-components=1 \
  && mv node_modules /app/

FROM node:22-slim
# serialport asks udevadm what is on each port.
RUN apt-get update \
  && apt-get install -y --no-install-recommends udev \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /app /app
RUN ln -s /app/bin/hearthmesh.js /usr/local/bin/hearthmesh \
  && install -d -o node -g node /data \
  && usermod -aG dialout node
USER node
WORKDIR /data
VOLUME /data
# In the volume, as an update sends less if it knows what was sent before.
ENV HEARTHMESH_CACHE=/data/.cache
EXPOSE 8080
ENTRYPOINT ["hearthmesh"]
CMD ["up", "network.yaml", "--http-host", "0.0.0.0"]
