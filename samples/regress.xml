<!-- Checks the samples, with no outside file:  aftershock regress samples/regress.xml
     "Levels" figures come from separate programs that solve each model's equations in levels. -->
<suite name="samples">
  <study file="m1/study.xml" name="M1">
    <figure name="Production, industry 1" variable="output" sector="ind1"
            expected="0.147895" tolerance="0.1%" source="levels"/>
    <figure name="Production, industry 2" variable="output" sector="ind2"
            expected="0.0554615" tolerance="0.1%" source="levels"/>
  </study>
  <study file="m1/e1.xml" name="M1, experiment E1">
    <figure name="Production, industry 1" variable="output" sector="ind1"
            expected="0.373690" tolerance="0.1%" source="levels"/>
    <figure name="Production, industry 2" variable="output" sector="ind2"
            expected="0.0920317" tolerance="0.1%" source="levels"/>
  </study>
  <study file="m1/e2.xml" name="M1, experiment E2">
    <figure name="Production, industry 2" variable="output" sector="ind2"
            expected="0.187614" tolerance="0.1%" source="levels"/>
  </study>
  <study file="m1/e2-alone.xml" name="M1, industry 2 shaken alone">
    <figure name="Production, industry 2" variable="output" sector="ind2"
            expected="0.0974281" tolerance="0.1%" source="levels"/>
  </study>
  <study file="m1/e1-elasticity.xml" name="M1, E1 with a capital share of 0.7">
    <figure name="Production, industry 2" variable="output" sector="ind2"
            expected="0.108802" tolerance="0.1%" source="levels"/>
  </study>

  <study file="outage/study.xml" name="Outages">
    <figure name="Missed production" variable="output"
            expected="1.592075" tolerance="0.001%" source="levels"/>
    <figure name="Unmet consumption" variable="consumption"
            expected="1.103791" tolerance="0.001%" source="levels"/>
  </study>
  <study file="lockdown/study.xml" name="Lockdown">
    <figure name="Production in 12 weeks" variable="output"
            expected="17585.59" tolerance="0.001%" source="levels"/>
    <figure name="Production in week 20" variable="output" event="week20"
            expected="1384.371" tolerance="0.001%" source="levels"/>
    <figure name="Wages in 12 weeks" variable="wages"
            expected="2919.049" tolerance="0.001%" source="levels"/>
  </study>

  <study file="chile/maule.xml" name="Chile, Maule scenario">
    <figure name="Production" variable="output" expected="19864" tolerance="0.1%" source="levels"/>
    <figure name="Employment" variable="employment"
            expected="309696" tolerance="0.1%" source="levels"/>
    <place name="Region that loses the largest share" variable="output" largest="region"
           percent-of="base" expected="VIII" source="León and others 2022"/>
  </study>
  <study file="chile/study.xml" name="Chile, catalogue">
    <figure name="Production" variable="output"
            expected="857.1" tolerance="2%" source="this study's first release"/>
    <figure name="Direct loss" variable="direct"
            expected="182.05" tolerance="0.5%" source="what the command catalogue prints"/>
    <place name="Region that loses most" variable="output" largest="region"
           expected="RMS" source="León and others 2022"/>
    <figure name="Production, %" variable="output" percent-of="base"
            expected="0.132" tolerance="33%" source="León and others 2022"
            known-difference="their tables leave out cells under 1%; see chile/README.md"/>
    <figure name="Direct loss, %" variable="direct" percent-of="base"
            expected="0.29" tolerance="33%" source="León and others 2022"
            known-difference="other ground motions and vulnerability curves; see chile/README.md"/>
  </study>
</suite>
