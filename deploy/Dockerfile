# From the repository's root: docker build -f deploy/Dockerfile -t syscomb:0.1.0 .

# This image has the compiler, make and perl that librdkafka and OpenSSL are built with.
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --release --locked --bin syscomb \
    && deploy/image/assemble target/release/syscomb /image

FROM scratch
LABEL org.opencontainers.image.title="syscomb" \
      org.opencontainers.image.description="Merges several machine translations of a sentence into a better one" \
      org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /image /
ENV PATH=/usr/local/bin \
    SSL_CERT_FILE=/etc/ssl/certs/ca-certificates.crt
USER 65532:65532
WORKDIR /data
EXPOSE 7400 9464
ENTRYPOINT ["syscomb"]
CMD ["--help"]
