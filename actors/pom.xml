<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.tierwise</groupId>
    <artifactId>tierwise</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>tierwise-actors</artifactId>
  <description>Akka Typed behaviours, their messages and their serializer.</description>

  <dependencies>
    <dependency>
      <groupId>io.tierwise</groupId>
      <artifactId>tierwise-learners</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.tierwise</groupId>
      <artifactId>tierwise-environments</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.typesafe.akka</groupId>
      <artifactId>akka-cluster-sharding-typed_2.13</artifactId>
    </dependency>
    <dependency>
      <groupId>com.typesafe.akka</groupId>
      <artifactId>akka-cluster-typed_2.13</artifactId>
    </dependency>
    <dependency>
      <groupId>com.esotericsoftware</groupId>
      <artifactId>kryo</artifactId>
    </dependency>
    <dependency>
      <groupId>com.typesafe.akka</groupId>
      <artifactId>akka-actor-testkit-typed_2.13</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
