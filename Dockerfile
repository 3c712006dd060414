# Debian rather than Alpine: the native modules are prebuilt for glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
# The prepare script would build, and the sources are not here yet.
RUN npm ci --ignore-scripts
COPY . .
# Packing builds, and picks out the files that run.
RUN npm pack \
  && mkdir /app \
  && tar --extract --file hailstream-*.tgz --strip-components 1 --directory /app \
  && chmod +x /app/dist/src/cli/main.js \
  && npm prune --omit dev --ignore-scripts \
  && mv node_modules /app/

FROM node:22-bookworm-slim
COPY --from=build /app /app
# A new volume takes its owner from the folder that it covers.
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/hailstream \
  && install --directory --owner node --group node /data
ENV NODE_ENV=production HAILSTREAM_DATA=/data
USER node
WORKDIR /data
EXPOSE 4245 4246
ENTRYPOINT ["hailstream"]
CMD ["--help"]
