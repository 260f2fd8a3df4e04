<!-- For WinSW 2. Install with the steps in docs/operations.md. -->
<service>
  <id>lifemon</id>
  <name>lifemon</name>
  <description>Watches life-test rigs and says when to stop.</description>
  <!-- Make the venv with a Python that is installed for all users, or the service cannot read it. -->
  <executable>%BASE%\venv\Scripts\python.exe</executable>
  <arguments>-m lifemon run -c "%BASE%\lifemon.toml"</arguments>
  <workingdirectory>%BASE%</workingdirectory>
  <env name="PYTHONUTF8" value="1" />
  <env name="MPLCONFIGDIR" value="%BASE%\cache" />
  <startmode>Automatic</startmode>
  <delayedAutoStart>true</delayedAutoStart>
  <depend>LanmanWorkstation</depend>
  <onfailure action="restart" delay="10 sec" />
  <!-- WinSW sends Ctrl+C, and lifemon finishes what it is sending. -->
  <stopparentprocessfirst>true</stopparentprocessfirst>
  <stoptimeout>20 sec</stoptimeout>
  <logpath>%BASE%\logs</logpath>
  <log mode="roll-by-size">
    <sizeThreshold>10240</sizeThreshold>
    <keepFiles>8</keepFiles>
  </log>
</service>
