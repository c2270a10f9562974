<!-- Three illustrative blackouts through Chile's input-output table. See README.md. -->
<study name="24-hour outages">
  <model command-file="outage.cmf">
    <override file="PARAM" header="HOUR" values="24"/> <!-- the duration, in hours -->
  </model>
  <events file="outages.csv" unit="MW"/>
  <shock variable="outage" scale="1"/>
  <outputs sectors="SEC" regions="REG">
    <output variable="output" label="Missed production" unit="million USD"/>
    <output variable="consumption" label="Unmet consumption" unit="million USD"/>
  </outputs>
  <uncertainty max-ratio="1"/>
  <map file="../chile/regions.geojson" property="region"/>
</study>
