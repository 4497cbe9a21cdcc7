<?xml version="1.0" encoding="UTF-8"?>
<lom xmlns="http://www.imsglobal.org/xsd/imsmd_rootv1p2p1">
  <general>
    <title><langstring xml:lang="en">First steps in Latin</langstring></title>
    <language>en-GB</language>
  </general>
  <lifecycle>
    <contribute>
      <role><value><langstring xml:lang="x-none">Author</langstring></value></role>
      <centity><vcard>BEGIN:VCARD FN:Tomás Okafor END:VCARD</vcard></centity>
      <date><datetime>2019-11-04</datetime></date>
    </contribute>
  </lifecycle>
  <educational>
    <context><value><langstring xml:lang="x-none">School</langstring></value></context>
    <typicallearningtime><datetime>01:30:00</datetime></typicallearningtime>
  </educational>
  <classification>
    <purpose><value><langstring xml:lang="x-none">Discipline</langstring></value></purpose>
    <taxonpath>
      <source><langstring xml:lang="en">Example College subjects</langstring></source>
      <taxon>
        <id>L</id><entry><langstring xml:lang="en">Languages</langstring></entry>
        <taxon><id>L.2</id><entry><langstring xml:lang="en">Latin</langstring></entry></taxon>
      </taxon>
    </taxonpath>
  </classification>
</lom>
