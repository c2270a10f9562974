<!-- Experiment E1: earthquakes reach only the first industry. See README.md. -->
<study name="e1">
  <model command-file="m1.cmf"/>
  <events file="generated/e1.csv"/>
  <shock variable="capital" scale="-100"/>
  <outputs>
    <output variable="output" label="Production"/>
  </outputs>
</study>
