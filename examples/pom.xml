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
  <artifactId>tierwise-examples</artifactId>
  <description>Puts the custom policy, a project of its own, through the format, lint and type checks.</description>

  <dependencies>
    <dependency>
      <groupId>io.tierwise</groupId>
      <artifactId>tierwise-storage</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <sourceDirectory>custom-policy/src/main/java</sourceDirectory>
  </build>
</project>
