<!-- Twelve illustrative weeks of lockdown through Chile's input-output table. See README.md. -->
<study name="lockdown">
  <model command-file="lockdown.cmf"/>
  <events file="mobility.csv" period="week" unit="points of mobility"/>
  <shock variable="mobilityfall" scale="1"/>
  <shock variable="transfers" file="transfers.csv"/>
  <shock variable="pattern" file="pattern.csv"/>
  <shock variable="exportchange" file="exports.csv"/>
  <shock variable="govchange" file="government.csv"/>
  <outputs sectors="SEC" regions="REG">
    <output variable="output" label="Production" unit="million USD"/>
    <output variable="wages" label="Wages" unit="million USD"/>
  </outputs>
  <uncertainty max-ratio="1"/>
  <map file="../chile/regions.geojson" property="region"/>
</study>
