# From the repository's root: docker build -f deploy/Dockerfile -t tierwise:0.1.0 .
FROM eclipse-temurin:17-jdk-noble AS build
# The Maven wrapper unpacks a zip file.
RUN apt-get update && apt-get install -y --no-install-recommends unzip && rm -rf /var/lib/apt/lists/*
COPY . /src
RUN /src/deploy/install /opt/tierwise

FROM eclipse-temurin:17-jre-noble
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/tierwise tierwise
COPY --from=build /opt/tierwise /opt/tierwise
# ND4J unpacks its native code into the home folder, which is why that is a volume.
ENV PATH="/opt/tierwise:$PATH" \
    TIERWISE_HOME=/var/lib/tierwise \
    TIERWISE_JAVA_OPTS="-XX:MaxRAMPercentage=50"
USER 10001:10001
WORKDIR /var/lib/tierwise
VOLUME /var/lib/tierwise
EXPOSE 7420 7421
ENTRYPOINT ["/opt/tierwise/tierwise"]
CMD ["--help"]
