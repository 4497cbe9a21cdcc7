<?xml version="1.0" encoding="UTF-8"?>
<manifest identifier="example.oer.first-steps" xmlns="http://www.imsproject.org/xsd/imscp_rootv1p1p2"
          xmlns:adlcp="http://www.adlnet.org/xsd/adlcp_rootv1p2">
  <metadata>
    <schema>ADL SCORM</schema>
    <schemaversion>1.2</schemaversion>
    <adlcp:location>course.xml</adlcp:location>
  </metadata>
  <organizations default="outline">
    <organization identifier="outline">
      <title>First steps in Latin</title>
      <item identifier="nouns" identifierref="nouns-page"><title>Nouns</title></item>
      <item identifier="verbs" identifierref="verbs-page"><title>Verbs</title></item>
      <item identifier="test" identifierref="test-page">
        <title>Test yourself</title>
        <adlcp:prerequisites type="aicc_script">nouns &amp; verbs</adlcp:prerequisites>
      </item>
    </organization>
  </organizations>
  <resources>
    <resource identifier="nouns-page" type="webcontent" adlcp:scormtype="sco" href="nouns.html"/>
    <resource identifier="verbs-page" type="webcontent" adlcp:scormtype="sco" href="verbs.html"/>
    <resource identifier="test-page" type="webcontent" adlcp:scormtype="sco" href="test.html"/>
  </resources>
</manifest>
