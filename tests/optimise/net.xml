<net version="1.20">
    <edge id="nx" from="n" to="x"><lane id="nx_0" index="0" speed="13.89" length="195" shape="0,200 0,5"/></edge>
    <edge id="xs" from="x" to="s"><lane id="xs_0" index="0" speed="13.89" length="195" shape="0,-5 0,-200"/></edge>
    <edge id="wx" from="w" to="x"><lane id="wx_0" index="0" speed="13.89" length="195" shape="-200,0 -5,0"/></edge>
    <edge id="xe" from="x" to="e"><lane id="xe_0" index="0" speed="13.89" length="195" shape="5,0 200,0"/></edge>
    <edge id=":x_0" function="internal"><lane id=":x_0_0" index="0" speed="13.89" length="10" shape="0,5 0,-5"/></edge>
    <edge id=":x_1" function="internal"><lane id=":x_1_0" index="0" speed="13.89" length="10" shape="-5,0 5,0"/></edge>
    <tlLogic id="lights &amp; co" type="static" programID="0" offset="17">
        <phase duration="50" state="Gr" minDur="12" maxDur="60"/>
        <phase duration="3" state="yr"/>
        <phase duration="30" state="rG"/>
        <phase duration="4" state="ry"/>
    </tlLogic>
    <junction id="n" type="dead_end" x="0" y="200" incLanes=""/>
    <junction id="w" type="dead_end" x="-200" y="0" incLanes=""/>
    <junction id="s" type="dead_end" x="0" y="-200" incLanes="xs_0"/>
    <junction id="e" type="dead_end" x="200" y="0" incLanes="xe_0"/>
    <junction id="x" type="traffic_light" x="0" y="0" incLanes="nx_0 wx_0" intLanes=":x_0_0 :x_1_0">
        <request index="0" response="00" foes="10" cont="0"/>
        <request index="1" response="01" foes="01" cont="0"/>
    </junction>
    <connection from="nx" to="xs" fromLane="0" toLane="0" via=":x_0_0" tl="lights &amp; co" linkIndex="0" dir="s" state="O"/>
    <connection from="wx" to="xe" fromLane="0" toLane="0" via=":x_1_0" tl="lights &amp; co" linkIndex="1" dir="s" state="o"/>
    <connection from=":x_0" to="xs" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":x_1" to="xe" fromLane="0" toLane="0" dir="s" state="M"/>
</net>
