<?xml version="1.0" encoding="UTF-8"?>
<!-- The classics are real; these editions, their publishers and their translators are invented. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">demo-1</controlfield>
    <controlfield tag="008">260101s1998    xx                  lat d</controlfield>
    <datafield ind1="1" ind2=" " tag="100"><subfield code="a">Cicero, Marcus Tullius</subfield><subfield code="1">http://www.wikidata.org/entity/Q1541</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="240"><subfield code="a">Laelius de amicitia</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">Laelius de amicitia /</subfield><subfield code="c">M. Tullius Cicero.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="260"><subfield code="a">Oxford :</subfield><subfield code="b">Hedgerow Press,</subfield><subfield code="c">1998.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="300"><subfield code="a">96 p.</subfield></datafield>
    <datafield ind1="0" ind2=" " tag="490"><subfield code="a">Hedgerow Latin texts ;</subfield><subfield code="v">4</subfield></datafield>
    <datafield ind1=" " ind2="0" tag="650"><subfield code="a">Friendship</subfield><subfield code="v">Early works to 1800.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="852"><subfield code="a">Town Library</subfield><subfield code="b">Classics</subfield><subfield code="h">PA6308</subfield><subfield code="i">.L2 1998</subfield><subfield code="p">30001</subfield></datafield>
  </record>
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">demo-2</controlfield>
    <controlfield tag="008">260101s2011    xx                  eng d</controlfield>
    <datafield ind1="1" ind2=" " tag="041"><subfield code="a">eng</subfield><subfield code="h">lat</subfield></datafield>
    <datafield ind1="1" ind2=" " tag="100"><subfield code="a">Cicero, Marcus Tullius</subfield><subfield code="1">http://www.wikidata.org/entity/Q1541</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="240"><subfield code="a">Laelius de amicitia.</subfield><subfield code="l">English</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">On friendship /</subfield><subfield code="c">Cicero ; translated by Ada Thornley.</subfield></datafield>
    <datafield ind1=" " ind2="1" tag="264"><subfield code="a">London :</subfield><subfield code="b">Lantern Books,</subfield><subfield code="c">[2011]</subfield></datafield>
    <datafield ind1=" " ind2="0" tag="650"><subfield code="a">Friendship.</subfield></datafield>
    <datafield ind1="1" ind2=" " tag="700"><subfield code="a">Thornley, Ada,</subfield><subfield code="d">1961-</subfield><subfield code="e">translator.</subfield></datafield>
  </record>
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">demo-3</controlfield>
    <controlfield tag="008">260101s1788    xx                  lat d</controlfield>
    <datafield ind1="0" ind2=" " tag="100"><subfield code="a">Horace,</subfield><subfield code="d">65 B.C.-8 B.C.</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">Carmina.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="260"><subfield code="a">Lipsiae :</subfield><subfield code="b">[s.n.],</subfield><subfield code="c">1788.</subfield></datafield>
    <datafield ind1=" " ind2="0" tag="650"><subfield code="a">Latin poetry.</subfield></datafield>
  </record>
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">demo-4</controlfield>
    <controlfield tag="008">260101s2003    xx                  eng d</controlfield>
    <datafield ind1=" " ind2=" " tag="020"><subfield code="a">978-0-00-000001-9</subfield></datafield>
    <datafield ind1="1" ind2=" " tag="100"><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817.</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">Pride and prejudice /</subfield><subfield code="c">Jane Austen.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="260"><subfield code="a">London :</subfield><subfield code="b">Lantern Books,</subfield><subfield code="c">c2003.</subfield></datafield>
    <datafield ind1=" " ind2="0" tag="650"><subfield code="a">Courtship</subfield><subfield code="v">Fiction.</subfield></datafield>
    <datafield ind1=" " ind2="0" tag="651"><subfield code="a">England</subfield><subfield code="v">Fiction.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="852"><subfield code="a">Town Library</subfield><subfield code="b">Fiction</subfield><subfield code="h">AUS</subfield><subfield code="p">30002</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="852"><subfield code="a">Town Library</subfield><subfield code="b">Fiction</subfield><subfield code="h">AUS</subfield><subfield code="p">30003</subfield></datafield>
  </record>
  <record>
    <leader>00000nim a2200000 a 4500</leader>
    <controlfield tag="001">demo-5</controlfield>
    <controlfield tag="008">260101s2015    xx                  eng d</controlfield>
    <datafield ind1="1" ind2=" " tag="100"><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817,</subfield><subfield code="e">author.</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">Pride &amp; prejudice /</subfield><subfield code="c">Jane Austen ; read by Nora Quill.</subfield></datafield>
    <datafield ind1=" " ind2="1" tag="264"><subfield code="a">Leeds :</subfield><subfield code="b">Earshot Audio,</subfield><subfield code="c">2015.</subfield></datafield>
    <datafield ind1="1" ind2=" " tag="700"><subfield code="a">Quill, Nora,</subfield><subfield code="e">narrator.</subfield></datafield>
  </record>
  <record>
    <leader>00000ngm a2200000 a 4500</leader>
    <controlfield tag="001">demo-6</controlfield>
    <controlfield tag="008">260101s2019    xx                  eng d</controlfield>
    <datafield ind1="0" ind2="0" tag="245"><subfield code="a">Pride and prejudice /</subfield><subfield code="c">directed by Tomas Wren.</subfield></datafield>
    <datafield ind1=" " ind2="1" tag="264"><subfield code="a">Bristol :</subfield><subfield code="b">Wren Films,</subfield><subfield code="c">2019.</subfield></datafield>
    <datafield ind1="1" ind2=" " tag="700"><subfield code="a">Wren, Tomas,</subfield><subfield code="e">film director.</subfield></datafield>
    <datafield ind1="1" ind2=" " tag="700"><subfield code="i">Motion picture adaptation of (work):</subfield><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817.</subfield><subfield code="t">Pride and prejudice.</subfield></datafield>
  </record>
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">demo-7</controlfield>
    <controlfield tag="008">260101s2008    xx                  eng d</controlfield>
    <datafield ind1="1" ind2=" " tag="100"><subfield code="a">Thornley, Ada,</subfield><subfield code="d">1961-</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">Reading Pride and prejudice /</subfield><subfield code="c">Ada Thornley.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="260"><subfield code="a">Oxford :</subfield><subfield code="b">Hedgerow Press,</subfield><subfield code="c">2008.</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="600"><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817.</subfield><subfield code="t">Pride and prejudice.</subfield></datafield>
  </record>
  <record>
    <leader>00000nam a2200000 a 4500</leader>
    <controlfield tag="001">demo-8</controlfield>
    <controlfield tag="008">260101s1994    xx                  eng d</controlfield>
    <datafield ind1="1" ind2=" " tag="100"><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817.</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="240"><subfield code="a">Novels.</subfield><subfield code="k">Selections</subfield></datafield>
    <datafield ind1="1" ind2="0" tag="245"><subfield code="a">Two novels /</subfield><subfield code="c">Jane Austen.</subfield></datafield>
    <datafield ind1=" " ind2=" " tag="260"><subfield code="a">London :</subfield><subfield code="b">Lantern Books,</subfield><subfield code="c">1994.</subfield></datafield>
    <datafield ind1="1" ind2="2" tag="700"><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817.</subfield><subfield code="t">Pride and prejudice.</subfield></datafield>
    <datafield ind1="1" ind2="2" tag="700"><subfield code="a">Austen, Jane,</subfield><subfield code="d">1775-1817.</subfield><subfield code="t">Persuasion.</subfield></datafield>
  </record>
</collection>
