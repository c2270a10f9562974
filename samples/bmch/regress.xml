<!-- The published figures of the 2010 Maule earthquake. Nothing was fitted to them.
     See README.md for the files that this needs. -->
<suite name="bmch">
  <study file="papers.xml" name="Maule in the 2022 paper">
    <figure name="Production loss" variable="z" percent-of="base"
            expected="1.7" tolerance="5%" source="León et al. 2022"/>
    <figure name="GDP loss" variable="yr" percent-of="base"
            expected="1.65" tolerance="5%" source="León et al. 2022"/>
    <figure name="Largest rise in consumer prices" variable="xi3" percent-of="base" largest="region"
            expected="1.9" tolerance="20%" source="León et al. 2022"/>
    <figure name="Direct loss, of 103,720 million USD" variable="direct" percent-of="103720"
            expected="2.5" tolerance="5%" source="León et al. 2022"
            known-difference="the published table leaves out the cells that lose under 1%"/>
    <place name="Region where prices rise most" variable="xi3" largest="region"
           expected="VIII" source="León et al. 2022"/>
  </study>
  <study file="papers.xml" events="DirectLossesM8_8.res" name="Maule in the 2021 thesis">
    <figure name="Production loss" variable="z" percent-of="base"
            expected="3.9" tolerance="5%" source="León 2021"/>
    <figure name="Largest rise in consumer prices" variable="xi3" percent-of="base" largest="region"
            expected="3" tolerance="20%" source="León 2021"/>
    <place name="Sector that gains most" variable="z" measure="aag" largest="sector"
           expected="S4" source="León 2021"/>
  </study>
</suite>
