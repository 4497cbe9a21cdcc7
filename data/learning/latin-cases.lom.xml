<?xml version="1.0" encoding="UTF-8"?>
<lom xmlns="http://ltsc.ieee.org/xsd/LOM">
  <general>
    <identifier><catalog>URI</catalog><entry>https://oer.example/latin/cases</entry></identifier>
    <title>
      <string language="en">The Latin cases</string>
      <string language="it">I casi latini</string>
      <string language="fr">Les cas du latin</string>
    </title>
    <language>en</language>
    <description><string language="en">What each of the six cases does in a sentence.</string></description>
    <keyword><string language="en">Latin language</string></keyword>
  </general>
  <lifeCycle>
    <contribute>
      <role><source>LOMv1.0</source><value>author</value></role>
      <entity>BEGIN:VCARD
VERSION:3.0
N:Ferrò;Ilaria;;Dr.;
FN:Dr. Ilaria Ferrò
END:VCARD</entity>
      <date><dateTime>2021-09-14T10:30:00+02:00</dateTime></date>
    </contribute>
    <contribute>
      <role><source>LOMv1.0</source><value>publisher</value></role>
      <entity>BEGIN:VCARD
VERSION:3.0
FN:Example Open College
ORG:Example Open College
END:VCARD</entity>
      <date><dateTime>2022</dateTime></date>
    </contribute>
  </lifeCycle>
  <technical>
    <format>video/mp4</format>
    <location>https://oer.example/latin/cases.mp4</location>
    <duration><duration>PT18M30S</duration></duration>
  </technical>
  <educational>
    <learningResourceType><source>LOMv1.0</source><value>lecture</value></learningResourceType>
    <intendedEndUserRole><source>LOMv1.0</source><value>learner</value></intendedEndUserRole>
    <context><source>LOMv1.0</source><value>higher education</value></context>
    <difficulty><source>LOMv1.0</source><value>easy</value></difficulty>
    <typicalLearningTime><duration>PT45M</duration></typicalLearningTime>
  </educational>
  <rights>
    <description><string language="x-none">https://creativecommons.org/licenses/by/4.0/</string></description>
  </rights>
  <relation>
    <kind><source>LOMv1.0</source><value>requires</value></kind>
    <resource><identifier><catalog>URI</catalog><entry>https://oer.example/latin/alphabet</entry></identifier></resource>
  </relation>
  <classification>
    <purpose><source>LOMv1.0</source><value>discipline</value></purpose>
    <taxonPath>
      <source><string language="en">Example College subjects</string></source>
      <taxon><id>L</id><entry><string language="en">Languages</string></entry></taxon>
      <taxon><id>L.2</id><entry><string language="en">Latin</string></entry></taxon>
      <taxon><id>L.2.1</id><entry><string language="en">Grammar</string></entry></taxon>
    </taxonPath>
  </classification>
  <classification>
    <purpose><source>LOMv1.0</source><value>competency</value></purpose>
    <taxonPath>
      <taxon><id>https://oer.example/skills/cases</id><entry><string language="en">Tell the cases apart</string></entry></taxon>
    </taxonPath>
  </classification>
</lom>
