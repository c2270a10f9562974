<study name="small">
  <model command-file="small.cmf"/>
  <events file="losses.csv"/>
  <shock variable="k" scale="-100"/>
  <outputs>
    <output variable="y" base="CAPITAL"/>
    <output variable="income" base="2000"/>
  </outputs>
</study>
