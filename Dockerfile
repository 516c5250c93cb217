# Untested: it has never been built. See docs/operations.md.
FROM rust:1-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --locked --release -p plangate

FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/target/release/plangate /usr/local/bin/
USER nobody
ENV PLANGATE_LISTEN=0.0.0.0:7400
EXPOSE 7400
ENTRYPOINT ["plangate"]
CMD ["serve"]
