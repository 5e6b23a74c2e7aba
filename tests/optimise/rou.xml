<routes>
    <flow id="side" from="nx" to="xs" begin="25210" end="26110" probability="0.02"/>
    <flow id="main" from="wx" to="xe" begin="25210" end="26110" probability="0.2"/>
</routes>
