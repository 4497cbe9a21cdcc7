<?xml version="1.0" encoding="UTF-8"?>
<manifest identifier="example.oer.cicero-seminar" xmlns="http://www.imsglobal.org/xsd/imsccv1p3/imscp_v1p1"
          xmlns:lomimscc="http://ltsc.ieee.org/xsd/imsccv1p3/LOM/manifest">
  <metadata>
    <schema>IMS Common Cartridge</schema>
    <schemaversion>1.3.0</schemaversion>
    <lomimscc:lom>
      <lomimscc:general>
        <lomimscc:title><lomimscc:string language="en">A seminar on Cicero</lomimscc:string></lomimscc:title>
      </lomimscc:general>
    </lomimscc:lom>
  </metadata>
  <organizations>
    <organization identifier="outline" structure="rooted-hierarchy">
      <item identifier="root">
        <item identifier="week-1">
          <title>Week 1: the letters</title>
          <item identifier="life" identifierref="life-page"><title>Who was Atticus?</title></item>
          <item identifier="talk" identifierref="talk-topic"><title>Were the letters private?</title></item>
        </item>
      </item>
    </organization>
  </organizations>
  <resources>
    <resource identifier="life-page" type="webcontent" href="atticus.html"><file href="atticus.html"/></resource>
    <resource identifier="talk-topic" type="imsdt_xmlv1p3"><file href="topic.xml"/></resource>
  </resources>
</manifest>
