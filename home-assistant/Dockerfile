# The Supervisor builds from this folder alone, so the package is packed into it first: see docs/reference/deploying.md.
FROM node:22-slim
# serialport asks udevadm what is on each port.
RUN apt-get update \
  && apt-get install -y --no-install-recommends udev \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY hearthmesh-*.tgz /tmp/
RUN npm install --omit=dev --ignore-scripts /tmp/hearthmesh-*.tgz \
  && npm cache clean --force
CMD ["node", "/app/node_modules/hearthmesh/dist/tools/addon/main.js"]
