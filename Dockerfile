# Both images must be Debian or Ubuntu, and the runtime's C library no older than the builder's.
ARG BUILD_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock askama.toml ./
COPY policies policies
COPY src src
COPY benches benches
RUN cargo build --release --locked

FROM ${RUNTIME_IMAGE}
# A mounted checkout belongs to another user, which git would otherwise refuse.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates git \
    && rm -rf /var/lib/apt/lists/* \
    && git config --system --add safe.directory '*'
COPY --from=build /source/target/release/gatecov /usr/local/bin/gatecov
ENTRYPOINT ["gatecov"]
CMD ["check"]
