<!-- Five made-up earthquakes through the two-industry model M1. See README.md. -->
<study name="m1">
  <model command-file="m1.cmf"/>
  <events file="events.res"/>
  <shock variable="capital" scale="-100"/>
  <outputs>
    <output variable="output" label="Production"/>
    <output variable="consumption" label="Household consumption"/>
  </outputs>
</study>
