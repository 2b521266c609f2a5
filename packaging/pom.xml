<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>rollcall</groupId>
    <artifactId>rollcall-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>rollcall-packaging</artifactId>
  <packaging>pom</packaging>
  <description>The .deb and the tarballs.</description>

  <properties>
    <!-- bin/check sets this unless it runs the slow tests, which build that tarball and try it. -->
    <skipSelfContained>false</skipSelfContained>
  </properties>

  <dependencies>
    <dependency>
      <groupId>rollcall</groupId>
      <artifactId>rollcall-daemon</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>${project.basedir}/build.sh</executable>
              <arguments>
                <argument>${project.version}</argument>
                <argument>${project.build.directory}</argument>
              </arguments>
            </configuration>
          </execution>
          <execution>
            <id>self-contained</id>
            <phase>package</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <skip>${skipSelfContained}</skip>
              <executable>${project.basedir}/self-contained.sh</executable>
              <arguments>
                <argument>${project.version}</argument>
                <argument>${project.build.directory}</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
