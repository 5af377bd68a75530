# From the project's root: docker build --file deploy/Dockerfile --tag lattice:0.1.0 .

FROM debian:12-slim AS build
WORKDIR /source
# Apart from the source, so that a change to the code does not install them again.
COPY deploy/install-packages deploy/packages deploy/
RUN deploy/install-packages deploy/packages
COPY . .
RUN deploy/build && cmake --install build --prefix /installed --strip

FROM debian:12-slim
RUN apt-get update \
 && apt-get install --yes --no-install-recommends \
      libc6 \
      libcpp-httplib0.11 \
      libfmt9 \
      libgcc-s1 \
      libprometheus-cpp-core1.0 \
      libprotobuf32 \
      librocksdb7.8 \
      libspdlog1.10 \
      libssl3 \
      libstdc++6 \
      libtomlplusplus3 \
      libutf8proc2 \
      libzmq5 \
      zlib1g \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --home-dir /var/lib/lattice --shell /usr/sbin/nologin lattice \
 && install --directory --owner lattice --group lattice --mode 0700 /var/lib/lattice
COPY --from=build /installed/ /usr/local/

# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
ENV LATTICE_DATA=/var/lib/lattice LATTICE_GATEWAY_LISTEN=0.0.0.0
EXPOSE 14617
ENTRYPOINT ["lattice"]
CMD ["up"]
