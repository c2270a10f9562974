<!-- Experiment E2: earthquakes reach both industries at once. See README.md. -->
<study name="e2">
  <model command-file="m1.cmf"/>
  <events file="generated/e2.csv"/>
  <shock variable="capital" scale="-100"/>
  <outputs>
    <output variable="output" label="Production"/>
  </outputs>
</study>
