FROM node:24-slim AS build
WORKDIR /app
COPY . .
# The optional `node` package is only for hosts with an older Node. The compilers and semantic search need the other
# optional packages, so it is removed by hand, and again after `npm prune` has put it back.
RUN npm ci --ignore-scripts \
  && rm -rf node_modules/node node_modules/.bin/node \
  && node scripts/build.mjs \
  && npm prune --omit=dev --ignore-scripts \
  && rm -rf node_modules/node node_modules/.bin/node node_modules/onnxruntime-node/bin/*/darwin node_modules/onnxruntime-node/bin/*/win32

FROM node:24-slim
ENV NODE_ENV=production KEYHOLE_HOME=/var/lib/keyhole
COPY --from=build /app/package.json /app/LICENSE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build /app/specs /app/specs
RUN install -d -o node -g node -m 700 /var/lib/keyhole
# `node`, by number, which is how Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /etc/keyhole
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8080/healthz').then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["serve", "--http", "0.0.0.0:8080"]
