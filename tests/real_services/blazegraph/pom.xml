<!-- Blazegraph's engine and its SPARQL server, with the jars that they need. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>gbsflow</groupId>
  <artifactId>blazegraph-for-tests</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>com.blazegraph</groupId>
      <artifactId>bigdata-core</artifactId>
      <version>2.1.4</version>
    </dependency>
  </dependencies>
</project>
