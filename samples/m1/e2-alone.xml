<!-- For comparison with E2: earthquakes reach only the second industry. See README.md. -->
<study name="e2-alone">
  <model command-file="m1.cmf"/>
  <events file="generated/e2-alone.csv"/>
  <shock variable="capital" scale="-100"/>
  <outputs>
    <output variable="output" label="Production"/>
  </outputs>
</study>
