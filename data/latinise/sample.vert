<doc id="EX" n="0001" author="Cicero, Marcus Tullius" title="Exemplum de virtute" genre="prose" era="Romana Classica" date="106-43B.C." century="cent. 2-1 B. C." url="https://example.org/EX0001">
<section title="1">
<p>
<s n=1>
Virtus	N	virtus
hominem	N	homo
beatum	ADJ	beatus
facit	V	facio
<g/>
.	PUN	.
</s>
<s n=2>
Sol	N	sol
occidit	V	occido
<g/>
,	PUN	,
et	C	et
consul	N	consul
beatus	ADJ	beatus
est	V	sum
<g/>
.	PUN	.
</s>
</p>
</section>
</doc>
<doc id="EX" n="0002" author="Augustinus, Aurelius" title="Exemplum de pace" genre="prose" era="Romana Postclassica" date="ca.400A.D." century="cent. 4-5 A. D." url="https://example.org/EX0002">
<p>
beati	ADJ	beatus
pacem	N	pax
amant	V	amo
</p>
<p>
ira	N	ira
virtutem	N	virtus
occidit	V	occido#2
</p>
</doc>
<doc id="EX" n="0003" author="[Auctor incertus]" title="Exemplum pastorale" genre="poetry" era="Mediaevalis" date="" century="cent. 9 A. D." url="https://example.org/EX0003">
<line>
pastor	N	pastor
panem	N	panis
est	V	edo
</line>
<line>
Tityrus	N	<unknown>
cantat	V	canto
</line>
</doc>
