<!-- E1 with a first industry that depends more on its capital. See README.md. -->
<study name="e1-elasticity">
  <model command-file="m1.cmf">
    <override file="DATA" header="BETA" values="0.7 0.5"/>
  </model>
  <events file="generated/e1.csv"/>
  <shock variable="capital" scale="-100"/>
  <outputs>
    <output variable="output" label="Production"/>
  </outputs>
</study>
