<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names what bench/peers.py fetches. It is no module of Sortie's build. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>bench.peers</groupId>
  <artifactId>gatling</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <dependencies>
    <dependency>
      <groupId>io.gatling</groupId>
      <artifactId>gatling-app</artifactId>
      <version>3.14.5</version>
    </dependency>
  </dependencies>
</project>
