FROM node:24.11.1-bookworm-slim AS base
WORKDIR /opt/beanbridge

FROM base AS dependencies
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts

FROM base AS build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build

FROM base
ENV NODE_ENV=production
COPY --from=dependencies /opt/beanbridge/node_modules node_modules
COPY --from=build /opt/beanbridge/dist dist
COPY package.json LICENSE ./
COPY descriptors descriptors
COPY schemas schemas
RUN ln -s /opt/beanbridge/dist/app/cli/main.js /usr/local/bin/beanbridge \
  && install -d -o node -g node /var/lib/beanbridge

# The user node, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /var/lib/beanbridge
EXPOSE 9404
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:9404/healthz').then(({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["beanbridge"]
CMD ["serve", "--listen", ":9404"]
