<routes>
    <flow id="along" from="far" to="out" begin="0" end="300" number="40"/>
    <flow id="off" from="far" to="turnoff" begin="2" end="300" number="10"/>
    <flow id="first" from="a_in" to="out" begin="0" end="300" number="15"/>
    <flow id="second" from="b_in" to="out" begin="0" end="300" number="15"/>
</routes>
