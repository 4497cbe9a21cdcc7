<?xml version="1.0" encoding="UTF-8"?>
<topic xmlns="http://www.imsglobal.org/xsd/imsccv1p3/imsdt_v1p3">
  <title>Were the letters private?</title>
  <text texttype="text/plain">Choose one letter, and say who else may have been meant to read it.</text>
</topic>
